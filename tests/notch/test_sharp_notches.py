"""Sharp notches and cracks, whole and halved, against Williams's field."""

import meshio
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import fe_fatigue as ff
from tests.models import assess, flagged, tensors, turned
from tests.notch.sharp import line_mean, notch, point_value


@pytest.mark.parametrize("opening", [0, 30, 60, 90, 135])
@pytest.mark.parametrize("half", [False, True])
@pytest.mark.parametrize(("method", "expected"), [("line", line_mean), ("point", point_value)])
def test_the_bisector_governs(opening, half, method, expected):
    result = assess(notch("quad8", opening, half), method, 0.2)
    spot = result.hotspots[0]
    assert spot.equivalent == pytest.approx(expected(opening, 0.2), rel=0.015)
    assert spot.life == result.min_life
    assert spot.position == [0, 0, 0]
    assert spot.direction == pytest.approx([1, 0, 0], abs=0.02)
    assert not {"path-in-doubt", "coarse-mesh"} & set(spot.status)
    assert not any("support" in warning for warning in result.warnings)


@pytest.mark.parametrize("seed", range(6))
def test_in_a_solid_the_path_is_square_to_the_edge_however_the_model_lies(seed):
    random = np.random.default_rng(seed)
    opening, distance = [0, random.uniform(10, 130)][seed % 3 > 0], random.uniform(0.1, 0.3)
    turn = Rotation.random(random_state=seed).as_matrix()
    mesh = turned(notch("hexahedron20", opening, seed % 2, (10, 4, 2), thickness=2.0), turn, random.normal(0, 2, 3))
    spot = assess(mesh, "line", distance).hotspots[0]
    assert spot.equivalent == pytest.approx(line_mean(opening, distance), rel=0.02)
    assert spot.direction == pytest.approx(turn[:, 0], abs=0.03)


