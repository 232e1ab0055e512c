"""The functions that stand beside the commands, and how their results travel and print."""

import ast
import os
import pickle
import re
import subprocess
import sys
import tomllib
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import pyvista as pv

import fe_fatigue as ff
from fe_fatigue.core.formatting import plain
from fe_fatigue.outputs.pictures import showing
from tests.manual import ROOT
from tests.outputs.samples import block, mesh_of, result_of

RING = ROOT / "example_models" / "annulus"
JOB = RING / "job.toml"
STEEL = {"ultimate_strength": 800, "fatigue_strength_coefficient": 1000, "fatigue_strength_exponent": -0.1}


def basquin(amplitude):
    return 0.5 * (amplitude / 1000) ** -10.0


def test_cycle_life_follows_the_closed_forms():
    assert ff.cycle_life(300, -300, STEEL, "none") == pytest.approx(basquin(300))
    assert type(ff.cycle_life(300, -300, material=ff.material(STEEL), criterion="none")) is float
    random = np.random.default_rng(3)
    peaks, troughs = random.uniform(200, 600, (5, 1)), random.uniform(-200, 150, 4)
    amplitude, mean = (peaks - troughs) / 2, (peaks + troughs) / 2
    assert ff.cycle_life(peaks, troughs, STEEL, "swt") == pytest.approx(basquin(np.sqrt(peaks * amplitude)))
    assert ff.cycle_life(peaks, troughs, STEEL, "goodman") == pytest.approx(basquin(amplitude / (1 - mean / 800)))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("alloy", "keys"),
    [
        ({"name": "GH4169", "temperature": 600}, {"criterion": "walker", "survival": 0.99}),
        (
            {"estimate": "steel", "ultimate_strength": 800, "youngs_modulus": 2e5, "poissons_ratio": 0.3},
            {"criterion": "coffin-manson-swt", "plasticity": "neuber"},
        ),
    ],
)
def test_cycle_life_is_the_life_of_a_node(alloy, keys):
    cloud = pv.PolyData(np.eye(3))
    cloud["stress"] = np.outer([450, 550, 700], [0, 1, 0, 0, 0, 0]).astype(float)
    result = ff.analyze(ff.read(cloud), ff.material(alloy), ff.Loading(ratio=-0.5), **keys)
    assert np.isfinite(result.life).all()
    assert ff.cycle_life([450, 550, 700], [-225, -275, -350], alloy, **keys) == pytest.approx(result.life)


def test_cycle_life_says_what_it_cannot_vouch_for():
    assert ff.cycle_life(0, 0, STEEL, "swt") == np.inf
    assert ff.cycle_life([], [], STEEL, "swt").shape == (0,)
    with pytest.warns(UserWarning, match="not-assessed"):
        assert np.isnan(ff.cycle_life([np.nan, 300], 0, STEEL, "swt")).tolist() == [True, False]
    with pytest.warns(UserWarning, match="0 to 900 MPa, and 1 more: overload"):
        ff.cycle_life([300, 900, 950], 0, STEEL, "swt")
    with pytest.warns(UserWarning, match="No `criterion`"):
        ff.cycle_life(300, 0, STEEL)
    for arguments, message in [
        ((100, 200, STEEL), "below `min_stress`"),
        (([1, 2], [0, 0, 0], STEEL), "one shape"),
        (("high", 0, STEEL), "as numbers"),
        ((300, 0, {"name": "GH4169", "temperature": "field"}), "no temperature field"),
    ]:
        with pytest.raises(ff.InputError, match=message):
            ff.cycle_life(*arguments)


def test_compare_is_the_command(cli):
    found = ff.compare(JOB, settings={"loading.scale": 1.05})
    assert plain(found) == cli("compare", JOB, "--set", "loading.scale=1.05", "--json").json
    table = pd.DataFrame(found.criteria).set_index("criterion")
    assert table.min_life["swt"] == ff.run(JOB, settings=["loading.scale=1.05", "fatigue.criterion=swt"]).min_life


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("fatigue.design_life=", ["", None]),
        ("loading.steps=[1]", ["[1]", (1,), np.array([1])]),
        ("material.ultimate_strength=1200", ["1200", np.int64(1200)]),
        ('fatigue.criterion="swt"', ['"swt"', " swt "]),
        ("model.file=sector.frd", [Path("sector.frd")]),
        ('model.strain_unit="1"', ["1"]),
        ('features=[{name="all", box=[[0, -99], [999, 99]]}]', [[ff.Feature(name="all", box=[[0, -99], [999, 99]])]]),
    ],
)
def test_settings_act_as_set_does(text, values, cli, tmp_path):
    expected = cli("run", JOB, "--set", text, "--json", "--no-pictures", "-o", tmp_path).json["provenance"]
    assert expected["job"] != plain(ff.run(JOB).provenance["job"]) or text.startswith("loading.steps")
    for settings in ([text], *({text.partition("=")[0]: value} for value in values)):
        assert plain(ff.run(JOB, settings=settings).provenance) == expected


