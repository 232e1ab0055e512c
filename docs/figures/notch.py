"""Draws notch.png for the page on methods: `python docs/figures/notch.py`. The field is that of a crack, with L = 1."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.patches import Polygon, Wedge

IMAGES = Path(__file__).parents[1] / "images"
BLUE, RED, GREY = "#2563ad", "#b3202c", "#666666"
FLANK = 165  # Degrees from the bisector.


def toward(degrees, radius):
    return radius * np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])


def path(axes, degrees, colour=RED, style="-"):
    arrow = {"arrowstyle": "->", "color": colour, "lw": 2, "ls": style, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", toward(degrees, 2), (0, 0), arrowprops=arrow)


def notched_part(axes, title):
    x, y = np.meshgrid(np.linspace(-3, 3, 300), np.linspace(-3, 3, 300))
    half_angle = np.abs(np.arctan2(y, x)) / 2
    principal = np.cos(half_angle) * (1 + np.sin(half_angle)) / np.hypot(x, y) ** 0.5
    axes.contourf(x, y, principal, [0, 0.6, 0.8, 1, 1.3, 1.8, 100], cmap="Oranges", vmin=0, vmax=3.5)
    axes.add_patch(Polygon([(0, 0), toward(FLANK, 4), toward(-FLANK, 4)], fc="white", ec="black"))
    axes.plot(0, 0, "o", color=RED, zorder=5)
    axes.set(title=title, aspect="equal", xlim=(-3, 3), ylim=(-3, 3), xticks=[], yticks=[])


def root_and_claim(axes):
    notched_part(axes, "The root governs")
    axes.add_patch(Wedge((0, 0), 2, -FLANK, FLANK, fc="none", ec=BLUE, ls="--", lw=1.5))
    for side in (1, -1):
        axes.plot(*np.transpose([toward(side * FLANK, r) for r in (0.45, 0.9, 1.35, 1.8)]), "o", color=BLUE, ms=5)
        axes.plot(*np.transpose([toward(side * FLANK, r) for r in (2.3, 2.8)]), "o", color=GREY, ms=5)
    path(axes, 0)
    axes.text(1, -0.4, "path, 2L", color=RED, ha="center")
    axes.annotate("root", (0, 0), (-0.5, -1.2), color=RED, ha="center", arrowprops={"arrowstyle": "-", "color": RED})
    axes.text(0, 2.15, "it claims the nodes within 2L", color=BLUE, ha="center")
    axes.text(-2.9, 0, "notch", va="center")


def turning(axes):
    notched_part(axes, "In a half model the path is turned")
    axes.add_patch(Polygon([(-3, 0), (3, 0), (3, -3), (-3, -3)], fc="white", ec="none"))
    axes.plot([0, 3], [0, 0], color="black", ls="-.")
    path(axes, FLANK - 90, GREY, "--")
    path(axes, 0)
    arc = {"arrowstyle": "->", "color": GREY, "connectionstyle": "arc3,rad=-0.3"}
    axes.annotate("", toward(6, 1.6), toward(70, 1.6), arrowprops=arc)
    axes.text(0.5, 2.15, "1. along the wall's normal", ha="center")
    axes.text(0.8, -0.45, "2. until it has no shear", color=RED, ha="center")
    axes.text(0.8, -1, "(on the plane of symmetry)", ha="center", color=GREY)


def reading(axes):
    depth = np.linspace(0.02, 3, 400)
    axes.plot(depth, depth**-0.5, color="black")
    axes.fill_between(depth, depth**-0.5, where=depth <= 2, color=BLUE, alpha=0.15)
    axes.hlines(2**0.5, 0, 2, BLUE)
    axes.plot([0.5, 0.5], [0, 2**0.5], ":", color=RED)
    axes.plot(0.5, 2**0.5, "o", color=RED)
    axes.text(0.52, 1.75, "point: the value at L/2", color=RED)
    axes.text(1.3, 1.2, "line: the mean over 2L", color=BLUE)
    axes.set(title="Along the path", xlabel="Depth", ylabel="Equivalent", xlim=(0, 3), ylim=(0, 4), yticks=[])
    axes.set_xticks([0, 0.5, 2], ["0", "L/2", "2L"])


if __name__ == "__main__":
    figure, panels = plt.subplots(1, 3, figsize=(11, 3.8), layout="constrained")
    for draw, axes in zip((root_and_claim, turning, reading), panels, strict=True):
        draw(axes)
    figure.savefig(IMAGES / "notch.png", dpi=90)
