"""The checks of a result's physics, on closed-form fields that are then spoilt in known ways."""

from itertools import product
from pathlib import Path

import numpy as np
import pytest
import pyvista as pv

import fe_fatigue as ff
from fe_fatigue.api.front import behind
from fe_fatigue.model.tensors import COMPONENTS, from_matrix, hooke, to_matrix
from fe_fatigue.readers.physics import check_step
from tests.readers.samples import warned

E, NU = 2e5, 0.3
ORDERS = ["xx,yy,zz,xy,xz,yz", "xx,yy,zz,yz,xz,xy", "xx,xy,xz,yy,yz,zz"]


def thick_tube(seed=None):
    """Lamé's tube under a pressure of 100 in its bore, in plane stress. A seed tilts it at random."""
    r, angle, z = np.meshgrid(np.linspace(10, 20, 5), np.linspace(0, np.pi, 13), [0.0, 3, 6], indexing="ij")
    grid = pv.StructuredGrid(r * np.cos(angle), r * np.sin(angle), z).cast_to_unstructured_grid()
    r, z = np.hypot(*grid.points.T[:2]), grid.points[:, 2]
    radial, axial = grid.points * [1, 1, 0] / r[:, None], np.tile([0.0, 0, 1], (len(r), 1))
    polar = np.zeros((len(r), 6))
    polar[:, 0], polar[:, 1] = 100 / 3 * (1 - 400 / r**2), 100 / 3 * (1 + 400 / r**2)
    strain = hooke(polar, E, NU)
    turn = np.eye(3) if seed is None else np.linalg.qr(np.random.default_rng(seed).normal(size=(3, 3)))[0]
    frames = np.stack([radial, np.cross(axial, radial), axial], axis=1) @ turn
    displacement = (r * strain[:, 1])[:, None] * frames[:, 0] + (z * strain[:, 2])[:, None] * frames[:, 2]
    grid.points = grid.points @ turn
    return grid, from_matrix(frames.transpose(0, 2, 1) @ to_matrix(polar) @ frames), displacement, polar


def read(grid, options=None, **arrays):
    grid = grid.copy()
    grid.point_data.update(arrays)
    return ff.read(grid, **options or {})


def outcomes(model):
    return {check.subject: check.outcome for check in check_step(behind(model))}


def stored(tensors, order):
    return tensors[:, [COMPONENTS.index(name) for name in order.split(",")]]


@pytest.mark.parametrize(("seed", "moves"), list(product(range(3), (True, False))))
def test_the_order_is_found_from_the_displacements_or_the_surfaces(seed, moves):
    grid, stress, displacement, _ = thick_tube(seed)
    more = {"U": displacement} if moves else {}
    right = read(grid, stress=stress, **more)
    assert not right.warnings and outcomes(right)["component order"] == "passed"
    for order in ORDERS:
        assert warned(read(grid, stress=stored(stress, order), **more), f'`tensor_order` = "{order}"')
        assert not read(grid, {"tensor_order": order}, stress=stored(stress, order), **more).warnings
    assert warned(read(grid, {"tensor_order": ORDERS[0]}, stress=stress, **more), '"xx,yy,zz,xy,yz,xz"')


def test_shear_at_a_clamped_end_is_no_proof_of_another_order():
    """Reading xy as yz would free every face of traction, but the end is held and does carry it."""
    grid = pv.ImageData(dimensions=(7, 3, 3), spacing=(7, 5, 3), origin=(0, -5, -3)).cast_to_unstructured_grid()
    x, y, _ = grid.points.T
    stress = np.outer(300 + 0 * x, np.eye(6)[0]) + np.outer(30 * y * (x == 0), np.eye(6)[3])
    assert outcomes(read(grid, stress=stress))["component order"] != "failed"


@pytest.mark.parametrize("name", ["frd/hex20.frd", "nastran/solid_bending.op2"])
def test_a_coarse_beam_without_its_displacements_is_not_blamed(name, shared):
    model = ff.read(shared(f"solver-files/{name}"))
    mesh = behind(model).mesh
    cells = np.insert(mesh.connectivity, mesh.offsets[:-1], np.diff(mesh.offsets))
    grid = pv.UnstructuredGrid(cells, mesh.cell_types, mesh.points)
    assert outcomes(read(grid, stress=model.stress()))["component order"] != "failed"


