"""Work that is shared or left out for speed changes no result."""

import numpy as np
import pytest

import fe_fatigue as ff
from fe_fatigue.geometry import flooding, locating, sampling
from fe_fatigue.jobs.compiling import compile_paths
from fe_fatigue.loading.counting import widest_pair
from fe_fatigue.loading.load import History, Load
from fe_fatigue.model.tensors import to_matrix
from fe_fatigue.notch import effective
from tests.models import assess, kirsch


def plate_steps(random):
    """A plate with a hole, under a pull and under a second load that turns the principal directions."""
    pulled, other = kirsch(divisions=(8, 6, 1)), kirsch(divisions=(8, 6, 1))
    other.point_data["S"] = random.normal(scale=60, size=6) + random.normal(scale=3, size=(len(other.points), 3)) @ (
        random.normal(size=(3, 6))
    )
    return [pulled, other]


def flight(random):
    return ff.Loading(channels=[ff.Channel(step=step, history=random.uniform(-0.3, 1, 14)) for step in (1, 2)])


@pytest.mark.parametrize("seed", range(6))
def test_the_corners_of_a_history_hold_its_largest_range(seed):
    random = np.random.default_rng(seed)
    weights = random.normal(size=(20, 2)).round(seed % 3)  # Rounding puts instants in line, and on top of each other.
    weights[-1] = weights[0] * (1 + 2e-16)
    load, states = Load([1, 2], [History(weights, np.arange(20))]), random.normal(size=(50, 2, 6))
    every = np.einsum("is,nsc->nic", weights, states)

    def size(tensors):
        return np.abs(np.linalg.eigvalsh(to_matrix(tensors))).max(axis=-1)

    found = widest_pair(states, load)
    assert len(load.corners[0]) < len(np.unique(weights, axis=0))
    assert size(found[:, 0] - found[:, 1]) == pytest.approx(size(every[:, None] - every[:, :, None]).max(axis=(1, 2)))


@pytest.mark.parametrize(("seed", "method"), [(0, "none"), (1, "line"), (2, "point"), (3, "volume")])
def test_cycles_that_two_temperatures_share_are_those_that_each_would_count(seed, method, monkeypatch):
    random = np.random.default_rng(seed)
    steps, loading = plate_steps(random), flight(random)

    def run():
        material, distance = ff.material("GH4169", 560), None if method == "none" else 0.3
        return assess(ff.read(steps), method, distance, loading=loading, material=material, criterion="walker")

    shared = run()
    for module in ("life.nodal_lives", "notch.averaging"):
        monkeypatch.setattr(f"fe_fatigue.{module}.for_each", lambda evaluators, find: list(map(find, evaluators)))
    separate = run()
    assert np.array_equal(shared.life, separate.life)
    assert np.array_equal(shared.status, separate.status)


@pytest.mark.parametrize("seed", range(2))
def test_the_load_factor_in_closed_form_gives_each_path_the_design_life(seed):
    random = np.random.default_rng(seed)
    steps, loading = plate_steps(random), flight(random)

    def run(scale):
        scaled = [each.copy() for each in steps]
        for each in scaled:
            each.point_data["S"] *= scale
        keys = {"material": ff.material("GH4169", 560), "criterion": "walker", "design_life": 1e9}
        return assess(ff.read(scaled), "line", 0.3, loading=loading, **keys)

    first = run(1)
    relieved = np.flatnonzero((first.life > 1.001 * first.local_life) & (first.life < 1e11))
    for node in (random.choice(relieved), first.life.argmin()):
        assert run(first.load_factor[node]).life[node] == pytest.approx(1e9, rel=1e-6)


def test_the_loops_that_are_compiled_ahead_are_those_that_a_job_uses():
    loops = [getattr(sampling, name) for name in ("_interpolate", "_extents", "count_collapsed")]
    loops += [locating._follow, flooding._spread, effective._slopes]
    assert assess(kirsch(), "line", 0.2).hotspots
    used = [list(each.signatures) for each in loops]
    compile_paths()
    assert [each.signatures for each in loops] == used
