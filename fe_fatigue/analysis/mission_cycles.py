"""What a mission does at a hot spot: its most damaging cycles, and the history in which they lie."""

import numpy as np

from fe_fatigue.analysis.assessment import NOTABLE_SHARE
from fe_fatigue.analysis.hotspot import DamagingCycle, Trace
from fe_fatigue.analysis.probe import Probe
from fe_fatigue.core.arrays import Array
from fe_fatigue.life.evaluator import Counting
from fe_fatigue.loading.principal import normal_components
from fe_fatigue.model.tensors import to_matrix

_MOST_CYCLES = 10
_MOST_MARKED, _MOST_TRACES = 5, 3
_STRETCHES = 1000  # A longer history keeps the highest and lowest point of each of this many stretches.


class MissionCycles:
    """Under one of the material's data sets. The stresses are the averaged ones, where there is a path."""

    def __init__(self, probe: Probe, stress_factor: float, equivalent_factor: float) -> None:
        self.probe, self.load = probe, probe.evaluator.load
        self.stress_factor, self.equivalent_factor = stress_factor, equivalent_factor
        self.counting: Counting = probe.evaluator.count(probe.states, probe.outcome.equivalent)
        counted, row = self.counting.counted, self.counting.rows[0]
        self.instants = np.array([counted.start[row], counted.end[row]])
        self.ends = np.sort([each[row] for each in counted.ends[:2]], axis=0)
        damage = self.counting.spectrum.damage[row]
        self.damage = np.isinf(damage) * 1.0 if np.isinf(damage).any() else damage
        alike: dict[tuple[object, ...], list[int]] = {}
        for index in np.flatnonzero(self.damage > 0):
            mission = self.load.label(self.instants[0, index])[0]
            equivalent = self.counting.spectrum.equivalent[row, index]
            alike.setdefault((mission, equivalent, *self.ends[:, index]), []).append(int(index))
        self.groups = sorted(alike.values(), key=lambda group: -self.damage[group].sum())[:_MOST_CYCLES]

    def listed(self) -> list[DamagingCycle]:
        """The most damaging first. Equal cycles are listed as one."""
        return [self._cycle(group) for group in self.groups]

    def _cycle(self, group: list[int]) -> DamagingCycle:
        first, row, spectrum = group[0], self.counting.rows[0], self.counting.spectrum
        (mission, start), (_, end) = (self.load.label(instant) for instant in self.instants[:, first])
        low, high = (self.ends[:, first] / self.stress_factor).tolist()
        equivalent = spectrum.equivalent[row, first]
        return DamagingCycle(
            mission=mission,
            start=start,
            end=end,
            count=float(self.counting.counted.times[row, group].sum()),
            max_stress=high,
            min_stress=low,
            equivalent=float(equivalent) / self.equivalent_factor,
            share=float(self.damage[group].sum() / self.damage.sum()),
            life=float(spectrum.curve.life(equivalent)),
            temperature=self.probe.evaluator.method.temperature,
        )

    def traces(self) -> list[Trace]:
        """One for each of the missions that hold the most damaging cycles."""
        shear, histories = self.probe.evaluator.shear, self.load.histories
        stress = (self._shear_stress() if shear else self._normal_stress()) / self.stress_factor
        bounds = np.cumsum([0, *(len(history.weights) for history in histories)])
        notable = [group for group in self.groups if self.damage[group].sum() >= NOTABLE_SHARE * self.damage.sum()]
        marked = [self.instants[:, group[0]] for group in notable[:_MOST_MARKED] or self.groups[:1]]
        holders = [int(np.searchsorted(bounds, pair[0], side="right")) - 1 for pair in marked]
        traces = []
        for index in list(dict.fromkeys(holders or [0]))[:_MOST_TRACES]:
            history, values = histories[index], stress[bounds[index] : bounds[index + 1]]
            timed = bool((np.diff(history.times) > 0).all())  # Not so a list of steps that comes back to one.
            times = history.times if timed else np.arange(1, len(values) + 1)
            pairs = {number: pair - bounds[index] for number, pair in enumerate(marked) if holders[number] == index}
            marks = [[number + 1, *times[pair].tolist(), *values[pair].tolist()] for number, pair in pairs.items()]
            kept = np.union1d(_outline(values), np.array(list(pairs.values()), int))
            kind = "Shear" if shear else "Normal"
            traces.append(Trace(history.name, timed, times[kept].tolist(), values[kept].tolist(), marks, kind))
        return traces

    def _shear_stress(self) -> Array:
        """At every instant, on the plane that was counted, along the most damaging cycle."""
        worst = self.counting.worst
        normal = worst.normals[0, worst.plane[0]]
        traction = self.load.weights @ (to_matrix(self.probe.states[0, :, :6]) @ normal)
        shear = traction - np.outer(traction @ normal, normal)
        start, end = sorted(self.counting.instants[0], key=lambda instant: np.linalg.norm(shear[instant]))
        chord = shear[end] - shear[start]
        return shear @ chord / (np.linalg.norm(chord) or 1.0)

    def _normal_stress(self) -> Array:
        """At every instant, on the plane that was counted, and before any plasticity rule."""
        worst = self.counting.worst
        on_planes = normal_components(self.probe.states, worst.normals, 0)[0] @ self.load.weights.T
        von_mises = self.probe.evaluator.reduction == "von-mises"
        return on_planes[np.ptp(on_planes, axis=1).argmax() if von_mises else worst.plane[0]]


def _outline(values: Array) -> Array:
    """The points that a plot needs."""
    if len(values) <= 2 * _STRETCHES:
        return np.arange(len(values))
    stretches = np.array_split(np.arange(len(values)), _STRETCHES)
    return np.array([each[[values[each].argmin(), values[each].argmax()]] for each in stretches]).ravel()
