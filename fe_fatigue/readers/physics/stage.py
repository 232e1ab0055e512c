"""Runs every check on a model, whatever its format.

A result carries its own evidence. A free surface has no shear traction, the stress is in equilibrium and follows the
strain, and the strain follows the displacement. A file that is misread breaks these laws. For each step:

1. `sample` picks up to a thousand cells, so that the cost hardly depends on the size of the model.
2. `laws` writes each law as a residual on those cells, as far as the file has the fields for it.
3. `component_order`, `axes` and `strains` each propose other readings of the same numbers, and `verdicts` decides
   which reading obeys the laws best. `bending` looks for a wall whose stress lacks its bending.

A check never changes how the file is read. Its warning names the key that would.
"""

from collections.abc import Mapping

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.model.solution import Quantity, Solution
from fe_fatigue.readers.physics.axes import check_axes
from fe_fatigue.readers.physics.bending import check_bending
from fe_fatigue.readers.physics.component_order import check_order, reordered
from fe_fatigue.readers.physics.laws import Evidence
from fe_fatigue.readers.physics.sample import Sample
from fe_fatigue.readers.physics.strains import SHEAR, THERMAL, check_shear, check_thermal
from fe_fatigue.readers.physics.verdicts import Check

_SUBJECTS = ("component order", "axes", SHEAR, THERMAL, "bending")
_PRECEDENCE = ("failed", "passed", "not checked")


def check_physics(model: Solution, states: Mapping[int, Array]) -> list[Check]:
    """One finding on each subject. A failure in any step outranks a pass, and a pass outranks "not checked".

    `states` has an array for each step: (nodes, 6) of stress, or (nodes, 12) with the strain beside it.
    """
    checks = []
    for step, state in states.items():
        with np.errstate(all="ignore"):
            checks += _of_step(model, step, state)
    checks += [Check(subject, "not checked", "there is no stress") for subject in _SUBJECTS]
    return [
        min((each for each in checks if each.subject == subject), key=lambda each: _PRECEDENCE.index(each.outcome))
        for subject in _SUBJECTS
    ]


def check_step(model: Solution, step: int | None = None, with_strain: bool = True) -> list[Check]:
    """Reads and checks one step, or else the last that has a stress."""
    step = step or max((each for each in range(1, model.step_count + 1) if model.has("stress", each)), default=1)
    stress, strain = model.stress(step), _optional(model, "strain", step) if with_strain else None
    return check_physics(model, {step: stress if strain is None else np.hstack([stress, strain])})


def warnings_of(checks: list[Check]) -> list[str]:
    return [check.warning for check in checks if check.warning]


def _of_step(model: Solution, step: int, state: Array) -> list[Check]:
    stress = state[:, :6]
    sample, conventions = Sample(model.mesh, stress), model.conventions
    if not stress[sample.nodes].any():
        return []
    displacement = _optional(model, "displacement", step) if model.mesh.dimension else None
    displacement = None if displacement is None else displacement[sample.nodes]
    evidence = Evidence(sample, stress[sample.nodes], displacement, comparable=not model.local_frames)
    strain: Array | None = state[sample.nodes, 6:]
    if not (np.isfinite(state[sample.nodes]).all() and np.any(strain)):
        strain = None
    order, right_order = check_order(evidence, conventions)
    if right_order:  # The other checks go on as if that were mended, so that one fault gives one warning.
        mended = reordered(evidence.stress, conventions.order, right_order)
        evidence = Evidence(sample, mended, displacement, comparable=True)
        strain = None if strain is None else reordered(strain, conventions.order, right_order)
    checks = [order, check_axes(evidence, strain, model.options.get("axes") == "global"), check_bending(evidence)]
    if strain is None:
        return checks + [Check(each, "not checked", "no strain was read") for each in (SHEAR, THERMAL)]
    return [*checks, check_shear(evidence, strain, conventions), _thermal(model, evidence, strain)]


def _optional(model: Solution, quantity: Quantity, step: int) -> Array | None:
    """A field that cannot be read is no evidence. Whoever needs it gets the error."""
    try:
        return model.load(quantity, step)
    except InputError:
        return None


def _thermal(model: Solution, evidence: Evidence, strain: Array) -> Check:
    if model.conventions.strain_lacks_zz:
        return Check(THERMAL, "not checked", "the strain has no zz component")
    check = check_thermal(evidence.stress, strain)
    if check.outcome != "failed":
        return check
    if model.total_strain:
        return check._replace(reason=f"{check.reason}; a strain criterion takes that out")
    return check._replace(
        warning=f"The mechanical strain seems to hold thermal expansion: {check.reason}. A strain criterion would use "
        "it as it is. Export the mechanical strain, and name it in `strain_field`; or remove that key."
    )
