"""The output folder of `fe-fatigue spectrum`: the cycles as a table, and three plots."""

from pathlib import Path
from typing import TYPE_CHECKING

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from fe_fatigue.core.staging import PNG_MARK, publish, staging
from fe_fatigue.outputs.files.tables import csv_text
from fe_fatigue.outputs.pictures.figures import BLUE, FAINT, STYLE, png

if TYPE_CHECKING:
    from fe_fatigue.analysis.signal import Signal

_BINS = 32
_MOST_POINTS = 20_000
_MOST_LABELS = 12
_GENERATED = "# A Rayleigh spectrum from fe-fatigue"


def save_spectrum(signal: "Signal", directory: Path, inputs: list[Path], recipe: str = "") -> None:
    """With a `recipe` the history was generated, and is written too. No run removes that file: a job may use it."""
    plots = {"history.png": _history, "rainflow.png": _matrix, "exceedances.png": _exceedances}
    marks = dict.fromkeys(plots, PNG_MARK) | ({"rayleigh.csv": _GENERATED.encode()} if recipe else {})
    with staging(directory) as stage, matplotlib.style.context(STYLE):  # type: ignore[arg-type]
        for name, plot in plots.items():
            figure = Figure((12, 4.5) if plot is _history else (8, 6), layout="constrained")
            plot(figure.subplots(), signal)
            (stage / name).write_bytes(png(figure))
        if recipe:
            table = csv_text([f"stress [{signal.unit}]"], signal.values[:, None].tolist())
            (stage / "rayleigh.csv").write_bytes(f"{_GENERATED}: {recipe}\r\n{table}".encode())
        (stage / "cycles.csv").write_bytes(csv_text(["range", "mean", "count"], signal.cycles.tolist()).encode())
        publish(stage, directory, marks | {"cycles.csv": b"range,mean,count"}, inputs)


def _label(name: str, signal: "Signal") -> str:
    return f"{name}, {signal.unit}" if signal.unit else name


def _has_cycles(axes: Axes, signal: "Signal") -> bool:
    if not len(signal.cycles):
        axes.text(0.5, 0.5, "No cycles: the history is constant", transform=axes.transAxes, ha="center", color=FAINT)
    return len(signal.cycles) > 0


def _history(axes: Axes, signal: "Signal") -> None:
    if signal.counts is not None:
        _blocks(axes, signal)
        return
    values = signal.values
    times = np.arange(1, len(values) + 1) if signal.times is None else signal.times
    if len(values) > _MOST_POINTS:  # Its envelope looks the same, and loses no peak.
        starts = np.linspace(0, len(values), _MOST_POINTS // 10, endpoint=False).astype(int)
        low, high = np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)
        axes.fill_between(times[starts], low, high, color=BLUE, linewidth=0.6)
    else:
        axes.plot(
            times, values, ".-" if len(values) < 50 else "-", color=BLUE, linewidth=1.4 if len(values) < 500 else 0.4
        )
    axes.set(title="History", xlabel="Point" if signal.times is None else "Time", ylabel=_label("Load", signal))
    axes.grid()
    axes.set_axisbelow(True)


def _blocks(axes: Axes, signal: "Signal") -> None:
    """Each block is a bar from its minimum to its maximum."""
    high, low = signal.values.reshape(-1, 2).T
    places = np.arange(1, len(high) + 1)
    axes.vlines(places, low, high, color=BLUE, linewidth=float(np.clip(450 / len(places), 0.4, 60)))
    axes.set(title="Blocks", xlabel="Block", ylabel=_label("Load", signal), xlim=(0.3, len(places) + 0.7))
    if signal.counts is not None and len(places) <= _MOST_LABELS:
        axes.set_xticks(places, [f"{count:,.10g}" for count in signal.counts])
        axes.set_xlabel("Cycles in each block")
    axes.grid(axis="y")
    axes.set_axisbelow(True)


def _matrix(axes: Axes, signal: "Signal") -> None:
    axes.set(title="Rainflow matrix", xlabel=_label("Mean", signal), ylabel=_label("Range", signal))
    if not _has_cycles(axes, signal):
        return
    size, mean, count = signal.cycles.T
    means = np.linspace(signal.values.min(), signal.values.max(), _BINS)  # An odd count of bins has a middle one.
    counts, *edges = np.histogram2d(mean, size, [means, np.linspace(0, size.max(), _BINS + 1)], weights=count)
    norm = LogNorm(min(count.min(), 1), max(counts.max(), 2))
    cells = axes.pcolormesh(*edges, np.ma.masked_equal(counts.T, 0), norm=norm, cmap="viridis")
    ticks = LogLocator(subs=(1, 2, 5) if counts.max() < 1000 else (1,))
    bar = axes.figure.colorbar(cells, label="Cycles", ticks=ticks, format="{x:g}")
    bar.ax.yaxis.set_minor_formatter(NullFormatter())


def _exceedances(axes: Axes, signal: "Signal") -> None:
    axes.set(title="Exceedances", xlabel="Cycles of this range or more", ylabel=_label("Range", signal))
    if not _has_cycles(axes, signal):
        return
    size, _, count = signal.cycles.T
    reached = np.concatenate([[0.4], count.cumsum()])
    axes.step([*reached, reached[-1]], [size[0], *size, 0], where="pre", color=BLUE, linewidth=2)
    axes.set(xscale="log", xlim=(0.4, max(1.3 * reached[-1], 10)), ylim=(0, 1.05 * size[0]))
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.grid()
