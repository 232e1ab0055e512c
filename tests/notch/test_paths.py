"""Points and lines below the surface, against closed forms."""

import meshio
import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

import fe_fatigue as ff
from fe_fatigue.model.cells import BY_NAME, CELL_TYPES
from tests.models import assess, basquin, block, flagged, grid, kirsch, kirsch_at, kirsch_mean, loaded, turned

QUADRATIC = [name for name, cell in BY_NAME.items() if cell.parents]


@pytest.mark.parametrize("number", set(CELL_TYPES) - {27})  # VTK's quadratic pyramid differs between its versions.
def test_shape_functions_are_vtks(number):
    from vtkmodules.vtkCommonDataModel import vtkGenericCell

    ours, theirs = CELL_TYPES[number], vtkGenericCell()
    theirs.SetCellType(number)
    for point in np.random.default_rng(1).uniform(0.05, 0.3, (5, 3)) * [1, 1, ours.dimension - 2]:
        weights = [0.0] * len(ours.nodes)
        theirs.InterpolateFunctions(point, weights)
        assert ours.shape(point[None])[0] == pytest.approx(weights, abs=1e-9)


@pytest.mark.parametrize("kind", BY_NAME)
def test_line_mean_on_kirschs_field_along_a_cut_face(kind):
    mesh = kirsch(kind, (24, 12, 2) if kind in QUADRATIC else (80, 24, 2))
    result = assess(mesh, "line", 0.4)
    spot = result.hotspots[0]
    assert spot.equivalent == pytest.approx(kirsch_mean(0.8), rel=0.005)
    assert spot.life == result.min_life == pytest.approx(basquin(spot.equivalent))
    assert spot.position[:2] == pytest.approx([3, 0], abs=1e-9)
    assert spot.direction == pytest.approx([1, 0, 0], abs=1e-6)
    assert (spot.averaging_length, spot.max_stress, spot.min_stress) == pytest.approx((0.8, 900, -900))
    assert spot.local_life == pytest.approx(basquin(900))
    assert spot.status == []


