"""Works out each test's stress and strain cycle from whichever columns describe it.

An amplitude, a maximum, a minimum, a mean and a ratio are each one linear equation in the cycle's maximum and minimum.
Any two settle the cycle, and the others must then agree with it.
"""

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
        _solve_cycle(kind, values, blame)
    levels = [ratio_levels(values[key]) for key in ("strain_ratio", "stress_ratio") if key in values]
    if levels:  # The controlled ratio takes a few set values, and the other one follows.
        values["ratio"] = min(levels, key=lambda each: len(set(each)))
    return warnings


def _given(kind: str, values: dict[str, Array]) -> list[str]:
    return [name.format(kind) for name in _WEIGHTS if name.format(kind) in values]


def _place_ratio(values: dict[str, Array], blame: Blame) -> list[str]:
    """Decide whether a plain R is the ratio of the stresses or of the strains.

    It belongs to a kind that has columns but no ratio. If both are such, a kind whose cycle is already known settles
    it, by agreeing with R or not. What is still open is taken as a strain ratio, with a warning.
    """
    ratio = values.pop("ratio")
    kinds = [kind for kind in ("strain", "stress") if _given(kind, values) and f"{kind}_ratio" not in values]
    if len(kinds) < 2:
        if kinds:
            values[f"{kinds[0]}_ratio"] = ratio
        return []
    for kind in kinds:
        if len(_given(kind, values)) > 1:
            try:
                _solve_cycle(kind, values | {f"{kind}_ratio": ratio}, blame)
            except InputError:
                kinds = [each for each in kinds if each != kind]
            else:
                kinds = kinds if (ratio == -1).all() else [kind]  # Both may well be fully reversed.
                break
    chosen = (kinds or ["strain"])[0]
    values[f"{chosen}_ratio"] = ratio
    if len(kinds) < 2:
        return []
    return [
        "The ratio column is read as the strain ratio, as in strain-controlled tests. "
        "Head it `strain_ratio` to confirm that, or `stress_ratio` if it is not so."
    ]


def _solve_cycle(kind: str, values: dict[str, Array], blame: Blame) -> None:
    """Add the extremes, the amplitude and the ratio of the stress or the strain, if two columns describe it."""
    keys = _given(kind, values)
    ratio = values.get(f"{kind}_ratio")
    if len(keys) + (ratio is not None) < 2:
        return
    weights = [each for name, each in _WEIGHTS.items() if name.format(kind) in keys]
    extremes = []
    for index in range(len(values[keys[0]])):
        equations, given, names = np.array(weights), np.array([values[key][index] for key in keys]), keys
        if ratio is not None:
            # R times the maximum, less the minimum, is zero.
            row = np.array([ratio[index], -1.0]) / max(1.0, abs(ratio[index]))
            equations, given, names = np.vstack([row, equations]), np.append(0.0, given), [f"{kind}_ratio", *keys]
        pairs = [list(pair) for pair in combinations(range(len(equations)), 2)]
        pair = next((pair for pair in pairs if abs(np.linalg.det(equations[pair])) > 1e-6), None)
        high, low = np.linalg.solve(equations[pair], given[pair]) if pair else (0.0, 0.0)
        if high <= low:
            raise blame(index, names, f"these give no {kind} range. Correct them, or add `{kind}_amplitude`.")
        if np.abs(equations @ (high, low) - given).max() > _AGREEMENT * (high - low):
            raise blame(index, names, f"these do not describe one {kind} cycle. Correct them, or remove a column.")
        extremes.append((high, low))
    highs, lows = np.array(extremes).T
    values |= {f"max_{kind}": highs, f"min_{kind}": lows, f"{kind}_amplitude": (highs - lows) / 2}
    with np.errstate(divide="ignore"):
        values.setdefault(f"{kind}_ratio", np.clip(lows / (highs + 0.0), -1e6, 1e6))
