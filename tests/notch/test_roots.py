"""What a root claims, what the volume method averages, and meshes of loose elements."""

import meshio
import numpy as np
import pytest
from scipy.integrate import dblquad

import fe_fatigue as ff
from fe_fatigue.api.front import behind
from fe_fatigue.core.parallel import Workers
from fe_fatigue.geometry.flooding import Sources, claim, first_to_reach
from fe_fatigue.geometry.topology import topology
from tests.models import assess, block, flagged, kirsch, kirsch_mean, loaded
from tests.notch.sharp import line_mean, notch


def test_claims_do_not_chain_down_a_slope():
    """A sharp peak stands at the top of a long slope. It averages out, and the slope beyond its reach governs."""

    def stress(x, y, z):
        return (600 - 5 * x) * np.exp(-y / 20) * (1 - 0.8 * np.exp(-x) * np.tanh(5 * y)) + 300 * np.exp(-8 * (x + y))

    mesh = loaded(block("quad8", (60, 12), (12.0, 2.0, 0)), zz=stress)
    result = assess(mesh, "line", 0.4, "normal")
    assert result.equivalent[0] < 400
    depths = np.linspace(0, 0.8, 801)
    highest = max(stress(x, depths, 0).mean() for x in np.linspace(0, 12, 121))
    assert result.hotspots[0].equivalent == pytest.approx(highest, rel=0.01)
    assert result.hotspots[0].position[0] > 3


@pytest.mark.parametrize("path", ["gradient", "normal"])
@pytest.mark.parametrize("seed", range(4))
def test_nothing_between_the_roots_of_a_ridge_outranks_them(path, seed):
    random = np.random.default_rng(seed)
    mesh, distance = kirsch(["tetra10", "hexahedron"][seed % 2], (30, 8, 7)), random.uniform(0.15, 0.6)
    mesh.point_data["S"] *= 1 + 0.004 * np.sin(random.uniform(1, 4) * mesh.points[:, 2:] + seed)
    result = assess(mesh, "line", distance, path)
    assert result.equivalent.max() == pytest.approx(kirsch_mean(2 * distance), rel=0.012)


def test_under_a_history_the_turns_go_by_life_and_not_by_the_largest_cycle():
    """One large cycle peaks at x = 2. A thousand smaller ones peak within its reach, and do far more damage."""
    shape = block("quad8", (40, 10), (4.0, 2.0, 0))
    large = loaded(shape, zz=lambda x, y, z: 900 * np.exp(-30 * (x - 2) ** 2 - y))
    small = loaded(shape, zz=lambda x, y, z: 700 * np.exp(-30 * (x - 2.5) ** 2 - y))
    both, alone = (
        assess([large, small], "line", 0.3, loading=ff.Loading(channels=channels))
        for channels in (
            [ff.Channel(step=1, history=[1, -1] + [0] * 2000), ff.Channel(step=2, history=[0, 0] + [1, -1] * 1000)],
            [ff.Channel(step=2, history=[1, -1] * 1000)],
        )
    )
    assert both.min_life == pytest.approx(alone.min_life, rel=0.01)


def test_a_staircase_cut_does_not_outrank_the_clear_wall():
    random = np.random.default_rng(5)
    whole = kirsch("tetra10", (30, 10, 10))
    cells = whole.cells[0].data
    middles = whole.points[cells].mean(axis=1)
    inside = np.linalg.norm(middles - [3, 0, 2], axis=1) + random.normal(0, 0.05, len(cells)) < 1.7
    used, renumbered = np.unique(cells[inside], return_inverse=True)
    part = meshio.Mesh(
        whole.points[used], [("tetra10", renumbered.reshape(-1, 10))], {"S": whole.point_data["S"][used]}
    )
    assert assess(part, "line", 0.3).hotspots[0].equivalent == pytest.approx(kirsch_mean(0.6), rel=0.02)


@pytest.mark.parametrize("kind", ["quad8", "hexahedron", "tetra10"])
@pytest.mark.parametrize("distance", [0.1, 1.0])
def test_the_half_ball_of_a_linear_field_has_the_value_at_its_centroid(kind, distance):
    spot = assess(loaded(block(kind, (10, 2, 2)), yy=lambda x, y, z: 900 - 80 * x), "volume", distance).hotspots[0]
    assert 900 - spot.equivalent == pytest.approx(80 * 3 / 8 * 1.54 * distance, rel=0.02)


