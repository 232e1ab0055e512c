"""Material constants: how a criterion or a rule declares one, and how it is looked up."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, get_args

from fe_fatigue.core.errors import InputError
from fe_fatigue.core.units import Dimension


@dataclass(frozen=True)
class Constant:
    """A number, or a switch, that a material file or a job's [material] table can give.

    With a `default` it may be left out; with `optional` it may be left out and is then absent. A value must lie
    within `bounds`. With `fit`, a starting value, `fe-fatigue fit` finds it from the tests.
    """

    name: str
    meaning: str
    dimension: Dimension = ""
    default: float | bool | None = None
    optional: bool = False
    bounds: tuple[float, float] = (-math.inf, math.inf)
    fit: float | None = None

    def __post_init__(self) -> None:
        if self.dimension not in get_args(Dimension):
            raise TypeError(f"the dimension of `{self.name}` must be one of {get_args(Dimension)}")
        if len(self.bounds) != 2 or not self.bounds[0] <= self.bounds[1]:
            raise TypeError(f"the bounds of `{self.name}` must be (lowest, highest)")


class Constants(dict[str, Any]):
    """The constants of one material at one temperature, in MPa and mm, as one criterion sees them.

    `_ranks` says how specifically each was given, which decides between two forms of one curve.
    """

    def __init__(self, values: Mapping[str, Any], material: str, _ranks: Mapping[str, int] | None = None) -> None:
        super().__init__(values)
        self.material = material
        self._ranks = dict(_ranks or {})

    def require(self, needed: Iterable[Constant], user: str) -> "Constants":
        """These constants with defaults filled in; refuses, naming every missing key, if `user` cannot run."""
        needed = list(needed)
        defaults = {each.name: each.default for each in needed if each.default is not None}
        missing = [each for each in needed if each.name not in self and each.default is None and not each.optional]
        if missing:
            keys = ", ".join(f"`{each.name}` ({each.meaning})" for each in missing)
            raise InputError(
                f"{user} needs {keys}, which {self.material} does not give. "
                "Supply it under [material] in the job, or in a material file."
            )
        return Constants(defaults | self, self.material, self._ranks)


def rank_of(constants: Constants, key: str) -> int:
    """How specifically a constant was given: the higher, the nearer to the job."""
    return constants._ranks.get(key, 0)


def check_declared(user: Any) -> None:
    """A faulty declaration fails as its plugin loads. Later it would stop every material from being read."""
    if not isinstance(user.constants, tuple | list) or not all(isinstance(each, Constant) for each in user.constants):
        raise TypeError(f"{user.__name__}.constants must be a tuple of Constant")


OVERRIDE = 9  # The rank of a constant given in the job. A material file's own have lower ones.
POSITIVE = (1e-300, math.inf)
NEGATIVE = (-math.inf, -1e-300)

YOUNGS_MODULUS = Constant("youngs_modulus", "Young's modulus", "stress", bounds=POSITIVE)
POISSONS_RATIO = Constant("poissons_ratio", "Poisson's ratio", bounds=(0.0, 0.5))
ULTIMATE_STRENGTH = Constant("ultimate_strength", "ultimate tensile strength", "stress", bounds=POSITIVE)
YIELD_STRENGTH = Constant("yield_strength", "yield strength", "stress", bounds=POSITIVE)
CYCLIC_STRENGTH_COEFFICIENT = Constant("cyclic_strength_coefficient", "Ramberg-Osgood K'", "stress", bounds=POSITIVE)
CYCLIC_HARDENING_EXPONENT = Constant("cyclic_hardening_exponent", "Ramberg-Osgood n'", bounds=(1e-3, 0.999))
FATIGUE_STRENGTH_COEFFICIENT = Constant("fatigue_strength_coefficient", "Basquin's s'f", "stress", bounds=POSITIVE)
FATIGUE_STRENGTH_EXPONENT = Constant("fatigue_strength_exponent", "Basquin's b", bounds=NEGATIVE)
FATIGUE_DUCTILITY_COEFFICIENT = Constant("fatigue_ductility_coefficient", "Coffin-Manson e'f", bounds=POSITIVE)
FATIGUE_DUCTILITY_EXPONENT = Constant("fatigue_ductility_exponent", "Coffin-Manson c", bounds=NEGATIVE)
FATIGUE_STRENGTH = Constant("fatigue_strength", "stress amplitude at the knee, s-1", "stress", bounds=POSITIVE)
KNEE_CYCLES = Constant("knee_cycles", "life at the knee of the curve, Ng", bounds=POSITIVE)
SLOPE = Constant("slope", "exponent m of the stress-life curve, N ~ s^-m", bounds=POSITIVE)
CRITICAL_DISTANCE = Constant("critical_distance", "critical distance L, or A in L = A N^B", "length", bounds=POSITIVE)
CRITICAL_DISTANCE_EXPONENT = Constant("critical_distance_exponent", "B in L = A N^B", bounds=(-1.0, 1.0))
THRESHOLD_SIF_RANGE = Constant(
    "threshold_sif_range", "threshold range of the stress intensity factor", "stress-intensity", bounds=POSITIVE
)
FATIGUE_LIMIT_RANGE = Constant("fatigue_limit_range", "plain fatigue limit, as a range", "stress", bounds=POSITIVE)
SD = Constant("sd", "standard deviation of log10 life", bounds=(0.0, 5.0))
FATIGUE_LIMIT_SD = Constant("fatigue_limit_sd", "standard deviation of log10 of the fatigue limit", bounds=(0.0, 1.0))
MEAN_ERROR = Constant("mean_error", "mean of log10 tested life less log10 predicted life")
MIN_LIFE = Constant("min_life", "shortest tested life", bounds=POSITIVE)
MAX_LIFE = Constant("max_life", "longest tested life", bounds=POSITIVE)
MIN_RATIO = Constant("min_ratio", "lowest tested ratio")
MAX_RATIO = Constant("max_ratio", "highest tested ratio")

# Every constant above. Any material may give these, whatever its criterion.
SHARED = tuple(value for value in dict(globals()).values() if isinstance(value, Constant))
