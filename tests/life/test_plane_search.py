"""`critical-plane` on seeded random loads, against a dense search that skips nothing."""

import numpy as np
import pytest

import fe_fatigue as ff
from fe_fatigue.life.evaluator import Evaluator
from fe_fatigue.loading import plane_search
from fe_fatigue.loading.plane_bound import room_to_gain
from fe_fatigue.loading.principal import principal_directions
from fe_fatigue.model.tensors import from_matrix
from tests.life.dense_planes import closed_cycles, dense_search, hemisphere, on_planes, turned
from tests.models import assess, basquin, cloud, tensors

EQUIVALENTS = {
    "none": lambda low, high: (high - low) / 2,
    "goodman": lambda low, high: (high - low) / 2 / (1 - (high + low) / 2 / 1170),
    "swt": lambda low, high: np.sqrt(np.maximum(high, 0) * (high - low) / 2),
}


def channels(factors):
    return ff.Loading(channels=[ff.Channel(step=step, history=row) for step, row in enumerate(factors, 1)])


def dense_lives(steps, factors, criterion):
    def damage(history, normals):
        with np.errstate(divide="ignore"):
            return (1 / basquin(EQUIVALENTS[criterion](*closed_cycles(on_planes(history, normals)[0])))).sum(axis=1)

    histories = np.einsum("ct,cnk->ntk", factors, steps)
    return np.array([1 / dense_search(lambda normals, h=each: damage(h, normals))[1] for each in histories])


def disk_like(random, nodes, count):
    """One leading stress, with others beside it that run from next to nothing to half as large."""
    lead = np.multiply.outer(random.uniform(100, 300, (count, nodes)), [1, 0, 0, 0, 0, 0])
    return turned(lead + random.normal(size=lead.shape) * np.geomspace(0.3, 60, nodes)[:, None], seed=count)


@pytest.mark.parametrize("criterion", EQUIVALENTS)
@pytest.mark.parametrize(("count", "instants"), [(2, 2), (2, 20), (4, 12)])
def test_every_life_is_within_half_a_per_cent_of_a_dense_search(criterion, count, instants):
    random = np.random.default_rng(100 + count + instants)
    steps = np.hstack([random.normal(0, 60, (count, 8, 6)), disk_like(random, 12, count)])
    factors = random.normal(0.4, 0.5, (count, instants))
    found = assess(cloud(*steps), loading=channels(factors), criterion=criterion, reduction="critical-plane").life
    assert found == pytest.approx(dense_lives(steps, factors, criterion), rel=0.005)
    principal = assess(cloud(*steps), loading=channels(factors), criterion=criterion).life
    assert (found < 0.999 * principal).any() or (criterion, instants) == ("none", 2)


def test_no_plane_passes_the_bound_or_lies_outside_its_cone():
    pairs = np.ascontiguousarray(disk_like(np.random.default_rng(1), 200, 2).swapaxes(0, 1) * [[1.0], [-0.3]])
    frames = principal_directions(pairs)
    axis, gain, cone, sizes = room_to_gain(pairs, pairs, frames, None)
    assert 0 < np.count_nonzero(gain < 2e-4) < np.count_nonzero(np.isfinite(gain))
    for pair, lead, most, angle, frame, size in zip(pairs, axis, gain, cone, frames, sizes, strict=True):
        normals = np.vstack([lead, hemisphere(2000), lead + 0.02 * hemisphere(200) * [1, 1, -1]])
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        stress = on_planes(pair, normals)[0]
        ratio = np.maximum(*(each / each[0] for each in (stress.max(axis=1), np.ptp(stress, axis=1))))
        assert ratio.max() <= 1 + most + 1e-12
        parts = np.abs(normals @ frame.T)
        assert not (ratio > np.einsum("pi,ij,pj->p", parts, size, parts) + 1e-12).any()
        assert (np.abs(normals[ratio > 1 + 1e-12] @ lead) >= np.cos(angle)).all()


def test_the_reach_of_each_lattice_covers_every_plane():
    for size, reach in plane_search._REACH.items():
        farthest = np.arccos(np.abs(hemisphere(10000) @ plane_search._lattice(size).normals.T).max(axis=1).min())
        assert 0.9 * reach < np.degrees(farthest) <= reach


def test_a_nearly_proportional_node_is_not_searched_and_a_turning_one_is(monkeypatch):
    tried, severity = [], Evaluator._severity
    monkeypatch.setattr(Evaluator, "_severity", lambda *given: tried.extend(given[3]) or severity(*given))
    model = cloud(tensors(2, xx=600, yy=200), np.vstack([tensors(1, xx=200, yy=90, xy=1), tensors(1, xy=300)]))
    loading = channels([[0, 1, 0.4, 0.9], [0, 1, 0.8, 0.2]])
    assess(model, loading=loading, criterion="swt", reduction="critical-plane")
    assert set(tried) == {1}
    assert len(tried) < 150


def test_a_narrow_patch_of_planes_in_tension_is_found():
    """Tension peaks within 10 degrees of one direction, far from any that the range suggests."""
    first = turned(tensors(1, xx=20, yy=-700, zz=-700), seed=5)
    steps = np.array([first, first - from_matrix(np.diag([300.0, 200, 100]))])
    found = assess(cloud(*steps), loading=ff.Loading(steps=[1, 2]), criterion="swt", reduction="critical-plane").life
    assert np.isfinite(found).all()
    assert found == pytest.approx(dense_lives(steps, np.eye(2), "swt"), rel=0.005)


def test_of_two_narrow_patches_in_tension_the_more_damaging_is_found():
    """Nodes in compression but for a little tension, in another direction at each end of the cycle."""
    steps = np.array([turned(tensors(40, xx=20, yy=-250, zz=-200), seed) for seed in (1, 2)])
    found = assess(cloud(*steps), loading=ff.Loading(steps=[1, 2]), criterion="swt", reduction="critical-plane").life
    assert (found < 1.005 * dense_lives(steps, np.eye(2), "swt")).all()
