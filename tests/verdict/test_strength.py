"""What counts as an overload."""

import numpy as np
import pytest
from scipy.optimize import brentq

import fe_fatigue as ff
from fe_fatigue.life.strength import peak_stress
from fe_fatigue.model.tensors import to_matrix
from tests.models import assess, cloud, flagged, kirsch, kirsch_at, kirsch_mean
from tests.verdict.parts import between, point, steel


def test_the_peak_is_the_larger_of_von_mises_and_the_highest_principal_stress():
    random = np.random.default_rng(1)
    states = random.normal(size=(300, 2, 6)) + 3 * random.normal(size=(300, 2, 1)) * [1, 1, 1, 0, 0, 0]
    weights = random.normal(size=(5, 2))
    principal = np.linalg.eigvalsh(to_matrix(weights @ states))
    mises = np.sqrt(((principal - np.roll(principal, 1, axis=-1)) ** 2).sum(axis=-1) / 2)
    assert peak_stress(states, weights) == pytest.approx(np.maximum(mises, principal[..., 2]).max(axis=1))


@pytest.mark.parametrize("reduction", ["principal", "von-mises", "critical-plane"])
@pytest.mark.parametrize(
    ("stress", "factor"),
    [
        ({"xx": 700}, 600 / 700),
        ({"yy": -700}, 600 / 700),
        ({"xx": 600}, 1),
        ({"xy": 400}, 600 / 400 / 3**0.5),
        ({"xx": 700, "yy": 700, "zz": 700}, 600 / 700),
        ({"xx": -5000, "yy": -5000, "zz": -5300}, 2),
    ],
)
def test_a_steady_stress_is_held_against_the_strength(stress, factor, reduction, tmp_path):
    state = point(**stress)
    result = between(steel(tmp_path), state, 0.9999 * state, design_life=1e6, reduction=reduction)
    assert result.min_life > 1e6
    assert result.passed is (factor >= 1)
    assert ["Overload" in reason for reason in result.reasons] == [True] * (factor < 1)
    assert result.hotspots[0].load_factor == pytest.approx(factor)


def test_pure_pressure_passes_at_any_load(tmp_path):
    result = between(steel(tmp_path), point(xx=-5000, yy=-5000, zz=-5000), point(xx=0), design_life=1e6)
    assert (result.passed, result.hotspots[0].load_factor, result.load_factor.tolist()) == (True, None, [np.inf])


def test_an_overload_at_an_instant_outside_the_most_damaging_cycle_counts(tmp_path):
    model = cloud(point(xx=100, yy=-560), point(xx=-100, yy=-560))  # Von Mises reaches 616 MPa.
    result = ff.analyze(model, steel(tmp_path), ff.Loading(steps=[1, 2, 1, 2]), criterion="swt", design_life=10)
    assert "616.117 MPa, against an ultimate strength of 600" in result.reasons[0]


def test_the_overloaded_node_is_a_hot_spot_though_it_takes_no_damage(tmp_path):
    for design_life in (1000, None):
        result = between(steel(tmp_path), point(xx=[-5000, 100]), point(xx=[0, 0]), design_life=design_life)
        assert [(spot.node, spot.status) for spot in result.hotspots] == [(2, []), (1, ["overload"])]
        assert result.passed is (None if design_life is None else False)


def test_the_stress_after_a_plasticity_rule_is_the_one_that_counts(tmp_path):
    high, low = point(xx=1500), point(xx=1480)
    assert between(steel(tmp_path), high, low, design_life=100).passed is False
    result = between(steel(tmp_path), high, low, design_life=100, plasticity="neuber")
    at_strength = brentq(lambda elastic: elastic**2 / 2e5 - 600 * (600 / 2e5 + 0.6**5), 600, 1e4)
    assert result.passed
    assert result.hotspots[0].load_factor == pytest.approx(at_strength / 1500)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("method", ["line", "point"])
def test_a_peak_that_averaging_removes_is_no_overload(method, sign, tmp_path):
    averaged = kirsch_mean(1.0, 1) if method == "line" else kirsch_at(0.25, 1)
    for remote, passes in ((215, True), (600 / averaged * 1.1, False)):
        keys = {"loading": ff.Loading(ratio=0.9, scale=sign), "material": steel(tmp_path), "design_life": 1e4}
        plate = kirsch("quad8", (36, 12), remote=remote)
        assert assess(plate, **keys).passed is False
        result = assess(plate, method, 0.5, **keys)
        assert (result.passed, flagged(result, "overload").any()) == (passes, not passes)
        assert np.nanmin(result.load_factor) == pytest.approx(600 / averaged / remote, rel=0.06)


def test_the_strength_is_linear_between_temperatures(tmp_path):
    high = point(xx=[540, 560])
    result = between(steel(tmp_path, 200), high, 0.999 * high, design_life=10)
    assert flagged(result, "overload").tolist() == [False, True]
    assert result.load_factor == pytest.approx([550 / 540, 550 / 560])
