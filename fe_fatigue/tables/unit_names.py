"""What a header may call a unit of stress or of strain."""

from unicodedata import normalize

from fe_fatigue.core.units import unit_named

STRAIN_UNITS = dict.fromkeys(("mm/mm", "m/m", "in/in", "мм/мм", "1", "strain"), 1.0)
STRAIN_UNITS |= dict.fromkeys(("%", "percent", "pct"), 0.01) | dict.fromkeys(("‰", "mm/m", "millistrain", "mε"), 1e-3)
STRAIN_UNITS |= dict.fromkeys(("μm/m", "um/m", "με", "μe", "ue", "μin/in", "uin/in", "мкм/м"), 1e-6)
STRAIN_UNITS |= dict.fromkeys(("microstrain", "microstrains", "μstrain", "ustrain", "μst", "ust"), 1e-6)


def spelt(unit: str | None) -> str:
    """A unit as the tables of spellings hold it."""
    return normalize("NFKC", unit or "").casefold().replace(" ", "")


def stress_unit_named(unit: str | None) -> str | None:
    return unit_named("stress", unit)
