"""What each output holds, read back by libraries that did not write it."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import meshio
import numpy as np
import pytest
import pyvista as pv

from fe_fatigue.api.front import behind
from fe_fatigue.core.status import Status
from fe_fatigue.core.units import Units
from fe_fatigue.model.cells import BY_NAME
from fe_fatigue.outputs.files.tables import csv_text
from tests.outputs.samples import block, lives_around, mesh_of, result_of


def rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def summary(folder):
    return json.loads((folder / "summary.json").read_text(), parse_constant=pytest.fail)


def patchy():
    """The first nodes are not assessed, undamaged and overloaded."""
    life = lives_around(block(), (10, 5, 5))
    life[:3] = np.nan, np.inf, 0
    return life


def test_summary_is_strict_json_with_the_documented_keys(tmp_path):
    result_of(design_life=20000, local_life=np.inf).save(tmp_path, pictures=False)
    found = summary(tmp_path)
    assert (found["format"], found["min_life"], found["life_unit"], found["passed"]) == (1, 12000, "cycles", False)
    assert found["warnings"] == ["A warning."]
    assert set(found["provenance"]) == {"version", "job", "material", "inputs"}
    (spot,) = found["hotspots"]
    assert (spot["position"], spot["local_life"], spot["status"]) == ([10, 5, 5], None, ["coarse-mesh"])
    assert not any(key.startswith("_") for key in spot)
    assert found["features"] == {"bolt hole": spot}


def test_no_damage_anywhere_is_null(tmp_path):
    result_of(life=np.full(len(block().points), np.inf)).save(tmp_path, pictures=False)
    assert (summary(tmp_path)["min_life"], summary(tmp_path)["hotspots"]) == (None, [])
    assert rows(tmp_path / "hotspots.csv") == rows(tmp_path / "paths.csv") == []


@pytest.mark.parametrize("read", [pv.read, meshio.read])
def test_vtu_tells_not_assessed_from_no_damage(tmp_path, read):
    result = result_of(life=patchy(), design_life=6000)
    result.save(tmp_path, pictures=False)
    arrays = read(tmp_path / "life.vtu").point_data
    np.testing.assert_array_equal(arrays["life"], patchy())
    np.testing.assert_array_equal(arrays["node_id"], result.node_ids)
    np.testing.assert_array_equal(arrays["local_life"], patchy() / 2)
    np.testing.assert_array_equal(arrays["equivalent"], result.equivalent)
    np.testing.assert_array_equal(arrays["log10_life"][:3], [np.nan, np.inf, -np.inf])
    np.testing.assert_array_equal(arrays["damage"][:3], [np.nan, 0, np.inf])
    assert np.sort(arrays["damage"])[-3] == 0.5
    assert list(arrays["status"][:3]) == [1, 0, 0]
    assert summary(tmp_path)["not_assessed"] == 1


@pytest.mark.parametrize("cell", ["hexahedron", "hexahedron20", "hexahedron27", "quad", "quad8"])
def test_vtu_keeps_the_mesh_in_the_jobs_units(tmp_path, cell):
    dimension = BY_NAME[cell].dimension
    result = result_of(block(cell, (2, 2, 2)[:dimension]), units=Units("Pa", "m"))
    result.save(tmp_path, pictures=False)
    for grid in (pv.read(tmp_path / "life.vtu"), result.to_pyvista()):
        np.testing.assert_allclose(grid.points, behind(result).mesh.points / 1000)
        assert set(grid.celltypes) == {BY_NAME[cell].vtk}
        sizes = grid.compute_cell_sizes()["Volume" if dimension == 3 else "Area"]
        assert sizes.sum() == pytest.approx(0.01**dimension)


def test_nodes_without_cells_become_vertices(tmp_path):
    result_of(mesh_of(block().points)).save(tmp_path, pictures=False)
    grid = pv.read(tmp_path / "life.vtu")
    assert grid.n_cells == grid.n_points == len(block().points)


def test_tables_hold_each_spot_and_its_path(tmp_path):
    result = result_of(feature='Отверстие, "A"\n2')
    result.save(tmp_path, pictures=False)
    (spot,), path = rows(tmp_path / "hotspots.csv"), rows(tmp_path / "paths.csv")
    assert spot["feature"] == 'Отверстие, "A"\n2'
    assert [float(spot[key]) for key in ("x", "life", "min_stress", "direction_x")] == [10, 12000, -110, -1]
    assert (spot["status"], spot["load_factor"]) == ("coarse-mesh", "")
    assert {row["node"] for row in path} == {str(result.hotspots[0].node)}
    assert [float(value) for value in path[0].values()][2:] == [0, 880, -0.5]


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@SUM(A1)", " =1+1", "\t=1"])
def test_a_name_never_runs_as_a_formula(tmp_path, name):
    result_of(feature=name).save(tmp_path, pictures=False)
    assert rows(tmp_path / "hotspots.csv")[0]["feature"] == f"'{name}"
    assert summary(tmp_path)["hotspots"][0]["feature"] == name


def test_numbers_stay_numbers_with_every_digit():
    text = csv_text(["a", "b", "c", "d"], [[-1 / 3, np.float64(-0.1), np.int64(-2), None]])
    assert text.splitlines()[1] == "-0.3333333333333333,-0.1,-2,"


def test_the_same_result_gives_the_same_bytes(tmp_path):
    for name in "ab":
        result_of().save(tmp_path / name, pictures=False)
    first, second = ({file.name: file.read_bytes() for file in (tmp_path / name).iterdir()} for name in "ab")
    assert first == second
    assert set(first) == {"summary.json", "life.vtu", "hotspots.csv", "paths.csv", "report.html", "result.h5"}


def test_saving_without_pictures_loads_no_drawing_library(tmp_path):
    script = (
        "import sys; from tests.outputs.samples import result_of; result_of().save(sys.argv[1], pictures=False); "
        "print([name for name in ('vtkmodules', 'pyvista', 'matplotlib', 'scipy') if name in sys.modules])"
    )
    output = subprocess.check_output([sys.executable, "-c", script, tmp_path], cwd=Path(__file__).parents[2], text=True)
    assert output.strip() == "[]"


def test_the_manual_names_every_key_and_status_bit(tmp_path):
    result_of().save(tmp_path, pictures=False)
    found, manual = summary(tmp_path), (Path(__file__).parents[2] / "docs" / "outputs.md").read_text("utf-8")
    spot = found["hotspots"][0]
    assert [key for key in (*found, *spot, *spot["mesh"], *spot["cycles"][0]) if f"`{key}`" not in manual] == []
    assert [flag for flag in Status if f"| {flag.value} | `{flag.words[0]}` |" not in manual] == []
