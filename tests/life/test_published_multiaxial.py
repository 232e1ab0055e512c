"""The shear criteria against published tests, and the validation page against both."""

from functools import cache

import numpy as np
import pytest

from tests.life import published_multiaxial as published
from tests.manual import ROOT

pytestmark = pytest.mark.skipif(not published.FOLDER.is_dir(), reason="../shared/data/tests is absent")
PAGE = ROOT / "docs" / "validation-multiaxial.md"


@cache
def ratios(criterion):
    """Predicted over tested life, by the kind of loading."""
    found = {}
    for _, kind, tested, predicted in published.tube_lives(criterion):
        found.setdefault(kind, []).append(predicted / tested)
    return {kind: np.array(each) for kind, each in found.items()}


@cache
def limits(criterion):
    return tuple(map(np.array, zip(*published.limit_ratios(criterion), strict=True)))


def within(values, factor):
    return np.count_nonzero((1 / factor <= values) & (values <= factor))


def test_fatemi_socie_predicts_the_combined_tests_from_axial_constants():
    combined = np.concatenate([ratios("fatemi-socie")[kind] for kind in ("in phase", "out of phase")])
    assert len(combined) == 42
    assert within(combined, 2) >= 34
    assert within(combined, 3) >= 40


def test_findley_predicts_the_fatigue_limits_without_a_mean():
    has_mean, found = limits("findley")
    assert np.count_nonzero(~has_mean) == 31
    assert np.count_nonzero(np.abs(found[~has_mean] - 1) <= 0.1) >= 27


@pytest.mark.parametrize("criterion", ["fatemi-socie", "brown-miller", "coffin-manson-swt"])
def test_the_page_has_todays_counts(criterion):
    cells = [
        f"{within(each, 2)}, {within(each, 3)}; median {np.median(each):.2f}"
        for each in map(ratios(criterion).get, ("axial", "torsion", "in phase", "out of phase"))
    ]
    assert f"| `{criterion}` | {' | '.join(cells)} |" in PAGE.read_text("utf-8")


@pytest.mark.parametrize("criterion", ["findley", "swt"])
def test_the_page_has_todays_fatigue_limits(criterion):
    has_mean, found = limits(criterion)
    cells = [
        f"{np.count_nonzero(np.abs(each - 1) <= 0.1)}; {each.min():.2f} to {each.max():.2f}"
        for each in (found[~has_mean], found[has_mean])
    ]
    assert f"| `{criterion}` | {' | '.join(cells)} |" in PAGE.read_text("utf-8")