def test_a_plane_model_has_its_shear_in_its_plane():
    grid = pv.ImageData(dimensions=(4, 4, 1)).cast_to_unstructured_grid()
    stress = np.tile([400.0, 50, 0, 80, 0, 0], (16, 1))
    assert not read(grid, stress=stress).warnings
    (warning,) = read(grid, stress=stored(stress, ORDERS[1])).warnings
    assert f'`tensor_order` = "{ORDERS[1]}"' in warning


def test_a_file_that_cannot_settle_its_order_says_so_only_where_it_matters(tmp_path):
    cloud = pv.PolyData(np.eye(3))
    for tensor, doubtful in (([300, 0, 0, 0, 200, 0], True), ([300, 0, 0, 0, 0, 0], False)):
        cloud.point_data["stress"] = np.tile(np.array(tensor, float), (3, 1))
        cloud.save(path := tmp_path / "a.vtp")
        assert warned(ff.read(path), "tensor_order") == doubtful
        assert not ff.read(path, tensor_order=COMPONENTS).warnings


@pytest.mark.parametrize("moves", [True, False])
def test_cylindrical_axes(moves):
    grid, stress, displacement, polar = thick_tube()
    more = {"U": displacement} if moves else {}
    assert outcomes(read(grid, stress=stress, **more))["axes"] == "passed"
    named = dict(zip((f"s{name}" for name in COMPONENTS), polar.T, strict=True))
    assert warned(read(grid, **named, **more), "cylindrical axes about z")


def test_axes_that_are_turned_any_other_way():
    grid, stress, displacement, _ = thick_tube(0)
    other = thick_tube(1)[1]
    assert outcomes(read(grid, stress=other, U=displacement))["axes"] == "failed"
    assert warned(read(grid, stress=stress, U=displacement, strain=hooke(other, E, NU)), "axes of the stress")


def test_doubled_shears_show_against_the_stress():
    grid, stress, _, _ = thick_tube(0)
    strain = hooke(stress, E, NU)
    doubled = strain * [1, 1, 1, 2, 2, 2]
    assert warned(read(grid, stress=stress, strain=doubled), '`shear_strain` = "engineering"')
    assert warned(read(grid, {"shear_strain": "engineering"}, stress=stress, strain=strain), '= "tensor"')
    assert (
        outcomes(read(grid, {"shear_strain": "engineering"}, stress=stress, strain=doubled))["shear strain"] == "passed"
    )


def test_pure_shear_needs_the_displacements(tmp_path):
    grid = pv.ImageData(dimensions=(3, 3, 3)).cast_to_unstructured_grid()
    shear = np.tile([0.0, 0, 0, 1, 0, 0], (27, 1))
    grid.point_data.update({"stress": 100 * shear, "strain": 1.3e-3 * shear})
    grid.save(path := tmp_path / "a.vtu")
    assert warned(ff.read(path), "Confirm or change that with `shear_strain`")
    assert warned(read(grid, U=1.3e-3 * grid.points[:, [1, 0, 2]] * [1, 0, 0]), '`shear_strain` = "engineering"')
    assert not read(grid, U=2.6e-3 * grid.points[:, [1, 0, 2]] * [1, 0, 0]).warnings


def life(model, **constants):
    material = ff.material("SAE1045", **constants)
    return ff.analyze(model, material, ff.Loading(ratio=0), criterion="swt-strain")


@pytest.mark.parametrize("expansion", [-1.8e-3, -1e-4, 5e-5, 4e-3])
@pytest.mark.parametrize("uniform", [True, False])
def test_thermal_strain_is_taken_out_however_the_part_is_held(expansion, uniform):
    grid, *_ = thick_tube()
    stress = np.outer(np.full(grid.n_points, 440.0) if uniform else 440 - 40 * grid.points[:, 2], np.eye(6)[0])
    strain, steel = hooke(stress, E, NU), {"youngs_modulus": E, "poissons_ratio": NU}
    total = strain + expansion * np.array([1, 1, 1, 0, 0, 0])
    expected, found = (life(read(grid, stress=stress, strain=each), **steel) for each in (strain, total))
    assert found.min_life == pytest.approx(expected.min_life, rel=1e-9)
    assert warned(found, "thermal") and not warned(expected, "thermal")
    named = read(grid, stress=stress, mechanical_strain=total)
    assert warned(named, "thermal expansion") == (abs(expansion) > 1e-3)


