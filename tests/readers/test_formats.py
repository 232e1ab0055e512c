"""Each format, on a file written here from its description, or by another program."""

import re
import subprocess
import sys
from pathlib import Path

import h5py
import meshio
import numpy as np
import pytest
import pyvista as pv

import fe_fatigue as ff
from fe_fatigue.api.front import behind
from tests.readers import writers
from tests.readers.samples import (
    ABAQUS,
    PYRAMIDS,
    SOLIDS,
    Sample,
    apart,
    bricks,
    check_cells,
    check_linear,
    linear,
    warned,
)

TURN = np.linalg.qr(np.random.default_rng(1).normal(size=(3, 3)))[0]


@pytest.mark.parametrize("name", writers.RESULTS)
def test_every_format_gives_the_linear_field_in_every_cell_type(name, write):
    model = ff.read(write(name))
    check_linear(model, atol=2e-3 if name == "a.frd" or name == "text.vtk" else 1e-9)
    if ".vt" not in name:
        assert model.step_count == 2 and not np.nan_to_num(model.stress(1)).any()
    numbered = not name.endswith(("vtu", "vtk", "pvd", "xdmf"))
    assert list(model.node_ids) == list(apart().ids if numbered else range(1, 64))


@pytest.mark.parametrize("name", ["a.e", "nastran.h5", "a.vmap", "plain.h5", "a.vtu"])
def test_pyramids(name, write):
    check_linear(ff.read(write(name, apart(PYRAMIDS))))


@pytest.mark.parametrize("name", ["a.rmed", "a.vmap", "netcdf4.e", "plain.h5"])
@pytest.mark.parametrize("suffix", [".h5", ".vmap", ".out2"])
def test_hdf5_formats_are_told_apart_by_content(name, suffix, write):
    path = write(name)
    check_linear(ff.read(path.rename(path.with_name(f"other{suffix}"))))


def test_exodus_node_order_is_that_of_vtks_reader(write):
    path = write("a.e", apart([*SOLIDS, *PYRAMIDS, "hexahedron27", "wedge18"]))
    model, blocks = ff.read(path), pv.read(path)["Element Blocks"]
    theirs = np.concatenate([block.points[block.cell_connectivity] for block in blocks])
    np.testing.assert_allclose(model.points[behind(model).mesh.connectivity], theirs, atol=1e-5)
    assert list(model.element_sets["block 20"]) == [1]


@pytest.mark.parametrize(("suffix", "incomplete"), [(".med", 1), (".med", 0), (".inp", 1), (".bdf", 1)])
def test_node_order_in_meshes_that_gmsh_wrote(suffix, incomplete, tmp_path):
    script = f"""
import gmsh
gmsh.initialize()
gmsh.option.setNumber("General.Terminal", 0)
shapes = gmsh.model.occ
for place in (0, 2):
    shapes.extrude([(2, shapes.addRectangle(place, 0, 0, 1, 1))], 0, 0, 1, [2], recombine=True)
shapes.addBox(4, 0, 0, 1, 1, 1)
shapes.synchronize()
gmsh.model.mesh.setRecombine(2, 1)
for key, value in dict(MeshSizeMin=0.5, ElementOrder=2, SecondOrderIncomplete={incomplete}).items():
    gmsh.option.setNumber("Mesh." + key, value)
gmsh.model.mesh.generate(3)
gmsh.write("mesh{suffix}")
tags, points, _ = gmsh.model.mesh.getNodes()
import numpy
numpy.save("nodes", numpy.column_stack([tags, points.reshape(-1, 3)]))
"""
    if (
        done := subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    ).returncode:
        pytest.skip(f"gmsh does not run here: {done.stderr[-100:]}")
    nodes = np.load(tmp_path / "nodes.npy")
    np.savetxt(
        tmp_path / "s.txt", np.column_stack([nodes[:, 0], linear(nodes[:, 1:])]), header="node sx sy sz sxy syz sxz"
    )
    model = ff.read(tmp_path / f"mesh{suffix}", results=tmp_path / "s.txt")
    assert set(behind(model).mesh.cell_types) == ({24, 25, 26} if incomplete else {24, 29, 32})
    check_linear(model, atol=1e-3)


def test_nastran_cylindrical_stress_is_turned_to_global_axes(write):
    check_linear(ff.read(write("nastran.h5", system=5)), atol=1e-4)


def test_nastran_element_axes_modes_and_temperatures(write):
    model = ff.read(write("nastran.h5", system=-1, analysis=2))
    assert warned(model, "local axes") and warned(model, "modal")
    assert list(model.temperature(2)[:2]) == [600, 20] and not model.has("temperature", 1)


def test_vmap_axes_and_parts(write):
    check_linear(ff.read(write("a.vmap", axes=TURN)))
    model = ff.read(write("a.vmap", parts=2), element_set="PART-2")
    check_linear(model, scale=2)
    assert (
        model.node_ids[63] == 1010 and warned(model, "1,000 to those of PART-2") and np.isnan(model.stress()[:63]).all()
    )


def test_vmap_integration_points_are_extrapolated(write):
    path = write("a.vmap", sample := apart(["hexahedron"]))
    gauss = np.array([(x, y, z) for x in (-1, 1) for y in (1, -1) for z in (-1, 1)]) / 3**0.5
    with h5py.File(path, "r+") as file:
        keys = [("myIdentifier", int), ("myNumberOfPoints", int), ("myAbscissas", float, 24)]
        file["VMAP/SYSTEM/INTEGRATIONTYPES"] = np.array([(815, 8, gauss.ravel())], keys)
        variable = file["VMAP/VARIABLES/STATE-10/1/STRESS_CAUCHY"]
        variable.attrs["MYLOCATION"], variable["MYINTEGRATIONTYPES"] = 4, [815]
        variable["MYVALUES"][...] = linear((gauss + 1) / 2 @ sample.points[[1, 3, 4]])
    check_linear(ff.read(path))


