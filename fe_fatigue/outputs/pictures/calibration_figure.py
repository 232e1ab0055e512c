"""Draws a calibration: predicted against tested life, with a colour for each job and a shape for each ratio."""

import os
from collections.abc import Mapping, Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fe_fatigue.outputs.pictures.figures import BANDS, FAINT, INK, MARKERS, STYLE, check_replaceable, image, legible
from fe_fatigue.outputs.sheets.calibration_sheet import score


def picture(path: Path, found: Mapping[str, Any]) -> bytes:
    """What to write to `path`, if it may be written. `found` has the keys of `calibrate --json`."""
    check_replaceable(path)
    with style.context(STYLE), style.context({"text.parse_math": True}):  # type: ignore[arg-type]
        figure = Figure((9, 6.2), layout="compressed")
        axes, unit = figure.subplots(), found["life_unit"]
        lives = np.array([[test["life"], test["predicted_life"]] for test in found["tests"]])
        shown = lives[np.isfinite(lives) & (lives > 0)]
        ends = np.array([shown.min() / 2, shown.max() * 2])
        axes.set(xlim=ends, ylim=ends, xscale="log", yscale="log", aspect="equal")
        _tests(axes, found["tests"], np.clip(lives, ends[0] * 1.08, ends[1] / 1.08))
        axes.plot(ends, ends, color=INK, linewidth=1.2)
        for factor in (2, 3):
            lines = axes.plot(ends, np.outer(ends, (factor, 1 / factor)), BANDS[factor], color=FAINT, linewidth=0.9)
            lines[0].set_label(f"factor {factor}")
        axes.text(0.02, 0.98, "unsafe side", transform=axes.transAxes, va="top", color=FAINT)
        axes.set(xlabel=f"Tested life, {unit}", ylabel=f"Predicted life, {unit}", title=score(found), axisbelow=True)
        axes.grid()
        axes.legend(loc="upper left", bbox_to_anchor=(1.02, 1))
        return image(figure, path)


def _tests(axes: Axes, tests: Sequence[Mapping[str, Any]], places: np.ndarray) -> None:
    """A life that no axis holds is drawn at the edge, with an arrow."""
    jobs, ratios = (list(dict.fromkeys(test[key] for test in tests)) for key in ("job", "ratio"))
    colours = dict(zip(jobs, cycle(colour for _, colour in MARKERS)))
    markers = dict(zip(ratios, cycle(marker for marker, _ in MARKERS)))
    for test, place in zip(tests, places, strict=True):
        fill = "none" if test["runout"] else "full"
        axes.plot(*place, marker=markers[test["ratio"]], color=colours[test["job"]], fillstyle=fill, alpha=0.85)
        if place[1] != test["predicted_life"]:
            text = " ↑" if place[1] < test["predicted_life"] else " ↓"
            axes.annotate(text, place, xytext=(3, 0), textcoords="offset points", va="center")
    folder = os.path.commonpath([Path(job).absolute().parent for job in jobs])
    for job, colour in colours.items():
        name = Path(job).absolute().relative_to(folder).with_suffix("").as_posix()
        label = legible(name, 24).replace("$", r"\$") or f"job {jobs.index(job) + 1}"
        axes.plot([], [], linewidth=7, color=colour, label=label)
    for ratio, marker in markers.items():
        axes.plot([], [], marker, color=FAINT, label="as in the job" if ratio is None else f"R = {ratio:g}")
    if any(test["runout"] for test in tests):
        axes.plot([], [], "o", color=FAINT, fillstyle="none", label="open: run-out")
