"""The stress that is held against the ultimate strength.

It is the larger of the von Mises stress and the highest principal stress, at the worst instant of the loading.
The first catches compression and shear, and ignores pressure. The second catches tension in all directions at once.
"""

import math

import numpy as np

from fe_fatigue.core.arrays import Array, filling
from fe_fatigue.loading.principal import largest_principal


def peak_stress(states: Array, instants: Array) -> Array:
    """At each place of `states` (places, steps, 6 or 12). `instants` are rows of weights on the steps."""
    peaks = np.zeros(len(states))
    _raise_to_peaks(states, instants, peaks)
    return peaks


@filling
def _raise_to_peaks(states: Array, instants: Array, peaks: Array) -> None:
    for place in range(len(states)):
        for instant in range(len(instants)):
            xx = yy = zz = xy = yz = xz = 0.0
            for step in range(states.shape[1]):
                weight, state = instants[instant, step], states[place, step]
                xx, yy, zz = xx + weight * state[0], yy + weight * state[1], zz + weight * state[2]
                xy, yz, xz = xy + weight * state[3], yz + weight * state[4], xz + weight * state[5]
            normal, shear = (xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2, xy * xy + yz * yz + xz * xz
            mises, mean = math.sqrt(normal / 2 + 3 * shear), (xx + yy + zz) / 3
            peak = max(peaks[place], mises)
            if mean + 2 / 3 * mises > peak:  # No principal stress is higher than that.
                lift = mises - mean  # Makes every principal value positive, so that the largest is the highest.
                peak = max(peak, largest_principal((xx + lift, yy + lift, zz + lift, xy, yz, xz)) - lift)
            peaks[place] = peak


def exceeds(peak: Array, strength: Array | float) -> Array:
    """A stress that only equals the strength is no overload, whichever way it was rounded."""
    return peak > strength * (1 + 1e-12)