def test_odb2vtk_integration_points_are_extrapolated(tmp_path):
    sample, a, b = apart(["hexahedron", "tetra10"]), 0.5854101966249685, 0.1381966011250105
    brick = np.array([(x, y, z) for z in (-1, 1) for y in (-1, 1) for x in (-1, 1)]) / 12**0.5 + 0.5
    at = [brick @ sample.points[[1, 3, 4]], (b + (a - b) * np.eye(4)) @ sample.points[8:12]]
    grid, labels = sample.grid(), ["S11", "S22", "S33", "S12", "S13", "S23"]
    grid["S_Centroid"] = [linear(each).mean(axis=0)[ABAQUS] for each in at]
    grid["S_IntegrationPoints"] = [np.pad(linear(each)[:, ABAQUS].ravel(), (0, 48 - 6 * len(each))) for each in at]
    grid["Material_Orientation"] = np.zeros((2, 3))
    for name in ("S_Centroid", "S_IntegrationPoints"):
        for place in range(grid[name].shape[1]):
            grid.GetCellData().GetArray(name).SetComponentName(place, labels[place % 6])
    grid.save(tmp_path / "a.vtu")
    check_linear(model := ff.read(tmp_path / "a.vtu"))
    assert not model.warnings


def balanced():
    """A field in equilibrium: each component varies only along axes that it does not name."""
    sample = bricks(3)
    x, y, z = sample.points.T
    return sample, np.column_stack([y + 2 * z, 3 * x + z, 4 * x + y, 5 * z, 7 * x, 2 * y])


def test_xdmf_tensor6_is_an_upper_triangle(write):
    path = write("a.xdmf", columns=[0, 3, 5, 1, 4, 2])
    path.write_text(path.read_text().replace("TimeSeries_meshio", "series"))
    check_linear(ff.read(path))


def test_meshio_does_not_order_a_tensor6(tmp_path):
    (sample, stress), path = balanced(), tmp_path / "a.xdmf"
    meshio.write(path, meshio.Mesh(sample.points, sample.blocks, {"S": stress}))
    assert np.array_equal((model := ff.read(path)).stress(), stress) and warned(model, "tensor_order")
    assert [file.name for file in behind(model).files] == ["a.xdmf", "a.h5"]
    meshio.write(path, meshio.Mesh(sample.points, sample.blocks, {"S": stress[:, [0, 3, 5, 1, 4, 2]]}))
    with pytest.raises(ff.InputError, match=r"equilibrium.*tensor_order"):
        ff.read(path)
    assert np.array_equal((model := ff.read(path, tensor_order="xx,xy,xz,yy,yz,zz")).stress(), stress)
    assert not model.warnings


@pytest.mark.parametrize("form", ["HDF", "Binary"])
def test_xdmf_series_with_heavy_data(form, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # meshio writes the heavy data there.
    check_linear(ff.read(write("a.xdmf", form=form)))


def test_the_documented_hdf5_script_runs(tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs/formats.md").read_text(encoding="utf-8")
    sample = apart(["tetra10"])
    names = {"xyz": sample.points, "numbers": sample.ids, "tets": sample.ids[None], "stress": sample.stress}
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(import h5py.*?)```", page, re.DOTALL)[1], names)
    check_linear(ff.read("disk.h5"))


def test_plain_hdf5_asks_rather_than_guesses(write):
    with h5py.File(path := write("plain.h5"), "r+") as file:
        for step in file["steps"].values():
            del step["stress"].attrs["components"]
    with pytest.raises(ff.InputError, match="tensor_order"):
        ff.read(path)
    check_linear(ff.read(path, tensor_order="11 22 33 12 13 23"))
    with h5py.File(path, "r+") as file:
        file.attrs["fe_fatigue_model"] = 2
    with pytest.raises(ff.InputError, match=r"version 2.*Upgrade"):
        ff.read(path)


def test_wrong_node_order_is_noticed():
    sample = apart(["hexahedron20"])
    wrong = Sample(
        sample.points, [("hexahedron20", sample.blocks[0][1][:, [*range(12), *range(16, 20), *range(12, 16)]])]
    )
    model = ff.read(wrong.grid(S=sample.stress))
    assert warned(model, "midside nodes")
    with pytest.raises(AssertionError):
        check_cells(model)


def test_reading_an_frd_loads_no_heavy_library(write):
    script = f"import sys, fe_fatigue as ff; ff.read({str(write('a.frd'))!r}).stress(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert not {"pyvista", "vtkmodules", "scipy", "h5py", "meshio"} & set(loaded)


@pytest.mark.parametrize("suffix", [".vtu", ".vtk", ".med", ".e"])
def test_six_unnamed_columns_from_meshio(suffix, tmp_path):
    sample, path = bricks(), tmp_path / f"a{suffix}"
    meshio.write(path, meshio.Mesh(sample.points, sample.blocks, {"stress": sample.stress}))
    if suffix in (".vtu", ".vtk"):
        check_linear(ff.read(path))
    else:
        with pytest.raises(ff.InputError, match="tensor_order"):
            ff.read(path)
        check_linear(ff.read(path, tensor_order="xx,yy,zz,xy,yz,xz"))
