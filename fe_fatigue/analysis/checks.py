"""Warnings about a finished analysis: inputs that look mistaken, and results that need care."""

from collections.abc import Iterator, Sequence
from copy import copy

import numpy as np

from fe_fatigue.analysis.exclusions import looks_like_a_support
from fe_fatigue.analysis.fields import Fields
from fe_fatigue.analysis.hotspot import DetailedHotspot
from fe_fatigue.analysis.verdict import governing, unknown
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.status import MEANINGS, Status, has_flag
from fe_fatigue.core.units import Units
from fe_fatigue.geometry.topology import BOUNDARY
from fe_fatigue.life.evaluator import ENDLESS
from fe_fatigue.life.nodal_lives import Lives
from fe_fatigue.life.temperature import outside
from fe_fatigue.model.mesh import Mesh
from fe_fatigue.notch.case import Case

_LEAST_DISTANCE = 0.004  # mm. A real one, taken a thousand times too small, falls below it.
_ADVICE = {
    "overload": "A fatigue life there is doubtful: check the load, or allow for yielding.",
    "extrapolated": "Treat that life as an estimate.",
    "exponent-clamped": "Compare with `criterion` = 'walker'.",
    "gradient-unresolved": "The line method was used if L is known, otherwise the surface value.",
    "path-truncated": "Check `critical_distance` and `length_unit`.",
    "path-in-doubt": "Look at the path in the report, and compare with `method` = 'volume'.",
    "subsurface": "If it is at a support or a point load, leave that out with [[exclude]].",
    "non-proportional": "Use `reduction` = 'critical-plane'.",
}


def about_loading(fields: Fields, case: Case) -> Iterator[str]:
    """This may read the model's file, so call it during the run, and not when the hot spots are first asked for."""
    yield from fields.load.warnings
    if not np.isin(fields.load.weights, (0, 1)).all() and fields.yielded:
        yield (
            f"{fields.model.name} holds plastic strain, which does not scale with the load: `ratio`, `scale` and "
            "channels miss the residual stress. Solve the unloading too, and cycle between the two `steps`."
        )


def failed_physics(fields: Fields, case: Case) -> Iterator[str]:
    """A strict run's reasons. A failed check that gives no warning is one that the run allows for."""
    for check in fields.checks(with_strain=case.evaluators[0].strain in ("mechanical", "total")):
        if check.outcome == "failed" and check.warning:
            yield (
                f"In doubt: every life, since the result fails the physics check '{check.subject}' ({check.reason}). "
                "The warning gives the remedy."
            )


def about_survival(survival: float | None, case: Case) -> Iterator[str]:
    if survival is None or survival == 0.5:
        return
    if survival < 0.5:
        yield (
            f"`survival` = {survival:g} gives lives that most parts will not reach. If that is the probability of "
            f"failure, set `survival` = {1 - survival:.10g}."
        )
    for evaluator in case.evaluators:
        method = evaluator.method
        if "threshold" in method.curve.keys and method.constants.get("threshold"):
            yield (
                f"`survival` shortens the lives above the `threshold` of {method.constants.material}, but does not "
                "lower it. Below it, no damage is a median result."
            )
        if (bias := method.constants.get("mean_error", 0.0)) < -0.05:
            yield (
                f"With {method.constants.material}, '{method.criterion.name}' predicts lives {10**-bias:.2g} times "
                "the tested ones on average. `survival` allows for the scatter, not for that bias."
            )


def about_inputs(case: Case, lives: Lives, units: Units) -> Iterator[str]:
    """Every warning about the inputs, for a model that is all one zone."""
    yield from about_stress(case, units)
    yield from about_zone(case, units)
    yield from about_lives(lives, case.body.mesh, ~case.body.with_copies(case.body.mesh.used))


def about_zone(case: Case, units: Units) -> Iterator[str]:
    yield from _about_size(case, units)
    yield from _about_distance(case, units)
    yield from _about_temperature(case)
    yield from _about_von_mises(case)
    body = case.body
    if body.mesh.dimension:
        if collapsed := body.collapsed:
            yield f"{collapsed:,} cells are collapsed to no volume. Their stresses are doubtful: mend the mesh."
        if len(body.usable) > 1 and case.notch.method != "none" and body.topology.neighbours.max() <= BOUNDARY:
            yield "No two cells share a face or a node's place, so every path ends in its first cell. Mend the mesh."


def about_lives(lives: Lives, mesh: Mesh, orphans: Array) -> Iterator[str]:
    missing = unknown(lives.life, lives.status, mesh)
    if missing.any():
        yield (
            f"{missing.sum():,} of {len(missing):,} nodes have a NaN, infinite or missing value and were not assessed "
            f"(node {mesh.node_ids[missing.argmax()]} is one). The shortest life may be among them."
        )
    if orphans.any():
        yield f"{orphans.sum():,} nodes belong to no assessed cell (orphans) and were not assessed."
    if np.nanmax(lives.equivalent) == 0:  # Cycles below a fatigue limit are no sign of a mistake.
        yield "No node takes any damage. If that is not expected, check that the loading's states differ."


