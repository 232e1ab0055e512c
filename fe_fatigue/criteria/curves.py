"""Builds a criterion's life curve from a material's constants.

The finite-life part comes first. A stress curve may be given in four forms: the criterion's own line, a table, a line
through the knee, or Basquin's. The form that was given most specifically wins. A strain or energy criterion always has
its own line. Then any second slope or fatigue limit is added at the knee, and last any cut-off.
"""

import math
from dataclasses import replace

from fe_fatigue.core.constants import (
    FATIGUE_STRENGTH,
    FATIGUE_STRENGTH_COEFFICIENT,
    FATIGUE_STRENGTH_EXPONENT,
    KNEE_CYCLES,
    NEGATIVE,
    OVERRIDE,
    POSITIVE,
    SLOPE,
    Constant,
    Constants,
    rank_of,
)
from fe_fatigue.core.errors import InputError
from fe_fatigue.criteria.shapes import Curve, Kneed, PowerLaw, Tabulated, TwoTerm

COEFFICIENT = Constant("coefficient", "A of the criterion's own curve", bounds=POSITIVE)
EXPONENT = Constant("exponent", "b of the criterion's own curve", bounds=NEGATIVE)
SECOND_COEFFICIENT = Constant("second_coefficient", "A of a two-term curve's second term", bounds=POSITIVE)
SECOND_EXPONENT = Constant("second_exponent", "b of a two-term curve's second term", bounds=NEGATIVE)
THRESHOLD = Constant("threshold", "equivalent that a threshold curve tends to", bounds=(0.0, math.inf))
SECOND_SLOPE = Constant("second_slope", "slope m below the knee", bounds=POSITIVE)
HAIBACH = Constant("haibach", "Haibach's slope, 2m - 1, below the knee", default=False)
FATIGUE_LIMIT = Constant("fatigue_limit", "no damage below the knee at `knee_cycles`", default=False)
CUTOFF_CYCLES = Constant("cutoff_cycles", "no damage below the curve's equivalent at this life", bounds=POSITIVE)
SN_TABLE = Constant("sn_table", "rows of cycles and stress amplitude, or the path of such a table", "stress")

OWN = (COEFFICIENT, EXPONENT, SECOND_COEFFICIENT, SECOND_EXPONENT, THRESHOLD)  # These belong to one criterion.
BELOW_KNEE = (SECOND_SLOPE, HAIBACH, FATIGUE_LIMIT)
_LINE = (COEFFICIENT, EXPONENT)
_TABLE = (SN_TABLE,)
_KNEE_LINE = (FATIGUE_STRENGTH, KNEE_CYCLES, SLOPE)
_BASQUIN = (FATIGUE_STRENGTH_COEFFICIENT, FATIGUE_STRENGTH_EXPONENT)


def curve_constants(quantity: str) -> tuple[Constant, ...]:
    """The keys of a curve. Coefficients and the threshold have the dimension of the criterion's equivalent."""
    scaled = () if quantity == "strain" else (COEFFICIENT, SECOND_COEFFICIENT, THRESHOLD)
    own = (replace(each, dimension="stress") if each in scaled else each for each in OWN)
    return (*own, SN_TABLE, *BELOW_KNEE, CUTOFF_CYCLES)


def curve_of(name: str, quantity: str, constants: Constants) -> Curve:
    """The curve of the criterion `name`, whose equivalent is a "stress", a "strain" or an "energy"."""
    user = f"The curve of the criterion '{name}'"
    form = _stress_form(user, constants) if quantity == "stress" else _LINE
    values = [constants.require(form, user)[each.name] for each in form]
    keys = tuple(each.name for each in form)
    if form is _KNEE_LINE:
        strength, cycles, slope = values
        formula = f"N = {cycles:.6g} ({strength:.6g} / equivalent)^{slope:.6g}"
        curve: Curve = PowerLaw(strength, -1 / slope, 1 / cycles, formula=formula, keys=keys)
    elif form is _TABLE:
        curve = Tabulated(values[0], keys)
    elif form is _BASQUIN:
        curve = PowerLaw(values[0], values[1], 2.0, keys=keys)
    else:
        curve = _own_curve(user, constants, 2.0 if quantity == "stress" else 1.0)
    return with_knee(curve, quantity, constants)


