import json

import numpy as np
import pytest

import fe_fatigue as ff
from fe_fatigue.api.front import behind
from fe_fatigue.core.constants import Constants
from fe_fatigue.core.registry import registry
from fe_fatigue.core.status import Status
from fe_fatigue.criteria import strain, stress
from fe_fatigue.criteria.base import Cycles, curve_for

ALL = [each.name for each in (*stress.CRITERIA, *strain.CRITERIA)]
VALUES = {
    "ultimate_strength": 1000.0,
    "yield_strength": 800.0,
    "true_fracture_strength": 1600.0,
    "youngs_modulus": 2e5,
    "fatigue_strength_coefficient": 1500.0,
    "fatigue_strength_exponent": -0.1,
    "fatigue_ductility_coefficient": 0.5,
    "fatigue_ductility_exponent": -0.6,
    "gamma": 0.6,
    "w": 0.7,
    "m": 19.0449,
    "n": -6.0689,
    "sensitivity": 0.3,
}


def assess(name, high, low, strains=None, constants=None, **changes):
    """The equivalent, the status, and a function that gives the life."""
    criterion = registry().find("criteria", name).item
    constants = (constants or Constants(VALUES | changes, "the sample")).require(criterion.constants, name)
    high, low = np.asarray(high, float), np.asarray(low, float)
    cycles = Cycles(high, low, *(np.asarray(each, float) for each in strains or (high / 2e5, low / 2e5)))
    with np.errstate(all="ignore"):
        equivalent, status = criterion.equivalent(cycles, constants), criterion.status(cycles, constants)
    return equivalent, status, lambda: curve_for(criterion, constants).life(equivalent)


def worked(shared, start):
    cases = json.loads(shared("data/worked-values.json").read_text())
    return next(value for key, value in cases.items() if key.startswith(start))


def test_worked_stress_values(shared):
    (data,), cases = behind(ff.material("GH4169", 650)).datasets, worked(shared, "stress criteria")
    for case in cases:
        name = case["criterion"]
        equivalent, _, life = assess(name, case["max_stress"], case["min_stress"], constants=data.constants(name))
        assert (equivalent, life()) == pytest.approx((case["equivalent"], case["life"] or np.inf), rel=1e-6), case
    assert len(cases) == 35


def test_worked_mswt_values(shared):
    (data,), cases = behind(ff.material("Ti-6Al-4V-ELI")).datasets, worked(shared, "mswt")
    for case in cases:
        strains = case["strain_amplitude"], -case["strain_amplitude"]
        equivalent, _, life = assess("mswt", case["max_stress"], case["min_stress"], strains, data.constants("mswt"))
        assert (equivalent, life()) == pytest.approx((case["parameter"], case["life"]), rel=1e-6), case
    assert len(cases) == 4


@pytest.mark.parametrize(
    ("name", "high", "low", "expected"),
    [
        ("goodman", 700, 100, 300 / 0.6),
        ("goodman", -100, -700, 300 / 1.4),
        ("soderberg", 700, 100, 300 / 0.5),
        ("gerber", 700, 100, 300 / 0.84),
        ("gerber", -100, -700, 300),
        ("morrow", 800, 200, 300 / (2 / 3)),
        ("morrow-fracture", 700, 100, 300 / 0.75),
        ("swt", 800, 400, 400),
        ("walker", 800, 400, 800**0.4 * 200**0.6),
        ("fkm", -100, -700, 300 * 0.7),
        ("fkm", 400, -200, 300 + 0.3 * 100),
        ("fkm", 900, 300, 1.3 / 1.1 * (300 + 0.1 * 600)),
        ("fkm", 1000, 800, 100 * 3 * 1.3**2 / 3.3),
        ("strain-range", 700, 100, 0.003),
        ("swt-strain", 700, 100, 2.1),
        ("walker-strain", 800, 400, 0.002 * 2**0.3),
        ("walker-mmpds", 800, 400, 0.002**0.7 * 0.004**0.3),
        ("mswt", -100, -700, 0.0015 * (300 - 0.75 * 0.3 * 400)),
    ],
)
def test_closed_forms(name, high, low, expected):
    assert assess(name, high, low)[0] == pytest.approx(expected)