def test_one_exclusion_needs_no_list_and_a_setting_can_remove_them_all():
    model, alloy = ff.read(RING / "axisymmetric.frd"), ff.material("GH4169", 650)
    keys = {"name": "bore", "sphere": {"center": model.points[0], "radius": 1e-3}}
    for exclude in (keys, [keys], ff.Feature(**keys)):
        result = ff.analyze(model, alloy, ff.Loading(ratio=0), criterion="walker", exclude=exclude)
        assert np.flatnonzero(np.isnan(result.life)).tolist() == [0]
    assert "given no life: 1 node." in str(result)
    assert np.array_equal(ff.run(JOB, settings={"exclude": [keys]}).life, result.life, equal_nan=True)
    assert np.isfinite(ff.run(JOB, settings=["exclude.node_set=absent", "exclude="]).life).all()
    with pytest.raises(ff.InputError, match=r"`exclude` holds 'BORE'\. Give a `Feature`"):
        ff.analyze(model, alloy, ff.Loading(ratio=0), exclude="BORE")


def test_a_material_from_a_dict_is_that_of_a_job():
    table = tomllib.loads(JOB.read_text())["material"]
    assert (ff.material(table).name, ff.material(table).temperature) == ("GH4169", 650)
    assert ff.material(table, 500, Ultimate_Strength=1300).temperature == 500
    assert ff.material(STEEL, Ultimate_Strength=900).overrides == STEEL | {"ultimate_strength": 900}
    with pytest.raises(ff.InputError, match="Did you mean 'ultimate_strength'"):
        ff.material({"ultimate_strenght": 900})


def test_a_sweep_runs_in_another_process(tmp_path):
    analyze = partial(ff.analyze, ff.read(RING / "axisymmetric.frd"), ff.material("GH4169", 650), design_life=2e4)
    loadings = [ff.Loading(ratio=0), ff.Loading(ratio=0.5)]
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        results = list(pool.map(analyze, loadings))
    for loading, result in zip(loadings, results, strict=True):
        here = analyze(loading)
        assert np.array_equal(result.life, here.life)
        assert (result.hotspots, result.warnings, result.passed) == (here.hotspots, here.warnings, here.passed)
    results[0].save(tmp_path, pictures=False)
    assert pickle.loads(pickle.dumps(ff.Result.open(tmp_path))).hotspots == results[0].hotspots


def test_everything_prints_as_text_and_as_a_table():
    tests = {"stress_amplitude": [400, 350, 300, 220], "cycles": [1e4, 4e4, 9e4, 2e6], "stress_ratio": [-1] * 4}
    fits = ff.fit(tests, "none")
    for value, facts in [
        (ff.read(RING / "axisymmetric.frd"), ["quad8", "stress", "MPa"]),
        (ff.material("GH4169", 650), ["GH4169 at 650 C", "1170", "gamma = 0.5442"]),
        (fits, ["4 tests", fits[0].curve]),
        (ff.run(JOB), ["26,500 cycles", "Meets the design life", "load factor"]),
        (ff.compare(JOB), ["goodman", "26,500"]),
    ]:
        assert [fact for fact in facts if fact not in str(value) or fact not in value._repr_html_()] == []
        assert "<table>" in value._repr_html_()
        assert "object at" not in repr(value)
    assert re.fullmatch(r"Result\(min_life=26495.3, .*passed=True\)", repr(ff.run(JOB)))


def test_a_printed_result_keeps_its_warnings_and_escapes_its_names():
    result = result_of(feature="<script>")
    assert "warning: A warning." in str(result)
    assert "A warning." in result._repr_html_()
    assert "&lt;script&gt;" in result._repr_html_()


@pytest.fixture
def cloud():
    """It is drawn without OpenGL, and so quickly."""
    return result_of(mesh_of(block(shape=(1, 1, 1)).points))


