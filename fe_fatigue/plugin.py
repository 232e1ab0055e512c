"""Everything that a plugin may import, beside the names in `fe_fatigue` itself."""

from fe_fatigue.core.constants import Constant, Constants
from fe_fatigue.core.hookspecs import hookimpl
from fe_fatigue.core.status import Status
from fe_fatigue.criteria.base import Criterion, Cycles
from fe_fatigue.damage.base import DamageRule, Spectrum
from fe_fatigue.readers.base import Cells, Content, Field, Numbering, Reader, State, Values

__all__ = [
    "Cells",
    "Constant",
    "Constants",
    "Content",
    "Criterion",
    "Cycles",
    "DamageRule",
    "Field",
    "Numbering",
    "Reader",
    "Spectrum",
    "State",
    "Status",
    "Values",
    "hookimpl",
]
