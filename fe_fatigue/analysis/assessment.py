"""What an analysis finds. The outputs are made from this alone, and `Result` is its public front."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np

from fe_fatigue.analysis.hotspot import DetailedHotspot
from fe_fatigue.analysis.verdict import Overload, Verdict, judge, tightest
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.units import Units
from fe_fatigue.model.mesh import Mesh

NOTABLE_SHARE = 0.0005  # Of the damage. The report leaves out a cycle that does less, unless it is the first.


@dataclass(frozen=True)
class Findings:
    """The part of a result that needs the mesh's topology, and so is worked out only when asked for."""

    hotspots: list[DetailedHotspot]
    warnings: list[str]
    load_factor: Array | None = None  # At every node.


@dataclass(eq=False)
class Assessment:
    """Lives at every node of the model, in its order. No damage is inf; not assessed is NaN."""

    life: Array = field(repr=False)
    local_life: Array = field(repr=False)  # Without the notch method.
    equivalent: Array = field(repr=False)
    status: Array = field(repr=False)  # uint16 bits of `Status`
    life_unit: str  # "cycles" or "repeats"
    design_life: float | None
    provenance: dict[str, Any] = field(repr=False)
    mesh: Mesh = field(repr=False)  # In mm.
    units: Units = field(repr=False)
    equivalent_unit: str = field(repr=False)  # The stress unit, or "" for a strain.
    find: Callable[[], Findings] = field(repr=False)
    overload: Overload | None = None
    unchecked: list[str] = field(default_factory=list)  # Where a high stress had no strength to be held against.
    doubts: list[str] = field(default_factory=list)  # About the whole run. Each fails a strict one.
    median_lives: dict[str, float] = field(default_factory=dict)  # Of the features that have test lives.
    date: str = ""  # Of the run, as year-month-day. Empty in a saved result that does not record it.
    strict: bool = False  # Whether a flag that casts doubt on a governing life also fails the part.

    @cached_property
    def _findings(self) -> Findings:
        findings = self.find()
        self.find = lambda: findings  # Lets go of the stress fields.
        return findings

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds the findings, in place of the fields that they are found from."""
        return vars(self) | {"find": partial(copy, self._findings)}

    @property
    def node_ids(self) -> Array:
        return self.mesh.node_ids

    @property
    def hotspots(self) -> list[DetailedHotspot]:
        """Distinct critical locations, the shortest life first. Each feature's worst is among them."""
        return self._findings.hotspots

    @property
    def features(self) -> dict[str, DetailedHotspot]:
        """The critical location of each named feature."""
        worst: dict[str, DetailedHotspot] = {}
        for spot in self.hotspots:
            if spot.feature is not None:
                worst.setdefault(spot.feature, spot)
        return worst

    @property
    def warnings(self) -> list[str]:
        return self._findings.warnings

    @property
    def load_factor(self) -> Array | None:
        """The factor on the load at which each node would just pass. None where there is no life to reach."""
        return self._findings.load_factor

    @property
    def tightest(self) -> DetailedHotspot | None:
        """The hot spot with the lowest load factor, which is the part's."""
        return tightest(self.hotspots)

    @property
    def min_life(self) -> float:
        return float(np.nanmin(self.life))

    @property
    def verdict(self) -> Verdict:
        return judge(self)

    @property
    def passed(self) -> bool | None:
        return self.verdict.passed

    @property
    def reasons(self) -> list[str]:
        return self.verdict.reasons
