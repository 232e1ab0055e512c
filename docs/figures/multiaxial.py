"""Draws multiaxial.png from the published tests: `python -m docs.figures.multiaxial`, in the checkout."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.lines import Line2D

from tests.life.published_multiaxial import tube_lives

COLOURS = {"axial": "#888888", "torsion": "#b3202c", "in phase": "#2563ad", "out of phase": "#e69f00"}
STEELS = {"sae1045": ("o", "SAE 1045"), "ss304": ("^", "304 stainless")}
LIMITS = np.array([2e2, 2e7])

if __name__ == "__main__":
    figure, row = plt.subplots(1, 3, figsize=(10.5, 4.1), sharey=True, layout="constrained")
    for axes, criterion in zip(row, ("coffin-manson-swt", "fatemi-socie", "brown-miller"), strict=True):
        for factor, style in ((1, "-"), (2, "--"), (1 / 2, "--"), (3, ":"), (1 / 3, ":")):
            axes.loglog(LIMITS, factor * LIMITS, style, color="black", lw=0.6)
        for steel, kind, tested, predicted in tube_lives(criterion):
            axes.plot(tested, predicted, STEELS[steel][0], color=COLOURS[kind], ms=4.5, mec="white", mew=0.3)
        axes.set(title=criterion, xlabel="Tested life, cycles", xlim=LIMITS, ylim=LIMITS)
        axes.text(0.04, 0.93, "unsafe", transform=axes.transAxes)
    row[0].set_ylabel("Predicted life, cycles")
    keys = [Line2D([], [], ls="", marker="s", color=colour, label=kind) for kind, colour in COLOURS.items()]
    keys += [
        Line2D([], [], ls="", marker=mark, color="black", mfc="none", label=name) for mark, name in STEELS.values()
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), frameon=False)
    figure.savefig(Path(__file__).parents[1] / "images" / "multiaxial.png", dpi=90)
