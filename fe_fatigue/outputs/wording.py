"""What the pictures and the report both say."""

import math
from typing import Any

import numpy as np

from fe_fatigue.analysis.assessment import Assessment
from fe_fatigue.analysis.hotspot import DetailedHotspot
from fe_fatigue.core.formatting import life_beside

_LEADING = 3
_ALIKE_LIFE, _ALIKE_STRESS = 0.02, 0.004  # As shares. The meshes of mirror images seldom mirror each other exactly.


def sections(result: Assessment) -> list[list[DetailedHotspot]]:
    """The spots that the report details: the leading ones, the worst of each feature and region, and the verdict's.

    Mirror images share a section, in which the first speaks for the rest.
    """
    groups: list[list[DetailedHotspot]] = []
    for spot in result.hotspots:
        group = next((group for group in groups if _alike(group[0], spot)), None)
        if group:
            group.append(spot)
        else:
            groups.append([spot])
    overloaded = next((spot for spot in result.hotspots if "overload" in spot.status), None)
    of_regions = {spot.region: spot for spot in reversed(result.hotspots)}.values()
    wanted = [*result.hotspots[:_LEADING], *result.features.values(), *of_regions, result.tightest, overloaded]
    ranks = {spot.rank for spot in wanted if spot}
    return [group for group in groups if any(spot.rank in ranks for spot in group)]


def _alike(one: DetailedHotspot, other: DetailedHotspot) -> bool:
    size = max(abs(one.max_stress), abs(one.min_stress))
    stresses = (one.max_stress - other.max_stress, one.min_stress - other.min_stress)
    return (
        math.isclose(one.life, other.life, rel_tol=_ALIKE_LIFE)
        and math.isclose(one.load_factor or 0, other.load_factor or 0, rel_tol=_ALIKE_STRESS)
        and max(map(abs, stresses)) <= _ALIKE_STRESS * size
        and one.status == other.status
        and one.region == other.region
    )


def detailed(result: Assessment) -> list[DetailedHotspot]:
    """The spots that get a close-up: the first of each section."""
    return [group[0] for group in sections(result)]


def headline(result: Assessment) -> str:
    if np.isinf(result.min_life):
        return "No damage at any assessed node"
    life = life_beside(result.min_life, result.design_life)
    return f"Shortest life: {life} {result.life_unit}"


def life_factor(result: Assessment) -> float:
    """What every life has been divided by."""
    return result.provenance.get("job", {}).get("fatigue", {}).get("life_factor", 1.0)


def survival(result: Assessment) -> float:
    """The share of parts that reach a life. A median's is a half."""
    return result.provenance.get("job", {}).get("fatigue", {}).get("survival", 0.5)


def verdict(result: Assessment) -> str:
    """Empty where there is none."""
    if result.passed is False and not result.verdict.too_short:
        return "Does not pass"
    if result.design_life is None:
        return ""
    target = f"the design life of {result.design_life:,.10g} {result.life_unit}"
    if result.verdict.too_short:
        return f"Below {target}"
    return f"The assessed nodes meet {target}" if np.isnan(result.life).any() else f"Meets {target}"


def margin(result: Assessment) -> str:
    """The part's load factor, and what it leads to. Empty where there is none."""
    spot = result.tightest
    if spot is None:
        return ""
    goal = "stay free of damage" if result.design_life is None else "reach the design life"
    goal += "" if result.unchecked else " without an overload"
    return (
        f"Lowest load factor: {spot.load_factor:.4g}, at hot spot {spot.rank}. "
        f"At that multiple of the load, the part would just {goal}"
    )


def materials(result: Assessment) -> dict[str | None, dict[str, Any]]:
    """The records of the materials in use, by the region that gives each. The job's own comes under None."""
    own, others = result.provenance.get("material", {}), result.provenance.get("region_materials", {})
    return {None: own, **others} if own.get("constants") or not others else others


def material_text(result: Assessment) -> str:
    job = result.provenance.get("job", {})
    tables = {None: job, **{region["name"]: region for region in job.get("regions", [])}}
    texts = (
        _at_temperature(record.get("name", ""), tables[region].get("material", {}).get("temperature"))
        for region, record in materials(result).items()
    )
    return ", ".join(dict.fromkeys(texts))


def _at_temperature(name: str, temperature: float | str | None) -> str:
    if temperature is None:
        return name
    return f"{name} at each node's temperature" if temperature == "field" else f"{name} at {temperature:g} °C"


def is_estimated(result: Assessment) -> bool:
    """Whether any material's constants are estimated from its strength."""
    return any(each.get("estimated") for each in materials(result).values())


def method_text(result: Assessment) -> str:
    job = result.provenance.get("job", {})
    fatigue, notch = job.get("fatigue", {}), job.get("notch", {}).get("method", "none")
    parts = [f"{fatigue.get('criterion')} criterion", "no notch averaging" if notch == "none" else f"{notch} method"]
    parts.append("median life" if survival(result) == 0.5 else f"{100 * survival(result):.8g}% survival")
    if life_factor(result) != 1:
        parts[-1] += f" over a life factor of {life_factor(result):g}"
    regions = job.get("regions", [])
    if (strength := fatigue.get("strength_factor", 1)) != 1:
        elsewhere = any("strength_factor" in region for region in regions)
        parts.append(f"strength factor {strength:g}" + " by default" * elsewhere)
    if regions:
        parts.append(f"{len(regions)} region{'s' * (len(regions) > 1)}")
    if is_estimated(result):
        parts.append("estimated constants")
    return ", ".join(parts)
