"""Draws cycles.png and planes.png for the page on methods: `python docs/figures/cycles_and_planes.py`."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy.spatial.distance import cdist

from fe_fatigue.loading.rainflow import rainflow

IMAGES = Path(__file__).parents[1] / "images"
BLUE, RED, GREY = "#2563ad", "#b3202c", "#666666"


def arrow(axes, start, end, colour=GREY, style="->"):
    axes.annotate("", end, start, arrowprops={"arrowstyle": style, "color": colour, "shrinkA": 0, "shrinkB": 0})


def one_cycle(axes):
    time = np.linspace(0, 1.25, 200)
    axes.plot(time, 300 + 200 * np.sin(2 * np.pi * time), color=BLUE)
    for level, name in ((500, "smax"), (300, "mean, sm"), (100, "smin")):
        axes.hlines(level, 0, 1.3, GREY, ":", lw=1)
        axes.text(1.32, level, name, va="center")
    axes.plot([0.25, 0.75], [500, 100], "o", color=RED)
    axes.text(0.25, 525, "state A", ha="center")
    axes.text(0.75, 45, "state B", ha="center")
    arrow(axes, (0.6, 300), (0.6, 500), style="<->")
    axes.text(0.62, 400, "amplitude, sa", va="center")
    axes.set(title="One cycle", xlabel="Time", ylabel="Stress, MPa", xticks=[], xlim=(0, 1.65), ylim=(0, 600))


def counted_history(axes):
    stress = np.array([0.0, 500, 300, 420, 120, 360, 0])
    axes.plot(stress, color=BLUE)
    start, end, _ = (each[0] for each in rainflow(stress[None], repeats=True))
    for place, ends in enumerate(np.column_stack([start, end])):
        low, high = np.sort(stress[ends])
        for instant in ends:
            instant = instant or len(stress) - 1
            axes.plot([instant, 6.5 + place], stress[[instant, instant]], ":o", color=RED, lw=0.8, markevery=[0], ms=4)
        arrow(axes, (6.5 + place, low), (6.5 + place, high), RED, "<->")
        axes.text(6.5 + place, high + 10, f"{high - low:.0f}", ha="center", color=RED)
    axes.set(
        title="A history, and the ranges of its three cycles", xlabel="Time", xticks=[], xlim=(0, 9.2), ylim=(-20, 600)
    )


def plane(axes):
    normal, along = np.array([np.cos(0.6), np.sin(0.6)]), np.array([-np.sin(0.6), np.cos(0.6)])
    axes.fill([-1, 1, 1, -1], [-1, -1, 1, 1], color="#e8edf3", ec=GREY)
    axes.plot(*np.outer([-1.21, 1.21], along).T, color=BLUE)
    arrow(axes, (0, 0), 0.8 * normal, RED)
    arrow(axes, 0.07 * normal, 0.07 * normal + 0.8 * along, RED)
    axes.text(0.35, 0.53, "normal", color=RED)
    axes.text(-0.35, 0.75, "shear", color=RED)
    axes.plot([0, 0.95], [0, 0], ":", color=GREY)
    axes.text(0.4, 0.06, "angle")
    axes.text(0.25, -0.85, "plane", color=BLUE, ha="center")
    for side in (-1, 1):
        arrow(axes, (1.15 * side, 0), (1.6 * side, 0))
        arrow(axes, (-0.5 * side, 1.12 * side), (0.5 * side, 1.12 * side))
        arrow(axes, (1.1 * side, -0.5 * side), (1.1 * side, 0.5 * side))
    axes.set(title="The stresses on a plane", xlim=(-1.7, 1.7), ylim=(-1.4, 1.4), aspect="equal")
    axes.axis("off")


def equivalent_by_angle(axes):
    """A steady tension of 400 MPa, with a reversed shear of 150."""
    degrees = np.linspace(0, 90, 181)
    amplitude, mean = 150 * np.sin(np.radians(2 * degrees)), 400 * np.cos(np.radians(degrees)) ** 2
    swt = np.sqrt((mean + amplitude) * amplitude)
    axes.plot(degrees, swt, color=BLUE)
    for index, name, offset in ((swt.argmax(), "critical-plane", (-35, 8)), (90, "principal", (8, 0))):
        axes.plot(degrees[index], swt[index], "o", color=RED)
        axes.annotate(f"{name}: {swt[index]:.0f}", (degrees[index], swt[index]), offset, textcoords="offset points")
    axes.set(title="Each plane has its own cycle", xlabel="Angle, degrees", ylabel="SWT equivalent, MPa")
    axes.set(xticks=[0, 45, 90], ylim=(0, 290))


def shear_path(axes):
    turn = np.linspace(0, 2 * np.pi, 200)
    path = np.column_stack(
        [100 * np.cos(turn) + 15 * np.cos(2 * turn), 65 * np.sin(turn + 0.6) - 12 * np.sin(2 * turn)]
    )
    lengths = cdist(path, path)
    axes.plot(*path.T, color=BLUE)
    axes.plot(*path[list(np.unravel_index(lengths.argmax(), lengths.shape))].T, "o-", color=RED)
    axes.text(8, 12, "longest chord, 2 ta", color=RED, rotation=25, ha="center", va="center")
    axes.set(title="Shear draws a path on its plane", xlabel="Shear one way", ylabel="Shear the other way")
    axes.set(xticks=[], yticks=[], xlim=(-110, 135), ylim=(-100, 100), aspect="equal")


if __name__ == "__main__":
    plt.rcParams.update({"axes.spines.top": False, "axes.spines.right": False, "axes.titlesize": 11})
    panels = {"cycles": (one_cycle, counted_history), "planes": (plane, equivalent_by_angle, shear_path)}
    for name, drawings in panels.items():
        figure, row = plt.subplots(1, len(drawings), figsize=(10, 3), layout="constrained")
        for draw, axes in zip(drawings, row, strict=True):
            draw(axes)
        figure.savefig(IMAGES / f"{name}.png", dpi=90)
