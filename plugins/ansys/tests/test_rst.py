import re

import numpy as np
import pytest
from ansys.mapdl.reader import read_binary
from scipy.spatial.transform import Rotation

import fe_fatigue as ff
from fe_fatigue.api.front import behind

FILES = [
    "cyclic/cyclic_v182.rst",
    "nar/static_nar.rst",
    "plane2d/plane182_183.rst",
    "solid186_beam/file.rst",
    "two_cubes/file.rst",
]
MATRIX = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]
CUBE = np.array([(x, y, z) for z in (0, 1) for x, y in [(0, 0), (1, 0), (1, 1), (0, 1)]], float)
EDGES = [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4), (0, 4), (1, 5), (2, 6), (3, 7)]
SHAPES = [[0, 1, 2, 3, 4, 5, 6, 7], [0, 1, 2, 2, 4, 5, 6, 6], [0, 1, 2, 3, 4, 4, 4, 4], [0, 1, 2, 2, 4, 4, 4, 4]]


def linear(points):
    return 50 + points @ np.random.default_rng(0).integers(-9, 9, (3, 6))


@pytest.fixture
def turned(write):
    """A brick, and bricks drawn into a wedge, a pyramid and a tetrahedron, each with its stress in its own axes."""
    points, elements, results = {}, [], []
    for place, shape in enumerate(SHAPES):
        corners, angles = CUBE[shape] + [2 * place, 0, 0], np.array([20 + place, -35, 50])
        nodes = [*corners, *(corners[list(edge)].mean(axis=0) for edge in EDGES)]
        elements.append([points.setdefault(tuple(node), len(points) + 1) for node in nodes])
        axes = Rotation.from_euler("ZXY", angles, degrees=True).as_matrix()
        stress = (axes.T @ linear(corners)[:, MATRIX] @ axes)[:, [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]
        strain = np.column_stack([stress * [1, 1, 1, 2, 2, 2] / 1e5, np.full(8, 9)])
        results.append((stress, strain, np.tile(angles, 8) if place % 2 else angles))
    return write(list(points), elements, results)


def test_stress_and_strain_are_turned_to_global_axes_in_every_shape(turned):
    model = ff.read(turned)
    assert list(behind(model).mesh.cell_types) == [24, 27, 26, 25]
    np.testing.assert_allclose(model.stress(), linear(model.points), atol=1e-4)
    np.testing.assert_allclose(model.strain(), linear(model.points) / 1e5, atol=1e-9)
    theirs = read_binary(turned).nodal_stress(0)[1]
    np.testing.assert_allclose(theirs[:8], model.stress()[:8], atol=1e-4)


@pytest.mark.parametrize(
    ("code", "newtons", "metres"),
    [(1, 1, 1), (2, 1e-5, 1e-2), (3, 4.448222, 0.3048), (4, 4.448222, 0.0254), (5, 1, 1), (7, 1e-6, 1e-6)],
)
def test_the_units_in_the_header_are_offered(code, newtons, metres, turned):
    """Each system's stress is its force over its area."""
    plain, words = ff.read(turned), np.fromfile(turned, "<i4")
    stress, words[6] = plain.stress(), code
    words.tofile(turned)
    (warning,) = [each for each in ff.read(turned).warnings if "header" in each]
    model = ff.read(turned, **dict(re.findall(r'`(\w+) = "(.*?)"`', warning)))
    np.testing.assert_allclose(model.stress(), stress * newtons / metres**2 / 1e6, rtol=1e-6)
    np.testing.assert_allclose(model.points, plain.points * metres * 1e3)
    assert not any("header" in each for each in [*plain.warnings, *model.warnings])


def test_mechanicals_header_agrees_with_its_own_export(solved):
    """That export's columns are in mm and MPa."""
    path = solved("two_cubes/file.rst")[0]
    assert any('`stress_unit = "MPa"`' in each for each in ff.read(path, stress_unit="Pa").warnings)
    assert not any("header" in each for each in ff.read(path).warnings)


def test_damage_is_reported(turned):
    data, random = turned.read_bytes(), np.random.default_rng(0)
    for size in (0, 50, 500, len(data) // 2, len(data) - 4):
        turned.write_bytes(data[:size])
        with pytest.raises(ff.InputError, match=r"a\.rst"):
            ff.read(turned).stress()
    turned.write_bytes(data[:-300] + bytes(300))
    with pytest.raises(ff.InputError, match="damaged"):
        ff.read(turned).stress()
    for start in 4 * random.integers(len(data) // 4, size=150):
        turned.write_bytes(data[:start] + random.bytes(4) + data[start + 4 :])
        try:
            assert ff.read(turned).stress().shape[1] == 6
        except ff.InputError as error:
            assert "a.rst" in str(error) and "MemoryError" not in str(error)


@pytest.mark.parametrize("name", FILES)
def test_the_manifest(name, solved):
    path, entry = solved(name)
    model, expected = ff.read(path), entry["expected"]
    stress, tolerance = model.stress(), 1e-4 * expected["max_von_mises"]["value"]
    probe = stress[list(model.node_ids).index(expected["probe"]["node"])]
    np.testing.assert_allclose(probe, expected["probe"]["xx_yy_zz_xy_yz_xz"], atol=tolerance, rtol=0)
    assert np.linalg.eigvalsh(stress[:, MATRIX]).max() == pytest.approx(
        expected["max_principal"]["value"], abs=tolerance
    )
    assert model.step_count == entry["steps"] and len(stress) == entry["nodes"] // (2 if "cyclic" in name else 1)


def test_the_solvers_own_listing(solved):
    path = solved("solid186_beam/file.rst")[0]
    model, listed = ff.read(path), ff.read(path, results=solved("solid186_beam/prnsol_s.txt")[0])
    np.testing.assert_allclose(model.stress(1), listed.stress(), atol=0.1)
    assert "modal" in model.warnings[0]


@pytest.mark.parametrize("material", [1, 2])
def test_one_body_matches_workbench(material, solved):
    model = ff.read(solved("two_cubes/file.rst")[0], element_set=f"material {material}")
    listed = np.loadtxt(solved(f"two_cubes/stress_mat_{material}.txt")[0], skiprows=1)
    found = dict(zip(model.node_ids, model.stress()[:, 0], strict=True))
    assert [found[node] for node in listed[:, 0]] == pytest.approx(listed[:, -1], abs=1e-4)
    assert np.isfinite(model.stress()[:, 0]).sum() == 27


def test_strain_and_temperature_match_the_librarys(solved):
    path = solved("nar/static_nar.rst")[0]
    model, theirs = ff.read(path), read_binary(path)
    numbers, elastic = theirs.nodal_elastic_strain(4)
    expected = (elastic + theirs.nodal_plastic_strain(4)[1])[:, :6] * [1, 1, 1, 0.5, 0.5, 0.5]
    corners = np.isfinite(expected[:, 0])
    assert np.array_equal(numbers, model.node_ids) and corners.sum() == 63
    np.testing.assert_allclose(model.strain()[corners], expected[corners], atol=1e-9)
    equivalent = theirs.nodal_plastic_strain(4)[1][corners, 6]  # Loading is proportional, so this is what accumulated.
    np.testing.assert_allclose(model.plastic_strain()[corners], equivalent, rtol=1e-4)
    assert model.temperature() == pytest.approx(22)


def test_the_line_method_runs_on_a_quadratic_mesh(solved):
    result = ff.analyze(
        ff.read(solved("solid186_beam/file.rst")[0]),
        material=ff.material("TC11"),
        loading=ff.Loading(steps=[1], ratio=-1, scale=2e-6),
        criterion="swt",
        notch=ff.Notch(method="line", critical_distance=0.05),
    )
    assert result.hotspots[0].local_life < result.hotspots[0].life < np.inf
    assert result.to_pyvista().compute_cell_sizes()["Volume"].min() > 0
