"""The stage that all formats share: names, components, units, averaging and lists."""

import meshio
import numpy as np
import pytest
import pyvista as pv

import fe_fatigue as ff
from fe_fatigue.api.front import behind
from fe_fatigue.plugin import Cells, Content, Field, State
from fe_fatigue.readers.assembly import assemble
from fe_fatigue.readers.opening.sources import Source
from fe_fatigue.readers.options import Options
from tests.readers.samples import ABAQUS, apart, bricks, check_linear, warned

SAMPLE = bricks()
STRESS = SAMPLE.stress


def read(arrays, sample=SAMPLE, **options):
    return ff.read(meshio.Mesh(sample.points, sample.blocks, arrays), **options)


@pytest.mark.parametrize("name", ["S", "stress", "STRESS", "sigma", "Nodal Stress", "CauchyStress"])
def test_usual_names(name):
    check_linear(read({name: STRESS, "U": SAMPLE.points, "von_mises_stress": STRESS[:, 0]}))


@pytest.mark.parametrize(
    "names",
    ["S11 S22 S33 S12 S13 S23", "SX SY SZ SXY SXZ SYZ", "stress_xx stress_yy stress_zz stress_xy stress_zx stress_yz"],
)
def test_separate_components(names):
    check_linear(read(dict(sorted(zip(names.split(), STRESS[:, ABAQUS].T, strict=True)))))


def test_full_tensors():
    full = STRESS[:, [0, 3, 5, 3, 1, 4, 5, 4, 2]]
    check_linear(read({"S": full}))
    check_linear(read({"S": full.reshape(-1, 3, 3)}))
    with pytest.raises(ff.InputError, match="not symmetric"):
        read({"S": STRESS[:, [0, 1, 2, 3, 4, 5, 3, 4, 5]]}).stress()


def test_plane_stresses():
    sample = apart(["triangle", "triangle6", "quad", "quad8"])
    stress = sample.stress * [1, 1, 1, 1, 0, 0]
    assert np.array_equal(read({"S": stress[:, :4]}, sample).stress(), stress)
    model = read({"S": stress[:, [0, 1, 3]]}, sample, tensor_order="xx,yy,xy")
    assert np.array_equal(model.stress(), stress * [1, 1, 0, 1, 0, 0]) and warned(model, "plane stress")
    with pytest.raises(ff.InputError, match="tensor_order"):
        read({"S": stress[:, [0, 1, 3]]}, sample)
    with pytest.raises(ff.InputError, match="lacks yz, xz"):
        read({"S": STRESS[:, :4]})


def test_units():
    arrays = {"S": STRESS * 1e6, "strain": STRESS / 1e3, "T": np.full(12, 923.15)}
    model = read(arrays, stress_unit="pa", length_unit="m", temperature_unit="K", strain_unit="%")
    np.testing.assert_allclose(model.stress(), STRESS)
    np.testing.assert_allclose(model.strain(), STRESS / 1e5)
    assert model.points.max() == 2000 and model.temperature() == pytest.approx(650)


def test_mechanical_strain_is_preferred():
    total, other = STRESS / 1e4, STRESS / 1e5
    assert behind(read({"S": STRESS, "strain": total})).total_strain
    assert not behind(read({"S": STRESS, "strain": total}, strain_field="strain")).total_strain
    for arrays, expected in [
        ({"mechanical_strain": other}, other),
        ({"thermal_strain": other}, total - other),
        ({"elastic_strain": other, "plastic_strain": 2 * other}, 3 * other),
    ]:
        model = read({"S": STRESS, "strain": total, **arrays})
        np.testing.assert_allclose(model.strain(), expected)
        assert not behind(model).total_strain


def test_doubt_about_strain_or_temperature_is_raised_only_when_they_are_used():
    model = read({"S": STRESS, "LE": STRESS, "T": STRESS[:, 0], "NT11": STRESS[:, 1]})
    check_linear(model)
    with pytest.raises(ff.InputError, match="shear_strain"):
        model.strain()
    with pytest.raises(ff.InputError, match="temperature_field"):
        model.temperature()
    halved = read({"S": STRESS, "LE": STRESS}, shear_strain="engineering").strain()
    assert np.array_equal(halved, STRESS * [1, 1, 1, 0.5, 0.5, 0.5])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "ambiguous.*stress_field"),
        ({"stress_field": "sigmma"}, "Did you mean 'sigma'"),
        ({"stress_field": "S", "stress_units": "Pa"}, "Did you mean 'stress_unit'"),
        ({"stress_field": "S", "element_set": "DISK"}, "element_set"),
        ({"stress_field": "S", "tensor_order": "xx,yy,zz,xy,xy,yz"}, "tensor_order"),
    ],
)
def test_refusals_name_the_key(options, words):
    with pytest.raises(ff.InputError, match=words):
        read({"S": STRESS, "sigma": STRESS}, **options)