def about_stress(case: Case, units: Units) -> Iterator[str]:
    evaluator = case.evaluators[0]
    states = case.body.states[np.nanargmax(np.where(case.assessed, case.body.intensity, np.nan)), :, :6]
    peak = np.abs(evaluator.load.weights @ states).max()
    strength = evaluator.method.constants.get("ultimate_strength", 1000.0)
    if not strength / 200 < peak < 10 * strength:
        yield (
            f"The peak stress comes to {peak:.4g} MPa, which is absurdly {'high' if peak > strength else 'low'} for "
            f"this material. The file was read as `stress_unit` = '{units.stress}': check that, and `scale`."
        )


def _about_von_mises(case: Case) -> Iterator[str]:
    """Its mean stress takes the sign of the trace, so a little compression can hide a large cycle of shear."""
    by_von_mises = case.evaluators[0]
    if by_von_mises.reduction != "von-mises":
        return
    by_principal = copy(by_von_mises)
    by_principal.reduction = "principal"
    assessed = np.flatnonzero(case.assessed)
    states = case.body.states[assessed[np.argsort(-case.body.intensity[assessed])[: by_von_mises.block_size]]]
    with np.errstate(all="ignore"):
        life, principal_life = by_von_mises(states).life.min(), by_principal(states).life.min()
    if principal_life < min(life / 10, ENDLESS):
        yield (
            "At the most stressed nodes, `reduction` = 'von-mises' gives over ten times the local life of 'principal'. "
            "It is unsafe where the mean stress is mostly shear, or is tensile in every direction: use 'principal'."
        )


def _about_size(case: Case, units: Units) -> Iterator[str]:
    points = case.body.mesh.points
    size = max(np.fmax.reduce(column) - np.fmin.reduce(column) for column in points.T)
    fixed = [each.coefficient for each in case.distances if each and not each.exponent]
    smallest = 0.9 if case.notch.method == "none" else max(2.0, 4 * max(fixed, default=0.0))
    if case.body.mesh.dimension and not smallest <= size <= 2e4:
        beside = f", and the critical distance is {max(fixed):.3g} mm" if fixed else ""
        yield f"The model is {size:.3g} mm across{beside}. It was read as `length_unit` = '{units.length}': check that."


def _about_distance(case: Case, units: Units) -> Iterator[str]:
    shortest = min((each.typical for each in case.distances if each), default=np.inf)
    if shortest < _LEAST_DISTANCE:
        yield (
            f"The critical distance comes to {shortest:.2g} mm, so next to nothing is averaged. Check the unit of "
            f"`critical_distance` (the job's is {units.length}), or of `threshold_sif_range`: 1 MPa m^0.5 is "
            "31.6 MPa mm^0.5."
        )


def _about_temperature(case: Case) -> Iterator[str]:
    if not isinstance(case.temperature, np.ndarray) or not case.stated:
        return
    values, (low, high) = case.temperature[case.assessed], (case.stated[0], case.stated[-1])
    beyond = outside(values, case.stated)
    if beyond.any():
        fit_as_kelvin = outside(values - 273.15, case.stated).sum() < beyond.sum()
        may_be_kelvin = values.min() > 200 and (fit_as_kelvin or values.max() > high + 100)
        remedy = ' If the field is in kelvin, set `temperature_unit` = "K" under [model].' if may_be_kelvin else ""
        yield (
            f"{beyond.sum():,} nodes have a temperature outside the material's data, {low:g} to {high:g} C: the field "
            f"runs from {values.min():.0f} to {values.max():.0f} C. The nearest data were used, unchanged.{remedy}"
        )


def about_hotspots(spots: list[DetailedHotspot], cases: Sequence[Case], lives: Lives) -> Iterator[str]:
    """`cases` are those of the zones."""
    worst_of_features = {spot.feature: spot for spot in reversed(spots) if spot.feature}.values()
    ranks_to_warn_of = {spot.rank for spot in (*governing(spots), *worst_of_features)}
    leading = [spot for spot in spots if spot.rank in ranks_to_warn_of]
    for word, advice in _ADVICE.items():
        if ranks := [str(spot.rank) for spot in leading if word in spot.concerns]:
            yield f"Hot spot{'s' * (len(ranks) > 1)} {', '.join(ranks)}: {word}. {MEANINGS[word]} {advice}"
    for spot in leading:
        if spot.mesh.advice:
            yield f"Hot spot {spot.rank}: coarse-mesh. {spot.mesh.advice}"
        body = cases[spot.zone].body
        if body.mesh.dimension and looks_like_a_support(body, spot.index):
            yield (
                f"Hot spot {spot.rank} looks like a support, a point load or the edge of a contact or tie: the stress "
                "peaks sharply where there is no notch. If the part has no such stress, leave it out with [[exclude]]."
            )
    overloaded = np.count_nonzero(has_flag(lives.status, Status.OVERLOAD))
    if overloaded and not any("overload" in spot.status for spot in leading):
        yield f"{overloaded:,} nodes are flagged overload. {MEANINGS['overload']}"
