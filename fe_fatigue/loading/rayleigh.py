"""Random narrow-band histories, after Savkin, Sedov and Andronik (2014)."""

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError

_MOST_CYCLES = 10_000_000


def rayleigh_history(fullness: float, slope: float, cycles: int, correlation: float, seed: int) -> Array:
    """The peaks and valleys, between -1 and 1, of fully reversed cycles that have this fullness for the slope m.

    Each amplitude is the length of a vector of two Gaussian sequences, whose neighbouring values have the given
    correlation. The paper does not say how it reached each fullness. Here that sets the level of the largest cycle:
    amplitudes above it are clipped, and if none reaches it the largest is raised to it.
    """
    from scipy.optimize import brentq
    from scipy.signal import lfilter

    if not 2 <= cycles <= _MOST_CYCLES:
        raise InputError(f"--cycles must be from 2 to {_MOST_CYCLES:,}, not {cycles}.")
    if not 0 <= correlation < 1:
        raise InputError(f"--correlation must be at least 0 and below 1, not {correlation:g}.")
    if not 0 <= seed < 2**32:
        raise InputError(f"--seed must be from 0 to {2**32 - 1}, not {seed}.")
    noise = np.random.RandomState(seed).standard_normal((2, cycles))  # NumPy keeps this stream the same for good.
    noise[:, 1:] *= np.sqrt(1 - correlation**2)
    amplitudes = np.hypot(*lfilter([1.0], [1.0, -correlation], noise))

    def relative(log_level: float) -> Array:
        values = np.minimum(amplitudes / np.exp(log_level), 1.0)
        values[amplitudes.argmax()] = 1.0
        return values

    def reached(log_level: float) -> float:
        return float(np.mean(relative(log_level) ** slope) ** (1 / slope))

    low, high = np.log(amplitudes.min() / 2), np.log(amplitudes.max() * 1e6)
    if not reached(high) < fullness <= 1:
        raise InputError(
            f"--rayleigh {fullness:g} is out of reach: with {cycles:,} cycles and a slope of {slope:.4g}, the fullness "
            f"lies above {reached(high):.4f} and is at most 1. Choose one in that range; more --cycles reach lower."
        )
    level = brentq(lambda each: reached(each) - fullness, low, high, xtol=1e-13)
    return np.outer(relative(level), [1.0, -1.0]).ravel()