def test_refining_a_sharp_notch_converges():
    errors = [
        abs(
            assess(notch("quad", 60, divisions=(rings, rings // 2, 1)), "line", 0.2).hotspots[0].equivalent
            / line_mean(60, 0.2)
            - 1
        )
        for rings in (8, 16, 32)
    ]
    assert errors[2] < errors[1] / 2 < errors[0] / 4
    assert errors[2] < 0.01


@pytest.mark.parametrize("seed", range(8))
def test_coordinates_rounded_to_near_the_size_of_the_tips_cells(seed):
    """They are 0.016 mm long, and six figures place a node to 0.001 mm."""
    random, kind = np.random.default_rng(seed), ["quad8", "hexahedron20"][seed % 4 > 1]
    mesh, turn = notch(kind, 60, seed % 2, (4, 4, 2)), Rotation.from_euler("z", random.uniform(0, 6.3)).as_matrix()
    exact = assess(mesh, "line", 0.5).hotspots[0].equivalent
    mesh = turned(mesh, turn, (*random.uniform(200, 900, 2), 0))
    mesh.points = np.array([[float(f"{value:.6g}") for value in point] for point in mesh.points])
    assert assess(mesh, "line", 0.5).hotspots[0].equivalent == pytest.approx(exact, rel=0.03)


@pytest.mark.parametrize("half", [False, True])
def test_cells_that_are_long_beside_their_width_still_show_a_notch(half):
    result = assess(notch("hexahedron20", 75, half, (12, 6, 1), thickness=5.0), "line", 0.2)
    assert result.hotspots[0].equivalent == pytest.approx(line_mean(75, 0.2), rel=0.015)
    assert not any("support" in warning for warning in result.warnings)


def test_cells_that_rounding_has_blurred_are_named():
    mesh = turned(notch("quad", 60, divisions=(7, 12, 1)), np.eye(3), (300, 0, 0))
    mesh.points = mesh.points.round(3)
    assert any("last figure of their coordinates" in warning for warning in assess(mesh, "line", 0.5).warnings)


def test_a_lightly_loaded_notch_still_governs_by_its_path():
    """Every life but the tip's own is so long that its node would not have been averaged."""
    mesh = notch("quad8", 60)
    mesh.point_data["S"] /= 20
    assert assess(mesh, "line", 0.2).hotspots[0].equivalent == pytest.approx(line_mean(60, 0.2) / 20, rel=0.01)


@pytest.mark.parametrize("kind", ["quad8", "hexahedron20"])
def test_a_tip_of_several_nodes_at_one_place_is_one_root(kind):
    result = assess(notch(kind, 0, divisions=(12, 6, 1), one_tip=False), "line", 0.2)
    assert result.hotspots[0].equivalent == pytest.approx(line_mean(0, 0.2), rel=0.015)
    assert not np.isnan(result.life).any()


@pytest.mark.parametrize("half", [False, True])
def test_a_tip_governs_though_a_coarse_mesh_gives_it_less_stress_than_a_node_inside(half):
    mesh = notch("quad", 60, half, (10, 6, 1))
    stress, tip = mesh.point_data["S"], np.linalg.norm(mesh.points, axis=1).argmin()
    expected = assess(mesh, "line", 0.2).hotspots[0].equivalent
    stress[tip] *= 0.28
    result = assess(mesh, "line", 0.2)
    assert result.local_life.argmin() != tip
    assert result.hotspots[0].equivalent == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_scatter_does_not_lead_a_path_along_the_front_of_half_a_crack(seed):
    mesh = notch("hexahedron20", 0, True, (8, 4, 6), thickness=3.0)
    stress = mesh.point_data["S"]
    stress[:, 4:] += np.random.default_rng(seed).normal(0, 0.1, (len(stress), 2)) * stress[:, 2:3]
    assert assess(mesh, "line", 0.3).hotspots[0].direction[0] > np.cos(np.radians(15))


@pytest.mark.parametrize("kind", ["quad8", "hexahedron20"])
@pytest.mark.parametrize("half", [False, True])
def test_on_a_crack_the_half_ball_gives_the_line_mean(kind, half):
    spot = assess(notch(kind, 0, half, (12, 6, 1)), "volume", 0.2).hotspots[0]
    assert spot.equivalent == pytest.approx(line_mean(0, 0.2), rel=0.01)
    assert spot.averaging_length == pytest.approx(1.54 * 0.2)


@pytest.mark.parametrize("sliding", [-1, 1])
def test_under_mixed_modes_the_worse_of_two_paths_is_taken_and_flagged(sliding):
    """The crack would kink by 53 degrees, where the stress is 1.79 times mode I's. On the bisector it is twice that."""
    spot = assess(notch("quad8", 0, sliding=sliding), "line", 0.2).hotspots[0]
    assert spot.equivalent == pytest.approx(2 * line_mean(0, 0.2), rel=0.02)
    assert "path-in-doubt" in spot.status


@pytest.mark.parametrize("half", [False, True])
def test_in_a_bent_sheet_the_path_follows_the_face(half):
    mesh = notch("hexahedron20", 60, half, (10, 4, 2))
    mesh.point_data["S"] *= 2 * mesh.points[:, 2:] - 1
    spot = assess(mesh, "line", 0.3, loading=ff.Loading(ratio=0)).hotspots[0]
    assert 2 * spot.equivalent == pytest.approx(line_mean(60, 0.3), rel=0.02)


@pytest.mark.parametrize("opening", [0, 90])
@pytest.mark.parametrize("half", [False, True])
def test_in_torsion_the_path_still_follows_the_bisector(opening, half):
    mesh, value = notch("hexahedron20", opening, half, (10, 4, 1)), 180 / (360 - opening)
    x, y, _ = mesh.points.T
    angle, size = np.arctan2(y, x), 100 * np.maximum(np.hypot(x, y), 2.5e-5) ** (value - 1)
    angle[np.hypot(x, y) == 0] = 0
    mesh.point_data["S"] = tensors(len(x), xz=size * np.sin((value - 1) * angle), yz=size * np.cos((value - 1) * angle))
    spot = assess(mesh, "line", 0.2).hotspots[0]
    assert spot.equivalent == pytest.approx(100 * 0.4 ** (value - 1) / value, rel=0.02)
    assert spot.direction[0] > 0.99


def beside(first, second):
    cells = np.vstack([first.cells[0].data, second.cells[0].data + len(first.points)])
    stress = np.vstack([first.point_data["S"], second.point_data["S"]])
    return meshio.Mesh(np.vstack([first.points, second.points]), [(first.cells[0].type, cells)], {"S": stress})


@pytest.mark.parametrize("method", ["line", "volume"])
def test_a_root_claims_nothing_in_another_body_and_averages_over_none_of_it(method):
    upper = notch("quad8", 60, half=True)
    lower = turned(upper, np.diag([1.0, -1, 1]))
    lower.point_data["S"] *= 0.5
    together, alone = assess(beside(upper, lower), method, 0.2), assess(upper, method, 0.2)
    assert [spot.equivalent for spot in together.hotspots[:2]] == pytest.approx(
        alone.hotspots[0].equivalent * np.array([1, 0.5])
    )


def test_nodes_round_the_root_are_held_to_its_life():
    mesh = notch("quad8", 60)
    result, near = assess(mesh, "point", 0.2), np.hypot(*mesh.points[:, :2].T) < 0.39
    held = flagged(result, "within-notch") | flagged(result, "not-averaged")
    assert held[near].sum() == near.sum() - 1
    assert result.life[near].min() == result.hotspots[0].life > 100 * result.local_life[near].min()
