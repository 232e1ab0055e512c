"""The load factor, at hot spots and on the map, and what the survival does to a knee."""

from statistics import NormalDist

import numpy as np
import pytest

import fe_fatigue as ff
from tests.models import assess, cloud, flagged, kirsch
from tests.verdict.parts import between, point, steel


@pytest.mark.parametrize("design_life", [1e9, None])
def test_with_infinite_life_the_lowest_factor_is_the_critical_location(design_life, tmp_path):
    amplitude, mean = np.array([80.0, 30, 60]), np.array([0.0, 400, 100])
    states = point(xx=mean + amplitude), point(xx=mean - amplitude)
    result = between(steel(tmp_path, fatigue_limit=True), *states, criterion="goodman", design_life=design_life)
    goodman = 1 / (amplitude / 150 + mean / 600)
    assert result.min_life == np.inf
    assert [spot.node for spot in result.hotspots] == [2, 3, 1]
    assert [spot.load_factor for spot in result.hotspots] == pytest.approx(sorted(goodman))
    assert result.to_pyvista()["load_factor"] == pytest.approx(goodman)


def test_the_lowest_factor_is_found_where_the_life_is_not_shortest(tmp_path):
    high = np.append(np.linspace(200, 190, 15), 590)
    result = between(steel(tmp_path), point(xx=high), point(xx=np.append(-high[:-1], 589)), design_life=1e4)
    assert (result.hotspots[0].node, result.hotspots[-1].node) == (1, 16)
    assert result.hotspots[-1].load_factor == pytest.approx(600 / 590)


@pytest.mark.parametrize("seed", range(12))
def test_each_node_passes_just_below_its_mapped_factor_and_fails_just_above(seed, tmp_path):
    random = np.random.default_rng(seed)
    steps = random.normal(scale=60, size=(3, 30, 6))
    material = steel(tmp_path, [None, 300][seed % 2], fatigue_limit=seed % 3 == 0)
    loading = ff.Loading(steps=[[1, 2], [1, 2, 3, 2, 1, 3]][seed % 4 // 2])
    keys = {"criterion": ["goodman", "swt", "gerber"][seed // 4], "design_life": 10 ** random.uniform(3, 8)}
    keys |= {"plasticity": ["none", "neuber"][seed % 5 == 0]}
    factors = ff.analyze(cloud(*steps), material, loading, **keys).load_factor
    for margin in (0.997, 1.003):
        result = ff.analyze(cloud(*steps * margin * factors[:, None]), material, loading, **keys)
        passes = (result.life >= keys["design_life"]) & ~flagged(result, "overload")
        assert (passes == (margin < 1)).all()


@pytest.mark.parametrize("criterion", ["none", "swt", "walker", "fkm", "goodman", "modified-walker"])
@pytest.mark.parametrize("reduction", ["principal", "von-mises"])
def test_the_mapped_factor_gives_the_design_life_between_temperatures(criterion, reduction):
    """The first four criteria have the factor in closed form. The others scale cycles that were counted once."""
    random = np.random.default_rng(len(criterion))
    steps, heat = random.normal(scale=70, size=(2, 40, 6)), random.uniform(500, 650, 40)
    channels = [ff.Channel(step=step, history=random.normal(size=24)) for step in (1, 2)]
    material = ff.material("GH4169", "field", sensitivity=0.3)
    keys = {"criterion": criterion, "reduction": reduction, "design_life": 1e6, "strength_factor": 0.8}

    def run(factors):
        return ff.analyze(cloud(*steps * factors[:, None], NT=heat), material, ff.Loading(channels=channels), **keys)

    factors = run(np.ones(40)).load_factor
    for margin in (0.998, 1.002):
        result = run(margin * factors)
        assert (((result.life >= 1e6) & ~flagged(result, "overload")) == (margin < 1)).all()


@pytest.mark.parametrize("criterion", ["swt", "goodman"])
def test_with_a_notch_method_the_parts_factor_just_passes(criterion, tmp_path):
    plate = ff.read(kirsch("quad8", (24, 8), remote=70))

    def run(scale):
        keys = {"material": steel(tmp_path, fatigue_limit=True), "criterion": criterion, "design_life": 1e7}
        return assess(plate, "line", 0.3, loading=ff.Loading(ratio=0, scale=scale), **keys)

    result = run(1)
    factor = result.hotspots[0].load_factor
    assert result.min_life == np.inf
    assert np.nanmin(result.load_factor) == pytest.approx(factor, rel=0.01)
    assert (run(0.999 * factor).passed, run(1.001 * factor).passed) == (True, False)


@pytest.mark.parametrize("keys", [{"fatigue_limit": True}, {"cutoff_cycles": 1e6}, {"haibach": True}])
def test_survival_lowers_the_knee_along_the_curve(keys, tmp_path):
    shorter = 10 ** (-0.2 * NormalDist().inv_cdf(0.9987))
    knee = 150 * shorter**0.2
    stress = point(xx=[149, 1.001 * knee, 0.9 * knee])
    result = between(steel(tmp_path, **keys), stress, -stress, survival=0.9987)
    below = 1e6 / 0.9**9 if "haibach" in keys else np.inf
    assert knee == pytest.approx(113.7, abs=0.05)
    assert result.life == pytest.approx([shorter * 1e6 * (150 / 149) ** 5, 1e6 / 1.001**5, below])


def test_a_set_below_its_fatigue_limit_counts_with_its_life_there(tmp_path):
    stress = point(xx=[50, 120, 149.999, 150.001])
    life = between(steel(tmp_path, 300, fatigue_limit=True), stress, -stress).life
    assert life[:2] == pytest.approx([np.inf, (1e6 * 1e6 / 2**5) ** 0.5])
    assert life[2] == pytest.approx(life[3], rel=1e-3)
