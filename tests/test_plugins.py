"""The manual's three plugins, the example package, and plugins that go wrong."""

import ast
import os
import subprocess
import sys
import tomllib

import numpy as np
import pytest

import fe_fatigue as ff
from fe_fatigue.core.registry import registry
from tests.fitting.samples import grid, walker_tests, write_csv
from tests.manual import ROOT, blocks

CRITERION, SHEAR, RULE, READER = blocks("docs/plugins.md", "python")
PACKAGE = ROOT / "plugins" / "criteria"


@pytest.fixture(autouse=True)
def fresh_registry():
    registry.cache_clear()
    yield
    registry.cache_clear()


@pytest.fixture
def saved(tmp_path):
    def save(code, name="plugin.py"):
        (tmp_path / name).write_text(code)
        return tmp_path / name

    return save


@pytest.fixture
def model(saved, tmp_path):
    """A tetrahedron under 800 MPa of tension, read by the manual's reader."""
    ff.load_plugin(saved(READER, "reader.py"))
    return ff.read(archive(tmp_path, [800.0, 0, 0, 0, 0, 0]))


def archive(folder, stress):
    points = np.vstack([np.zeros(3), np.eye(3)])
    np.savez(folder / "model.npz", points=points, tetrahedra=[[0, 1, 2, 3]], stress=np.tile(stress, (4, 1)))
    return folder / "model.npz"


def life(model, criterion="swt", damage="miner", **constants):
    material, loading = ff.material("GH4169", 650, **constants), ff.Loading(ratio=0)
    return ff.analyze(model, material=material, loading=loading, criterion=criterion, damage=damage).life.min()


def basquin(amplitude):
    return 0.5 * (amplitude / 2654) ** (-1 / 0.1228)


def installed(folder, name, points):
    """What an installer leaves for a package, as far as entry points go."""
    info = folder / f"{name.replace('-', '_')}-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[fe_fatigue]\n" + "".join(f"{k} = {v}\n" for k, v in points.items()))


def test_the_manuals_reader(saved, tmp_path):
    ff.load_plugin(saved(READER))
    assert ff.read(archive(tmp_path, [1.0, 2, 3, 4, 5, 6])).stress(-1).tolist() == [[1, 2, 3, 4, 6, 5]] * 4


def test_the_manuals_criterion_runs(model, saved):
    ff.load_plugin(saved(CRITERION))
    assert life(model, "power-of-mean", mean_power=2) == pytest.approx(basquin(400 * (1 + 400 / 1170) ** 2))


def test_the_manuals_criterion_is_fitted_and_ranked(cli, saved, tmp_path):
    amplitude, mean = grid([400, 500, 600], [0, 200, 400])
    columns = {"Sa [MPa]": amplitude, "Sm [MPa]": mean, "N": basquin(amplitude * (1 + mean / 1170) ** 1.7)}
    tests = write_csv(tmp_path / "tests.csv", columns)
    best = cli("fit", tests, "--plugin", saved(CRITERION), "--set", "ultimate_strength=1170", "--json").json[0]
    assert (best["criterion"], best["constants"]) == ("power-of-mean", {"mean_power": pytest.approx(1.7)})


def test_the_manuals_shear_criterion_runs_and_is_fitted(model, saved):
    ff.load_plugin(saved(SHEAR, "shear.py"))
    assert life(model, "matake", matake_k=0.2) == pytest.approx(basquin(2 * (200 + 0.2 * 400) / 1.2))
    levels, none = np.array([500.0, 600, 700]), np.zeros(3)
    tests = {"stress_amplitude [MPa]": np.r_[levels, none], "shear_stress_amplitude [MPa]": np.r_[none, 0.6 * levels]}
    tests |= {"stress_ratio": np.full(6, -1), "cycles": np.tile(basquin(levels), 2)}
    assert ff.fit(tests, ["matake"])[0].constants["matake_k"] == pytest.approx(2 * 0.6 - 1, rel=1e-4)


def test_the_manuals_damage_rule(model, saved):
    ff.load_plugin(saved(RULE))
    assert life(model, damage="gated-miner") == pytest.approx(0.5 * basquin(np.sqrt(800 * 400)))


