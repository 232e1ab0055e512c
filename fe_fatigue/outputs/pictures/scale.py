"""Colour bands for the maps, on the logarithm of life or of the load factor. Damage is design life over life."""

import math
from dataclasses import dataclass

import numpy as np

from fe_fatigue.core.arrays import Array

NOT_ASSESSED = "#ff2bd6"  # Like no band: grey or white would look safe.
AMBIENT, DIFFUSE = 0.74, 0.3  # Light enough in the shade that no band is taken for its neighbour.
LIGHT = -0.35, 0.5, 1.0  # From the viewer's upper left.
_BELOW, _ABOVE = (0.27, 0.0, 0.06), (0.83, 0.85, 0.88)
_RAMP = np.array(
    [list(bytes.fromhex(rgb)) for rgb in ("b20a22", "f05c2c", "fdb044", "fae882", "a0d8c4", "60a8d6", "4270be")]
)
_RED_THEN_SAFE = np.array([0, 0.06, 0.13, *np.linspace(0.36, 1, 7)])  # Places on the ramp.
_BANDS = 12
_STEPS = ([1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8], [1, 1.5, 2, 3, 5, 7], [1, 2, 5], [1, 3], [1])  # In a decade.


@dataclass(frozen=True)
class Scale:
    title: str
    edges: Array  # (bands + 1,) log10 of the value, rising
    labels: list[str]  # One for each edge.
    colours: Array  # (bands + 2, 3): below the first edge, each band, and above the last
    below: str  # What the first colour means; empty where no node has it.
    above: str
    design: float | None  # log10 of the value that just passes
    design_label: str = "design life"

    def colour(self, log_life: Array) -> Array:
        return self.colours[np.searchsorted(self.edges - 1e-9, log_life)]


def life_scale(life: Array, unit: str, design_life: float | None) -> Scale:
    """About four decades from the shortest life; fewer if the lives span fewer, and more to reach the design life."""
    finite = life[np.isfinite(life) & (life > 0)]
    low, high = (float(finite.min()), float(finite.max())) if len(finite) else (1e3, 1e7)
    if low < 1e-2 and high > 1:  # A few overloaded nodes must not use up the colours.
        low = 1.0
    low = min(low, 1e30)
    reach = design_life if design_life is not None and design_life > low else low
    ticks = _round_lives(low, high, reach)
    return Scale(
        f"Life, {unit}",
        np.log10(ticks),
        [_short(tick) for tick in ticks],
        _colours(np.linspace(0, 1, len(ticks) - 1)),
        "shorter" if (life < ticks[0] * (1 - 1e-9)).any() else "",
        "longer, or\nno damage",
        None if design_life is None else float(np.log10(design_life)),
    )


def _round_lives(low: float, high: float, reach: float) -> Array:
    """The edges of the bands: from just below `low`, towards `high`, and at least as far as `reach`."""
    for steps in _STEPS:  # The finest whose bands go far enough.
        ticks = np.outer(10.0 ** (np.floor(np.log10(low)) + np.arange(-1, 40)), steps).ravel()
        ticks = ticks[np.searchsorted(ticks, low * (1 + 1e-9)) - 1 :]
        if ticks[_BANDS] >= max(min(high, 1e3 * low), reach):
            break
    stride = max(1, math.ceil(np.searchsorted(ticks, reach) / _BANDS))  # Above 1, a band spans several decades.
    ticks = ticks[::stride]
    bands = np.clip(np.searchsorted(ticks, max(high, reach), side="right"), 4, _BANDS)
    return ticks[: bands + 1]


def damage_scale(life: Array, unit: str, design_life: float) -> Scale:
    """The same bands for every job: red is a damage above 1, and nothing else is."""
    damage = np.array([10, 5, 2, 1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.001])
    return Scale(
        f"Damage in the design life of {design_life:,.10g} {unit}",
        np.log10(design_life / damage),
        [f"{each:g}" for each in damage],
        _colours(_RED_THEN_SAFE),
        "more" if (life < design_life / 10).any() else "",
        "less, or\nno damage",
        float(np.log10(design_life)),
    )


def load_factor_scale(factors: Array) -> Scale:
    """The same bands for every job: red is a factor below 1, and nothing else is."""
    edges = np.array([0.5, 0.7, 0.9, 1, 1.1, 1.2, 1.5, 2, 3, 5, 10])
    return Scale(
        "Load factor: the multiple of the load at which a node would just pass",
        np.log10(edges),
        [f"{each:g}" for each in edges],
        _colours(_RED_THEN_SAFE),
        "lower" if (factors < edges[0]).any() else "",
        "higher",
        0.0,
        "the job's load",
    )


def _colours(places: Array) -> Array:
    bands = np.column_stack([np.interp(places, np.linspace(0, 1, len(_RAMP)), part / 255) for part in _RAMP.T])
    return np.vstack([_BELOW, bands, _ABOVE])


def _short(value: float) -> str:
    if value >= 0.999e9:
        return f"{value:.1e}".replace(".0e", "e").replace("e+0", "e").replace("e+", "e")
    if value >= 0.999e6:
        return f"{value / 1e6:g}M"
    return f"{value / 1e3:g}k" if value >= 999 else f"{value:g}"
