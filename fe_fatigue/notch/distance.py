"""The critical distance L."""

import math
from typing import NamedTuple

from fe_fatigue.core.constants import FATIGUE_LIMIT_RANGE, THRESHOLD_SIF_RANGE, Constants
from fe_fatigue.core.errors import InputError
from fe_fatigue.notch.notch_settings import Notch

LIVES = 1.0, 1e8  # Beyond these lives, L = A N^B is held at its value for them.


class Distance(NamedTuple):
    """L = coefficient N^exponent, in mm."""

    coefficient: float
    exponent: float = 0.0

    @property
    def typical(self) -> float:
        """At 100,000 cycles."""
        return float(self.coefficient * 1e5**self.exponent)


def critical_distance(notch: Notch, constants: Constants, length_factor: float) -> Distance | None:
    """The job's, or else the material's. Only `effective-distance` can do without."""
    if notch.critical_distance is not None:
        return Distance(notch.critical_distance * length_factor, notch.critical_distance_exponent or 0.0)
    if "critical_distance" in constants:
        return Distance(constants["critical_distance"], constants.get("critical_distance_exponent", 0.0))
    if "threshold_sif_range" in constants:
        constants.require((THRESHOLD_SIF_RANGE, FATIGUE_LIMIT_RANGE), "L = (1/pi) (dKth / ds0)^2")
        return Distance((constants["threshold_sif_range"] / constants["fatigue_limit_range"]) ** 2 / math.pi)
    if notch.method == "effective-distance":
        return None
    raise InputError(
        f"The {notch.method} method needs a critical distance, which {constants.material} does not give. "
        "Set `critical_distance` under [notch], or `threshold_sif_range` and `fatigue_limit_range` under [material]; "
        "`fe-fatigue calibrate` finds it from notched tests."
    )