@pytest.mark.parametrize("kind", ["quad", "quad8", "tetra", "tetra10"])
def test_line_mean_converges_with_refinement(kind):
    errors = [
        abs(assess(kirsch(kind, (n, n // 2, 1)), "line", 0.4).equivalent[0] / kirsch_mean(0.8) - 1) for n in (8, 16, 32)
    ]
    assert errors[2] < errors[1] / 2.5 < errors[0] / 6.25


@pytest.mark.parametrize("path", ["gradient", "normal"])
def test_point_method_takes_the_value_at_half_the_distance(path):
    spot = assess(kirsch(), "point", 0.8, path).hotspots[0]
    assert (spot.equivalent, spot.averaging_length) == pytest.approx((kirsch_at(0.4), 0.4), rel=1e-3)


@pytest.mark.parametrize("kind", BY_NAME)
def test_a_linear_field_comes_back_exact_inside_curved_cells(kind):
    mesh = loaded(kirsch(kind, (5, 4, 2)), yy=lambda x, y, z: 900 - 30 * x - 8 * y)
    spot = assess(mesh, "point", 3.0).hotspots[0]
    x, y, _ = np.add(spot.position, 1.5 * np.array(spot.direction))
    assert (spot.equivalent, spot.averaging_length) == pytest.approx((900 - 30 * x - 8 * y, 1.5), rel=1e-8)


def test_the_equivalent_is_averaged_and_not_the_tensor():
    mesh = loaded(block(), yy=lambda x, y, z: 1000 - 200 * x)
    spot = assess(mesh, "line", 1.0, loading=ff.Loading(ratio=0), criterion="goodman").hotspots[0]
    amplitude = (1000 - 200 * np.linspace(0, 2, 20001)) / 2
    assert spot.equivalent == pytest.approx(np.mean(amplitude / (1 - amplitude / 1170)), rel=1e-4)
    assert spot.equivalent > 1.01 * 400 / (1 - 400 / 1170)


def test_gradient_and_normal_paths_differ_in_an_oblique_field():
    mesh = loaded(block(divisions=(10, 8, 2)), zz=lambda x, y, z: 900 - 80 * x - 60 * y)
    node = np.flatnonzero((mesh.points == [0, 2, 2]).all(axis=1))[0]
    assert assess(mesh, "line", 0.25).equivalent[node] == pytest.approx(780 - 100 * 0.25)
    assert assess(mesh, "line", 0.25, "normal").equivalent[node] == pytest.approx(780 - 80 * 0.25)


def test_descent_that_would_leave_through_a_side_face_slides_along_it():
    spot = assess(loaded(block(), yy=lambda x, y, z: 800 - 80 * x + 30 * z * (4 - z) / 4 - 5 * z), "line", 0.25)
    edge = np.flatnonzero((block().points == [0, 2, 4]).all(axis=1))[0]
    assert spot.equivalent[edge] == pytest.approx(780 - 80 * 0.25)
    assert not flagged(spot, "path-truncated")[edge]


@pytest.mark.parametrize("kind", ["hexahedron", "tetra10"])
def test_descent_that_would_meet_a_side_face_further_on_ends_on_it(kind):
    mesh = loaded(block(kind, (10, 2, 16)), yy=lambda x, y, z: 900 - 80 * x - 20 * z)
    result, beside = assess(mesh, "line", 1.0), np.flatnonzero((mesh.points == [0, 2, 3.75]).all(axis=1))[0]
    # It may end a hundredth of a radian inside the face.
    assert result.equivalent[beside] == pytest.approx(825 - 40 * np.sqrt(2**2 - 0.25**2) - 10 * 0.25, abs=0.2)
    assert not flagged(result, "path-truncated")[beside]


def test_a_node_beside_a_plates_face_does_not_outrank_the_middle_of_the_hole():
    mesh = kirsch(divisions=(24, 8, 10))
    mesh.point_data["S"] *= 1 - 0.08 * (mesh.points[:, 2:] / 2 - 1) ** 4
    spot = assess(mesh, "line", 1.0).hotspots[0]
    assert (spot.equivalent, spot.averaging_length) == pytest.approx((kirsch_mean(2), 2), rel=0.002)


@pytest.mark.parametrize("kind", ["triangle", "quad8", "tetra10"])
@pytest.mark.parametrize("seed", range(4))
def test_a_fine_mesh_far_from_the_origin_survives_six_figures(kind, seed):
    mesh = kirsch(kind, (120, 16, 2))
    mesh.points[:, 2] /= 40
    turn = Rotation.random(random_state=seed) if kind == "tetra10" else Rotation.from_euler("z", 0.3 + seed)
    mesh = turned(mesh, turn.as_matrix(), (210, -130, 140))
    mesh.points = mesh.points.round(3)
    spot = assess(mesh, "line", 0.5).hotspots[0]
    assert (spot.equivalent, spot.averaging_length) == pytest.approx((kirsch_mean(1), 1), rel=0.003)


def test_the_traction_at_a_sharp_tip_does_not_make_a_cut_face_of_its_flank():
    mesh = grid("quad", (20, 20), lambda u, v, w: (8 * u - 7 * v, 4 * v, w))  # Half of a notch of 60 degrees.
    along = 500 - 450 * np.tanh(mesh.points @ [-7, 4, 0] / 16)
    mesh = loaded(mesh, xx=along * 49 / 65, yy=along * 16 / 65, xy=-along * 28 / 65)
    mesh.point_data["S"][0] = [0, 500, 0, 0, 0, 0]
    result = assess(mesh, "line", 0.5, "normal")
    assert not flagged(result, "subsurface")[np.isclose(mesh.points @ [4, 7, 0], 0)].any()


def test_a_cut_face_is_not_a_notch():
    mesh = kirsch(divisions=(24, 12, 4))
    result, (x, y, z) = assess(mesh, "line", 0.1), mesh.points.T
    on_cut = (y == 0) & (z == 2) & (x > 4) & (x < 10)
    assert (result.life[on_cut] == result.local_life[on_cut]).all()
    assert flagged(result, "subsurface")[on_cut].all()


def test_a_quarter_gives_the_life_of_the_half():
    quarter, half = (assess(kirsch(divisions=(24, 12 * n, 2), quarters=n), "line", 0.3) for n in (1, 2))
    assert [spot.life for spot in half.hotspots[:2]] == pytest.approx([quarter.min_life] * 2, rel=1e-6)


@pytest.mark.parametrize("kind", ["hexahedron", "tetra10", "wedge", "triangle6"])
@pytest.mark.parametrize("path", ["gradient", "normal"])
def test_a_holes_edge_and_a_mirrored_mesh_go_inward(kind, path):
    mirrored = turned(kirsch(kind), np.diag([-1.0, 1, 1]))
    result = assess(mirrored, "line", 0.3, path, features=[ff.Feature(name="edge", box=[[-3, 0, 0], [-3, 0, 0]])])
    assert result.features["edge"].direction == pytest.approx([-1, 0, 0], abs=1e-6)
    assert result.life == pytest.approx(assess(kirsch(kind), "line", 0.3, path).life, rel=1e-6)


@pytest.mark.parametrize("kind", ["quad", "hexahedron20", "tetra10", "pyramid"])
def test_a_path_that_leaves_the_body_is_cut_there(kind):
    mesh = loaded(block(kind, (3, 2, 2), (1.0, 9.0, 9.0)), yy=lambda x, y, z: 900 - 300 * x)
    line, point = assess(mesh, "line", 2.0).hotspots[0], assess(mesh, "point", 4.0).hotspots[0]
    assert (line.equivalent, line.averaging_length) == pytest.approx((750, 1.0), rel=1e-5)
    assert point.equivalent == pytest.approx(600, rel=1e-5)
    assert "path-truncated" in line.status
    assert "path-truncated" in point.status


def test_a_path_does_not_jump_a_slot_or_enter_cells_without_stress():
    slotted = block("quad", (100, 4), keep=lambda u, v, w: (abs(u - 0.105) > 0.004) | (v > 0.75))
    mesh = loaded(slotted, zz=lambda x, y, z: 900 - 80 * x)
    assert assess(mesh, "line", 1.0).equivalent[0] == pytest.approx(860)
    mesh = loaded(block("quad", (100, 4)), zz=lambda x, y, z: np.where(abs(x - 1.1) < 0.01, np.nan, 900 - 80 * x))
    result = assess(mesh, "line", 1.0)
    assert result.equivalent[0] == pytest.approx(860)
    assert flagged(result, "path-truncated")[0]


def test_a_sharp_notch_is_entered_along_its_bisector():
    shape = block("quad8", (16, 16), (8.0, 8.0, 0), keep=lambda u, v, w: (u > 0.5) | (v > 0.5))
    mesh = loaded(shape, zz=lambda x, y, z: 900 - 50 * np.hypot(x - 4, y - 4))
    spot = assess(mesh, "line", 0.5, "normal", features=[ff.Feature(name="tip", box=[[4, 4], [4, 4]])]).features["tip"]
    assert spot.direction == pytest.approx([0.5**0.5, 0.5**0.5, 0])
    assert spot.equivalent == pytest.approx(875, rel=1e-3)


def test_mixed_cells_and_bricks_with_repeated_nodes():
    bricks, wedges = (block(kind, (4, 2, 2)) for kind in ("hexahedron", "wedge"))
    assert (bricks.points == wedges.points).all()
    first, rest = bricks.cells[0].data[:4], wedges.cells[0].data[8:]
    for cells in ([("wedge", rest)], [("hexahedron", rest[:, [0, 1, 2, 2, 3, 4, 5, 5]])]):
        mesh = loaded(meshio.Mesh(bricks.points, [("hexahedron", first), *cells]), yy=lambda x, y, z: 900 - 50 * x)
        result = assess(mesh, "line", 2.0)
        assert result.equivalent[mesh.points[:, 0] == 0] == pytest.approx(800)
        assert not any("collapsed" in warning for warning in result.warnings)


def test_an_axisymmetric_section_is_averaged_in_its_plane():
    mesh = loaded(grid("quad8", (30, 2), lambda u, v, w: (20 + 30 * u, 6 * v, w)), zz=lambda r, y, z: 3.6e5 / r**2)
    assert assess(mesh, "line", 1.0).hotspots[0].equivalent == pytest.approx(3.6e5 / (20 * 22), rel=1e-4)


def test_the_distance_from_a_threshold_and_a_fatigue_limit():
    material = ff.material("GH4169", 650, threshold_sif_range=600, fatigue_limit_range=500)
    spot = assess(kirsch("quad8"), "line", material=material).hotspots[0]
    assert spot.averaging_length == pytest.approx(2 * 1.44 / np.pi)
    with pytest.raises(ff.InputError, match="critical_distance"):
        assess(kirsch("quad8"), "line")


@pytest.mark.parametrize(("coefficient", "exponent"), [(5.0, -0.25), (0.05, 0.1)])
def test_a_distance_that_depends_on_life_is_solved_with_it(coefficient, exponent):
    material = ff.material("GH4169", 650, critical_distance=coefficient, critical_distance_exponent=exponent)
    spot = assess(kirsch("quad8", (48, 6)), "line", material=material).hotspots[0]
    life = brentq(lambda n: basquin(kirsch_mean(2 * coefficient * n**exponent)) - n, 1e3, 1e6)
    assert spot.life == pytest.approx(life, rel=1e-3)
    assert spot.averaging_length == pytest.approx(2 * coefficient * spot.life**exponent, rel=1e-7)


def test_a_history_averages_the_tensors_and_then_counts():
    mesh = loaded(block(), yy=lambda x, y, z: 1000 - 200 * x * (x < 5) - 1000 * (x >= 5))
    loading = ff.Loading(channels=[ff.Channel(step=1, history=[0, 1, 0.5, 0.9, 0])])
    spot = assess(mesh, "line", 1.0, loading=loading, criterion="swt").hotspots[0]
    assert spot.life == pytest.approx(1 / (1 / basquin(np.sqrt(800 * 400)) + 1 / basquin(np.sqrt(720 * 160))))
    # Goodman is convex: both cycles rise by what the larger gains from having its equivalent averaged.
    amplitude = (1000 - 200 * np.linspace(0, 2, 20001)) / 2
    gain = np.mean(amplitude / (1 - amplitude / 1170)) / (400 / (1 - 400 / 1170))
    damage = 1 / basquin(gain * np.array([400 / (1 - 400 / 1170), 160 / (1 - 560 / 1170)]))
    assert assess(mesh, "line", 1.0, loading=loading, criterion="goodman").min_life == pytest.approx(
        1 / damage.sum(), 1e-4
    )


def test_a_history_follows_the_path_of_its_most_damaging_cycle():
    shape = block(divisions=(8, 8, 1), size=(4.0, 4.0, 4.0))
    steps = [loaded(shape, zz=0.0), loaded(shape, zz=lambda x, y, z: 900 - 80 * x - 60 * y)]
    steps += [loaded(shape, zz=lambda x, y, z: 300 - 60 * x + 20 * y)]
    feature = ff.Feature(name="wall", box=[[0, 2, 2], [0, 2, 2]])
    result = assess(steps, "line", 0.2, loading=ff.Loading(steps=[1, 3, 1, 2]), features=[feature])
    assert result.features["wall"].direction == pytest.approx([0.8, 0.6, 0], abs=1e-6)


@pytest.mark.parametrize("kind", ["tetra10", "hexahedron", "quad8", "pyramid13"])
@pytest.mark.parametrize(
    ("method", "path"), [("line", "gradient"), ("point", "normal"), ("effective-distance", "gradient")]
)
def test_turning_moving_renumbering_and_units_change_no_life(kind, method, path):
    mesh, random = kirsch(kind, (12, 7, 2)), np.random.default_rng(7)
    mesh.point_data["S"] *= 1 - 0.003 * mesh.points[:, 2:]  # Of nodes that tie exactly, any may be the root.
    keys = {"path": path, "loading": ff.Loading(ratio=0.1), "criterion": "walker"}
    expected = pytest.approx(assess(mesh, method, 0.3, **keys).life, rel=1e-4)
    moved = turned(mesh, Rotation.random(random_state=3).as_matrix(), (120, -75, 31))
    assert assess(moved, method, 0.3, **keys).life == expected
    order, stress = random.permutation(len(mesh.points)), mesh.point_data["S"]
    cells = [(kind, random.permutation(np.argsort(order)[mesh.cells[0].data]))]
    shuffled = assess(meshio.Mesh(mesh.points[order], cells, {"S": stress[order]}), method, 0.3, **keys)
    assert shuffled.life[np.argsort(order)] == expected
    si = ff.read(meshio.Mesh(mesh.points / 1e3, mesh.cells, {"S": stress * 1e6}), stress_unit="Pa", length_unit="m")
    result = assess(si, method, 3e-4, **keys)
    assert result.life == expected
    spot = result.hotspots[0]
    assert (spot.max_stress, spot.position[0]) == pytest.approx((9e8, 3e-3))
