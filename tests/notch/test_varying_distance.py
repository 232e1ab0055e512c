"""L = A N^B under a history, against Miner's sum of cycles solved one by one on Kirsch's closed form."""

import numpy as np
import pytest
from scipy.optimize import brentq

import fe_fatigue as ff
from tests.models import assess, basquin, kirsch, kirsch_mean


def life_and_miners_sum(blocks, **constants):
    def alone(scale):
        return brentq(lambda life: basquin(scale * kirsch_mean(2 * 20 * life**-0.34)) - life, 1, 1e8)

    material = ff.material("GH4169", 650, critical_distance=20, critical_distance_exponent=-0.34, **constants)
    loading = ff.Loading(blocks=[{"ratio": -1, "scale": scale, "count": count} for scale, count in blocks])
    life = assess(kirsch("quad8", (24, 4)), "line", material=material, loading=loading).min_life
    return life, 1 / sum(count / alone(scale) for scale, count in blocks)


@pytest.mark.parametrize("seed", range(6))
def test_each_cycle_does_the_damage_of_its_own_distance(seed):
    random = np.random.default_rng(seed)
    blocks = [(1.3, 1), (random.uniform(0.7, 1), 10 ** random.uniform(0, 2)), (0.5, 10 ** random.uniform(2, 6))]
    life, miner = life_and_miners_sum(blocks)
    assert life == pytest.approx(miner, rel=0.03)


def test_an_overloads_long_distance_does_not_put_small_cycles_below_the_fatigue_limit():
    life, miner = life_and_miners_sum([(1.3, 1), (0.5, 1e4)], fatigue_limit=True, knee_cycles=3e6)
    assert miner / 3 < life < 1.03 * miner
