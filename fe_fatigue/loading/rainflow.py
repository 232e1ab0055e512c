"""Exact rainflow counting, after ASTM E1049, of many signals at once.

A signal is first cut down to its reversals, the peaks and valleys. These are put on a stack one by one. Whenever the
newest range is at least as large as the range before it, that earlier range is a closed cycle: it is counted, and its
two reversals leave the stack.

A signal that repeats is read from its extreme round to the same extreme, so every cycle closes. In a single pass, a
range that holds the starting point is half a cycle, and so is each range that is left on the stack at the end.
"""

import numpy as np

from fe_fatigue.core.arrays import Array, filling, inner


def rainflow(signals: Array, repeats: bool) -> tuple[Array, Array, Array]:
    """The cycles of each row: the instants between which they run, and their counts.

    Each is (rows, cycles), padded with cycles of count 0 from the first instant to itself. A signal that repeats closes
    its residue; a single pass counts it as half cycles.
    """
    shape = len(signals), signals.shape[1] // 2 + 1 if repeats else signals.shape[1]
    start, end, count = np.zeros(shape, np.int32), np.zeros(shape, np.int32), np.zeros(shape)
    points, values = np.empty(signals.shape[1] + 2, np.int64), np.empty(signals.shape[1] + 2)
    most = max(1, _count(signals, repeats, points, values, start, end, count))
    return start[:, :most].copy(), end[:, :most].copy(), count[:, :most].copy()


@inner
def reversals(signal: Array, repeats: bool, found: Array) -> int:
    """Fill `found` with the instants of the turning points and both ends, and return how many there are.

    A repeating signal starts and ends at its extreme.
    """
    length = len(signal)
    instant = 0
    if repeats:
        largest = 0.0
        for index in range(length):
            if abs(signal[index]) > largest:
                instant, largest = index, abs(signal[index])
    found[0] = instant
    last = 0
    previous, heading = signal[instant], 0
    for _ in range(length if repeats else length - 1):
        instant = instant + 1 if instant + 1 < length else 0
        value = signal[instant]
        if value != previous:
            step = 2 * (value > previous) - 1
            last += step != heading  # A turn adds a point. Otherwise the last point moves on.
            found[last] = instant
            previous, heading = value, step
    return last + 1


@filling
def _count(signals: Array, repeats: bool, points: Array, values: Array, start: Array, end: Array, count: Array) -> int:
    """Fill `start`, `end` and `count`, and return the most cycles of any row. `points` and `values` hold the stack."""
    most = 0
    for row in range(len(signals)):
        cycles, bottom, top = 0, 0, 0  # The stack of open reversals overwrites `points` as they are used up.
        for index in range(reversals(signals[row], repeats, points)):
            instant = points[index]
            value = signals[row, instant]
            while top - bottom >= 2:
                inner, outer = values[top - 1], values[top - 2]
                if (value - outer) * (inner - outer) > 0:  # The new range is the smaller: nothing closes.
                    break
                start[row, cycles], end[row, cycles] = points[top - 2], points[top - 1]
                if top - bottom == 2 and not repeats:  # The range holds the starting point.
                    count[row, cycles] = 0.5
                    bottom += 1
                else:
                    count[row, cycles] = 1.0
                    top -= 2
                cycles += 1
            points[top], values[top] = instant, value
            top += 1
        for index in range(bottom, top - 1):  # The residue.
            start[row, cycles], end[row, cycles], count[row, cycles] = points[index], points[index + 1], 0.5
            cycles += 1
        most = max(most, cycles)
    return most
