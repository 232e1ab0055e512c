"""Draws fits: the collapsed curve, predicted against tested life, and the errors."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from fe_fatigue.core.arrays import Array
from fe_fatigue.materials.fitting.scores import DetailedFit
from fe_fatigue.materials.specimens.specimens import Specimens
from fe_fatigue.outputs.pictures.figures import BANDS, MARKERS, check_replaceable, image

_MOST_ROWS = 5
_LABELS = {"stress": "Equivalent amplitude, MPa", "strain": "Equivalent strain", "energy": "Equivalent, MPa"}
Group = tuple[str, Array, dict[str, Any]]  # A label, its tests, and how they are marked.


def pictures(path: Path, fits: Sequence[DetailedFit], source: str) -> dict[Path, bytes]:
    """The files to write, one for each temperature, and what each is to hold."""
    temperatures, drawn = list(dict.fromkeys(fit.temperature for fit in fits)), {}
    for temperature in temperatures:
        file = path.with_stem(f"{path.stem}-{temperature:g}C") if len(temperatures) > 1 else path
        check_replaceable(file)
        title = source if temperature is None else f"{source} at {temperature:g} °C"
        drawn[file] = image(_figure([fit for fit in fits if fit.temperature == temperature], title), file)
    return drawn


def _figure(fits: list[DetailedFit], title: str) -> Figure:
    shown, tests = fits[:_MOST_ROWS], fits[0].points.tests
    figure = Figure((12, 0.9 + 3.4 * len(shown)), layout="constrained")
    figure.suptitle(title + f": the best {len(shown)} of {len(fits)} fits" * (len(shown) < len(fits)), parse_math=False)
    groups = _groups(tests)
    lives = tests.life.min() / 4, tests.life.max() * 4
    errors = [np.log10(tests.life / fit.points.predicted + 0.0) for fit in shown]
    widest = max(0.05, *(np.abs(each[np.isfinite(each) & ~tests.runout]).max() for each in errors))
    for fit, error, row in zip(shown, errors, figure.subplots(len(shown), 3, squeeze=False), strict=True):
        _collapsed(row[0], fit, groups, lives)
        _predicted(row[1], fit, groups, lives)
        _errors(row[2], fit, error[np.isfinite(error) & ~tests.runout], 1.25 * widest)
        for axes in row:
            axes.grid(color="0.9")
            axes.set_axisbelow(True)
    handles = [Line2D([], [], linestyle="", label=label, **style) for label, _, style in groups]
    if tests.runout.any():
        handles.append(Line2D([], [], linestyle="", marker=">", color="0.3", fillstyle="none", label="run-out"))
    handles += [Line2D([], [], color="0.5", linestyle=line, label=f"factor {key}") for key, line in BANDS.items()]
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles), frameon=False, columnspacing=1.2)
    return figure


def _groups(tests: Specimens) -> list[Group]:
    """The tests by ratio. Many ratios are gathered into a few spans."""
    if tests.ratio is None:
        return [("tests", np.ones(len(tests), bool), {"marker": "o", "color": MARKERS[0][1]})]
    levels, groups = np.unique(tests.ratio), []
    for span, (marker, colour) in zip(np.array_split(levels, min(len(levels), len(MARKERS))), MARKERS, strict=False):
        label = f"R = {span[0]:g}" + f" to {span[-1]:g}" * (len(span) > 1)
        groups.append((label, np.isin(tests.ratio, span), {"marker": marker, "color": colour}))
    return groups


def _mark(axes: Axes, fit: DetailedFit, groups: list[Group], heights: Array) -> None:
    tests = fit.points.tests
    for _, chosen, style in groups:
        for runout, change in ((False, {}), (True, {"marker": ">", "fillstyle": "none"})):
            these = chosen & (tests.runout == runout) & (heights > 0) & np.isfinite(heights)
            axes.loglog(tests.life[these], heights[these], linestyle="", markersize=5, alpha=0.85, **style | change)


def _collapsed(axes: Axes, fit: DetailedFit, groups: list[Group], lives: tuple[float, float]) -> None:
    points, life = fit.points, np.geomspace(*lives, 100)
    axes.loglog(life, points.curve.equivalent(life), color="black", linewidth=1.2)
    _mark(axes, fit, groups, points.equivalent)
    axes.set(xlim=lives, xlabel="Tested life, cycles", ylabel=_LABELS[points.quantity])
    constants = ", ".join(f"{key} = {value:.3g}" for key, value in fit.constants.items() if len(key) < 12)
    axes.set_title(fit.criterion + (constants and f": {constants}"), fontsize=11, fontweight="bold", loc="left")
    low, high = axes.get_ylim()
    axes.yaxis.set_major_locator(MaxNLocator(6) if high < 8 * low else LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter(NullFormatter())


def _predicted(axes: Axes, fit: DetailedFit, groups: list[Group], lives: tuple[float, float]) -> None:
    ends = np.array(lives)
    axes.loglog(ends, ends, color="black", linewidth=1.2)
    for factor, line in BANDS.items():
        axes.loglog(ends, np.outer(ends, (factor, 1 / factor)), color="0.5", linestyle=line, linewidth=0.9)
    predicted = fit.points.predicted
    _mark(axes, fit, groups, predicted)
    seen = predicted[(predicted > 0) & np.isfinite(predicted) & ~fit.points.tests.runout]
    limits = min(lives[0], seen.min() / 1.5), max(lives[1], seen.max() * 1.5)
    axes.set(xlim=lives, ylim=limits, xlabel="Tested life, cycles", ylabel="Predicted life, cycles")
    shares = ", ".join(f"{share:.0%}" for share in (fit.within_2, fit.within_3, fit.within_5))
    axes.set_title(f"Within 2, 3, 5: {shares}", fontsize=10)


def _errors(axes: Axes, fit: DetailedFit, errors: Array, widest: float) -> None:
    edges = np.linspace(-widest, widest, 16)
    axes.hist(errors, list(edges), color="#8fbfe0", edgecolor="white")
    spread, x = np.sqrt(max(fit.sd**2 - fit.mean_error**2, 0.0)), np.linspace(-widest, widest, 200)
    if spread > widest / 50:
        density = np.exp(-(((x - fit.mean_error) / spread) ** 2) / 2) / (spread * np.sqrt(2 * np.pi))
        axes.plot(x, density * len(errors) * (edges[1] - edges[0]), color="black", linewidth=1.2)
    axes.axvline(0, color="0.5", linewidth=0.9)
    axes.set(xlim=(-widest, widest), xlabel="log10 (tested / predicted); below 0 is unsafe", ylabel="Failures")
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=(1, 2, 5, 10)))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.set_title(f"sd {fit.sd:.3f}, mean {fit.mean_error:+.3f}", fontsize=10)
