"""Every loading in one form: the stress at each instant is a weighted sum of solved steps.

A `History` is one sequence of instants, which is counted by itself: a mission, a block, or the whole of a simple
loading. A `Load` is all the histories of one repeat. What holds for every node, because it follows from the weights
alone, is worked out here once.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.loading.plasticity import NotchRule
from fe_fatigue.loading.rainflow import rainflow

_MOST_FAMILIES = 8  # Each costs three more planes.
_MOST_HULL_DIMENSIONS = 4  # Beyond this, a convex hull costs more than it saves.


@dataclass(frozen=True, eq=False)
class History:
    weights: Array  # (instants, steps)
    times: Array  # What to call each instant: a step number, a time or a row.
    name: str | None = None
    share: float = 1.0  # How often it comes in a repeat: a mission's share of the flights, or a block's count.
    repeats: bool = True
    counts: Array | None = None  # For a table of blocks. Instants 0 and 1 are its first cycle, and so on.

    def cycles(self, signals: Array) -> tuple[Array, Array, Array]:
        """The start, end and count of the cycles of signals (rows, instants) that follow this history."""
        if self.counts is None:
            return rainflow(signals, self.repeats)
        start = np.tile(np.arange(0, signals.shape[1], 2, dtype=np.int32), (len(signals), 1))
        return start, start + 1, np.tile(self.counts, (len(signals), 1))

    def followed(self, rule: NotchRule, signals: Array) -> tuple[Array, Array]:
        """The true stress and the extra strain under a notch rule. Each block of a table starts unloaded."""
        if self.counts is None:
            return rule.follow(signals, self.repeats)
        stress, extra = rule.follow(signals.reshape(len(signals), -1, 2))
        return stress.reshape(signals.shape), extra.reshape(signals.shape)

    @property
    def rarest(self) -> float:
        """The fewest times that a cycle can come in a repeat."""
        if self.counts is not None:
            return self.share * float(self.counts.min())
        return self.share if self.repeats else self.share / 2

    @cached_property
    def shared_cycles(self) -> tuple[Array, Array, Array] | None:
        """The start, end and count of the cycles, if one factor drives the load; otherwise None.

        Every signal then turns at the same instants. Equal cycles are merged.
        """
        if _coordinates(self.weights).shape[1] > 1:
            return None
        driver = self.weights[:, np.ptp(self.weights, axis=0).argmax()]
        start, end, count = (each[0] for each in self.cycles(driver[None].copy()))
        ends = np.sort([driver[start], driver[end]], axis=0)
        _, first, kind = np.unique(ends, axis=1, return_index=True, return_inverse=True)
        return start[first], end[first], np.bincount(kind.ravel(), count)


@dataclass(frozen=True, eq=False)
class Load:
    steps: list[int]  # Counted from 1, each once.
    histories: list[History]
    life_unit: str = "repeats"
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def weights(self) -> Array:
        """The instants of every history, end to end."""
        return np.concatenate([history.weights for history in self.histories])

    @cached_property
    def single_cycle(self) -> tuple[Array, float] | None:
        """Where the load only goes back and forth between two states: their instants, and the cycles in a repeat."""
        first = self.histories[0]
        if len(self.histories) > 1 or not first.repeats or (first.counts is not None and len(first.counts) > 1):
            return None
        instants = np.unique(first.weights, axis=0, return_index=True)[1]
        if len(instants) != 2 or first.shared_cycles is None:
            return None
        return np.sort(instants), first.share * float(first.shared_cycles[2].sum())

    @cached_property
    def proportional(self) -> bool:
        """Whether every state is a multiple of one."""
        return bool(np.linalg.matrix_rank(self.weights) <= 1)

    @cached_property
    def corners(self) -> list[Array]:
        """For each history, the corners of the convex hull of its weights. Any largest range joins two of them."""
        return [_corners(np.unique(history.weights, axis=0)) for history in self.histories]

    @cached_property
    def families(self) -> list["Load"]:
        """The histories, grouped by the combinations of steps that they vary. Where there are many, the rarest merge.

        Each group needs planes of its own: a million small twists may do nothing on the planes of one large pull.
        """
        groups: dict[bytes, list[History]] = {}
        for history in sorted(self.histories, key=lambda each: -each.share):
            groups.setdefault(_varied(history.weights).tobytes(), []).append(history)
        if len(groups) == 1:
            return [self]
        every = list(groups.values())
        rarest = [history for group in every[_MOST_FAMILIES - 1 :] for history in group]
        return [Load(self.steps, group) for group in (*every[: _MOST_FAMILIES - 1], rarest) if group]

    @cached_property
    def envelope(self) -> Array:
        """The largest weight that each step gets."""
        return np.abs(self.weights).max(axis=0)

    def label(self, instant: int) -> tuple[str | None, float]:
        """The mission or the block, and the time, of a row of `weights`."""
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


def _varied(weights: Array) -> Array:
    """The projector onto the space that the rows' differences span, rounded so that equal spaces compare equal."""
    _, values, directions = np.linalg.svd(weights - weights[0], full_matrices=False)
    basis = directions[values > 1e-11 * values[0]]
    return np.round(basis.T @ basis, 6) + 0.0


def _corners(rows: Array) -> Array:
    """The rows on their convex hull, or all of them where that is not worth finding."""
    coordinates = _coordinates(rows)
    if coordinates.shape[1] == 1:
        return rows[[coordinates.argmin(), coordinates.argmax()]]
    if len(rows) < 32 and coordinates.shape[1] == 2:  # Too few to be worth loading SciPy.
        return rows[_is_corner(coordinates)]
    if len(rows) < 32 or coordinates.shape[1] > _MOST_HULL_DIMENSIONS:
        return rows
    from scipy.spatial import ConvexHull, QhullError

    try:
        return rows[np.sort(ConvexHull(coordinates).vertices)]
    except QhullError:
        return rows


def _is_corner(points: Array) -> Array:
    """Whether a line from each point in a plane to another has all the points on its left."""
    x, y = np.moveaxis(points - points[:, None], 2, 0)
    on_left = x[:, :, None] * y[:, None] - y[:, :, None] * x[:, None] > -1e-9
    return (on_left.all(axis=2) & ~np.eye(len(points), dtype=bool)).any(axis=1)
