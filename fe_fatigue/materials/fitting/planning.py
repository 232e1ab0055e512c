"""Decides whether a table of tests can serve a criterion, and through which ratio its curve is drawn."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fe_fatigue.criteria.base import Criterion
from fe_fatigue.criteria.strain import CoffinManson, WalkerStrain
from fe_fatigue.materials.fitting.procedure import Procedure
from fe_fatigue.materials.fitting.regression import Undetermined
from fe_fatigue.materials.specimens.specimens import SAME_RATIO, Specimens

_SERVETNIK_W = 0.8


def plan(
    criterion: Criterion, tests: Specimens, given: Mapping[str, Any], shape: str, through: float | None
) -> Procedure:
    """`through` is the ratio that the user chose for the curve. Raises `Undetermined` if the tests cannot serve."""
    free = [each for each in criterion.constants if each.fit is not None and each.name not in given]
    knee = shape == "knee" and not isinstance(criterion, CoffinManson)
    procedure = Procedure(criterion, dict(given), "power" if shape == "knee" else shape, free, None, [], knee)
    finds_strain_life = isinstance(criterion, CoffinManson) or procedure.takes_intercept
    check_needs(procedure, tests, finds_strain_life)
    levels = [] if tests.ratio is None else sorted(set(tests.ratio[~tests.runout]))
    if through is not None:
        levels = [each for each in levels if abs(each - through) <= SAME_RATIO][:1]
        if not levels:
            raise Undetermined(f"no failed test has the ratio {through:g}. Choose one that the table gives")
        if criterion.fitted_on == "all" or not (free or finds_strain_life):
            procedure.ratio = float(levels[0])
        procedure.notes.append(f"The curve is drawn through the ratio {levels[0]:g} alone, and scored on all tests.")
    if free and len(levels) == 1 and (through is None or procedure.ratio is not None):
        _with_one_ratio(procedure, levels[0])
    if criterion.fitted_on != "all" and procedure.ratio is None:
        if through is not None and levels != [-1]:
            raise Undetermined("the curve can only be drawn through a ratio of -1")
        _choose_ratio(procedure, tests)
    return procedure


def _with_one_ratio(procedure: Procedure, ratio: float) -> None:
    """One ratio cannot show the effect of the mean. Only Walker's strain criterion has a value to fall back on."""
    criterion, free = procedure.criterion, procedure.free
    if not isinstance(criterion, WalkerStrain) or abs(ratio) > SAME_RATIO:
        names = " and ".join(f"`{each.name}`" for each in free)
        raise Undetermined(
            f"failures at one ratio, {ratio:g}, cannot determine {names}. "
            f"Add tests at another, or give a value (--set {free[0].name}=...)",
            "a second ratio",
        )
    procedure.given["w"], procedure.free = _SERVETNIK_W, []
    procedure.notes.append(f"`w` is not fitted: with tests at Re = 0 alone it is Servetnik's {_SERVETNIK_W}.")


def check_needs(procedure: Procedure, tests: Specimens, finds_strain_life: bool) -> None:
    """Refuses tests that do not give all that the criterion reads, and constants that are neither given nor found.

    A criterion does not declare what it reads. So it is tried with two stand-ins for whatever the table leaves open.
    If its values differ, it needs more than the table gives.
    """
    criterion, start = procedure.criterion, procedure.start()
    found = {each.name for each in procedure.free}
    if finds_strain_life:
        found |= set(start)
    needed = [each for each in criterion.constants if each.default is None and not each.optional]
    missing = [each.name for each in needed if each.name not in found and each.name not in procedure.given]
    start |= dict.fromkeys(missing, 1e4)
    for kind in ("strain", "stress"):
        varied = procedure.equivalent(tests, start, kind)
        if not np.allclose(procedure.equivalent(tests, start), varied, rtol=1e-9, atol=0, equal_nan=True):
            raise Undetermined(
                f"the table does not give the whole {kind} cycle. It takes two of `max_{kind}`, `min_{kind}`, "
                f"`{kind}_amplitude`, `mean_{kind}` and `{kind}_ratio`",
                f"the whole {kind} cycle",
            )
    if missing:
        raise Undetermined(
            f"`{missing[0]}` is not known. Give it in MPa and mm (--set {missing[0]}=...)", f"`{missing[0]}`"
        )


def _choose_ratio(procedure: Procedure, tests: Specimens) -> None:
    """Draw the curve through the reversed tests if three failed. Otherwise the criterion decides what will do."""
    criterion = procedure.criterion
    if tests.ratio is None:
        if criterion.fitted_on == "reversed":
            key = "strain_ratio" if criterion.uses_strain else "stress_ratio"
            raise Undetermined(
                f"the table gives no ratio. Add `{key}` as a column, or for all tests (--set {key}=-1)", f"`{key}`"
            )
        procedure.notes.append("The table gives no ratio. The curve holds only at that of the tests.")
        return
    levels, counts = np.unique(tests.ratio[~tests.runout], return_counts=True)
    if counts[levels == -1].sum() >= 3:
        procedure.ratio = -1.0
    elif criterion.fitted_on == "one-ratio":
        procedure.ratio = float(levels[counts.argmax()])
    elif criterion.uses_strain or procedure.free or procedure.takes_intercept:
        raise Undetermined(
            "the curve needs three failed tests or more at a ratio of -1. Add such tests",
            "three failures at a ratio of -1",
        )
    else:
        procedure.notes.append("There are too few tests at a ratio of -1, so the curve is drawn through all.")
    if criterion.fitted_on == "one-ratio" and (len(levels) > 1 or procedure.ratio != -1):
        procedure.notes.append(f"The curve is that of the ratio {procedure.ratio:g}, and takes no account of others.")
