"""A hot spot's charts: the equivalent and its gradient against depth, its place on the life curve, its history."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from fe_fatigue.analysis.assessment import Assessment
from fe_fatigue.analysis.hotspot import DetailedHotspot
from fe_fatigue.core.formatting import life_text
from fe_fatigue.outputs.pictures.figures import ALARM, BLUE, FAINT, legible, png

_SHADE = "#fdeccb"


def charts(result: Assessment, spot: DetailedHotspot) -> dict[str, bytes]:
    """Those that there is something to draw in, by what they show."""
    drawn: dict[str, Callable[[list[Axes], Assessment, DetailedHotspot], None]] = {}
    if spot.profile and np.isfinite(spot.profile.equivalent).sum() > 1:
        drawn["Equivalent and relative gradient against depth"] = _path
    if len(_curve_points(spot)) > 1:
        drawn["Place on the life curve"] = _curve
    images = {}
    for name, draw in drawn.items():
        figure = Figure((5.62, 5.62), layout="constrained")
        panels = list(figure.subplots(2 if draw is _path else 1, sharex=True, squeeze=False)[:, 0])
        for axes in panels:
            axes.grid()
            axes.set_axisbelow(True)
        draw(panels, result, spot)
        images[name] = png(figure)
    return images


def history_chart(result: Assessment, spot: DetailedHotspot) -> bytes:
    """A panel for each mission. The marked cycles have the numbers of the report's table."""
    figure = Figure((16.9, 0.6 + 3.2 * len(spot.traces)), layout="constrained")
    for axes, trace in zip(figure.subplots(len(spot.traces), squeeze=False)[:, 0], spot.traces, strict=True):
        axes.grid()
        axes.set_axisbelow(True)
        axes.plot(trace.times, trace.stress, color=BLUE, linewidth=1.6 if len(trace.times) < 200 else 0.7)
        for number, start, end, first, second in reversed(trace.marks):
            axes.plot([start, end], [first, second], "o--", color=ALARM, linewidth=2 if number == 1 else 1, zorder=3)
            disc = {"boxstyle": "circle,pad=0.2", "facecolor": "white", "edgecolor": ALARM}
            middle = (start + end) / 2, (first + second) / 2
            axes.text(*middle, f"{number:g}", color=ALARM, ha="center", va="center", bbox=disc, zorder=4)
        if not trace.timed:
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set(
            title=legible(trace.mission),
            xlabel="Time, row or step" if trace.timed else "Place in the sequence",
            ylabel=f"{trace.kind} stress, {result.units.stress}",
        )
    return png(figure)


def _equivalent_label(result: Assessment) -> str:
    return ", ".join(filter(None, ["Equivalent", result.equivalent_unit]))


def _path(panels: list[Axes], result: Assessment, spot: DetailedHotspot) -> None:
    (upper, lower), path, unit = panels, spot.profile, result.units.length
    assert path is not None
    upper.plot(path.distance, path.equivalent, color=BLUE, linewidth=2)
    lower.plot(path.distance, path.relative_gradient, color=BLUE, linewidth=2)
    if not np.isfinite(path.relative_gradient).any():
        lower.text(0.5, 0.5, "not defined here", transform=lower.transAxes, ha="center", color=FAINT)
    if length := spot.averaging_length:
        for axes in panels:
            axes.axvspan(0, length, color=_SHADE, zorder=0, label=f"{length:.3g} {unit}")
        if np.isfinite(spot.equivalent):
            upper.plot(
                [0, length], [spot.equivalent] * 2, color=ALARM, linewidth=2, label=f"{spot.equivalent:.4g} used"
            )
        upper.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0, handlelength=1.2)
    upper.set(ylabel=_equivalent_label(result))
    lower.set(xlabel=f"Depth along the path, {unit}", ylabel=f"Relative gradient, 1/{unit}", xlim=(0, None))
    lower.xaxis.set_major_locator(MaxNLocator(5))
    for axes in panels:
        axes.ticklabel_format(useOffset=False)
        axes.yaxis.set_major_formatter("{x:.4g}")
    upper.figure.align_ylabels()


def _curve_points(spot: DetailedHotspot) -> list[list[float]]:
    return [point for point in spot.curve if all(0 < value < np.inf for value in point)]


def _curve(panels: list[Axes], result: Assessment, spot: DetailedHotspot) -> None:
    (axes,) = panels
    axes.loglog(*np.transpose(_curve_points(spot)), color=BLUE, linewidth=2, label="life curve")
    if 0 < spot.curve_life < np.inf and 0 < spot.equivalent < np.inf:
        label = f"{spot.equivalent:.4g} gives {life_text(spot.curve_life)} cycles"
        axes.plot(spot.curve_life, spot.equivalent, "o", color=ALARM, markersize=9, label=label, zorder=3)
        axes.axvline(spot.curve_life, color=ALARM, linewidth=0.8, linestyle=":")
        axes.axhline(spot.equivalent, color=ALARM, linewidth=0.8, linestyle=":")
    elif 0 < spot.equivalent < np.inf:
        axes.axhline(
            spot.equivalent, color=ALARM, linewidth=2, label=f"{spot.equivalent:.4g}: {life_text(spot.curve_life)}"
        )
    if result.design_life is not None and result.life_unit == "cycles":
        axes.axvline(result.design_life, color=FAINT, linestyle="--", label="design life")
    low, high = axes.get_ylim()
    axes.yaxis.set_major_locator(
        MaxNLocator(6) if high < 8 * low else LogLocator(subs=(1, 2, 5) if high < 1e3 * low else (1,))
    )
    axes.yaxis.set_major_formatter("{x:.4g}")
    axes.xaxis.set_major_formatter(FuncFormatter(_power))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_minor_formatter(NullFormatter())
    axes.set(xlabel="Cycles", ylabel=_equivalent_label(result))
    axes.legend(loc="upper right", frameon=True, edgecolor="none", framealpha=0.9)


def _power(value: float, _: int) -> str:
    return "10" + f"{np.log10(value):.0f}".translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
