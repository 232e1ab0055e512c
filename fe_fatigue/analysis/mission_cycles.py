"""What a mission does at a hot spot: its most damaging cycles, and the history in which they lie."""

import numpy as np

from fe_fatigue.analysis.assessment import NOTABLE_SHARE
from fe_fatigue.analysis.hotspot import DamagingCycle, Trace
from fe_fatigue.analysis.probe import Probe
from fe_fatigue.core.arrays import Array
from fe_fatigue.life.evaluator import Counting
from fe_fatigue.loading.load import History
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
        self.damage = self.counting.spectrum.damage[row]
        if np.isinf(self.damage).any():  # The cycles that break the part at once share all the damage.
            self.damage = np.isinf(self.damage).astype(float)
        self.groups = sorted(self._equal_cycles(), key=lambda group: -self.damage[group].sum())[:_MOST_CYCLES]

    def _equal_cycles(self) -> list[list[int]]:
        """The damaging cycles, in groups that have the same mission, equivalent and stresses."""
        equivalents = self.counting.spectrum.equivalent[self.counting.rows[0]]
        groups: dict[tuple[object, ...], list[int]] = {}
        for index in np.flatnonzero(self.damage > 0):
            mission = self.load.label(self.instants[0, index])[0]
            groups.setdefault((mission, equivalents[index], *self.ends[:, index]), []).append(int(index))
        return list(groups.values())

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
        starts = np.cumsum([0, *(len(history.weights) for history in histories)])  # In `Load.weights`.
        notable = [group for group in self.groups if self.damage[group].sum() >= NOTABLE_SHARE * self.damage.sum()]
        marked: dict[int, dict[int, Array]] = {}  # By history, then by the cycle's rank: its two instants there.
        for rank, group in enumerate(notable[:_MOST_MARKED] or self.groups[:1], 1):
            instants = self.instants[:, group[0]]
            index = int(np.searchsorted(starts, instants[0], side="right")) - 1
            marked.setdefault(index, {})[rank] = instants - starts[index]
        kind = "Shear" if shear else "Normal"
        return [
            _trace(histories[index], stress[starts[index] : starts[index + 1]], marked.get(index, {}), kind)
            for index in list(marked)[:_MOST_TRACES] or [0]
        ]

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


def _trace(history: History, stress: Array, marked: dict[int, Array], kind: str) -> Trace:
    timed = bool((np.diff(history.times) > 0).all())  # A list of steps may come back to one, and is then numbered.
    times = history.times if timed else np.arange(1, len(stress) + 1)
    marks = [[rank, *times[pair].tolist(), *stress[pair].tolist()] for rank, pair in marked.items()]
    kept = np.union1d(_outline(stress), np.array(list(marked.values()), int))
    return Trace(history.name, timed, times[kept].tolist(), stress[kept].tolist(), marks, kind)


def _outline(values: Array) -> Array:
    """The points that a plot needs."""
    if len(values) <= 2 * _STRETCHES:
        return np.arange(len(values))
    stretches = np.array_split(np.arange(len(values)), _STRETCHES)
    return np.array([each[[values[each].argmin(), values[each].argmax()]] for each in stretches]).ravel()