def test_a_solver_with_other_constants_keeps_its_strain():
    grid, *_ = thick_tube()
    stress = np.outer(440 - 40 * grid.points[:, 2], np.eye(6)[0])
    result = life(read(grid, stress=stress, strain=hooke(stress, 1.7e5, 0.26)), youngs_modulus=E, poissons_ratio=NU)
    assert result.hotspots[0].max_strain == pytest.approx(440 / 1.7e5) and not warned(result, "thermal")


def test_a_plane_strain_tensor_without_zz_is_not_given_a_false_change_of_volume():
    grid = pv.ImageData(dimensions=(3, 3, 1)).cast_to_unstructured_grid()
    stress = np.tile([400.0, 0, 0], (9, 1))
    for heat in (0, 8e-3):
        strain = np.tile([400 / E + heat, -400 * NU / E + heat, 0], (9, 1))
        model = read(grid, {"tensor_order": "xx,yy,xy"}, stress=stress, strain=strain)
        result = life(model, youngs_modulus=E, poissons_ratio=NU)
        assert result.hotspots[0].max_strain == pytest.approx(400 / E) and warned(result, "no zz")


def test_a_flat_shell_is_not_a_plane_model():
    grid = pv.ImageData(dimensions=(6, 3, 1)).cast_to_unstructured_grid()
    x, stress = grid.points[:, :1], np.tile([100.0, 0, 0, 0, 0, 0], (18, 1))
    stretch = grid.points * [5e-4, -1.5e-4, 0]
    assert not read(grid, stress=stress, U=stretch + x * [0, 0, 1e-3]).warnings  # A rigid tilt.
    assert warned(read(grid, stress=stress, U=stretch + x**2 * [0, 0, 1e-3]), "shell")
    assert warned(read(grid, stress=stress + np.eye(6)[5]), "shell")
    assert outcomes(read(grid, stress=stress))["bending"] == "not checked"


def test_one_layer_with_one_stress_an_element_loses_its_bending():
    grid = pv.ImageData(dimensions=(6, 2, 2), origin=(0, 0, -0.5)).cast_to_unstructured_grid()
    x, _, z = grid.points.T
    displacement = np.column_stack([5e-4 * x + 1e-3 * x * z, 0 * x, -5e-4 * x**2])
    assert warned(read(grid, stress=np.outer(100 + 0 * z, np.eye(6)[0]), U=displacement), "lacks its bending")
    assert not read(grid, stress=np.outer(100 + 200 * z, np.eye(6)[0]), U=displacement).warnings


def test_inspect_shows_the_checks_and_a_run_warns(cli, tmp_path):
    grid, stress, displacement, _ = thick_tube(0)
    grid.point_data.update({"stress": stored(stress, ORDERS[0]), "U": displacement})
    grid.save(path := tmp_path / "a.vtu")
    found = {each["subject"]: each["outcome"] for each in cli("inspect", path, "--json").json["checks"]}
    assert list(found.values()) == ["failed", "passed", "not checked", "not checked", "passed"]
    assert "no strain was read" in cli("inspect", path).out
    ran = cli("run", path, "--material", "AISI5140", "--ratio", -1, "-o", tmp_path / "out", "--no-pictures")
    assert ran.status == 0 and ORDERS[0] in ran.err


def test_right_files_get_no_warning(shared):
    files = [*shared("solver-files").rglob("*"), *(Path(__file__).parents[2] / "example_models").rglob("*.frd")]
    checked = 0
    for file in files:
        if file.suffix in (".frd", ".vtk", ".pvd", ".rmed", ".vmap", ".h5") or file.name.endswith("gold.e"):
            assert [check.warning for check in check_step(behind(ff.read(file))) if check.warning] == [], file
            checked += 1
    assert checked > 20
