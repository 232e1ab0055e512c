"""What a column of a test table holds, and in which unit, going by its header.

A header is reduced to its letters, without filler such as "total" or "applied". It must then be a name of its own, such
as "cycles", or a kind of load joined to a part of the cycle, such as "sigma" and "a" or "max" and "stress".
"""

import re
import unicodedata

from fe_fatigue.core.units import STRAIN, STRESS, unit_named
from fe_fatigue.tables import Column, Table

_KINDS = {
    "stress": "stress|sigma|sig|σ|s|spannungs?|напряжени[еяй]",
    "strain": "(?:strain|epsilon|eps|ε|e|dehnungs?|деформаци[ияй])(?:t|tot)?",
    "plastic_strain": "plastic(?:strain)?|(?:strain|epsilon|eps|ε|e)(?:p|pl|plastic)",
    "elastic_strain": "elasticstrain|(?:strain|epsilon|eps|ε)(?:e|el|elastic)",
}
_PARTS = {  # Words that stand on either side of the kind, then letters that stand before it, and after it.
    "max_{}": ("max|maximum|maximal|peak|макс|максимальн[оа][ея]", "ober", "max"),
    "min_{}": ("min|minimum|minimal|valley|мин|минимальн[оа][ея]", "unter", "min"),
    "mean_{}": ("mean|средн[ея][ея]", "mittel", "m"),
    "{}_amplitude": ("amplitude|ampl?|alt|alternating|амплитуда", "amp", "at?"),
    "{}_range": ("range|размах", "delta|δ|∆|d", "schwingbreite"),
    "{}_ratio": ("r?ratio|коэффициентасимметрии", "r", "verhältnis"),
}
_NAMES = {
    "cycles": "n|nf|n?cycles?|life|lifetime|lifecycles|(?:cycles?|n)(?:to|at)?(?:fail|failure|fracture)"
    "|(?:number|no)cycles(?:tofailure)?|(?:bruch)?(?:last|schwing)spielzahl|zyklen|долговечность|циклы"
    "|числоциклов(?:доразрушения)?",
    "reversals": "2nf?|reversals(?:tofailure)?",
    "ratio": "r|r?ratio|rvalue|коэффициентасимметрии",
    "stress_ratio": "loadratio",
    "runout": "(?:is)?runouts?|ro|censored|suspended|survived|unbroken|durchläufer",
    "failed": "failed|failure|broken|fractured",
    "temperature": "t|temp|temperature?|температура|т",
    "youngs_modulus": "e|е|emodul|(?:e|youngs?|elastic)?modulus(?:elasticity)?|модульупругости",
    "ultimate_strength": "uts|rm|(?:s|σ|sigma)u|(?:ultimate|tensile|ultimatetensile)strength",
    "yield_strength": "ys|rp02|(?:s|σ|sigma)y|yield(?:strength|stress)",
    "stress": _KINDS["stress"],
    "strain": _KINDS["strain"],
}
_FILLER = re.compile(
    r"\b(?:total|mechanical|axial|applied|test|fatigue|stabili[sz]ed|of|the|(?:at )?(?:half|mid) ?life|цикла)\b"
)
_LIFE_UNITS = dict.fromkeys(("cycles", "cycle", "cyc", "циклы", "циклов", "цикл", "1"), 1.0)


def _words(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", text)).casefold()
    return _FILLER.sub(" ", " ".join(re.findall(r"(?:[^\W_]|∆)+", text))).split()


def _named(text: str) -> str | None:
    for key, pattern in _NAMES.items():
        if re.fullmatch(pattern, text):
            return key
    for kind, word in _KINDS.items():
        for key, (either, before, after) in _PARTS.items():
            if re.fullmatch(f"(?:{either}|{before})(?:{word})|(?:{word})(?:{either}|{after})", text):
                return key.format(kind)
    return None


def _meaning(text: str) -> str | None:
    """A name, a symbol, or a name followed by its symbol."""
    if halved := re.fullmatch(r"(.*)/\s*2\W*", text):  # Half a range, as in "Δε/2" or "strain amplitude Δε/2".
        first, _, symbol = halved[1].rpartition(" ")
        whole = _meaning(halved[1]) or _meaning(symbol) or ""
        half = whole.replace("_range", "_amplitude")
        return half if half != whole and (_meaning(halved[1]) or _meaning(first) == half) else None
    words = _words(text)
    if key := _named("".join(words)):
        return key
    for cut in range(1, len(words)):
        name, symbol = _named("".join(words[:cut])) or "", _named("".join(words[cut:])) or ""
        if name and (name == symbol or (symbol == "ratio" and name.endswith("_ratio"))):
            return name
    return None


def _units(key: str) -> dict[str, float]:
    if key == "cycles":
        return _LIFE_UNITS | {"reversals": 0.5}
    if key == "reversals":
        return {"reversals": 1.0, "1": 1.0}
    if key.endswith("ratio"):
        return {"1": 1.0}
    return STRAIN | {"strain": 1.0} if "strain" in key else STRESS


def _spelt(unit: str) -> str:
    plain = unicodedata.normalize("NFKC", unit).casefold().replace(" ", "")
    return unit_named("stress", plain) or unit_named("strain", plain) or plain


def temperature_unit(unit: str | None) -> str | None:
    """A column that is known to hold temperatures may also have a stand-in for the degree sign, or a Cyrillic C."""
    return unit_named("temperature", re.sub(r"^[o̊?]|^(?=с$)", "°", _spelt(unit or "")))


def recognise(table: Table, column: Column) -> tuple[str, float | None] | None:
    """The column's key, and the factor to MPa, plain strain or cycles, which is None where it states no unit."""
    key, unit = _meaning(column.name), column.unit
    if temperature_unit(unit) and (key == "temperature" or "temp" in column.name.casefold()):
        return "temperature", None
    if key in ("runout", "failed") or (key and unit is None):
        return None if column.name == "t" else (key, None)  # As likely a thickness or a time.
    if key and unit and _spelt(unit) in _units(key):
        return key, _units(key)[_spelt(unit)]
    if unit and (whole := _meaning(column.header)):  # What stood in brackets was a symbol.
        return whole, None
    if key is None or len(column.name) == 1 or column.name == "Re":  # t [mm]; Re [MPa] is a yield strength.
        return None
    known = "C, K, F" if key == "temperature" else ", ".join(name for name in _units(key) if name.isascii())
    raise table.column_error(column, f"'{unit}' is not a known unit of {key}. Convert it to one of: {known}.")
