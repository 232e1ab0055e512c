"""What the pictures and the report both say."""

import numpy as np

from fe_fatigue.analysis.assessment import Assessment
from fe_fatigue.analysis.hotspot import DetailedHotspot
from fe_fatigue.core.formatting import life_beside

_LEADING = 3


def detailed(result: Assessment) -> list[DetailedHotspot]:
    """The spots that get a close-up: the leading ones, and each feature's worst."""
    ranks = {spot.rank for spot in (*result.hotspots[:_LEADING], *result.features.values())}
    return [spot for spot in result.hotspots if spot.rank in ranks]


def headline(result: Assessment) -> str:
    if np.isinf(result.min_life):
        return "No damage at any assessed node"
    life = life_beside(result.min_life, result.design_life)
    return f"Shortest life: {life} {result.life_unit}"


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


def material_text(result: Assessment) -> str:
    name = result.provenance.get("material", {}).get("name", "")
    temperature = result.provenance.get("job", {}).get("material", {}).get("temperature")
    if temperature is None:
        return name
    return f"{name} at each node's temperature" if temperature == "field" else f"{name} at {temperature:g} °C"


def method_text(result: Assessment) -> str:
    job = result.provenance.get("job", {})
    fatigue, notch = job.get("fatigue", {}), job.get("notch", {}).get("method", "none")
    parts = [f"{fatigue.get('criterion')} criterion", "no notch averaging" if notch == "none" else f"{notch} method"]
    parts.append("median life" if survival(result) == 0.5 else f"{100 * survival(result):.8g}% survival")
    return ", ".join(parts)
