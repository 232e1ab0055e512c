"""report.html: one page that needs no other file and no network."""

import json
import math
import re
from base64 import b64encode
from pathlib import PureWindowsPath
from statistics import geometric_mean
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from fe_fatigue.analysis.assessment import NOTABLE_SHARE, Assessment
from fe_fatigue.core.formatting import life_beside, life_text
from fe_fatigue.core.status import MEANINGS, Status
from fe_fatigue.outputs import wording
from fe_fatigue.outputs.pictures.drawing import Pictures
from fe_fatigue.outputs.without_life import excluded, not_assessed


def report_text(result: Assessment, pictures: Pictures) -> str:
    environment = Environment(
        loader=PackageLoader("fe_fatigue.outputs.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "life": life_text,
        "beside_design": lambda life: life_beside(life, result.design_life),
        "number": _number,
        "percent": _percent,
        "setting": _setting,
        "keys": _keys,
        "png": _png,
        "vector": _vector,
    }
    job = result.provenance.get("job", {})
    files = job.get("model", {}).get("file") or []
    sections = wording.sections(result)
    return environment.get_template("report.html").render(
        result=result,
        pictures=pictures,
        part=", ".join(PureWindowsPath(file).name for file in ([files] if isinstance(files, str) else files[:3])),
        headline=wording.headline(result),
        verdict=wording.verdict(result),
        alloy=wording.material_text(result),
        notable_share=NOTABLE_SHARE,
        margin=wording.margin(result),
        life_factor=wording.life_factor(result),
        survival=wording.survival(result),
        method=wording.method_text(result),
        sections=sections,
        section_of={spot.rank: group[0].rank for group in sections for spot in group},
        warnings=result.warnings + pictures.warnings,
        not_assessed=not_assessed(result),
        excluded=excluded(result),
        units=result.units,
        equivalent_unit=result.equivalent_unit,
        tests=_tests(result),
        flags=_flags(result),
        job=job,
        materials=[(region, record, _constants(record)) for region, record in wording.materials(result).items()],
        version=result.provenance.get("version", ""),
        inputs=result.provenance.get("inputs", {}),
    )


def _tests(result: Assessment) -> dict[str, tuple[list[float], float, float]]:
    """For each tested feature: its test lives, their geometric mean, and the median life that is predicted."""
    medians = result.median_lives  # A result that an earlier release saved has none.
    if wording.survival(result) == 0.5:
        medians = {name: spot.life * wording.life_factor(result) for name, spot in result.features.items()}
    return {
        each["name"]: (each["test_lives"], geometric_mean(each["test_lives"]), medians[each["name"]])
        for each in result.provenance.get("job", {}).get("features", [])
        if each.get("test_lives") and each["name"] in medians
    }


def _constants(material: dict[str, Any]) -> dict[str, list[Any]]:
    """Each constant's value at each temperature."""
    sets = material.get("constants", [])
    return {key: [each.get(key) for each in sets] for row in sets for key in row}


def _flags(result: Assessment) -> list[tuple[str, int, str]]:
    """Each status that a node or a hot spot has, with its count of nodes and its meaning."""
    at_spots = {word for spot in result.hotspots for word in spot.status}
    counts = {flag.words[0]: int(np.count_nonzero(result.status & flag.value)) for flag in Status}
    return [(word, count, MEANINGS[word]) for word, count in counts.items() if count or word in at_spots]


def _number(value: float | None, figures: int = 4) -> str:
    if value is None or math.isnan(value):
        return "–"
    text = f"{value:,.0f}" if 10 ** (figures - 1) <= abs(value) < 1e7 else f"{value + 0.0:.{figures}g}"
    return text.replace("inf", "∞")


def _vector(values: list[float], figures: int) -> str:
    """Without the round-off that stands for a zero."""
    noise = 10.0**-figures * max(abs(value) for value in values)
    return ", ".join(
        "–" if math.isnan(value) else f"{0 if abs(value) < noise else value:.{figures}g}" for value in values
    )


def _percent(value: float | None) -> str:
    return "–" if value is None or math.isnan(value) else f"{100 * value:.1f}%"


def _setting(value: Any) -> str:
    """A value of the job or the material, as it would be typed."""
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, dict):
        return ", ".join(f"{key} = {_nested(item)}" for key, item in value.items() if item not in (None, []))
    if isinstance(value, list):
        return f"[{', '.join(map(_nested, value))}]"
    return "–" if value is None else value if isinstance(value, str) else json.dumps(value)


def _nested(value: Any) -> str:
    return f"{{{_setting(value)}}}" if isinstance(value, dict) else _setting(value)


def _keys(text: str) -> Markup:
    """A message, with each `key` set as code."""
    return Markup(re.sub(r"`([^`]*)`", r"<code>\1</code>", str(escape(text))))


def _png(data: bytes) -> str:
    return "data:image/png;base64," + b64encode(data).decode()
