"""From cycles to life: one criterion, its curve and a damage rule, with one set of a material's constants.

A mesh, a path and a bare history all pass through here, so they cannot disagree.
"""

from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.constants import SD, Constants
from fe_fatigue.core.errors import InputError
from fe_fatigue.core.registry import CORE, Entry, registry
from fe_fatigue.core.status import Status
from fe_fatigue.criteria.base import Criterion, Cycles, curve_for
from fe_fatigue.criteria.curves import Curve
from fe_fatigue.criteria.shapes import with_knees_at
from fe_fatigue.damage.base import DamageRule, Spectrum
from fe_fatigue.loading.reductions import Ends
from fe_fatigue.materials import DataSet


def cycles_of(ends: Ends) -> Cycles:
    stresses, strains = ends[:2], ends[2:]
    return Cycles(np.maximum(*stresses), np.minimum(*stresses), np.maximum(*strains), np.minimum(*strains))


@dataclass(frozen=True, eq=False)
class Method:
    """Its arithmetic meets zeros and infinities on purpose: call it under `np.errstate(all="ignore")`."""

    _criterion: Entry
    _rule: Entry
    constants: Constants
    curve: Curve
    temperature: float | None  # Of the data set, where it states one.
    survival_factor: float = 1.0  # On the median life. Not in `life`, since a critical distance needs the median.

    @classmethod
    def of(cls, dataset: DataSet, criterion: str, damage: str = "miner", survival: float | None = None) -> "Method":
        chosen, rule = registry().find("criteria", criterion), registry().find("damage_rules", damage)
        constants = dataset.constants(chosen.name).require(chosen.item.constants, f"The criterion '{chosen.name}'")
        curve = curve_for(chosen.item, constants)
        constants = constants.require(rule.item.constants, f"The damage rule '{rule.name}'")
        if rule.item.needs_stress and chosen.item.quantity != "stress":
            raise InputError(
                f"The damage rule '{rule.name}' works on stress amplitudes, which the criterion '{chosen.name}' "
                "does not give. Choose a stress criterion, or `damage` = 'miner'."
            )
        if survival is None:
            return cls(chosen, rule, constants, curve, dataset.temperature)
        scatter = constants.require([SD], f"With the criterion '{chosen.name}', `survival`")["sd"]
        factor = 10 ** (-NormalDist().inv_cdf(survival) * scatter)
        # A knee's strength scatters too. It falls along the curve, so that after the factor it keeps its life.
        return cls(chosen, rule, constants, with_knees_at(curve, 1 / factor), dataset.temperature, factor)

    @property
    def criterion(self) -> Criterion:
        return self._criterion.item

    @property
    def rule(self) -> DamageRule:
        return self._rule.item

    @property
    def strength(self) -> float:
        """Infinite where the material gives none."""
        return float(self.constants.get("ultimate_strength", np.inf))

    def equivalent(self, cycles: Cycles) -> Array:
        values = _blaming(self._criterion, lambda: self.criterion.equivalent(cycles, self.constants))
        return _checked(self._criterion, "equivalent", values, cycles.max_stress.shape)

    def status(self, cycles: Cycles) -> Array:
        """The flags of each cycle."""
        status = _flags(self._criterion, lambda: self.criterion.status(cycles, self.constants), cycles.max_stress.shape)
        low, high = self.constants.get("min_ratio", -np.inf), self.constants.get("max_ratio", np.inf)
        if np.isfinite([low, high]).any():
            peak, trough = (
                (cycles.max_strain, cycles.min_strain)
                if self.criterion.uses_strain
                else (cycles.max_stress, cycles.min_stress)
            )
            ratio = np.where(peak > 0, trough / peak, -np.inf)
            status |= Status.EXTRAPOLATED.where((peak > trough) & ((ratio < low - 0.01) | (ratio > high + 0.01)))
        return status

    def spectrum(self, equivalent: Array, count: Array) -> Spectrum:
        """`count` is 0 for padding, and may be of any shape that broadcasts."""
        return Spectrum(equivalent, np.broadcast_to(count, equivalent.shape), self.curve)

    def life(self, spectrum: Spectrum) -> Array:
        """The median repeats to failure at each place."""
        largest = spectrum.largest
        life = _blaming(self._rule, lambda: self.rule.life(spectrum, self.constants))
        if np.shape(life) == largest.shape:
            life = np.where(largest == 0, np.inf, np.where(largest == np.inf, 0.0, life))
        return _checked(self._rule, "life", life, largest.shape)

    def life_status(self, spectrum: Spectrum) -> Array:
        """The flags of each place that come from where its cycles fall on the curve."""
        largest = spectrum.largest
        status = _flags(self._rule, lambda: self.rule.status(spectrum, self.constants), largest.shape)
        if "min_life" in self.constants:
            status |= Status.EXTRAPOLATED.where(largest > self.curve.equivalent(self.constants["min_life"]))
        if "max_life" in self.constants:
            status |= Status.EXTRAPOLATED.where(largest < self.curve.equivalent(self.constants["max_life"]))
        return status * (largest > 0)


def _blaming(entry: Entry, call: Callable[[], Any]) -> Any:
    try:
        return call()
    except (Exception, SystemExit) as error:
        if entry.origin == CORE or isinstance(error, InputError):
            raise
        raise InputError(
            f"'{entry.name}', from the plugin {entry.origin}, failed ({type(error).__name__}: {error}). "
            "Correct the plugin."
        ) from error


def _checked(entry: Entry, function: str, values: Any, shape: tuple[int, ...]) -> Array:
    if not isinstance(values, np.ndarray) or values.dtype.kind not in "fiu":
        fault = f"{getattr(values, 'dtype', type(values).__name__)} in place of an array of real numbers"
    elif values.shape != shape:
        fault = f"the shape {values.shape} in place of {shape}"
    elif not values.min(initial=0) >= 0:
        fault = "NaN or a negative number"
    else:
        return np.ascontiguousarray(values, dtype=float)
    raise InputError(f"`{function}` of '{entry.name}', from {entry.origin}, returned {fault}. Correct the plugin.")


def _flags(entry: Entry, call: Callable[[], Any], shape: tuple[int, ...]) -> Array:
    return _blaming(entry, lambda: np.broadcast_to(np.asarray(call(), np.uint16), shape).copy())
