"""From channels to the weight of each solved step at each instant."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.loading.gate import gated
from fe_fatigue.loading.load_table import read_load_table, read_record
from fe_fatigue.loading.loading_settings import Channel
from fe_fatigue.loading.record import Record

StepNumber = Callable[[int], int]  # Checks a step as the user gave it, and returns it counted from 1.


class Terms(NamedTuple):
    """A `History` in the making: its weights are kept by step, until all the steps in use are known."""

    weights: dict[int, Array]  # Of each step, at every instant.
    times: Array  # What to call each instant.
    counts: Array | None = None  # As in `History`.
    share: float = 1.0  # How often it comes in a repeat.
    name: str | None = None


def channel_terms(channels: list[Channel], number: StepNumber) -> tuple[list[Terms], list[str]]:
    """The channels added together, and warnings."""
    read = cache(read_load_table)
    records = {}  # By the channel's place. A constant channel has none.
    for place, channel in enumerate(channels):
        if isinstance(channel.history, Path):
            records[place] = read_record(read(channel.history), channel.column)
        elif channel.history is not None:
            records[place] = Record(np.array(channel.history), f"the history of channel {place + 1}")
        if channel.gate is not None:
            records[place] = gated(records[place], channel.gate)
    times, counts = _instants(list(records.values()))
    factors = np.empty((len(times), len(channels)))
    warnings = _about_steps(channels, number)
    for place, channel in enumerate(channels):
        record = records.get(place, Record(np.ones(1), ""))
        factors[:, place] = _factors(channel, record)
        warnings += record.warnings + _about_unit(channel, record)

    def terms(factors: Array, times: Array) -> Terms:
        factors, times = _through_zero(factors, times, [each.negative_step is not None for each in channels])
        return Terms(_weights(channels, factors, number), times)

    if counts is None:
        return [terms(factors, times)], warnings
    if len(records) == 1 and all(channel.negative_step is None for channel in channels):
        return [terms(factors, times)._replace(counts=counts)], warnings
    # Each block has a path of its own through the steps.
    rows = zip(np.split(factors, len(counts)), np.split(times, len(counts)), counts, strict=True)
    return [terms(ends, names)._replace(share=float(count)) for ends, names, count in rows], warnings


def _instants(records: list[Record]) -> tuple[Array, Array | None]:
    """The times that the records share, or else their rows, and their blocks' counts."""
    if blocks := [each for each in records if each.counts is not None]:
        rows, counts = np.asarray(blocks[0].times), np.asarray(blocks[0].counts)
        for other in records:
            is_alike = other.counts is not None and np.array_equal(other.counts, counts)
            if not (is_alike and np.array_equal(np.asarray(other.times), rows)):
                raise InputError(
                    f"{blocks[0].source} is a table of blocks, and {other.source} does not have the same blocks. "
                    "Beside blocks, a channel is constant, or another load of the same table, with no `gate`."
                )
        return rows, counts
    if len({len(each.values) for each in records}) > 1:
        listed = "; ".join(f"{each.source} has {len(each.values)}" for each in records)
        raise InputError(f"The channels differ in length ({listed}). Sample them all at the same instants.")
    clocks = [(each.source, each.times) for each in records if each.times is not None]
    for source, times in clocks[1:]:
        if not np.allclose(times, clocks[0][1], rtol=1e-6, atol=0):
            raise InputError(f"{source} and {clocks[0][0]} have different times. Sample them at the same instants.")
    return clocks[0][1] if clocks else np.arange(1, len(records[0].values) + 1 if records else 2), None


def _factors(channel: Channel, record: Record) -> Array:
    """The factor on the channel's step at each instant. With a `negative_step`, a power keeps the sign."""
    with np.errstate(all="ignore"):
        ratio = record.values / channel.reference
        raised = ratio**channel.power if channel.negative_step is None else np.sign(ratio) * abs(ratio) ** channel.power
        factors = channel.scale * raised
    if not np.isfinite(factors).all():
        bad = np.isfinite(factors).argmin()
        raise InputError(
            f"{record.source}: value {bad + 1}, {record.values[bad]:g}, cannot be raised to `power` = "
            f"{channel.power:g}. Correct the value, or use a whole power."
        )
    return factors


def _through_zero(factors: Array, times: Array, two_sided: list[bool]) -> tuple[Array, Array]:
    """Add an instant wherever a two-sided channel changes its sign, also from the last instant to the first.

    The stress turns a corner there. Where both directions raise it, as at a pin's hole, that corner is its minimum.
    """
    for place in np.flatnonzero(two_sided):
        following = np.roll(factors, -1, axis=0)
        before = np.flatnonzero(factors[:, place] * following[:, place] < 0)
        fraction = factors[before, place] / (factors[before, place] - following[before, place])
        between = factors[before] + fraction[:, None] * (following[before] - factors[before])
        between[:, place] = 0.0
        intervals = np.diff(times, append=times[-1])
        factors = np.insert(factors, before + 1, between, axis=0)
        times = np.insert(times.astype(float), before + 1, times[before] + fraction * intervals[before])
    return factors, times


def _weights(channels: list[Channel], factors: Array, number: StepNumber) -> dict[int, Array]:
    """base + the sum of factor x (step - base). The base is one state, however many channels start from it."""
    weights: dict[int, Array] = defaultdict(lambda: np.zeros(len(factors)))
    bases = {number(channel.base_step) for channel in channels if channel.base_step is not None}
    if len(bases) > 1:
        raise InputError(
            f"The channels have different base steps ({', '.join(map(str, sorted(bases)))}), and a model has one state "
            "at zero load. Give them the same `base_step`."
        )
    for base in bases:
        weights[base] += 1.0
    for channel, factor in zip(channels, factors.T, strict=True):
        sides = [(channel.step, factor)]
        if channel.negative_step is not None:
            sides = [(channel.step, np.maximum(factor, 0)), (channel.negative_step, np.maximum(-factor, 0))]
        for step, share in sides:
            weights[number(step)] += share
            if channel.base_step is not None:
                weights[number(channel.base_step)] -= share
    return dict(weights)


def _about_steps(channels: list[Channel], number: StepNumber) -> list[str]:
    bases = {number(channel.base_step) for channel in channels if channel.base_step is not None}
    warnings = []
    for place, channel in enumerate(channels, 1):
        step = number(channel.step)
        if channel.base_step is not None and step == number(channel.base_step):
            raise InputError(f"Channel {place}: `step` and `base_step` are both step {step}. Name the loaded step.")
        if channel.base_step is None and step in bases:
            warnings.append(f"Channel {place} adds step {step}, which is in the load already as the `base_step`.")
        elif channel.base_step is None and bases and channel.history is not None:
            warnings.append(
                f"Channel {place} has no `base_step`, so the whole of step {step} is scaled. If that step was solved "
                "with the preload, give this channel the `base_step` too."
            )
    return warnings


def _about_unit(channel: Channel, record: Record) -> list[str]:
    if record.unit in (None, "1") or {"reference", "scale"} & channel.model_fields_set:
        return []
    return [
        f"{record.source} is in {record.unit}, and its channel has no `reference`, so step {channel.step} is taken "
        f"as solved for 1 {record.unit}. Give the value at which it was solved."
    ]
