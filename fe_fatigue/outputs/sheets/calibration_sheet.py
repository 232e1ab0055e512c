"""A calibration: each level's tested and predicted life at its node, and then the fitted constants."""

from collections.abc import Iterator, Mapping
from typing import Any

from fe_fatigue.core.formatting import life_text
from fe_fatigue.outputs.sheets.sheet import Sheet, Table


def calibration_sheet(found: Mapping[str, Any]) -> Sheet:
    """`found` has the keys of `calibrate --json`."""
    unit, levels = found["length_unit"], found["levels"]
    own = any(level["critical_distance"] for level in levels)
    distance = [f"own L ({unit})"] if own else []
    header = ["job", "ratio", "scale", "tests", "tested", "predicted", "local", *distance, "node", "at"]
    rows = [_row(level, own) for level in levels]
    averaging = "no notch method" if found["method"] == "none" else f"the {found['method']} method"
    title = f"Life in {found['life_unit']}, by '{found['criterion']}' and {averaging}"
    return Sheet(title, [Table(header, rows), score(found), *_constants(found)], found["warnings"])


def score(found: Mapping[str, Any]) -> str:
    failures = sum(not test["runout"] for test in found["tests"])
    return f"Within a factor of 2: {found['within_2']} of {failures} failures. Within 3: {found['within_3']}."


def _row(level: Mapping[str, Any], with_distance: bool) -> list[Any]:
    tested = "> " * bool(level["runouts"]) + life_text(level["life"])
    lives = [tested, life_text(level["predicted_life"]), life_text(level["local_life"])]
    place = [level["node"], ", ".join(f"{each + 0.0:.4g}" for each in level["position"])]
    load = [level[key] for key in ("job", "ratio", "scale", "tests")]
    return [*load, *lives, *[level["critical_distance"]] * with_distance, *place]


def _constants(found: Mapping[str, Any]) -> Iterator[str | Table]:
    constants, intervals = found["constants"], found["intervals"]
    if constants:
        limits = {key: "{:.4g} to {:.4g}".format(*pair) for key, pair in intervals.items()}
        rows = [[key, value, limits.get(key)] for key, value in constants.items()]
        yield Table(["fitted (MPa, mm)", "value", "95% limits"], rows)
    if found["sd"] is not None:
        yield f"The scatter is {found['sd']:.3f} in log10 life."
    if not constants or constants.keys() - {"critical_distance", "critical_distance_exponent"}:
        return
    table = f'[notch]\nmethod = "{found["method"]}"\ncritical_distance = '
    yield "For a job with the same material and criterion:"
    if found["critical_distance"] is not None:
        yield f"{table}{found['critical_distance']:.5g}"
    if found["exponent"] is not None:
        yield "Or, with L = A N^B:" * (found["critical_distance"] is not None)
        yield f"{table}{found['coefficient']:.5g}\ncritical_distance_exponent = {found['exponent']:.5g}"
