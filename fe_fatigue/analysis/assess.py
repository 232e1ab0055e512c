"""From a model's fields, a material and the settings to an assessment."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from fe_fatigue.analysis import checks
from fe_fatigue.analysis.assessment import Assessment, Findings
from fe_fatigue.analysis.describe import Describer, equivalent_factor
from fe_fatigue.analysis.fatigue_settings import Fatigue
from fe_fatigue.analysis.features import Feature, feature_masks
from fe_fatigue.analysis.fields import Fields
from fe_fatigue.analysis.lives import all_lives
from fe_fatigue.analysis.load_factor import life_to_reach, load_factor_map
from fe_fatigue.analysis.overload import about_strength, overload, overloaded
from fe_fatigue.analysis.preparation import prepare
from fe_fatigue.analysis.provenance import provenance
from fe_fatigue.analysis.ranking import ranked
from fe_fatigue.analysis.shear_advice import about_shear
from fe_fatigue.analysis.strain import about_yielding
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.parallel import Workers
from fe_fatigue.core.registry import registry
from fe_fatigue.materials import MaterialData
from fe_fatigue.model.tensors import von_mises
from fe_fatigue.notch.notch_settings import Notch


def assess(
    fields: Fields,
    material: MaterialData,
    fatigue: Fatigue,
    notch: Notch,
    features: Sequence[Feature],
    workers: Workers,
) -> Assessment:
    model, units = fields.model, fields.model.units
    case, notes = prepare(fields, material, fatigue, notch)
    method = case.evaluators[0].method
    masks = feature_masks(features, model, case)
    case, lives = all_lives(case, workers)
    target = life_to_reach(lives, fatigue.design_life)
    describe = Describer(case, lives, units, target, _spread(fields))
    notes += [*checks.about_loading(fields, case), *material.unused(method.criterion, method.rule.constants)]
    notes += [*checks.about_survival(fatigue.survival, case), *about_yielding(fields, case, lives)]
    notes += about_strength(case, lives, units) if fatigue.design_life else []
    notes = [*registry().failures.values(), *model.warnings, *material.warnings, *notes]

    at_every_node = case.body.with_copies

    def find() -> Findings:
        factors = None if target is None else load_factor_map(case, lives, target, workers)
        spots = describe(ranked(case.body, lives, masks, factors, overloaded(case, lives)))
        if factors is not None:
            for spot in spots:  # Theirs are exact.
                factors[spot.index] = np.inf if spot.load_factor is None else spot.load_factor
        found = [*checks.about_inputs(case, lives, units), *notes, *checks.about_hotspots(spots, case, lives)]
        found += about_shear(spots, case, fatigue.reduction)
        return Findings(spots, list(dict.fromkeys(found)), None if factors is None else at_every_node(factors))

    factor = equivalent_factor(case, units)
    return Assessment(
        life=at_every_node(lives.life),
        local_life=at_every_node(lives.local_life),
        equivalent=at_every_node(lives.equivalent if factor == 1 else lives.equivalent / factor),
        status=at_every_node(lives.status),
        life_unit=fields.load.life_unit,
        design_life=fatigue.design_life,
        provenance=provenance(fields, material, fatigue, features, case),
        mesh=model.mesh,
        units=units,
        equivalent_unit="" if method.criterion.quantity == "strain" else units.stress,
        find=find,
        date=date.today().isoformat(),
        overload=overload(case, lives, units),
    )


def _spread(fields: Fields) -> Array | None:
    """Between the elements at each node, over its stress, in the step that stresses it most."""
    if fields.having("spread") != fields.load.steps:
        return None
    stress = von_mises(fields.stressed.states)
    step = np.nan_to_num(stress * fields.load.envelope).argmax(axis=1)[:, None]
    spreads = np.stack([fields.model.spread(each) for each in fields.load.steps], axis=1)
    with np.errstate(all="ignore"):
        return np.take_along_axis(spreads / stress, step, axis=1)[:, 0]
