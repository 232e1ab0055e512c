"""The job file that `fe-fatigue inspect --job` prints."""

import json
from collections.abc import Iterator
from typing import Any

from fe_fatigue.core.errors import InputError

_REST = """
[material]
# name = "TC11"  # `fe-fatigue materials` lists them; or file = "alloy.toml"
# temperature = 650  # deg C, where the material has several

[loading]
steps = [{step}]  # the most stressed, of {steps}
ratio = 0.0  # the cycle runs between that step and ratio times it

[fatigue]
# criterion = "swt"  # `fe-fatigue plugins` lists them

# [notch]
# method = "line"
# critical_distance = 0.2"""


def starter_job(found: dict[str, Any], model: dict[str, Any], units: dict[str, str]) -> str:
    """`found` has the keys of `inspect --json`. `model` and `units` are keys of [model]."""
    peaks = {each["step"]: each["peak"]["von_mises"] for each in found["steps"] if each["peak"]}
    if not any(peaks.values()):
        raise InputError(f"{found['file']}: its stress is zero or missing everywhere. Give a loaded solution.")
    step = max(reversed(peaks), key=peaks.__getitem__)
    keys = _model_keys(found, model, units, peaks[step])
    return "\n".join(["format = 1\n\n[model]", *keys, _REST.format(step=step, steps=len(found["steps"]))])


def _model_keys(found: dict[str, Any], model: dict[str, Any], units: dict[str, str], peak: float) -> Iterator[str]:
    """Each unit has a remark beside it, by which to check it."""
    yield from (f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in model.items() if value)
    if found["stated_units"]:
        yield "# The file's header gives its units as " + ", ".join(found["stated_units"].values())
    remarks = {"stress_unit": f"  # check: the peak von Mises stress is {peak:.4g}"}
    if bounds := found["bounds"]:
        remarks["length_unit"] = f"  # the model is {(bounds[1] - bounds[0]).max():.4g} across"
    yield from (f'{key} = "{unit}"{remarks.get(key, "")}' for key, unit in units.items())
    if len(found["element_sets"]) > 1 and not model["element_set"]:
        yield f"# element_set = {json.dumps(next(iter(found['element_sets'])))}  # to assess one body"