def test_the_example_package_passes_its_own_tests(tmp_path):
    project = tomllib.loads((PACKAGE / "pyproject.toml").read_text())["project"]
    installed(tmp_path, project["name"], project["entry-points"]["fe_fatigue"])
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (tmp_path, PACKAGE)))}
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", str(PACKAGE / "tests")]
    done = subprocess.run(command, env=environment, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout


def test_the_examples_use_only_the_public_interface():
    for code in (CRITERION, SHEAR, RULE, READER, (PACKAGE / "fe_fatigue_criteria.py").read_text()):
        modules = {node.module for node in ast.walk(ast.parse(code)) if isinstance(node, ast.ImportFrom)}
        assert {name for name in modules if name.startswith("fe_fatigue")} == {"fe_fatigue.plugin"}


def test_the_plugins_command_names_each_origin(cli, saved):
    file = saved(CRITERION)
    listing = cli("plugins", "--plugin", file, "--json").json
    origins = {each["name"]: each["origin"] for kind in listing.values() for each in kind}
    assert origins["frd"] == origins["goodman"] == origins["miner"] == "fe-fatigue"
    assert origins["power-of-mean"] == str(file.resolve())
    assert "sa / (1 - sm / su)" in cli("plugins").out


@pytest.mark.parametrize(
    "code",
    [
        "import no_such_module",
        "def broken(:",
        "raise SystemExit(1)",
        "value = 1",
        CRITERION.replace("def fe_fatigue_criteria", "def fe_fatigue_criterion"),
        CRITERION.replace("[PowerOfMean()]", "[PowerOfMean]"),
        CRITERION.replace("[PowerOfMean()]", "1 / 0"),
        CRITERION.replace("constants = (", "constants = ('mean_power',)\n    unused = ("),
    ],
    ids=range(8),
)
def test_a_plugin_that_fails_to_load_is_named_and_stops_nothing_else(code, cli, saved, tmp_path):
    file, tests = saved(code, "faulty.py"), write_csv(tmp_path / "tests.csv", walker_tests())
    listing = cli("plugins", "--plugin", file)
    assert (listing.status, listing.err.count("faulty.py failed to load")) == (0, 1)
    assert cli("fit", tests, "--criterion", "swt", "--plugin", file).status == 0
    needed = cli("fit", tests, "--criterion", "power-of-mean", "--plugin", file)
    assert needed.status == 2
    assert "faulty.py failed to load" in needed.err.partition("error:")[2]


def test_an_installed_package_that_fails_to_load_is_named(cli, tmp_path, monkeypatch):
    installed(tmp_path, "faulty-package", {"extra": "no_such_module"})
    monkeypatch.syspath_prepend(tmp_path)
    outcome = cli("materials", "GH4169")
    assert outcome.status == 0
    assert "faulty-package" in outcome.err


def test_a_clash_names_both_and_stops_only_its_own_name(cli, saved, tmp_path):
    file = saved(CRITERION.replace("power-of-mean", "Walker"), "rival.py")
    tests = write_csv(tmp_path / "tests.csv", walker_tests(sd=0.1))
    both = f"both fe-fatigue and {file.resolve()}"
    assert both in cli("plugins", "--plugin", file).err
    refused = cli("fit", tests, "--criterion", "walker", "--plugin", file)
    assert (refused.status, both in refused.err) == (2, True)
    fitted = [each["criterion"].lower() for each in cli("fit", tests, "--plugin", file, "--json").json]
    assert ("swt" in fitted, "walker" in fitted) == (True, False)


@pytest.mark.parametrize(
    "result",
    [
        "1.0",
        "np.ones((2, 7))",
        "1 / 0",
        "__import__('sys').exit(0)",
        "-cycles.max_stress",
        "cycles.max_stress * np.nan",
    ],
)
def test_a_criterion_that_returns_nonsense_is_named(result, model, saved):
    ff.load_plugin(saved(CRITERION.replace("return cycles.stress", f"return {result}  # "), "faulty.py"))
    with pytest.raises(ff.InputError, match=r"faulty\.py"):
        ff.fit(walker_tests(), "power-of-mean", ultimate_strength=1170)
    with pytest.raises(ff.InputError, match=r"faulty\.py"):
        life(model, "power-of-mean", mean_power=1)


@pytest.mark.parametrize(
    "code",
    [
        READER.replace('(".npz",)', '".npz"'),
        READER.replace('(".npz",)', "None"),
        READER.replace('(".npz",)', '(".NPZ",)'),
        CRITERION.replace("    formula =", '    quantity = "stresses"\n    formula ='),
        CRITERION.replace("    formula =", '    fitted_on = "reverse"\n    formula ='),
        CRITERION.replace('"stress", bounds', '"MPa", bounds'),
        CRITERION.replace("bounds=(0, 5)", "bounds=5"),
        CRITERION.replace("bounds=(0, 5)", "bounds=(5, 0)"),
    ],
    ids=range(8),
)
def test_a_faulty_declaration_is_told_once_and_stops_no_other_job(code, cli, saved, tmp_path):
    job = ROOT / "example_models" / "annulus" / "job.toml"
    outcome = cli("run", job, "-o", tmp_path / "out", "--no-pictures", "--plugin", saved(code, "faulty.py"))
    assert (outcome.status, outcome.err.count("faulty.py failed to load")) == (0, 1)


def test_a_reader_with_an_unknown_location_is_named(cli, saved, tmp_path):
    file = saved(READER.replace('"node"', '"nodes"'), "faulty.py")
    outcome = cli("inspect", archive(tmp_path, [800.0, 0, 0, 0, 0, 0]), "--plugin", file)
    assert (outcome.status, "Did you mean 'node'?" in outcome.err) == (2, True)


def test_what_a_plugin_prints_stays_out_of_json_and_jobs(cli, saved, tmp_path):
    file = saved(READER.replace("        with np.load", '        print("reading")\n        with np.load'))
    result = archive(tmp_path, [800.0, 0, 0, 0, 0, 0])
    outcome = cli("inspect", result, "--json", "--plugin", file)
    assert (outcome.json["nodes"], "reading" in outcome.err) == (4, True)
    assert tomllib.loads(cli("inspect", result, "--job", "--plugin", file).out)["loading"]["steps"] == [1]
