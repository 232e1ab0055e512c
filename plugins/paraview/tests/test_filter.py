"""The filter in a real ParaView, against the command. One pvpython process runs every case."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import pyvista as pv
from matplotlib.colors import to_rgb

import fe_fatigue as ff
from fe_fatigue.outputs.pictures.scale import NOT_ASSESSED

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[2]
JOB = ROOT / "example_models" / "bolt_hole" / "job.toml"
BOLT_HOLE = {
    "Material": "FGH4096",
    "Ratio": "0.1",
    "Criterion": "modified-walker",
    "NotchMethod": "line",
    "CriticalDistance": "0.2",
}
LOADS = [0.0, 0.6, 1.0, 0.1]  # Of the time steps.

pytestmark = [
    pytest.mark.skipif(not shutil.which("pvpython"), reason="ParaView's pvpython is not on the PATH"),
    pytest.mark.skipif(sys.platform == "win32", reason="the test starts fe-fatigue through a shell script"),
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The inputs, and a fe-fatigue that runs this checkout."""
    folder = tmp_path_factory.mktemp("para view é")
    program = folder / "fe-fatigue"
    main = "from fe_fatigue.cli import main; main()"
    program.write_text(f'#!/bin/sh\nPYTHONPATH="{ROOT}" exec "{sys.executable}" -P -c "{main}" "$@"\n')
    program.chmod(0o755)
    subprocess.run([program, "run", JOB, "--no-pictures", "-o", folder / "command"], check=True, capture_output=True)

    grid, stress = pv.read(folder / "command" / "life.vtu"), ff.read(JOB.with_name("bolt_hole.frd")).stress()
    grid.clear_data()
    for time, load in enumerate(LOADS):
        grid["stress"], grid["in pascals"] = load * stress, load * 1e6 * stress
        grid.save(folder / f"{time}.vtu")
    series = "".join(f'<DataSet timestep="{time}" file="{time}.vtu"/>' for time in range(len(LOADS)))
    (folder / "series.pvd").write_text(f'<VTKFile type="Collection"><Collection>{series}</Collection></VTKFile>')

    grid["stress"], grid["ids"] = stress, np.arange(1, grid.n_points + 1)
    grid.point_data.VTKObject.SetActiveGlobalIds("ids")
    near = grid.cell_centers().points[:, 0] < 3.2  # The cut crosses the hot spot's path.
    halves = [grid.extract_cells(cells) for cells in (near, ~near)]
    pv.MultiBlock([*halves, pv.Plane()]).save(folder / "blocks.vtm")

    image = pv.ImageData(dimensions=(3, 3, 3))
    image["stress"] = np.outer(np.linspace(300, 700, 27), [1, 0, 0, 0, 0, 0])
    image.save(folder / "image.vti")
    image["stress"][1], image["stress"][2] = 0, np.nan
    image.save(folder / "gaps.vti")
    return folder


@pytest.fixture(scope="module")
def outcomes(folder):
    """A case without a file changes the panel of the one before it."""
    cases = {
        "panel": {"file": "2.vtu", "panel": BOLT_HOLE},
        "mistake": {"panel": {"Material": "FGH4069"}},
        "no ratio": {"panel": {"Material": "FGH4096", "Ratio": ""}},
        "job": {"panel": {"JobFile": str(JOB), "Criterion": "none"}},
        "no program": {"panel": {"Program": str(folder / "absent")}},
        "time shown": {
            "file": "series.pvd",
            "time": 2.0,
            "panel": BOLT_HOLE | {"StressArray": "in pascals", "StressUnit": "Pa"},
        },
        "time steps": {"file": "series.pvd", "panel": BOLT_HOLE | {"Loading": "Time steps", "Steps": "3, 4"}},
        "blocks": {"file": "blocks.vtm", "panel": BOLT_HOLE},
        "image": {
            "file": "image.vti",
            "panel": {"Material": "TC11", "Ratio": "0", "DesignLife": "1e12", "MoreSettings": "loading.scale=1.1\n"},
        },
        "gaps": {
            "file": "gaps.vti",
            "panel": {"Material": "TC11", "Ratio": "0", "MoreSettings": "exclude.box=[[0, 0, 0], [0.1, 0.1, 0.1]]"},
        },
    }
    (folder / "cases.json").write_text(json.dumps(cases))
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    environment["PATH"] = os.pathsep.join([str(folder), environment["PATH"]])
    command = ["pvpython", HERE / "in_paraview.py", HERE.parent / "fe_fatigue_paraview.py", "cases.json", "found.json"]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads((folder / "found.json").read_text())


@pytest.mark.parametrize("case", ["panel", "job"])
def test_the_filter_gives_the_commands_lives_and_hot_spots(case, outcomes, folder):
    found, expected = outcomes[case], pv.read(folder / "command" / "life.vtu")
    for name in expected.point_data:
        assert np.array_equal(found["lives"][name], expected[name], equal_nan=True), (name, found["said"])
    spots = ff.Result.open(folder / "command").hotspots
    for name in ("rank", "node", "life", "max_stress"):
        assert found["spots"][name] == [getattr(spot, name) for spot in spots]
    assert "Shortest life" in found["said"]


@pytest.mark.parametrize("case", ["time shown", "time steps", "blocks"])
def test_other_inputs_give_the_same_life(case, outcomes, folder):
    found, expected = outcomes[case], ff.Result.open(folder / "command")
    assert len(found["lives"].get("life", ())) == len(expected.life), found["said"]
    order = np.argsort(found["lives"]["node_id"])
    assert np.array(found["lives"]["local_life"])[order] == pytest.approx(expected.local_life, rel=1e-6)
    assert min(found["lives"]["life"]) == pytest.approx(expected.min_life, rel=1e-6)
    assert ("Left out: 1 of the input's blocks" in found["said"]) == (case == "blocks")


@pytest.mark.parametrize(
    ("case", "message"),
    [("mistake", "Did you mean 'FGH4096'?"), ("no ratio", "Give the Ratio"), ("no program", "is not a program")],
)
def test_an_error_is_shown_and_leaves_no_earlier_lives(case, message, outcomes):
    found = outcomes[case]
    assert "Fatigue Life: error: " in found["said"]
    assert message in found["said"]
    assert (found["lives"], found["spots"]) == ({}, {})


def test_warnings_and_a_failed_verdict_are_shown(outcomes, folder):
    found = outcomes["image"]
    expected = ff.analyze(ff.read(pv.read(folder / "image.vti")), ff.material("TC11"), ff.Loading(ratio=0, scale=1.1))
    assert found["lives"]["life"] == expected.life.tolist()
    assert "warning: No `criterion` is given" in found["said"]
    assert "warning: Not passed." in found["said"]


def test_excluded_undamaged_and_unassessed_nodes_differ_and_only_one_looks_safe(outcomes):
    found, colours = outcomes["gaps"], outcomes["colours"]
    assert np.array_equal(found["lives"]["life"][:3], [np.nan, np.inf, np.nan], equal_nan=True), found["said"]
    assert found["lives"]["status"][:3] == [4096, 0, 1]
    assert "warning: Excluded nodes: 1." in found["said"]
    assert (np.argmax(colours["shortest"]), np.argmax(colours["longest"])) == (0, 2)  # Red and blue.
    assert colours["none"] == pytest.approx(to_rgb(NOT_ASSESSED), abs=0.01)