def test_the_half_ball_at_kirschs_hole_is_its_integral():
    mesh, radius = kirsch("quad8", (30, 16)), 1.54 * 0.5

    def principal(r, angle):
        x, y = 3 + r * np.cos(angle), r * np.sin(angle)
        near, turn = 9 / (x * x + y * y), 2 * np.arctan2(y, x)
        radial = (1 - near) - (1 - 4 * near + 3 * near**2) * np.cos(turn)
        hoop, shear = (1 + near) + (1 + 3 * near**2) * np.cos(turn), (1 + 2 * near - 3 * near**2) * np.sin(turn)
        return 150 * ((radial + hoop) / 2 + np.hypot((radial - hoop) / 2, shear)) * r * np.sqrt(radius**2 - r**2)

    mean = dblquad(principal, 0, np.pi / 2, 0, radius, epsrel=1e-5)[0] / (np.pi * radius**3 / 6)
    assert assess(mesh, "volume", 0.5).hotspots[0].equivalent == pytest.approx(mean, rel=0.002)


def loose(mesh, scatter=0.0, **fields):
    """Every cell with nodes of its own."""
    nodes = mesh.cells[0].data.ravel()
    stress = mesh.point_data["S"][nodes] * np.random.default_rng(1).normal(1, scatter, (len(nodes), 1))
    cells = [(mesh.cells[0].type, np.arange(len(nodes)).reshape(mesh.cells[0].data.shape))]
    return meshio.Mesh(mesh.points[nodes], cells, {"S": stress} | {key: each[nodes] for key, each in fields.items()})


@pytest.mark.parametrize("kind", ["triangle6", "hexahedron20"])
def test_loose_elements_have_the_lives_of_the_whole_mesh(kind):
    mesh = kirsch(kind, (12, 6, 1))
    mesh.point_data["S"] *= 1 - 0.003 * mesh.points[:, 2:]
    keys = {"features": [ff.Feature(name="flank", sphere={"center": [2.1, 2.1], "radius": 0.3})], "design_life": 1e4}
    whole, apart = assess(mesh, "line", 0.4, **keys), assess(loose(mesh), "line", 0.4, **keys)
    assert apart.life == pytest.approx(whole.life[mesh.cells[0].data.ravel()], rel=1e-6)
    assert [spot.life for spot in apart.hotspots] == pytest.approx([spot.life for spot in whole.hotspots])
    assert (apart.passed, len(apart.warnings)) == (whole.passed, len(whole.warnings))
    assert not np.isnan(apart.load_factor).any()


def test_a_crack_in_loose_elements_stays_open_if_the_displacement_shows_it():
    mesh = notch("quad8", 0)
    cells = mesh.cells[0].data
    opening = np.zeros((len(mesh.points), 3))
    opening[cells, 1] = (
        np.sign(mesh.points[cells, 1].sum(axis=1))[:, None] * np.maximum(-mesh.points[cells, 0], 0) ** 0.5
    )
    result = assess(loose(mesh, 0.002, U=opening), "line", 0.2)
    assert result.hotspots[0].equivalent == pytest.approx(line_mean(0, 0.2), rel=0.02)
    closed = assess(loose(mesh, 0.002), "line", 0.2)
    assert any("closes any crack" in warning for warning in closed.warnings)
    assert flagged(closed, "subsurface")[closed.life.argmin()]


@pytest.mark.parametrize("seed", range(4))
def test_in_a_convex_body_the_sources_reach_what_a_search_by_distance_finds(seed):
    random, mesh = np.random.default_rng(seed), topology(behind(ff.read(loaded(block(), xx=1.0))).mesh)
    count, size = len(mesh.points), np.ptp(mesh.points, axis=0).max()
    heights, nodes = random.random(count), random.choice(count, count // 4, replace=False)
    sources = Sources(nodes, random.uniform(0, 0.4 * size, len(nodes)), random.random(len(nodes)))
    distances = np.linalg.norm(mesh.points[nodes, None] - mesh.points, axis=2)
    reaches = (distances <= sources.radii[:, None]) & (heights <= sources.ceilings[:, None]) | (distances == 0)

    first, claimed = np.full((2, count), -1)
    for node, reached in zip(nodes, reaches, strict=True):
        first[reached & (first < 0)] = node
        if claimed[node] < 0:
            claimed[reached & (claimed < 0)] = node
    assert (first != claimed).any()
    assert np.array_equal(claim(mesh, heights, sources), claimed)
    for threads in (1, 3):
        assert np.array_equal(first_to_reach(mesh, heights, sources, Workers(threads)), first)
