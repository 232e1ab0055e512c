"""A gate leaves exactly the cycles that the rainflow package finds at or above it."""

import numpy as np
import pytest
import rainflow as peer

import fe_fatigue as ff
from fe_fatigue.loading.gate import gated
from fe_fatigue.loading.record import Record
from tests.models import assess, basquin, cloud, tensors
from tests.test_spectrum import signals, tally


def counted(signal, repeats):
    if not repeats:
        return tally(peer.extract_cycles([signal[0], *signal, signal[-1]]))
    return tally(peer.extract_cycles(np.tile(signal, 4))) - tally(peer.extract_cycles(np.tile(signal, 3)))


@pytest.mark.parametrize("repeats", [True, False])
def test_only_the_small_cycles_go(repeats):
    random = np.random.default_rng(0)
    for signal in signals():
        gate = random.uniform(0, np.ptp(signal))
        kept = gated(Record(signal, "noise"), gate, repeats).values
        assert len(kept) == len(signal)
        assert counted(kept, repeats) == {key: n for key, n in counted(signal, repeats).items() if key[0] >= gate}


@pytest.mark.parametrize("gate", [1.0, "50%"])
def test_a_channels_gate(gate):
    loading = ff.Loading(channels=[ff.Channel(step=1, history=[1, 0.1, 0.9, -1, 0.5, -0.5], gate=gate)])
    result = assess(cloud(tensors(1, xx=500)), loading=loading)
    assert result.min_life == pytest.approx(1 / (1 / basquin(500) + 1 / basquin(250)))
    assert "drops 1 of the 3 cycles" in " ".join(result.warnings)
