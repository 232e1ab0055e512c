"""Files that solvers wrote, against values that were obtained without this package."""

import h5py
import numpy as np
import pytest

import fe_fatigue as ff
from fe_fatigue.api.front import behind
from fe_fatigue.model.tensors import hooke, to_matrix
from tests.readers.samples import check_cells, check_expected, warned

NODAL = {
    "ansys/solid186_beam/prnsol_s.txt": None,
    "exodus/brick_with_fibers.gold.e": 1,
    **dict.fromkeys(f"frd/{name}.frd" for name in ("hex20", "hex20_binary", "mesh", "tet10", "wedge15")),
    "med/static_solid_cantilever_code_aster.rmed": 1,
    "nastran/static_solid_shell_bar.h5": None,
    **dict.fromkeys(f"vmap/{name}.vmap" for name in ("beam_3d_hex_quad", "kt1", "rotsym_quad_lin")),
    "vtk/notch_stress_fixed.vtk": 0,
    "vtk/ogs_2d/mesh_ts_1_t_1.000000.vtu": 0,
}


@pytest.fixture
def read(shared):
    return lambda name, **options: ff.read(shared(f"solver-files/{name}"), **options)


@pytest.mark.parametrize("name", NODAL)
def test_nodal_values_match_the_manifest(name, read, manifest):
    model = read(name)
    check_expected(model, manifest[name]["expected"], NODAL[name])
    assert len(model.node_ids) == manifest[name]["nodes"]
    if behind(model).mesh.dimension:
        check_cells(model)


def test_a_collection_has_all_its_steps(read, manifest):
    model = read("vtk/ogs_2d/mesh.pvd")
    check_expected(model, manifest["vtk/ogs_2d/mesh_ts_1_t_1.000000.vtu"]["expected"], 0)
    assert not model.stress(1).any()


def test_extrapolation_agrees_with_code_asters_own(read):
    name = "med/static_solid_cantilever_code_aster.rmed"
    ours, theirs = (read(name, stress_field=f"result__SIEF_{place}").stress() for place in ("ELGA", "ELNO"))
    np.testing.assert_allclose(ours, theirs, atol=1e-9 * np.abs(theirs).max())


def test_med_groups_and_orphan_nodes(read):
    model = read("med/box_with_deplevol.rmed")
    assert {name: len(cells) for name, cells in model.element_sets.items()} == {"ALLVOL": 8, "G1": 2}
    assert model.step_count == 3 and list(model.node_sets["DO"]) == [1]
    assert np.array_equal(np.isfinite(model.stress()[:, 0]), behind(model).mesh.used)
    check_cells(model)


@pytest.mark.parametrize(
    ("name", "modulus"),
    [("vmap/beam_3d_hex_quad.vmap", 2e11), ("frd/hex20.frd", 210000), ("nastran/static_solid_shell_bar.h5", 2.9e7)],
)
def test_strain_obeys_hookes_law_with_tensor_shears(name, modulus, read):
    model = read(name)
    expected = hooke(model.stress(), modulus, 0.32 if "nastran" in name else 0.3)
    np.testing.assert_allclose(model.strain(), expected, atol=1e-4 * np.nanmax(np.abs(expected)))


def test_single_integration_points_are_averaged_with_a_warning(read, shared):
    model = read(name := "vmap/beam_at_integration_points.vmap")
    with h5py.File(shared(f"solver-files/{name}")) as file:
        stored = file["VMAP/VARIABLES/STATE-2/1/STRESS_CAUCHY/MYVALUES"][()]
    cells = behind(model).mesh.connectivity.reshape(-1, 4)
    expected = [stored[(cells == node).any(axis=1)].mean(axis=0) for node in range(18)]
    np.testing.assert_allclose(model.stress(), expected, atol=1e-12)
    assert warned(model, "underestimates")


def test_odb2vtk_material_frames_are_not_averaged(read, manifest):
    model, expected = read("vtk/odb2vtk/Job-11.pvd"), manifest["vtk/odb2vtk/Step-1_1.vtu"]["expected"]
    assert np.linalg.eigvalsh(to_matrix(model.stress())).max() == pytest.approx(expected["max_principal"]["value"])
    assert warned(model, "local axes") and warned(model, "underestimates") and behind(model).local_frames
    keys = {"material": ff.material("GH4169", 650), "loading": ff.Loading(ratio=0), "criterion": "swt"}
    assert ff.analyze(model, **keys).hotspots[0].direction is None
    with pytest.raises(ff.InputError, match="local axes"):
        ff.analyze(model, notch=ff.Notch(method="line", critical_distance=0.1), **keys)
    check_cells(model)


def test_a_shell_report_has_a_stress_for_each_face(read, manifest):
    with pytest.raises(ff.InputError, match=r"'S@Loc 1', 'S@Loc 2'.*stress_field"):
        read(name := "abaqus_rpt/weldPlate.rpt")
    stress = read(name, stress_field="S@Loc 2").stress()
    assert np.linalg.eigvalsh(to_matrix(stress)).max() == pytest.approx(
        manifest[name]["expected"]["max_principal"]["value"]
    )


def test_a_real_deck_takes_a_table(shared, tmp_path):
    (table := tmp_path / "s.csv").write_text(
        "node,sx,sy,sz,sxy,syz,sxz\n" + "".join(f"{n},{n},0,0,0,0,0\n" for n in range(72, 0, -1))
    )
    model = ff.read(shared("solver-files/nastran/solid_bending.bdf"), results=table)
    assert len(behind(model).mesh.cell_types) == 186 and np.array_equal(model.stress()[:, 0], model.node_ids)
    check_cells(model)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("exodus/case18_1_out.e", r"no stress.*temperature.*strain \(9 per node\)"),
        ("ansys/two_cubes/stress_mat_1.txt", "no stress.*Normal Stress"),
        ("ansys/solid186_beam/prnsol_s_prin.txt", "no stress"),
        ("nastran/static_solid_shell_bar.f06", "op2"),
    ],
)
def test_files_without_a_stress_tensor_are_refused(name, words, read):
    with pytest.raises(ff.InputError, match=words):
        read(name)


def test_the_line_method_runs_on_a_quadratic_vmap_mesh(read):
    notch, loading = ff.Notch(method="line", critical_distance=0.5), ff.Loading(steps=[2], ratio=0.1, scale=15)
    result = ff.analyze(
        read("vmap/beam_3d_hex_quad.vmap"), material=ff.material("TC11"), loading=loading, criterion="swt", notch=notch
    )
    spot = result.hotspots[0]
    assert spot.local_life < spot.life < np.inf and spot.averaging_length == pytest.approx(1)