def test_plot_saves_a_picture_and_replaces_only_its_own(cloud, tmp_path):
    (tmp_path / "photo.png").write_bytes(b"\x89PNG")
    (tmp_path / "life.png").write_bytes(b"Software\0fe-fatigue")
    cloud.plot(tmp_path / "life.png")
    assert (tmp_path / "life.png").read_bytes().startswith(b"\x89PNG")
    for name, message in (("photo.png", "exists"), ("life.jpg", "ends in .png")):
        with pytest.raises(ff.InputError, match=message):
            cloud.plot(tmp_path / name)
    with pytest.raises(ff.InputError, match="without coordinates"):
        result_of(mesh_of(np.full((2, 3), np.nan)), [10, 20]).plot()


def test_plot_from_a_script_opens_a_window_or_else_saves_the_map(cloud, tmp_path, monkeypatch):
    shown = []

    def window(module, archive):
        shown.append((module, ff.Result.open(archive).min_life))
        return subprocess.CompletedProcess([], len(shown) - 1, "", "")

    monkeypatch.setenv("DISPLAY", "stand-in")
    monkeypatch.setattr(showing, "run_module", window)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    cloud.plot()
    assert (shown, list(tmp_path.iterdir())) == ([("outputs.pictures.window", 12000)], [])
    with pytest.warns(UserWarning, match="No window could be opened") as caught:
        cloud.plot()
    (picture,) = tmp_path.iterdir()
    assert str(picture) in str(caught[0].message)
    assert picture.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("folded", ["xx,xy yy yz zx zz", "xx,xy,xz yy yz zz", "xx,xy,xz yx,yy,yz zx,zy,zz"])
def test_a_tensor_that_an_exodus_reader_folded_into_vectors_is_read(folded):
    """These are the arrays that ParaView 5.11 makes of stress_xx, stress_xy and so on, by their order in the file."""
    tensor = {"xx": 500, "yy": 200, "zz": -100, "xy": 50, "yz": 150, "xz": 300}
    grid = pv.ImageData(dimensions=(2, 2, 2))
    for row in (each.split(",") for each in folded.split()):
        name = row[0][0] if row[1:] else row[0]
        grid[f"stress_{name}"] = np.tile([tensor["".join(sorted(each))] for each in row], (8, 1)).astype(float)
    assert ff.read(grid).stress().tolist() == [list(tensor.values())] * 8


needs_accessors = pytest.mark.skipif(pv.version_info < (0, 48), reason="PyVista has accessors from 0.48")


@needs_accessors
def test_the_accessor_adds_the_arrays_of_life_vtu_to_a_copy():
    import fe_fatigue.api.accessor  # noqa: F401

    result = ff.run(JOB)
    grid = result.to_pyvista()
    grid.clear_data()
    grid["hoop and so on"] = ff.read(RING / "axisymmetric.frd").stress() * 1e6
    keys = {"criterion": "walker", "stress_field": "hoop and so on", "stress_unit": "Pa"}
    alloy, loading = ff.material("GH4169", 650), ff.Loading(ratio=0)
    lives = grid.fatigue.analyze(alloy, loading, design_life=2e4, **keys)
    assert grid.array_names == ["hoop and so on"]
    assert set(lives.array_names) == {"hoop and so on", *result.to_pyvista().array_names}
    assert lives.active_scalars_name == "log10_life"
    assert lives["life"] == pytest.approx(result.life)
    assert not {"damage", "load_factor"} & set(lives.fatigue.analyze(alloy, loading, **keys).array_names)
    assert grid.fatigue.analyze("GH4169", loading, temperature=650, **keys)["life"] == pytest.approx(result.life)
    with pytest.raises(ff.InputError, match="has its temperature already"):
        grid.fatigue.analyze(alloy, loading, temperature=500, **keys)
    with pytest.warns(UserWarning, match="Not passed"):
        grid.fatigue.analyze(alloy, loading, design_life=1e9, **keys)


@needs_accessors
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_accessor_keeps_excluded_undamaged_and_unassessed_nodes_apart(monkeypatch):
    import fe_fatigue.api.accessor  # noqa: F401

    grid = pv.ImageData(dimensions=(2, 2, 2))
    grid["stress"] = np.outer([700, 0, np.nan, 600, 300, 300, 300, 300], [1, 0, 0, 0, 0, 0])
    corner = {"sphere": {"center": [0, 0, 0], "radius": 0.1}}
    lives = grid.fatigue.analyze(STEEL, ff.Loading(ratio=-1), criterion="none", exclude=[corner])
    assert lives["life"][:4] == pytest.approx([np.nan, np.inf, np.nan, basquin(600)], nan_ok=True)
    assert lives["status"][:3].tolist() == [4096, 0, 1]

    monkeypatch.setattr(pv.ImageData, "plot", lambda _, **style: style)
    style = lives.fatigue.plot(show_edges=True)
    (low, high), (excluded, undamaged, unassessed, shortest) = style["clim"], style["scalars"][:4]
    assert low <= shortest == pytest.approx(np.log10(basquin(600)))
    assert shortest < high < undamaged < np.inf
    assert np.isnan([excluded, unassessed]).all()
    assert (style["nan_color"], style["show_edges"]) == ("#ff2bd6", True)
    with pytest.raises(ff.InputError, match="no lives"):
        grid.fatigue.plot()