@pytest.mark.parametrize("padding", [0, np.nan])
def test_padded_midside_nodes_are_interpolated(padding):
    stress = (sample := apart(["hexahedron20"])).stress
    stress[8:] = padding
    check_linear(read({"S": stress}, sample))


def test_centroid_values_materials_and_sets():
    grid = SAMPLE.grid()
    grid.cell_data.update({"stress": np.outer([100.0, 300], np.eye(6)[0]), "MaterialIDs": np.array([1, 2])})
    model = ff.read(grid)
    assert list(model.stress()[::4, 0]) == [100, 200, 300] and list(model.spread()[::4]) == [0, 200, 0]
    assert warned(model, "underestimates") and warned(model, "share 4 nodes")
    one = ff.read(grid, element_set="MaterialIDs=1")
    np.testing.assert_array_equal(one.stress()[::4, 0], [100, 100, np.nan])
    assert len(behind(one).mesh.cell_types) == 1 and not warned(one, "share")


def test_lower_dimensions_are_left_out_and_clouds_are_models():
    model = ff.read(
        meshio.Mesh(SAMPLE.points, [("line", [[0, 1]]), *SAMPLE.blocks, ("quad", [[0, 1, 2, 3]])], {"S": STRESS})
    )
    assert list(behind(model).mesh.cell_types) == [12, 12] and warned(model, "1 beam or line, 1 shell")
    cloud = pv.PolyData(SAMPLE.points)
    cloud.point_data["S"] = STRESS
    assert np.array_equal((model := ff.read(cloud)).stress(), STRESS) and not behind(model).mesh.dimension


def test_a_list_has_a_step_for_each_item_on_one_mesh(write):
    model = ff.read([write("a.vtu", SAMPLE), SAMPLE.grid(S=2 * STRESS)])
    check_linear(model, 1)
    check_linear(model, 2, 2)
    for other, words in [
        (bricks(3).grid(S=bricks(3).stress), "16 nodes, not 12"),
        (SAMPLE.grid(S=STRESS).scale(2), "elsewhere"),
    ]:
        with pytest.raises(ff.InputError, match=words):
            ff.read([SAMPLE.grid(S=STRESS), other])


def test_a_collection_on_differing_meshes_is_refused(write):
    path = write("a.pvd", SAMPLE)
    SAMPLE.grid(S=STRESS).scale(2).save(path.with_name("step0.vtu"))
    with pytest.raises(ff.InputError, match=r"step0\.vtu.*elsewhere"):
        ff.read(path).stress(1)


def test_only_what_is_asked_for_is_loaded():
    calls = []

    def field(name, step):
        return Field(name, "node", lambda: calls.append((name, step)) or STRESS, 6)

    states = [State("", [field("stress", step), field("strain", step)]) for step in (1, 2, 3)]
    model = assemble(Source("x", "x", Content(SAMPLE.points, Cells.from_blocks(SAMPLE.blocks), states)), Options())
    model.stress(2)
    assert calls == [("stress", 2)]


def test_a_file_that_changes_after_it_was_opened(write):
    model = ff.read(path := write("a.frd"))
    path.write_text(path.read_text()[:-900])
    with pytest.raises(ff.InputError, match="has changed"):
        model.stress()


@pytest.mark.parametrize("suffix", [".vtu", ".vtk"])
@pytest.mark.parametrize("nodes", [{"HOLE": [1, 2]}, {"HOLE": [1, 2], "BORE": [0], "RIM": [4, 7]}])
def test_sets_as_meshio_saves_them(suffix, nodes, tmp_path):
    count, path = len(SAMPLE.blocks[0][1]), tmp_path / f"sets{suffix}"
    cells = {"DISK": [np.arange(1, count)], "PIN": [np.array([0])]}
    meshio.Mesh(SAMPLE.points, SAMPLE.blocks, {"S": STRESS}, point_sets=dict(nodes), cell_sets=cells).write(path)
    model = ff.read(path)
    assert {name: members.tolist() for name, members in model.node_sets.items()} == nodes
    assert (model.element_sets["DISK"].tolist(), model.element_sets["PIN"].tolist()) == (list(range(1, count)), [0])


def test_a_flag_in_xdmf_is_a_set(tmp_path):
    flag = (np.arange(len(STRESS)) == 3).astype(int)
    meshio.Mesh(SAMPLE.points, SAMPLE.blocks, {"S": STRESS, "HOLE": flag}).write(tmp_path / "a.xdmf")
    assert ff.read(tmp_path / "a.xdmf").node_sets["HOLE"].tolist() == [3]


def test_points_in_space_with_a_plane_tensor_get_a_warning():
    for points, expected in ((SAMPLE.points, True), (SAMPLE.points * [1, 1, 0], False)):
        model = ff.read(meshio.Mesh(points, [], {"S": STRESS[:, :4]}))
        assert warned(model, "no yz or xz") == expected
