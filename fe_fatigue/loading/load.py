"""Every loading in one form: the stress at each instant is a weighted sum of solved steps."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.loading.channels import channel_factors
from fe_fatigue.loading.loading_settings import Loading, Mission
from fe_fatigue.loading.rainflow import rainflow

_MOST_HULL_DIMENSIONS = 4  # Beyond this, a convex hull costs more than it saves.


@dataclass(frozen=True, eq=False)
class History:
    weights: Array  # (instants, steps)
    times: Array  # What to call each instant: a step number, a time or a row.
    name: str | None = None
    share: float = 1.0  # Of all repeats.
    repeats: bool = True

    @cached_property
    def shared_cycles(self) -> tuple[Array, Array, Array] | None:
        """Where one factor drives the load, every signal has the same cycles: their instants and counts, merged."""
        coordinates = _coordinates(self.weights)
        if coordinates.shape[1] > 1:
            return None
        driver = self.weights[:, np.ptp(self.weights, axis=0).argmax()]
        start, end, count = (each[0] for each in rainflow(driver[None].copy(), self.repeats))
        ends = np.sort([driver[start], driver[end]], axis=0)
        _, first, kind = np.unique(ends, axis=1, return_index=True, return_inverse=True)
        return start[first], end[first], np.bincount(kind.ravel(), count)


@dataclass(frozen=True, eq=False)
class Load:
    steps: list[int]  # Counted from 1, each once.
    histories: list[History]
    life_unit: str = "repeats"

    @cached_property
    def weights(self) -> Array:
        """The instants of every history, end to end."""
        return np.concatenate([history.weights for history in self.histories])

    @cached_property
    def single_cycle(self) -> tuple[Array, float] | None:
        """Where the load only goes back and forth between two states: their instants, and the cycles in a repeat."""
        first = self.histories[0]
        if len(self.histories) > 1 or not first.repeats:
            return None
        instants = np.unique(first.weights, axis=0, return_index=True)[1]
        if len(instants) != 2 or first.shared_cycles is None:
            return None
        return np.sort(instants), float(first.shared_cycles[2].sum())

    @cached_property
    def proportional(self) -> bool:
        """Whether every state is a multiple of one."""
        return bool(np.linalg.matrix_rank(self.weights) <= 1)

    @cached_property
    def corners(self) -> list[Array]:
        """For each history, the weights of the instants among which any largest range must lie."""
        return [_corners(np.unique(history.weights, axis=0)) for history in self.histories]

    @cached_property
    def envelope(self) -> Array:
        """The largest weight that each step gets."""
        return np.abs(self.weights).max(axis=0)

    def label(self, instant: int) -> tuple[str | None, float]:
        """The mission and the time of a row of `weights`."""
        for history in self.histories:
            if instant < len(history.times):
                break
            instant -= len(history.times)
        return history.name, history.times[instant].item()


def _coordinates(weights: Array) -> Array:
    """The rows in a basis of the space that their differences span."""
    spans = np.ptp(weights, axis=0)
    left, values, _ = np.linalg.svd((weights - weights[0]) / np.where(spans > 0, spans, 1), full_matrices=False)
    return left[:, values > 1e-11 * values[0]]


def _corners(rows: Array) -> Array:
    coordinates = _coordinates(rows)
    if coordinates.shape[1] == 1:
        return rows[[coordinates.argmin(), coordinates.argmax()]]
    if len(rows) < 32 or coordinates.shape[1] > _MOST_HULL_DIMENSIONS:
        return rows
    from scipy.spatial import ConvexHull, QhullError

    try:
        return rows[np.sort(ConvexHull(coordinates).vertices)]
    except QhullError:
        return rows


def resolve(loading: Loading, step_count: int, number: Callable[[int], int]) -> Load:
    """`number` checks a step as the user gave it, and returns it counted from 1."""
    parts: list[Loading | Mission] = [*loading.missions] or [loading]
    terms = [_terms(part, step_count, number) for part in parts]
    steps = sorted({step for factors, _ in terms for step in factors})
    total = sum(mission.weight for mission in loading.missions)
    histories = []
    for index, (part, (factors, times)) in enumerate(zip(parts, terms, strict=True), 1):
        weights = part.scale * np.stack([factors.get(step, np.zeros(len(times))) for step in steps], axis=1)
        if isinstance(part, Mission):
            histories.append(History(loading.scale * weights, times, part.name or str(index), part.weight / total))
        else:
            histories.append(History(weights, times))
    one_cycle = loading.ratio is not None or (isinstance(loading.steps, list) and len(loading.steps) == 2)
    return Load(steps, histories, "cycles" if one_cycle else "repeats")


def _terms(part: Loading | Mission, step_count: int, number: Callable[[int], int]) -> tuple[dict[int, Array], Array]:
    """Each step's factor at every instant, and the instants' names."""
    if part.channels:
        columns, times = channel_factors(part.channels)
        factors: dict[int, Array] = {}
        for channel, column in zip(part.channels, columns, strict=True):
            step = number(channel.step)
            factors[step] = factors.get(step, 0) + column
        return factors, times
    given = range(1, step_count + 1) if part.steps == "all" else part.steps or [-1]
    sequence = np.array([number(step) for step in given])
    if part.ratio is not None:
        return {int(sequence[0]): np.array([1.0, part.ratio])}, np.repeat(sequence, 2)
    if np.ptp(sequence) == 0:
        raise InputError(
            f"[loading]: `steps` names only step {sequence[0]}, which makes no cycle. "
            "Name two different steps, or one step and a `ratio`."
        )
    return {int(step): (sequence == step).astype(float) for step in np.unique(sequence)}, sequence
