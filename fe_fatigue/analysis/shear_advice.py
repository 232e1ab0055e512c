"""Warnings about the choice between a criterion of normal stress and one of shear."""

from collections.abc import Iterator, Sequence

import numpy as np

from fe_fatigue.analysis.hotspot import DetailedHotspot
from fe_fatigue.analysis.verdict import governing
from fe_fatigue.model.tensors import to_matrix
from fe_fatigue.notch.case import Case

# The range's opposite principal value over its largest. Torsion has 1. A shear of 2/3 of a tension has this.
_MOSTLY_SHEAR = 0.25


def about_shear(spots: list[DetailedHotspot], cases: Sequence[Case], reduction: str) -> Iterator[str]:
    """`cases` are those of the zones, and `reduction` is the job's."""
    evaluator = cases[0].evaluators[0]
    criterion = evaluator.method.criterion
    if criterion.uses_shear:
        if reduction == "von-mises":
            yield f"`reduction` = 'von-mises' has no effect: the criterion '{criterion.name}' chooses its own plane."
        return
    leading = governing(spots)
    in_shear = [spot for spot in leading if _mostly_shear(cases[spot.zone], spot.index)]
    out_of_phase = [spot for spot in leading if "non-proportional" in spot.status and spot not in in_shear]
    for found, how in ((in_shear, "mostly in shear"), (out_of_phase, "out of phase")):
        if found:
            yield (
                f"Hot spot{'s' * (len(found) > 1)} {', '.join(str(spot.rank) for spot in found)}: loaded {how}. "
                f"The criterion '{criterion.name}' takes only the normal stress or strain, so its life may be too "
                "long. Compare with `criterion` = 'fatemi-socie', 'findley' or 'brown-miller'."
            )


def _mostly_shear(case: Case, node: int) -> bool:
    """Of the most damaging cycle. Von Mises counts shear already."""
    evaluator, states = case.evaluators[0], case.body.states[[node]]
    if evaluator.reduction == "von-mises":
        return False
    with np.errstate(all="ignore"):
        first, second = evaluator.pairs(states)[0, :, :6]
    lowest, _, highest = np.linalg.eigvalsh(to_matrix(first - second))
    return bool(min(highest, -lowest) > _MOSTLY_SHEAR * max(highest, -lowest))