def _stress_form(user: str, constants: Constants) -> tuple[Constant, ...]:
    """The form that was given most specifically: in the job, then for the criterion, then for the material."""
    ranks = {}
    for form, keys, distinctive in (
        (_LINE, OWN, OWN),
        (_TABLE, _TABLE, _TABLE),
        (_KNEE_LINE, _KNEE_LINE, (SLOPE,)),
        (_BASQUIN, _BASQUIN, (FATIGUE_STRENGTH_EXPONENT,)),
    ):
        if any(each.name in constants for each in distinctive):  # The other keys have uses besides a curve.
            ranks[form] = max(rank_of(constants, each.name) for each in keys if each.name in constants)
    if not ranks:
        raise InputError(
            f"{user} needs `fatigue_strength_coefficient` and `fatigue_strength_exponent` (Basquin's s'f and b), or "
            f"`fatigue_strength`, `knee_cycles` and `slope`, or `sn_table`, which {constants.material} does not give. "
            "Supply them under [material] in the job, or in a material file."
        )
    overridden = [form for form, rank in ranks.items() if rank == OVERRIDE]
    if len(overridden) > 1:
        forms = " and by ".join(", ".join(f"`{each.name}`" for each in form) for form in overridden)
        raise InputError(f"[material] sets the stress-life curve twice: by {forms}. Keep the keys of one form.")
    return max(ranks, key=ranks.__getitem__)


def _own_curve(user: str, constants: Constants, scale: float) -> Curve:
    first = constants["coefficient"], constants["exponent"]
    keys = tuple(each.name for each in OWN)
    if "second_coefficient" not in constants and "second_exponent" not in constants:
        return PowerLaw(*first, scale, constants.get("threshold", 0.0), keys=keys)
    constants.require((SECOND_COEFFICIENT, SECOND_EXPONENT), user)
    if constants.get("threshold"):
        raise InputError(f"{user} has both a `threshold` and a `second_coefficient`. Keep one of them.")
    return TwoTerm(*first, constants["second_coefficient"], constants["second_exponent"], scale, keys)


def with_knee(curve: Curve, quantity: str, constants: Constants) -> Curve:
    """The curve with the second slope, fatigue limit or cut-off that the constants ask for, if any."""
    curve = _below_knee(curve, quantity, constants)
    if "cutoff_cycles" not in constants:
        return curve
    cutoff = constants["cutoff_cycles"]
    if isinstance(curve, Kneed) and cutoff < curve.cycles:
        raise InputError(
            f"{constants.material}: `cutoff_cycles` = {cutoff:g} comes before the knee, at {curve.cycles:g} cycles. "
            "A cut-off lies below the knee: correct one of them."
        )
    return Kneed(curve, cutoff, math.inf, ("cutoff_cycles",))


def _below_knee(curve: Curve, quantity: str, constants: Constants) -> Curve:
    asked = {each.name: rank_of(constants, each.name) for each in BELOW_KNEE if constants.get(each.name)}
    chosen = [name for name, rank in asked.items() if rank == max(asked.values())]
    if not chosen:
        return curve
    if len(chosen) > 1:
        names = " and ".join(f"`{name}`" for name in chosen)
        raise InputError(f"{constants.material}: {names} each say what happens below the knee. Keep one of them.")
    if chosen == ["haibach"]:
        if curve.slope is None or curve.slope <= 0.5:
            raise InputError("`haibach` needs a power-law curve with a slope above 0.5. Give `second_slope` instead.")
        slope = 2 * curve.slope - 1
    else:
        slope = constants.get("second_slope", 0.0) if chosen == ["second_slope"] else math.inf
    cycles, key = _knee(curve, quantity, constants, chosen[0])
    return Kneed(curve, cycles, slope, (key, *chosen))


def _knee(curve: Curve, quantity: str, constants: Constants, switch: str) -> tuple[float, str]:
    """The life at the knee, and the key that places it."""
    places = {}
    if "knee_cycles" in constants:
        places["knee_cycles"] = constants["knee_cycles"]
    if quantity == "stress" and "fatigue_strength" in constants:
        places["fatigue_strength"] = float(curve.life(constants["fatigue_strength"]))
    if not places and isinstance(curve, Tabulated):
        return curve.last_life, "sn_table"
    if not places:
        constants.require((KNEE_CYCLES,), f"`{switch}`")
    given = [key for key in places if rank_of(constants, key) == OVERRIDE] or list(places)
    if len(given) == 2 and not math.isclose(curve.equivalent(places[given[0]]), constants[given[1]], rel_tol=0.01):
        raise InputError(
            f"{constants.material}: `knee_cycles` and `fatigue_strength` put the knee in two places, since the curve "
            f"reaches that strength at {places['fatigue_strength']:.4g} cycles. Keep one, or give `slope` as well."
        )
    if math.isinf(places[given[0]]):
        raise InputError(f"{constants.material}: the curve never falls to `fatigue_strength`. Give `knee_cycles`.")
    return places[given[0]], given[0]
