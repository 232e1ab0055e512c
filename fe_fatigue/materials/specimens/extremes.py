"""Works out each test's stress and strain cycle from whichever columns describe it."""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.materials.specimens.specimens import ratio_levels

Blame = Callable[[int, list[str], str], InputError]  # A test's index, the keys at fault, and what to say.
_WEIGHTS = {"{}_amplitude": (0.5, -0.5), "max_{}": (1.0, 0.0), "min_{}": (0.0, 1.0), "mean_{}": (0.5, 0.5)}
_AGREEMENT = 0.05  # Of the range: room for rounding, and for a measured value beside a nominal one.


def complete(values: dict[str, Array], blame: Blame) -> list[str]:
    """Add the amplitudes, extremes and ratios that the columns imply. Returns warnings."""
    for kind in ("stress", "strain", "plastic_strain", "elastic_strain"):
        if f"{kind}_range" in values:
            half = values[f"{kind}_range"] / 2
            wrong = np.abs(values.setdefault(f"{kind}_amplitude", half) - half) > _AGREEMENT * np.abs(half) + 1e-5
            if wrong.any():
                keys = [f"{kind}_range", f"{kind}_amplitude"]
                raise blame(int(wrong.argmax()), keys, "the range is not twice the amplitude. Correct one of them.")
    if "plastic_strain_amplitude" in values and "elastic_strain_amplitude" in values:
        values.setdefault("strain_amplitude", values["plastic_strain_amplitude"] + values["elastic_strain_amplitude"])
    warnings = _place_ratio(values, blame) if "ratio" in values else []
    for kind in ("stress", "strain"):
        _solve(kind, values, blame)
    levels = [ratio_levels(values[key]) for key in ("strain_ratio", "stress_ratio") if key in values]
    if levels:  # The controlled ratio takes a few set values, and the other one follows.
        values["ratio"] = min(levels, key=lambda each: len(set(each)))
    return warnings


def _given(kind: str, values: dict[str, Array]) -> list[str]:
    return [name.format(kind) for name in _WEIGHTS if name.format(kind) in values]


def _place_ratio(values: dict[str, Array], blame: Blame) -> list[str]:
    """Decide whether a plain R is the ratio of the stresses or of the strains."""
    ratio = values.pop("ratio")
    kinds = [kind for kind in ("strain", "stress") if _given(kind, values) and f"{kind}_ratio" not in values]
    if len(kinds) < 2:
        if kinds:
            values[f"{kinds[0]}_ratio"] = ratio
        return []
    for kind in kinds:
        if len(_given(kind, values)) > 1:
            try:
                _solve(kind, values | {f"{kind}_ratio": ratio}, blame)
            except InputError:
                kinds = [each for each in kinds if each != kind]
            else:
                kinds = kinds if (ratio == -1).all() else [kind]
                break
    chosen = (kinds or ["strain"])[0]
    values[f"{chosen}_ratio"] = ratio
    if len(kinds) < 2:
        return []
    return [
        "The ratio column is read as the strain ratio, as in strain-controlled tests. "
        "Head it `strain_ratio` to confirm that, or `stress_ratio` if it is not so."
    ]


def _solve(kind: str, values: dict[str, Array], blame: Blame) -> None:
    """Each column is one linear equation in the maximum and the minimum. Two settle them, and the rest must agree."""
    keys = _given(kind, values)
    ratio = values.get(f"{kind}_ratio")
    if len(keys) + (ratio is not None) < 2:
        return
    weights = [each for name, each in _WEIGHTS.items() if name.format(kind) in keys]
    extremes = []
    for index in range(len(values[keys[0]])):
        left, right, names = np.array(weights), np.array([values[key][index] for key in keys]), keys
        if ratio is not None:
            row = np.array([ratio[index], -1.0]) / max(1.0, abs(ratio[index]))
            left, right, names = np.vstack([row, left]), np.append(0.0, right), [f"{kind}_ratio", *keys]
        pairs = [list(pair) for pair in combinations(range(len(left)), 2)]
        pair = next((pair for pair in pairs if abs(np.linalg.det(left[pair])) > 1e-6), None)
        high, low = np.linalg.solve(left[pair], right[pair]) if pair else (0.0, 0.0)
        if high <= low:
            raise blame(index, names, f"these give no {kind} range. Correct them, or add `{kind}_amplitude`.")
        if np.abs(left @ (high, low) - right).max() > _AGREEMENT * (high - low):
            raise blame(index, names, f"these do not describe one {kind} cycle. Correct them, or remove a column.")
        extremes.append((high, low))
    highs, lows = np.array(extremes).T
    values |= {f"max_{kind}": highs, f"min_{kind}": lows, f"{kind}_amplitude": (highs - lows) / 2}
    with np.errstate(divide="ignore"):
        values.setdefault(f"{kind}_ratio", np.clip(lows / (highs + 0.0), -1e6, 1e6))
