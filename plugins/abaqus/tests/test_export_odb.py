"""The script, run on the stand-in by this Python and by a `python2.7` on the path, and its output read back."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import fe_fatigue as ff
import numpy as np
import pytest

HERE = Path(__file__).parent
SCRIPT = HERE.parent / "export_odb.py"
MATRIX, ROWS, COLUMNS = [[0, 3, 5], [3, 1, 4], [5, 4, 2]], [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]
CUBE = np.array([(x, y, z) for z in (0, 1) for x, y in [(1, 1), (2, 1), (2, 2), (1, 2)]], float)
STEEL = "solid < STEEL >"


def linear(points):
    return 50 + points @ np.random.default_rng(0).integers(-9, 9, (3, 6))


def tensor(name, instance, corners, scale, oriented=False, count=6):
    """An element's block, at points within it, in Abaqus's order. If `oriented`, it is in cylindrical axes about z."""
    points = corners.mean(axis=0) + (corners - corners.mean(axis=0)) / 3**0.5
    radial = points * [1, 1, 0] / np.hypot(points[:, :1], points[:, 1:2])
    axes = np.stack([radial, np.cross([0, 0, 1], radial), 0 * radial + [0, 0, 1]], axis=1)
    matrices = scale * linear(points)[:, MATRIX]
    matrices = axes @ matrices @ axes.transpose(0, 2, 1) if oriented else matrices
    data = matrices[:, ROWS, COLUMNS] * ([1] * 6 if name == "S" else [1, 1, 1, 2, 2, 2])
    labels = [f"{name}{i + 1}{j + 1}" for i, j in zip(ROWS, COLUMNS)]
    block = {"instance": instance, "element": 1, "points": points, "data": data[:, :count], "labels": labels[:count]}
    return block | ({"axes": axes} if oriented else {})


def frame(value, scale, **more):
    bodies = [("HPT DISK-1", CUBE, True), ("BLADE-1", CUBE + [3, 0, 0], False)]
    fields = {
        name: [tensor(name, instance, corners, factor * scale, oriented) for instance, corners, oriented in bodies]
        for name, factor in (("S", 1), ("E", 3e-5), ("THE", 2e-5))
    }
    skin = tensor("S", "BLADE-1", CUBE[:4] + [3, 0, 0], 99, count=4) | {"element": 2, "layered": True}
    fields["S"] += [skin, {"instance": None}]
    heat = {"nodes": list(range(1, 9)), "data": 600 + CUBE[:, 2:], "double": True}
    fields["NT11"] = [heat | {"instance": instance} for instance, _, _ in bodies]
    return {"value": value, "description": f"Increment   {value}", "fields": fields, **more}


def engine():
    """Two bricks with the same numbers, of which the disk is oriented and the blade has a shell; and a rigid stop."""
    brick = [1, "C3D8", list(range(1, 9)), STEEL]
    disk = {"nodes": list(enumerate(CUBE, 1)), "elements": [brick], "nodeSets": {"BORE": [1, 4]}}
    blade = {"nodes": list(enumerate(CUBE + [3, 0, 0], 1)), "elements": [brick, [2, "S4R", [1, 2, 3, 4], "shell"]]}
    stop = {"nodes": list(enumerate(CUBE[:4], 1)), "elements": [[1, "R3D4", [1, 2, 3, 4], "rigid"]]}
    empty = {"value": 1, "description": "", "fields": {}}
    return {
        "instances": [("HPT DISK-1", disk), ("BLADE-1", blade), ("STOP-1", stop)],
        "nodeSets": {"TOP": [("HPT DISK-1", [5]), ("BLADE-1", [6, 7])], " ALL NODES": [("BLADE-1", [1])]},
        "elementSets": {"AIRFOIL": [("BLADE-1", [1, 2])]},
        "steps": [
            ("Heat", {"domain": "TIME", "totalTime": 0, "frames": [empty]}),
            ("Take off", {"domain": "TIME", "totalTime": 1, "frames": [frame(0, 0), frame(0.5, 1), frame(1, 2)]}),
            ("Cruise", {"domain": "TIME", "totalTime": 2, "frames": [frame(0, 2), frame(1, 1), empty]}),
        ],
    }


@pytest.fixture(params=["3", "2.7"])
def python(request):
    found = sys.executable if request.param == "3" else shutil.which("python2.7")
    if request.param == "2.7" and (
        not found or subprocess.run([found, "-c", "import numpy"], capture_output=True).returncode
    ):
        pytest.skip("there is no python2.7 with numpy on the path")
    return found


@pytest.fixture
def export(python, tmp_path):
    def run(odb, *arguments, stand_in=HERE / "stand_in"):
        (tmp_path / "a.odb").write_text(json.dumps(odb, default=np.ndarray.tolist))
        environment = os.environ | {"PYTHONPATH": str(stand_in), "PYTHONDONTWRITEBYTECODE": "1"}
        command = [python, SCRIPT, "a.odb", *arguments]
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)

    return run


def test_the_last_frame_of_each_step_comes_back_in_global_axes(export, tmp_path):
    done = export(engine())
    assert done.returncode == 0 and "Step Heat is left out" in done.stdout, done.stderr
    model = ff.read(tmp_path / "a.odbz")
    assert model.step_count == 2 and list(model.node_ids) == [*range(1, 9), *range(11, 19)]
    np.testing.assert_allclose(model.stress(1), 2 * linear(model.points), atol=1e-3)
    np.testing.assert_allclose(model.strain(2), 1e-5 * linear(model.points), atol=1e-8)  # Total less thermal.
    np.testing.assert_allclose(model.temperature(), 600 + model.points[:, 2])
    members = {name: list(model.node_ids[each]) for name, each in model.node_sets.items()}
    assert members["BORE"] == members["HPT DISK-1.BORE"] == [1, 4] and members["TOP"] == [5, 16, 17]
    assert list(model.element_sets["AIRFOIL"]) == [1] and not any("ALL NODES" in name for name in members)
    assert any("1 S4R" in each and "1 R3D4" in each for each in model.warnings)
    assert not any("local axes" in each for each in model.warnings)


def test_steps_frames_and_instances_are_chosen(export, tmp_path):
    done = export(engine(), "--steps", "TAKE OFF", "--instances", "hpt disk-1", "--all-frames", "--output", "b.odbz")
    assert done.returncode == 0, done.stderr
    model = ff.read(tmp_path / "b.odbz")
    assert (model.step_count, len(model.points)) == (3, 8)
    np.testing.assert_allclose(model.stress(2), linear(CUBE), atol=1e-3)


def test_every_mode_and_load_case_is_a_step(export, tmp_path):
    complex_frame = frame(50, 1)
    complex_frame["fields"]["S"][0]["complex"] = True
    steps = [
        ("Cases", {"domain": "TIME", "totalTime": 0, "loadCases": ["A", "B"], "frames": [frame(0, 1), frame(0, 2)]}),
        ("Modes", {"domain": "MODAL", "totalTime": -1, "frames": [frame(n, n, mode=n) for n in range(3)]}),
        ("Shaken", {"domain": "FREQUENCY", "totalTime": -1, "frames": [complex_frame]}),
    ]
    assert "Shaken is left out: its stress is complex" in export(engine() | {"steps": steps}).stdout
    model = ff.read(tmp_path / "a.odbz")
    assert model.step_count == 4 and any("2 steps, from step 3, are modal" in each for each in model.warnings)


def test_an_axisymmetric_element_with_one_integration_point(export, tmp_path):
    ring = {"nodes": list(enumerate(CUBE[:4], 1)), "elements": [[1, "CAX4R", [1, 2, 3, 4], STEEL]]}
    frames = [{"value": 1, "description": "", "fields": {"S": [tensor("S", "RING", CUBE[:4], 1, count=4)]}}]
    export({"instances": [("RING", ring)], "steps": [("Spin", {"domain": "TIME", "totalTime": 0, "frames": frames})]})
    model = ff.read(tmp_path / "a.odbz")
    np.testing.assert_allclose(model.stress(), linear(model.points) * [1, 1, 1, 1, 0, 0], atol=1e-3)
    assert any("one integration point" in each for each in model.warnings)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--steps", "Land"], "Choose from: Heat, Take off, Cruise"),
        (["--steps", "1"], "no stress"),
        (["--instances", "STOP-1"], "no solid"),
        (["--output", "a.odb"], ".odbz"),
    ],
)
def test_a_refusal_is_one_line_and_leaves_no_file(arguments, words, export, tmp_path):
    done = export(engine(), *arguments)
    assert done.returncode == 2 and words in done.stderr and done.stderr.count("\n") == 1
    assert [file.name for file in tmp_path.iterdir()] == ["a.odb"]


def test_outside_abaqus_it_says_how_to_run_it(export, tmp_path):
    assert "`abaqus python`" in export(engine(), stand_in=tmp_path).stderr


def test_a_cut_or_garbled_export_is_called_damaged(export, tmp_path):
    export(engine())
    data = (path := tmp_path / "a.odbz").read_bytes()
    start = data.index(b"NUMPY") + 125
    for spoiled in (data[:100], data[:-30], data[:start] + b"\xff" * 4 + data[start + 4 :]):
        path.write_bytes(spoiled)
        with pytest.raises(ff.InputError, match=r"a\.odbz.*damaged"):
            ff.read(path).stress()


def test_the_refusal_of_an_odb_gives_the_command(tmp_path):
    (tmp_path / "hpt disk.odb").write_bytes(b"\0" * 100)
    with pytest.raises(ff.InputError) as refusal:
        ff.read(tmp_path / "hpt disk.odb")
    _, script, _, odb, _ = str(refusal.value).split("`")[1].split('"')
    assert Path(script).read_text() == SCRIPT.read_text() and Path(odb) == tmp_path / "hpt disk.odb"
