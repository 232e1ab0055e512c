"""What a damage rule is, and the counted cycles that it works on."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from fe_fatigue.core.arrays import Array, by_columns, computed_once
from fe_fatigue.core.constants import Constant, Constants, check_declared
from fe_fatigue.criteria.curves import Curve


@dataclass(frozen=True)
class Spectrum:
    """The cycles of one repeat, after the criterion: (places, cycles) arrays, in which padding has count 0."""

    equivalent: Array
    count: Array
    curve: Curve

    @computed_once
    def damage(self) -> Array:
        """n/N for each cycle."""
        return np.where(self.count > 0, self.count / self.curve.life(self.equivalent), 0.0)

    @computed_once
    def largest(self) -> Array:
        """The largest equivalent at each place."""
        return by_columns(self.equivalent).max(axis=1)

    def total(self, per_cycle: Array | float) -> Array:
        """The sum over one repeat at each place."""
        return np.where(self.count > 0, self.count * per_cycle, 0.0).sum(axis=1)

    def fullness(self, slope: float) -> Array:
        """Savkin's V; NaN where nothing is damaging."""
        return (self.total((self.equivalent / self.largest[:, None]) ** slope) / self.total(1.0)) ** (1 / slope)


class DamageRule(ABC):
    """Turns spectra into lives. It need not handle a place whose largest equivalent is 0 or infinite."""

    name: str
    formula: str = ""  # One line, shown in `fe-fatigue plugins` and in the report.
    constants: tuple[Constant, ...] = ()
    needs_stress: bool = False  # Whether the equivalent must be a stress amplitude.

    def __init_subclass__(cls) -> None:
        check_declared(cls)

    @abstractmethod
    def life(self, spectrum: Spectrum, constants: Constants) -> Array:
        """The repeats to failure at each place."""

    def status(self, spectrum: Spectrum, constants: Constants) -> Array | int:
        """`Status` flags for each place."""
        return 0