@needs_accessors
def test_pyvista_finds_the_accessor_and_loads_it_only_when_asked(tmp_path):
    """The entry point is the one that pyproject.toml declares, whatever is installed."""
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["entry-points"]["pyvista.accessors"]
    (info := tmp_path / "fe_fatigue-0.dist-info").mkdir()
    (info / "METADATA").write_text("Name: fe-fatigue\nVersion: 0\n")
    (info / "entry_points.txt").write_text(f"[pyvista.accessors]\nfatigue = {declared['fatigue']}\n")
    script = (
        "import sys, pyvista; grid = pyvista.ImageData(); "
        "print('fe_fatigue' in sys.modules, grid.fatigue.analyze.__name__)"
    )
    paths = {"PYTHONPATH": os.pathsep.join(map(str, (tmp_path, ROOT)))}
    done = subprocess.run([sys.executable, "-c", script], env=os.environ | paths, capture_output=True, text=True)
    assert done.stdout.split() == ["False", "analyze"], done.stderr


def test_the_plugin_for_paraview_is_found_and_suits_its_python(cli):
    """plugins/paraview/tests runs it."""
    file = Path(cli("plugins", "--paraview").out.strip())
    tree = ast.parse(file.read_text("utf-8"), feature_version=(3, 9))
    imported = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    imported |= {name.name for node in ast.walk(tree) if isinstance(node, ast.Import) for name in node.names}
    assert {name.partition(".")[0] for name in imported} - sys.stdlib_module_names == {"paraview", "vtkmodules"}


def test_spectrum_counts_the_standards_example_and_sums_its_damage():
    history = 100 * np.array([-2, 1, -3, 5, -1, 3, -4, 4, -2])  # ASTM E1049, figure 6.
    found = ff.spectrum(history, STEEL, "none", damage="miner", once=True)
    counts = {900: 0.5, 800: 1, 600: 0.5, 400: 1.5, 300: 0.5}
    assert pd.DataFrame(found.cycles).groupby("range")["count"].sum().to_dict() == counts
    assert found.lives == {"miner": pytest.approx(4 / sum(n / basquin(size / 2) for size, n in counts.items()))}
    assert (ff.spectrum(history).lives, ff.spectrum(history).criterion) == ({}, None)
    assert pickle.loads(pickle.dumps(found)).cycles == found.cycles


def test_spectrum_takes_a_table_in_any_form_as_the_command_does(cli, tmp_path):
    file, stress = tmp_path / "load.csv", pd.Series([0, 70, 30, 80, 10], name="stress [ksi]")
    for table in (stress.to_frame(), pd.DataFrame({"amplitude": [300, 400], "mean": [0, 50], "count": [1000, 10]})):
        table.to_csv(file, index=False)
        expected = cli("spectrum", file, "--material", "AISI5140", "--json").json
        assert np.isfinite(expected["lives"]["miner"])
        for history in (file, str(file), table, table.to_dict("list"), table.squeeze(axis=1)):
            found = ff.spectrum(history, material="AISI5140")
            assert plain([found.unit, found.cycles, found.lives]) == [expected[k] for k in ("unit", "cycles", "lives")]


@pytest.mark.parametrize(
    ("history", "keys", "message"),
    [
        ([100, np.nan, 0], {}, "index 1 is nan"),
        (np.ma.masked_equal([100, 7, 0], 7), {}, "index 1 is nan"),
        ([100, -9999, 0, 50], {}, "logger's mark"),
        ([[300, 1000], [400, 10]], {}, "one row of numbers"),
        ([], {}, "one row of numbers"),
        ([100, 0], {"column": "a"}, "needs a table"),
        ([100, 0], {"criterion": "swt"}, "needs --material"),
    ],
)
def test_spectrum_refuses_what_is_no_history(history, keys, message):
    with pytest.raises(ff.InputError, match=message):
        ff.spectrum(history, **keys)
