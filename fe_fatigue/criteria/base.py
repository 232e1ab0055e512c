"""What a criterion is, and the cycles that it works on."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Literal, get_args

import numpy as np

from fe_fatigue.core.arrays import Array, computed_once
from fe_fatigue.core.constants import Constant, Constants, check_declared
from fe_fatigue.criteria.curves import Curve, curve_of

Quantity = Literal["stress", "strain", "energy"]
FittedOn = Literal["all", "reversed", "one-ratio"]
Plane = Literal["most-damage", "largest-shear"]


@dataclass(frozen=True)
class Cycles:
    """Cycles of normal stress (MPa) and strain, as arrays of one shape, which may be any.

    The strains are empty unless the criterion sets `uses_strain`, and the shears unless it sets `uses_shear`.
    A cycle is then one of shear, and the normal values are the extremes on its plane while it lasts.
    """

    max_stress: Array
    min_stress: Array
    max_strain: Array
    min_strain: Array
    shear_stress_amplitude: Array = field(default_factory=lambda: np.empty(0))
    shear_strain_amplitude: Array = field(default_factory=lambda: np.empty(0))  # Engineering shear.

    @computed_once
    def stress_amplitude(self) -> Array:
        half = np.subtract(self.max_stress, self.min_stress, dtype=float)
        half *= 0.5
        return half

    @computed_once
    def mean_stress(self) -> Array:
        mean = np.add(self.max_stress, self.min_stress, dtype=float)
        mean *= 0.5
        return mean

    @computed_once
    def strain_range(self) -> Array:
        return self.max_strain - self.min_strain

    @computed_once
    def strain_amplitude(self) -> Array:
        return 0.5 * self.strain_range


class Criterion(ABC):
    """Turns cycles into one damage parameter, the equivalent, which a curve turns into life.

    By default the equivalent is a fully reversed stress amplitude, and the curve is the material's stress-life curve.
    """

    name: str
    formula: str = ""  # One line, shown in `fe-fatigue plugins` and in the report.
    constants: tuple[Constant, ...] = ()
    uses_strain: bool = False
    uses_shear: bool = False
    plane: Plane = "most-damage"  # With `uses_shear`, how the plane is chosen.
    quantity: Quantity = "stress"  # Energy is stress times strain.
    fitted_on: FittedOn = "all"  # The tests through which `fit` draws the curve.

    def __init_subclass__(cls) -> None:
        check_declared(cls)
        choices = {"quantity": get_args(Quantity), "fitted_on": get_args(FittedOn)}
        for key, known in (choices | ({"plane": get_args(Plane)} if cls.uses_shear else {})).items():
            if getattr(cls, key) not in known:
                raise TypeError(f"{cls.__name__}.{key} must be one of {', '.join(known)}")

    @abstractmethod
    def equivalent(self, cycles: Cycles, constants: Constants) -> Array:
        """An array of the cycles' shape: 0 for no damage, inf for failure at once, never negative or NaN."""

    def status(self, cycles: Cycles, constants: Constants) -> Array | int:
        """`Status` flags for the cycles."""
        return 0

    def _curve(self, constants: Constants) -> Curve:
        return curve_of(self.name, self.quantity, constants)


def curve_for(criterion: Criterion, constants: Constants) -> Curve:
    """The life curve that goes with a criterion."""
    return criterion._curve(constants)
