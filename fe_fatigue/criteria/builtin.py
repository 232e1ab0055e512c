"""Offers the built-in criteria through the hook that any plugin uses."""

from fe_fatigue.core.hookspecs import hookimpl
from fe_fatigue.criteria import shear, strain, stress
from fe_fatigue.criteria.base import Criterion


@hookimpl
def fe_fatigue_criteria() -> tuple[Criterion, ...]:
    return (*stress.CRITERIA, *strain.CRITERIA, *shear.CRITERIA)
