"""The exported fields, with plain numbers as marks for the nodes that have no finite life.

Only fields in which lower is worse are exported. The marks for an unknown life lie below every real value, so no colour
scale, minimum or threshold can take such a node for a safe one.
"""

from dataclasses import dataclass

import numpy as np

from fe_fatigue.analysis.assessment import Assessment
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.status import Status, has_flag
from fe_fatigue.outputs.files.grid import point_arrays
from fe_fatigue.outputs.wording import is_estimated


@dataclass(frozen=True)
class Marks:
    """Finite values are held between `least` and `most`, which viewers in single precision can average."""

    least: float
    most: float
    no_damage: float
    not_assessed: float
    excluded: float


LINEAR = Marks(least=0, most=1e30, no_damage=1e35, not_assessed=-1, excluded=-2)
LOGARITHMIC = Marks(least=-9, most=30, no_damage=35, not_assessed=-10, excluded=-20)
_MARKS = {"life": LINEAR, "log10_life": LOGARITHMIC, "local_life": LINEAR, "load_factor": LINEAR}


def marked_fields(result: Assessment) -> dict[str, Array]:
    """By their names in life.vtu."""
    arrays = point_arrays(result)
    excluded = has_flag(result.status, Status.EXCLUDED)
    fields = {name: _marked(arrays[name], marks, excluded) for name, marks in _MARKS.items() if name in arrays}
    return fields | {"status": result.status}


def _marked(values: Array, marks: Marks, excluded: Array) -> Array:
    return np.select(
        [excluded, np.isnan(values), values == np.inf],
        [marks.excluded, marks.not_assessed, marks.no_damage],
        np.clip(values, marks.least, marks.most),
    )


def legend(result: Assessment) -> list[str]:
    """Sentences that say how to read the numbers."""
    return [
        f"Lives are in {result.life_unit}, and lengths in {result.units.length}.",
        f"A life of {LINEAR.no_damage:g} is no damage, {LINEAR.not_assessed:g} is not assessed "
        f"and {LINEAR.excluded:g} is excluded.",
        *(["The material's constants are estimated."] if is_estimated(result) else []),
    ]
