import numpy as np
import pytest

import fe_fatigue as ff
from fe_fatigue.api.front import behind
from fe_fatigue.core.registry import registry
from fe_fatigue.criteria.base import curve_for
from fe_fatigue.criteria.shapes import Kneed, PowerLaw, TwoTerm

LINE = PowerLaw(2000, -0.1, 2.0)


def curve(material, criterion="swt", temperature=None, **overrides):
    (data,) = behind(ff.material(material, temperature, **overrides)).datasets
    return curve_for(registry().find("criteria", criterion).item, data.constants(criterion))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "shape", [LINE, PowerLaw(0.3, -0.5, threshold=0.002), TwoTerm(0.01, -0.1, 0.5, -0.6), Kneed(LINE, 1e6, 19, ())]
)
def test_life_inverts_the_curve_and_keeps_its_ends(shape):
    life = np.geomspace(0.5, 1e10, 40)
    assert shape.life(shape.equivalent(life)) == pytest.approx(life, rel=1e-9)
    np.testing.assert_array_equal(shape.life([0, -0.0, np.inf, np.nan]), [np.inf, np.inf, 0, np.nan])


def test_a_two_term_curve_is_solved_for_any_exponents():
    random, life = np.random.default_rng(0), np.geomspace(0.1, 1e15, 200)
    for _ in range(200):
        first, second = 10 ** random.uniform(-3, 2, 2)
        b, c = -(10 ** random.uniform(-2, 0.5, 2))
        assert TwoTerm(first, b, second, c).life(first * life**b + second * life**c) == pytest.approx(life, rel=1e-6)


def test_no_knee_is_assumed():
    found = curve("AISI5140")
    assert found.slope == pytest.approx(11.8)
    assert found.life([390, 195]) == pytest.approx([8e5, 8e5 * 2**11.8])


@pytest.mark.parametrize(
    ("option", "factor"),
    [({"second_slope": 20}, 2**20), ({"haibach": True}, 2**22.6), ({"fatigue_limit": True}, np.inf)],
)
def test_below_the_knee(option, factor):
    assert curve("AISI5140", **option).life([780, 390, 195]) == pytest.approx([8e5 / 2**11.8, 8e5, 8e5 * factor])


def test_a_knee_on_basquins_line_by_life_or_by_strength():
    knee = 2654 * 2e7**-0.1228
    for place in ({"knee_cycles": 1e7}, {"fatigue_strength": knee}):
        found = curve("GH4169", temperature=650, fatigue_limit=True, **place)
        assert found.life([knee, 0.999 * knee]) == pytest.approx([1e7, np.inf])


def test_the_jobs_form_of_curve_wins():
    assert curve("AISI5140", fatigue_strength_exponent=-0.1).life(795) == pytest.approx(512)
    assert curve("TC11", fatigue_strength=300, knee_cycles=1e6, slope=8).life(600) == pytest.approx(1e6 / 256)


@pytest.mark.parametrize(
    ("material", "overrides", "words"),
    [
        ("LC4", {}, "needs `fatigue_strength_coefficient`"),
        ("TC11", {"fatigue_limit": True}, "needs `knee_cycles`"),
        ("TC11", {"slope": 8}, "needs `fatigue_strength`"),
        ("TC11", {"fatigue_limit": True, "knee_cycles": 1e6, "fatigue_strength": 100}, "two places"),
        ("AISI5140", {"fatigue_limit": True, "haibach": True}, "Keep one"),
        ("AISI5140", {"slope": 8, "fatigue_strength_exponent": -0.1}, "twice"),
    ],
)
def test_a_curve_that_is_incomplete_or_given_twice(material, overrides, words):
    with pytest.raises(ff.InputError, match=words):
        curve(material, **overrides)
