"""The units that a file's header names. A header is only a label, so they are proposed but never applied."""

from dataclasses import replace

from fe_fatigue.core.units import Units
from fe_fatigue.readers.base import Content
from fe_fatigue.readers.names import role


def stated_units(content: Content) -> dict[str, str]:
    """By their [model] keys. The unit of temperature matters only where there is such a field."""
    units = replace(Units(), **content.stated_units)
    heated = any(role(field) == "temperature" for state in content.states for field in state.fields)
    return {f"{kind}_unit": getattr(units, kind) for kind in content.stated_units if heated or kind != "temperature"}


def disagreement(content: Content, units: Units) -> list[str]:
    """A warning, if the file is read in other units than it states."""
    used = {f"{kind}_unit": getattr(units, kind) for kind in content.stated_units}
    if not (differing := {key: unit for key, unit in stated_units(content).items() if unit != used[key]}):
        return []
    keys = " and ".join(f'`{key} = "{unit}"`' for key, unit in differing.items())
    return [
        f"The file's header gives its units as {', '.join(differing.values())}, but it is read in "
        f"{', '.join(used[key] for key in differing)}. Set {keys} under [model], unless the header is wrong."
    ]
