"""Whole analyses on seeded random loads, against the same with a search that skips no plane."""

import meshio
import numpy as np
import pytest

import fe_fatigue as ff
from fe_fatigue.life.evaluator import Evaluator
from tests.life.dense_planes import dense_search, hemisphere, longest_chord, on_planes
from tests.life.test_shear import channels, run
from tests.models import flagged, kirsch

STRENGTH = {"ultimate_strength": 1200}


def most_severe_of_all(evaluator, states, load):
    """In place of `Evaluator._planes`: planes 5 degrees apart, and ever finer clouds round the highest few."""
    random, nodes = np.random.default_rng(0), np.arange(len(states))[:, None]
    normals = np.tile(hemisphere(800), (len(states), 1, 1))
    for spread in (0.04, 0.01, 0.002, 0.0):
        scores = evaluator._severity(states, load, np.repeat(nodes, normals.shape[1]), normals.reshape(-1, 3), 1.0)
        best = normals[nodes, np.argsort(-scores.reshape(len(states), -1), axis=1)[:, :4]]
        around = best[:, None] + random.normal(0, spread, (30, 4, 3))
        normals = np.hstack([best, around.reshape(len(states), -1, 3)])
        normals /= np.linalg.norm(normals, axis=2, keepdims=True)
    return best[:, :1].copy()


def largest_shear_of_all(evaluator, states, load):
    """The same for the planes of largest shear strain, which are a pair, square to each other."""
    planes = []
    for history in np.einsum("tc,nck->ntk", load.weights, states[..., 6:]):

        def shear(normals, history=history):
            return longest_chord(on_planes(history, normals)[1])

        first = dense_search(shear)[0]
        planes.append([first, dense_search(lambda normals, n=first: shear(normals) * (np.abs(normals @ n) < 0.3))[0]])
    return np.array(planes)


@pytest.mark.parametrize(("seed", "criterion"), list(enumerate(["goodman", "swt", "coffin-manson-swt", "findley"])))
def test_the_shortest_life_and_every_hot_spot_are_those_of_an_exhaustive_search(seed, criterion, monkeypatch):
    random, plate = np.random.default_rng(seed), kirsch("quad8", (5, 4), remote=60)
    waves = np.sin(plate.points @ random.normal(0, 0.15, (2, 3, 6)) + random.uniform(0, 6, (2, 1, 6)))
    model = ff.read([plate, *(meshio.Mesh(plate.points, plate.cells, {"S": 70 * each}) for each in waves)])
    loading = channels(*random.normal(0.4, 0.6, (3, 12)))
    features = [ff.Feature(name=str(x), box=[[x, -1, -1], [x + 5, 25, 1]]) for x in (5, 10, 15)]
    keys = {"method": "line", "distance": 0.2, "reduction": "critical-plane", "features": features}
    found = run(model, criterion, loading, STRENGTH, **keys)
    spots = {spot.node: spot.life for spot in found.hotspots}
    monkeypatch.setattr(Evaluator, "_planes", most_severe_of_all)
    expected = run(model, criterion, loading, STRENGTH, **keys)
    assert len(spots) >= 3
    assert spots == pytest.approx({spot.node: spot.life for spot in expected.hotspots}, rel=0.005)
    assert found.min_life == pytest.approx(expected.min_life, rel=0.005)
    assert (found.local_life < 1.005 * expected.local_life).all()


@pytest.mark.parametrize(("criterion", "seed", "shape"), [("findley", 1, (2, 16)), ("coffin-manson-swt", 2, (3, 40))])
def test_the_top_is_found_on_the_brink_of_a_step_in_the_damage(criterion, seed, shape, monkeypatch):
    """Each load has a node at which a climb from the usual lattices ends 4% or 10% short."""
    random = np.random.default_rng(seed)
    steps, loading = random.normal(0, 50, (shape[0], 100, 6)), channels(*random.normal(0.3, 0.7, shape))
    found = run(steps, criterion, loading, reduction="critical-plane").life
    monkeypatch.setattr(Evaluator, "_planes", most_severe_of_all)
    assert (found < 1.005 * run(steps, criterion, loading, reduction="critical-plane").life).all()


@pytest.mark.parametrize("criterion", ["fatemi-socie", "brown-miller"])
def test_under_a_random_history_the_planes_of_largest_shear_are_those_of_a_dense_search(criterion, monkeypatch):
    random = np.random.default_rng(3)
    steps, loading = random.normal(0, 70, (3, 8, 6)), channels(*random.normal(0.3, 0.7, (3, 12)))
    found = run(steps, criterion, loading).life
    monkeypatch.setattr(Evaluator, "_planes", largest_shear_of_all)
    assert found == pytest.approx(run(steps, criterion, loading).life, rel=0.005)


@pytest.mark.parametrize("instants", [2, 8])
@pytest.mark.parametrize("criterion", ["goodman", "findley", "fatemi-socie"])
def test_every_mapped_load_factor_allows_for_a_plane_that_moves_with_the_load(criterion, instants):
    """Under Goodman, a plane of high mean stress takes over as the load rises. Findley's stays where it is."""
    random = np.random.default_rng(0)
    steps, loading = random.normal(0, 50, (2, 100, 6)), channels(*random.normal(0.3, 0.7, (2, instants)))

    def at(scale):
        return run(steps * scale[:, None], criterion, loading, STRENGTH, reduction="critical-plane", design_life=1e4)

    factors = at(np.ones(100)).load_factor
    assert factors.max() > 2 * factors.min()
    for margin in (0.997, 1.003):
        result = at(margin * factors)
        assert (((result.life >= 1e4) & ~flagged(result, "overload")) == (margin < 1)).all()