@pytest.mark.parametrize("name", ALL)
def test_any_cycle_gives_a_usable_value_in_any_shape(name):
    levels = np.array([-3000, -1000, -500, -1e-9, 0, 1e-9, 10, 500, 800, 1000, 1500, 1600, 3000])
    high, low = np.maximum.outer(levels, levels), np.minimum.outer(levels, levels)
    equivalent = assess(name, high, low)[0]
    assert equivalent.shape == high.shape
    assert (equivalent >= 0).all()
    assert (equivalent[(high == low) & (high < 800)] == 0).all()
    assert assess(name, high.ravel(), low.ravel())[0].tolist() == equivalent.ravel().tolist()
    assert np.isnan(assess(name, np.nan, np.nan)[0])  # A node without stress never looks safe.


@pytest.mark.parametrize("name", [each for each in ALL if each != "modified-walker"])
def test_more_amplitude_or_mean_never_does_less_damage(name):
    amplitude, mean = np.meshgrid(np.linspace(1, 700, 60), np.linspace(-700, 790, 70), indexing="ij")
    equivalent = assess(name, mean + amplitude, mean - amplitude)[0]
    assert (np.diff(equivalent, axis=0) >= -1e-9 * equivalent[1:]).all()
    assert (np.diff(equivalent, axis=1) >= -1e-9 * equivalent[:, 1:]).all()


@pytest.mark.parametrize("name", [each.name for each in stress.CRITERIA])
def test_a_reversed_cycle_is_its_own_equivalent(name):
    assert assess(name, 450, -450)[0] == pytest.approx(450)


@pytest.mark.parametrize("name", ["fkm", "mswt"])
@pytest.mark.parametrize("mean", [-200, 0, 200, 600])
def test_the_haigh_regimes_meet(name, mean):
    means = mean + np.array([-1e-6, 1e-6])
    left, right = assess(name, means + 200, means - 200)[0]
    assert left == pytest.approx(right, rel=1e-7)


@pytest.mark.parametrize(("name", "limit"), [("goodman", 1000), ("gerber", 1000), ("coffin-manson-morrow", 1500)])
def test_a_mean_at_the_limit_fails_at_once(name, limit):
    mean = limit + np.array([-1.0, 0, 1])
    _, status, life = assess(name, mean + 5, mean - 5)
    assert (life() == 0).tolist() == (status == Status.OVERLOAD).tolist() == [False, True, True]


def test_the_credit_for_a_compressive_mean_can_be_turned_off():
    assert assess("goodman", -100, -700, compressive_credit=False)[0] == 300


def test_modified_walker_is_clamped():
    equivalent, status, _ = assess("modified-walker", [10, 1100, 1500, -5], [-200, 110, 0, -200])
    assert equivalent == pytest.approx([105, 688.3847, 1500, 0])
    assert status.tolist() == [Status.EXPONENT_CLAMPED, 0, Status.EXPONENT_CLAMPED, 0]
    assert assess("modified-walker", 10, -200, clamp_exponent=False)[0] > 1e14
    assert assess("modified-walker", [0, -5, 1500], [-200, -200, 1500], clamp_exponent=False)[0].tolist() == [0, 0, 0]


@pytest.mark.parametrize("reversals", [10, 1e4, 1e9])
def test_the_coffin_manson_forms_solve_their_equations(reversals):
    elastic, plastic = 1500 / 2e5 * reversals**-0.1, 0.5 * reversals**-0.6
    for name, amplitude in {
        "coffin-manson": elastic + plastic,
        "coffin-manson-morrow": elastic * (1 - 300 / 1500) + plastic,
        "coffin-manson-swt": 1500 * reversals**-0.1 * (elastic + plastic) / 700,
    }.items():
        assert assess(name, 700, -100, (amplitude, -amplitude))[2]() == pytest.approx(reversals / 2, rel=1e-9)
