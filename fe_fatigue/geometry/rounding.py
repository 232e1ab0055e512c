"""How well a mesh's coordinates are known, supposing that a text file printed them to six figures."""

import numpy as np

from fe_fatigue.core.arrays import Array

_FIGURES = 6
BLURRED = 4  # Times the last figure: a shape smaller than this is mostly rounding.


def last_figure(points: Array) -> Array:
    """What one unit is worth in the last printed figure of each point's largest coordinate."""
    largest = np.maximum(np.abs(points).max(axis=1), np.finfo(float).tiny)
    return 10 ** (np.floor(np.log10(largest)) + 1 - _FIGURES)
