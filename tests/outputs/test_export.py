"""`export`, read back by PyVista's reader of .frd files and by pandas."""

import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import pyvista_frd

import fe_fatigue as ff
from fe_fatigue.api.front import behind
from fe_fatigue.core.status import Status
from fe_fatigue.core.units import Units
from fe_fatigue.model.cells import CELL_TYPES
from fe_fatigue.outputs.export import frd_writer
from tests.manual import ROOT
from tests.outputs.samples import block, mesh_of, result_of


@pytest.fixture
def export(tmp_path, cli):
    def run(result, name, *options):
        result.save(tmp_path / "results", pictures=False)
        return cli("export", tmp_path / "results", "-o", tmp_path / name, *options)

    return run


def read_frd(path):
    grid = pyvista_frd.read(path)
    return grid, np.asarray(grid["original_node_ids"]).astype(int)


def test_the_frd_and_the_table_hold_the_bolt_holes_lives_at_the_solvers_nodes(export, tmp_path):
    folder = ROOT / "example_models" / "bolt_hole"
    result = ff.run(folder / "job.toml", settings={"fatigue.design_life": 1e5})
    assert [export(result, name).status for name in ("life.frd", "life.csv")] == [0, 0]
    (solved, solver_ids), (grid, ids) = read_frd(folder / "bolt_hole.frd"), read_frd(tmp_path / "life.frd")
    table = pd.read_csv(tmp_path / "life.csv")
    assert ids.tolist() == table.node.tolist() == solver_ids.tolist()
    assert np.array_equal(grid.points, solved.points)
    assert np.array_equal(grid.cells, solved.cells)
    assert table[["x", "y", "z"]].to_numpy() == pytest.approx(solved.points, rel=1e-14)
    plain = np.maximum(result.life, result.local_life) < 1e30
    assert plain.mean() > 0.8
    for column, name in (("life", "LIFE"), ("local_life", "LOCLIFE"), ("status", "STATUS"), ("load_factor", "LOADFAC")):
        assert table[column].to_numpy()[plain] == pytest.approx(getattr(result, column)[plain], rel=1e-14)
        assert grid[name] == pytest.approx(table[column].to_numpy(), rel=6e-6)
    assert grid["LOGLIFE"][plain] == pytest.approx(np.log10(result.life[plain]), rel=6e-6)


def test_nodes_without_a_finite_life_look_neither_alike_nor_safe(export, tmp_path):
    life = [np.nan, np.nan, 0, 1e-200, 0.1, 1e4, 1e300, np.inf]
    result = result_of(block("hexahedron", (1, 1, 1)), life)
    result.status[1], result.provenance["job"]["exclude"] = Status.EXCLUDED, [{"node_set": "SUPPORT"}]
    printed = export(result, "life.frd").out + export(result, "life.csv").out
    grid, table = read_frd(tmp_path / "life.frd")[0], pd.read_csv(tmp_path / "life.csv")
    for lives, logs in ((grid["LIFE"], grid["LOGLIFE"]), (table.life, table.log10_life)):
        assert list(lives) == pytest.approx([-1, -2, 0, 0, 0.1, 1e4, 1e30, 1e35], rel=1e-12, abs=1e-30)
        assert list(logs) == [-10, -20, -9, -9, -1, 4, 30, 35]
    assert np.isfinite(table.to_numpy(np.float32)).all()
    legend = "1e+35 is no damage, -1 is not assessed and -2 is excluded"
    assert printed.count(legend) == 2
    assert legend in (tmp_path / "life.frd").read_text()


def test_the_nodes_that_a_job_excludes_are_marked_in_every_field(export, tmp_path):
    job = ROOT / "example_models" / "annulus" / "job.toml"
    points = ff.read(job.with_name("axisymmetric.frd")).points
    outer = points[:, 0] > points[:, 0].mean() + 0.01
    box = [points[outer].min(axis=0), points[outer].max(axis=0)]
    result = ff.run(job, settings={"exclude.box": box})
    assert [export(result, name).status for name in ("life.frd", "life.csv")] == [0, 0]
    grid, table = read_frd(tmp_path / "life.frd")[0], pd.read_csv(tmp_path / "life.csv")
    for column, name in (("life", "LIFE"), ("local_life", "LOCLIFE"), ("load_factor", "LOADFAC")):
        for values in (table[column].to_numpy(), grid[name]):
            assert (set(values[outer]), values[~outer].min() > 0) == ({-2}, True)


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("cell", CELL_TYPES.values(), ids=lambda cell: cell.name)
def test_every_cell_keeps_its_shape(cell, mirrored, tmp_path):
    points = cell.nodes.copy()
    if "pyramid" in cell.name:
        points[:, :2] = 0.5 + (points[:, :2] - 0.5) * (1 - points[:, 2:])
    mesh = mesh_of(points * (-2 if mirrored else 2, 3, 4), cell.name, [range(len(points))])
    result, path = behind(result_of(mesh)), tmp_path / "life.frd"
    path.write_text("".join(frd_writer.frd_text(result, freecad=False)))
    grid = read_frd(path)[0]
    written, corners = CELL_TYPES[grid.celltypes[0]], grid.points[grid.cell_connectivity]
    for middle, ends in enumerate(written.parents, written.corners):
        assert corners[middle] == pytest.approx(corners[list(ends)].mean(axis=0))
    size = {(2, 3): 3, (2, 4): 6, (3, 4): 4, (3, 5): 8, (3, 6): 12, (3, 8): 24}[cell.dimension, cell.corners]
    assert abs(grid.compute_cell_sizes()["Volume" if cell.dimension == 3 else "Area"][0]) == pytest.approx(size)
    if written.name != "wedge" and cell.dimension == 3:  # The reader turns a wedge over for VTK before 9.7.
        assert np.linalg.det(written.derivatives(written.centre[None])[0] @ corners) > 0
    assert bool(frd_writer.check_frd(result)) == (cell.name in ("quad9", "wedge18", "hexahedron27"))


