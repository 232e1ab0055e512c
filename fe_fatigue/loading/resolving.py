"""From the [loading] table to a load."""

import numpy as np

from fe_fatigue.core.errors import InputError
from fe_fatigue.loading.channels import StepNumber, Terms, channel_terms
from fe_fatigue.loading.load import History, Load
from fe_fatigue.loading.loading_settings import Block, Loading, Mission, parts_of


def resolve(loading: Loading, step_count: int, number: StepNumber) -> Load:
    warnings: list[str] = []
    terms = _terms(loading, step_count, number, warnings)
    steps = sorted({step for each in terms for step in each.weights})
    histories = []
    for each in terms:
        weights = np.stack([each.weights.get(step, np.zeros(len(each.times))) for step in steps], axis=1)
        histories.append(History(weights, each.times, each.name, each.share, counts=each.counts))
    one_cycle = loading.ratio is not None or (isinstance(loading.steps, list) and len(loading.steps) == 2)
    return Load(steps, histories, "cycles" if one_cycle else "repeats", list(dict.fromkeys(warnings)))


def _terms(whole: Loading | Mission | Block, step_count: int, number: StepNumber, warnings: list[str]) -> list[Terms]:
    """The sequences that make up one repeat of a loading, a mission or a block."""
    terms = []
    if parts := parts_of(whole):
        total_weight = sum(part.weight for part in parts if isinstance(part, Mission))
        for place, part in enumerate(parts, 1):
            share = part.weight / total_weight if isinstance(part, Mission) else part.count
            name = part.name or (str(place) if isinstance(part, Mission) else f"block {place}")
            for each in _terms(part, step_count, number, warnings):
                terms.append(each._replace(share=share * each.share, name=", ".join(filter(None, (name, each.name)))))
    elif whole.channels:
        terms, notes = channel_terms(whole.channels, number)
        warnings += notes
    else:
        terms = [_sequence(whole, step_count, number)]
    return [each._replace(weights={step: whole.scale * w for step, w in each.weights.items()}) for each in terms]


def _sequence(part: Loading | Mission | Block, step_count: int, number: StepNumber) -> Terms:
    given = range(1, step_count + 1) if part.steps == "all" else part.steps or [-1]
    sequence = np.array([number(step) for step in given])
    if part.ratio is not None:
        return Terms({int(sequence[0]): np.array([1.0, part.ratio])}, np.repeat(sequence, 2))
    if np.ptp(sequence) == 0:
        raise InputError(
            f"[loading]: `steps` names only step {sequence[0]}, which makes no cycle. "
            "Name two different steps, or one step and a `ratio`."
        )
    return Terms({int(step): (sequence == step).astype(float) for step in np.unique(sequence)}, sequence)
