"""Recomputes the three tables of lives in docs/choosing.md."""

import numpy as np
import pytest
import pyvista as pv

import fe_fatigue as ff
from tests.examples.reference import run
from tests.manual import ROOT

PAGE = (ROOT / "docs/choosing.md").read_text("utf-8")
ALLOY = ff.material("GH4169", temperature=650)

# The rows of the table of reductions: the solved stresses, as xx, yy, zz and xy, and the loading.
PULL_THEN_TWISTS = [{"step": 1, "history": [0, 1, 0] + [0] * 200}, {"step": 2, "history": [0, 0, 0] + [1, -1] * 100}]
LOADS = [
    ([(1000, 0, 0, 0)], {"ratio": 0}),
    ([(1000, 0, 300, 0)], {"ratio": 0}),
    ([(0, 0, 0, 500)], {"ratio": -1}),
    ([(-10, 0, 0, 650)], {"ratio": 0}),
    ([(800, 0, 0, 300), (800, 0, 0, -300)], {"steps": [1, 2]}),
    ([(1000, 0, 0, 0), (0, 0, 0, 450)], {"channels": PULL_THEN_TWISTS}),
]
EN3B = {  # As docs/validation-notches.md fits them.
    "material__fatigue_strength_coefficient": 6705,
    "material__fatigue_strength_exponent": -0.2457,
    "material__gamma": 0.7484,
}


def table(header):
    """The column names, and the rows, of the table whose header starts so."""
    lines = PAGE[PAGE.index(header) :].split("\n\n")[0].splitlines()
    names, _, *rows = ([cell.strip(" `") for cell in line.strip("|").split("|")] for line in lines)
    return names[1:], rows


def as_shown(cells):
    """The page rounds to two figures, which moves a life by up to 5%."""
    lives = [np.inf if cell == "No damage" else float(cell.replace(",", "")) for cell in cells]
    return pytest.approx(lives, rel=0.05)


def cube(stress):
    grid = pv.ImageData(dimensions=(2, 2, 2))
    grid["stress"] = np.tile([*stress, 0.0, 0.0], (grid.n_points, 1))
    return grid


@pytest.mark.filterwarnings("ignore:.*exponent-clamped")
def test_the_lives_under_each_criterion():
    cycles, rows = table("| Criterion | -700 to 700")
    lowest, highest = np.array([cycle.split(" to ") for cycle in cycles], float).T
    for criterion, *cells in rows:
        assert list(ff.cycle_life(highest, lowest, ALLOY, criterion)) == as_shown(cells), criterion


def test_the_lives_under_each_reduction():
    reductions, rows = table("| Load | `principal`")
    for (stresses, loading), (name, *cells) in zip(LOADS, rows, strict=True):
        model = ff.read([cube(stress) for stress in stresses])
        results = [ff.analyze(model, ALLOY, loading, criterion="swt", reduction=each) for each in reductions]
        assert [result.min_life for result in results] == as_shown(cells), name


def test_the_lives_under_each_notch_method():
    _, rows = table("| `method` | Hole")
    choices = [("none", 1), ("point", 1), ("line", 1), ("volume", 1), ("line", 0.5), ("line", 2)]
    for (method, factor), (name, *cells) in zip(choices, rows, strict=True):
        common = {"fatigue__criterion": "walker", "notch__method": method}
        hole = run("bolt_hole/job.toml", notch__critical_distance=0.2 * factor, **common)
        notch = run("en3b_plates/plate-V.toml", notch__critical_distance=0.6915 * factor, **common, **EN3B)
        assert [hole.min_life, notch.min_life] == as_shown(cells), name