def test_an_export_repeats_what_its_numbers_do_not_show(export, tmp_path):
    result = result_of(design_life=1e6)
    result.provenance["material"]["estimated"] = ["fatigue_strength_coefficient"]
    outcome = export(result, "life.frd")
    assert (outcome.status, "Not passed" in outcome.err, "are estimated" in outcome.out) == (0, True, True)
    assert "are estimated" in (tmp_path / "life.frd").read_text()


def test_lengths_are_the_solvers(export, tmp_path):
    result = result_of(units=Units("Pa", "m"))
    assert "lengths in m." in export(result, "life.frd").out + export(result, "life.csv").out
    assert read_frd(tmp_path / "life.frd")[0].points.max() == pytest.approx(0.01)
    assert pd.read_csv(tmp_path / "life.csv").x.max() == pytest.approx(0.01)


def test_only_freecad_gets_life_as_a_temperature(export, tmp_path):
    result = result_of()
    export(result, "plain.frd"), export(result, "freecad.frd", "--freecad")
    assert "NDTEMP" not in read_frd(tmp_path / "plain.frd")[0].point_data
    grid = read_frd(tmp_path / "freecad.frd")[0]
    assert grid["NDTEMP"] == pytest.approx(np.log10(result.life), rel=6e-6)
    assert not grid["DISP"].any()


def test_stresses_without_a_mesh_give_a_table_alone(export, tmp_path):
    result = result_of(mesh_of(np.full((2, 3), np.nan)), [10, 20])
    assert "no elements" in export(result, "life.frd").err
    assert export(result, "life.csv").status == 0
    assert (tmp_path / "life.csv").read_text().startswith("node,life,log10_life,local_life,status\n10,10.0,1.0,")


@pytest.mark.parametrize(
    ("name", "options", "first_node", "message"),
    [("life.odb", [], 1, "ends in .frd"), ("life.csv", ["--freecad"], 1, "not a table"), ("life.frd", [], 0, "node 0")],
)
def test_what_cannot_be_written_is_refused(name, options, first_node, message, export, tmp_path):
    mesh = block("hexahedron", (1, 1, 1))
    outcome = export(result_of(replace(mesh, node_ids=first_node + np.arange(8))), name, *options)
    assert (outcome.status, message in outcome.err, (tmp_path / name).exists()) == (2, True, False)


def test_an_export_replaces_only_an_earlier_export(export, tmp_path):
    solved = shutil.copy(ROOT / "example_models" / "annulus" / "axisymmetric.frd", tmp_path / "part.frd")
    copy = shutil.copy(solved, tmp_path / "copy.frd")
    result = result_of(inputs={str(solved): ""})
    assert "is an input" in export(result, "results/../part.frd").err
    for name in ("copy.frd", "results/hotspots.csv"):
        assert "no earlier export" in export(result, name).err
    assert solved.read_bytes() == copy.read_bytes()
    assert b"STRESS" in copy.read_bytes()
    assert [export(result, name).status for name in ("new/life.FRD", "new/life.csv") * 2] == [0] * 4


def test_a_full_disk_leaves_the_earlier_export(export, tmp_path, monkeypatch):
    def half(*_):
        yield "    1C\n"
        raise OSError(28, "No space left on device")

    export(result_of(), "out/life.frd")
    earlier = (tmp_path / "out" / "life.frd").read_bytes()
    monkeypatch.setattr(frd_writer, "frd_text", half)
    assert "No space left" in export(result_of(), "out/life.frd").err
    assert [file.read_bytes() for file in (tmp_path / "out").iterdir()] == [earlier]
