"""Fatigue tests as arrays, in MPa and plain strain."""

from dataclasses import dataclass, replace

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.criteria.base import Cycles

SAME_RATIO = 0.03  # Measured ratios scatter round the nominal one.


@dataclass(frozen=True)
class Specimens:
    """`values` holds a column for each thing that the table gives or implies, such as `max_stress`."""

    rows: Array
    life: Array
    runout: Array
    values: dict[str, Array]

    def __len__(self) -> int:
        return len(self.life)

    def __getitem__(self, chosen: Array) -> "Specimens":
        values = {key: column[chosen] for key, column in self.values.items()}
        return Specimens(self.rows[chosen], self.life[chosen], self.runout[chosen], values)

    def at(self, ratio: float | None) -> Array:
        """Which tests are at this ratio. With None, all are."""
        return np.ones(len(self), bool) if ratio is None else self.values["ratio"] == ratio

    def cycles(self, vary: str = "") -> Cycles:
        """The tests' cycles, with stand-ins for what the table leaves open.

        `vary`, "stress" or "strain", picks other stand-ins. A criterion that notices needs more than the table gives.
        """
        return Cycles(*self._extremes("stress", 500.0, vary), *self._extremes("strain", 0.005, vary))

    def _extremes(self, kind: str, usual: float, vary: str) -> tuple[Array, Array]:
        """The maximum and minimum. The stand-ins are a reversed cycle of `usual` amplitude; varied, it has a mean."""
        high, low, half = (self.values.get(key) for key in (f"max_{kind}", f"min_{kind}", f"{kind}_amplitude"))
        varied = vary == kind
        if high is not None and low is not None:
            return high, low
        if high is not None:
            return high, high - np.abs(high) * (0.7 if varied else 2.0)
        if half is None:
            half = np.full(len(self), usual * (1.3 if varied else 1.0))
        return (2.5 * half, 0.5 * half) if varied else (half, -half)

    def without_mean_stress(self) -> "Specimens":
        if "stress_amplitude" not in self.values:
            return self
        half = self.values["stress_amplitude"]
        return replace(self, values=self.values | {"max_stress": half, "min_stress": -half})

    @property
    def ratio(self) -> Array | None:
        """The ratio that the tests controlled, rounded to the level that each belongs to."""
        return self.values.get("ratio")


def ratio_levels(ratio: Array) -> Array:
    """Each ratio replaced by the middle one of those close to it."""
    levels, left = ratio.copy(), np.ones(len(ratio), bool)
    while left.any():
        lowest = ratio[left].min()
        close = left & np.isclose(ratio, lowest, rtol=SAME_RATIO, atol=SAME_RATIO)
        levels[close], left = np.round(np.median(ratio[close]), 2) + 0.0, left & ~close
    return np.where(np.abs(levels + 1) <= SAME_RATIO, -1.0, levels)
