"""A gate drops the cycles whose range is below it, and leaves every other cycle as it was.

The history is counted, and the ends of the cycles that stay are kept. Between two of them it may only rise, or only
fall: where it turned back, it now waits. So it keeps its instants, and stays in step with any other channel.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from fe_fatigue.core.arrays import Array, compiled
from fe_fatigue.core.errors import InputError
from fe_fatigue.loading.rainflow import rainflow
from fe_fatigue.loading.record import Record


def gate_size(gate: float | str) -> tuple[float, bool]:
    """The number, and whether it is a percentage of the largest range."""
    text = str(gate).strip()
    with suppress(ValueError):
        if 0 <= (size := float(text.removesuffix("%"))) < np.inf:
            return size, text.endswith("%")
    raise InputError(
        f'The gate cannot be {gate!r}. Give a range of 0 or more, or a share of the largest, such as "5%".'
    )


def gated(record: Record, gate: float | str, repeats: bool = True) -> Record:
    """The record without its small cycles, and with a warning that says how many went."""
    values = record.values
    if record.counts is None:
        start, end, counts = (each[0] for each in rainflow(values[None].copy(), repeats))
    else:
        start, end, counts = np.arange(0, len(values), 2), np.arange(1, len(values), 2), record.counts
    ranges = np.abs(values[start] - values[end])
    size, is_share = gate_size(gate)
    least = size * ranges.max() / 100 if is_share else size
    stays = ranges >= least * (1 - 1e-12)
    if stays.all():
        return record
    if not stays.any():
        raise InputError(
            f"The gate of {least:.6g} drops every cycle of {record.source}, whose largest range is "
            f"{ranges.max():.6g}. Lower it."
        )
    note = (
        f"The gate drops {counts[~stays].sum():,.10g} of the {counts.sum():,.10g} cycles of {record.source}: those "
        f"with a range below {least:.6g}. Their damage is left out."
    )
    record = replace(record, warnings=[*record.warnings, note])
    if record.counts is not None:
        ends = np.repeat(stays, 2)
        times = None if record.times is None else record.times[ends]
        return replace(record, values=values[ends], times=times, counts=counts[stays])
    return replace(record, values=_without_turns(values, np.union1d(start[stays], end[stays]), repeats))


@compiled
def _without_turns(values: Array, kept: Array, repeats: bool) -> Array:
    """The values, held so that they only rise, or only fall, from each of the `kept` instants to the next."""
    result, length = values.copy(), len(values)
    for leg in range(len(kept) if repeats else len(kept) - 1):
        first, last = kept[leg], kept[leg + 1] if leg + 1 < len(kept) else kept[0] + length
        target = values[last % length]
        for instant in range(first + 1, last):
            reached = result[(instant - 1) % length]
            result[instant % length] = min(max(values[instant % length], min(reached, target)), max(reached, target))
    if not repeats:
        result[: kept[0]], result[kept[-1] :] = values[kept[0]], values[kept[-1]]
    return result
