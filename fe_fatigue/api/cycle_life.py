"""The life under one constant cycle, without a model."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fe_fatigue.analysis.cycle_lives import cycle_lives
from fe_fatigue.analysis.fatigue_settings import Fatigue
from fe_fatigue.api.front import behind
from fe_fatigue.api.material import MaterialLike, as_material
from fe_fatigue.core.errors import InputError


def cycle_life(
    max_stress: ArrayLike,
    min_stress: ArrayLike,
    material: MaterialLike,
    criterion: str | None = None,
    *,
    plasticity: str = "none",
    survival: float | None = None,
    strength_factor: float = 1.0,
    life_factor: float = 1.0,
) -> Any:
    """Cycles to failure between two uniaxial stresses, in MPa: a float for numbers, and an array for arrays.

    No damage is inf, and a stress that is not finite gives NaN. The other arguments are as in `analyze`.
    A flag such as `overload` or `extrapolated` becomes a Python warning.
    """
    try:
        peaks, troughs = np.broadcast_arrays(np.asarray(max_stress, float), np.asarray(min_stress, float))
    except (TypeError, ValueError) as error:
        raise InputError(f"Give `max_stress` and `min_stress` as numbers, or arrays of one shape: {error}") from None
    fatigue = Fatigue(
        criterion=criterion,
        plasticity=plasticity,
        survival=survival,
        strength_factor=strength_factor,
        life_factor=life_factor,
    )
    lives, messages = cycle_lives(peaks.ravel(), troughs.ravel(), behind(as_material(material)), fatigue)
    for message in messages:
        warnings.warn(message, stacklevel=2)
    return lives.reshape(peaks.shape) if peaks.ndim else float(lives[0])
