"""Fits constants to the lives of whole models, without assessing a whole model at every trial.

The regression sees only a few nodes of each level: at first, the most stressed one. With the constants that it finds,
the whole models are assessed as `run` would. Where another node then sets the life, it joins the few, and the fit is
made again. The lives that are reported are always those of the whole models.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from statistics import geometric_mean

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.parallel import Workers
from fe_fatigue.jobs.calibration.likelihood import ENDLESS, Estimate, Likelihood
from fe_fatigue.jobs.calibration.notched_tests import Level, NotchedTest
from fe_fatigue.jobs.calibration.specimen import Finding, Specimen, leaves_the_body, lives_at
from fe_fatigue.jobs.calibration.unknowns import DISTANCE, EXPONENT, Unknowns
from fe_fatigue.jobs.running import naming

_ROUNDS = 6
_SAME = 1e-4  # In log10 life.
_SHORTEST, _LONGEST = 1e-6, 0.25  # L, over the size of the smallest model.


@dataclass(frozen=True)
class Fitted:
    estimate: Estimate
    findings: dict[Level, Finding]


class Search:
    def __init__(self, tests: Sequence[NotchedTest], specimens: Mapping[Level, Specimen], workers: Workers) -> None:
        self.tests, self.specimens, self.workers = tests, specimens, workers
        severest = {each: each.severest_node(workers) for each in dict.fromkeys(specimens.values())}
        self.nodes = {level: [severest[specimen]] for level, specimen in specimens.items()}

    def fit(self, unknowns: Unknowns) -> Fitted:
        likelihood = self._likelihood(unknowns)
        for _ in range(_ROUNDS):
            estimate = likelihood.maximum()
            estimate.values = {key: float(f"{value:.8g}") for key, value in estimate.values.items()}  # As in the file.
            findings = self._assess(estimate.values)
            miss = self._follow(estimate.values, findings)
            if miss < _SAME or not likelihood.unknowns:
                break
        else:
            if miss > math.log10(1.01):
                estimate.warnings.append(
                    f"The node that sets the life keeps changing, and the fit may be off by {10**miss - 1:.0%} in "
                    "life. Name the notch with --feature."
                )
        return Fitted(estimate, findings)

    def own_distance(self, level: Level, values: Mapping[str, float], life: float) -> float | None:
        """The constant L, in mm, at which this level's nodes have that life. It is sought from the fitted one."""
        from scipy.optimize import brentq

        @cache
        def miss(log_distance: float) -> float:
            trial = {**values, DISTANCE: math.exp(log_distance), EXPONENT: 0.0}
            return float(self._node_lives(trial, [level])[level].min()) - math.log10(life)

        ends = np.log(self.lengths())
        near = far = float(np.clip(math.log(values[DISTANCE] * 1e5 ** values.get(EXPONENT, 0.0)), *ends))
        step = 0.5 if miss(near) < 0 else -0.5
        while miss(near) * miss(far) > 0:
            near, far, step = far, float(np.clip(far + step, *ends)), 2 * step
            if near == far:
                return None
        return math.exp(brentq(miss, near, far, xtol=1e-5))

    def lengths(self) -> tuple[float, float]:
        """The least and the greatest L that are tried, in mm."""
        size = min(each.case.body.size for each in self.specimens.values())
        return _SHORTEST * size, _LONGEST * size

    def _likelihood(self, unknowns: Unknowns) -> Likelihood:
        def log_lives(values: Mapping[str, float]) -> Array:
            lives = self._node_lives(values, list(self.nodes))
            return np.array([lives[test.level].min() for test in self.tests])

        def too_long(values: Mapping[str, float]) -> bool:
            places = {(self.specimens[level], tuple(nodes)) for level, nodes in self.nodes.items()}
            return any(leaves_the_body(each.with_constants(values), np.array(nodes)) for each, nodes in places)

        lives, runout = [test.life for test in self.tests], np.array([test.runout for test in self.tests])
        in_cycles = all(each.life_unit == "cycles" for each in self.specimens.values())
        listed = unknowns.listed(self.lengths() if unknowns.distance else None)
        middle = float(f"{geometric_mean(lives):.1g}") if in_cycles else 1e5
        curve_keys = unknowns.curve_keys if unknowns.curve else ()
        return Likelihood(log_lives, too_long, np.log10(lives), runout, listed, curve_keys, middle)

    def _node_lives(self, values: Mapping[str, float], levels: Sequence[Level]) -> dict[Level, Array]:
        """The log lives of each level's few nodes."""
        found: dict[Level, Array] = {}
        for specimen in dict.fromkeys(self.specimens[level] for level in levels):
            own = [level for level in levels if self.specimens[level] is specimen]
            counts = [len(self.nodes[level]) for level in own]
            nodes = np.concatenate([self.nodes[level] for level in own])
            scales = np.repeat([level.scale for level in own], counts)
            lives = _log(lives_at(specimen.with_constants(values), nodes, scales))
            found |= dict(zip(own, np.split(lives, np.cumsum(counts)[:-1]), strict=True))
        return found

    def _assess(self, values: Mapping[str, float]) -> dict[Level, Finding]:
        findings = {}
        for level, specimen in self.specimens.items():
            with naming(level.job):
                findings[level] = specimen.assess(values, level.scale, self.workers)
        return findings

    def _follow(self, values: Mapping[str, float], findings: Mapping[Level, Finding]) -> float:
        """Takes up the nodes that set the lives. Returns the most by which the few were wrong, in log life."""
        misses = []
        for level, lives in self._node_lives(values, list(self.nodes)).items():
            finding = findings[level]
            errors = lives - _log(np.array(finding.life))
            # A node whose own path gives less than the model's life lies within another's notch, and does not count.
            kept = [node for node, error in zip(self.nodes[level], errors, strict=True) if error > -_SAME]
            self.nodes[level] = list(dict.fromkeys([finding.node, *kept]))
            misses.append(abs(errors.min()))
        return float(max(misses))


def _log(lives: Array) -> Array:
    with np.errstate(divide="ignore"):
        return np.clip(np.log10(lives), -ENDLESS, ENDLESS)
