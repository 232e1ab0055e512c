"""From a model's fields, a material and the settings to an assessment.

A `Plan` divides the model into zones, each with one set of settings. `solve` gives each zone its lives. `assessment`
puts those together, with the warnings that may need the model's file. The hot spots, the load factors and the other
warnings need the mesh's topology, so they are left to `find`, which runs when one of them is first asked for.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date

import numpy as np

from fe_fatigue.analysis import checks
from fe_fatigue.analysis.assessment import Assessment, Findings
from fe_fatigue.analysis.describe import Describer, equivalent_factor
from fe_fatigue.analysis.fatigue_settings import Fatigue
from fe_fatigue.analysis.features import Feature, narrowed, select
from fe_fatigue.analysis.fields import Fields
from fe_fatigue.analysis.load_factor import life_to_reach
from fe_fatigue.analysis.overload import about_strength, overload
from fe_fatigue.analysis.provenance import provenance
from fe_fatigue.analysis.regions import Region, Zone, divide, in_region_terms
from fe_fatigue.analysis.shear_advice import about_shear
from fe_fatigue.analysis.yielding import about_yielding
from fe_fatigue.analysis.zone_findings import hot_spots_and_factors
from fe_fatigue.analysis.zone_lives import Solved, by_body, median_lives, model_lives, solve
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.parallel import Workers
from fe_fatigue.core.registry import registry
from fe_fatigue.materials import MaterialData
from fe_fatigue.model.tensors import von_mises
from fe_fatigue.notch.notch_settings import Notch


class Plan:
    """What is to be assessed: the model, divided into zones. Without regions it is all one."""

    def __init__(
        self,
        fields: Fields,
        material: MaterialData,
        fatigue: Fatigue,
        notch: Notch,
        features: Sequence[Feature],
        regions: Sequence[Region],
    ) -> None:
        model = fields.model
        self.whole = Zone(fields, material, fatigue, notch, np.ones(len(model.node_ids), bool))
        self.features, self.regions = features, regions
        self.zones, self.warnings = divide(self.whole, regions)
        wanted = model.mesh.used if fields.excluded is None else model.mesh.used & ~fields.excluded
        self.masks = select(features, model, wanted)  # A feature that holds no node is refused before the work.


def assess(plan: Plan, workers: Workers) -> Assessment:
    return assessment(plan, solve(plan.zones, plan.whole.fatigue.criterion, workers), workers)


def assessment(plan: Plan, parts: Sequence[Solved], workers: Workers) -> Assessment:
    """`parts` are the plan's zones, solved."""
    fields, fatigue, cases = plan.whole.fields, plan.whole.fatigue, [part.case for part in parts]
    model, units = fields.model, fields.model.units
    lives, live = model_lives(parts), [part for part in parts if part.has_life]
    masks = narrowed(plan.masks, model, ~np.isnan(lives.life))
    target = life_to_reach(lives, fatigue.design_life)
    spreads = {body[0].zone.fields: _spread(body[0].zone.fields) for body in by_body(parts)}
    describers = {part: Describer(part.case, part.lives, units, target, spreads[part.zone.fields]) for part in parts}
    notes = [*registry().failures.values(), *_by_region({part: _notes(part) for part in live}), *plan.warnings]
    unchecked = list(_by_region({part: about_strength(*part.own, units) for part in live}))
    notes += unchecked if fatigue.design_life else []
    doubts = list(_by_region({part: checks.failed_physics(part.zone.fields, part.case) for part in live}))
    tested = {each.name: masks[each.name] for each in plan.features if each.test_lives}

    def find() -> Findings:
        spots, factors = hot_spots_and_factors(describers, masks, target, workers)
        most_stressed = max((part.own.case for part in live), key=lambda case: case.body.intensity[case.assessed].max())
        found = [
            *checks.about_stress(most_stressed, units),
            *_by_region({part: checks.about_zone(part.own.case, units) for part in live}),
            *checks.about_lives(lives, model.mesh, ~model.mesh.used),
            *notes,
            *checks.about_hotspots(spots, cases, lives),
            *about_shear(spots, cases, fatigue.reduction),
        ]
        if factors is not None and len(parts) > 1:
            factors[np.isnan(lives.life)] = np.nan
        return Findings(spots, list(dict.fromkeys(found)), factors)

    factor = equivalent_factor(cases[0], units)
    return Assessment(
        life=lives.life,
        local_life=lives.local_life,
        equivalent=lives.equivalent if factor == 1 else lives.equivalent / factor,
        status=lives.status,
        life_unit=fields.load.life_unit,
        design_life=fatigue.design_life,
        provenance=provenance(plan.whole, plan.features, plan.regions, parts),
        mesh=model.mesh,
        units=units,
        equivalent_unit="" if cases[0].evaluators[0].method.criterion.quantity == "strain" else units.stress,
        find=find,
        date=date.today().isoformat(),
        overload=overload([part.own for part in live], units),
        unchecked=unchecked,
        doubts=doubts,
        median_lives=median_lives(parts, tested, workers),
    )


def _notes(part: Solved) -> list[str]:
    """A zone's warnings that may read the model's file, and so are not left until later."""
    fields, material, fatigue = part.zone.fields, part.zone.material, part.zone.fatigue
    (case, lives), method = part.own, part.case.evaluators[0].method
    notes = [*fields.model.warnings, *material.warnings, *part.warnings]
    notes += [*checks.about_loading(fields, case), *material.unused(method.criterion, method.rule.constants)]
    notes += [*checks.about_survival(fatigue.survival, case), *about_yielding(fields, case, lives)]
    return [in_region_terms(note, part.zone.material_region) for note in notes]


def _by_region(warnings: Mapping[Solved, Iterable[str]]) -> Iterator[str]:
    """Each warning once. One that does not hold for every region says where it does."""
    where: dict[str, dict[str | None, None]] = {}
    for part, texts in warnings.items():
        for text in texts:
            where.setdefault(text, {})[part.zone.name] = None
    everywhere = {part.zone.name for part in warnings}
    for text, names in where.items():
        places = " and ".join("outside the regions" if name is None else f"in '{name}'" for name in names)
        yield text if names.keys() == everywhere else f"{places[0].upper()}{places[1:]}: {text}"


def _spread(fields: Fields) -> Array | None:
    """How far the elements at each node disagree, as a share of its stress, in the step that stresses it most."""
    if fields.having("spread") != fields.load.steps:
        return None
    stress = von_mises(fields.stressed.states)
    step = np.nan_to_num(stress * fields.load.envelope).argmax(axis=1)[:, None]
    spreads = np.stack([fields.model.spread(each) for each in fields.load.steps], axis=1)
    with np.errstate(all="ignore"):
        return np.take_along_axis(spreads / stress, step, axis=1)[:, 0]
