"""The shear criteria, against worked values, closed forms and a dense search over planes."""

import meshio
import numpy as np
import pytest
from scipy.optimize import brentq

import fe_fatigue as ff
from fe_fatigue.api.front import behind
from fe_fatigue.model.tensors import hooke
from tests.life.dense_planes import dense_search, longest_chord, on_planes, turned
from tests.models import assess, cloud, flagged, kirsch, tensors

E, NU, YIELD, SF, B, EF, C = 2e5, 0.3, 400.0, 1000.0, -0.1, 0.4, -0.55
STEEL = {"youngs_modulus": E, "poissons_ratio": NU, "yield_strength": YIELD}
STEEL |= {"fatigue_strength_coefficient": SF, "fatigue_strength_exponent": B}
STEEL |= {"fatigue_ductility_coefficient": EF, "fatigue_ductility_exponent": C}
STEEL |= {"findley_k": 0.3, "fatemi_socie_k": 1.0, "brown_miller_s": 0.5}
CRITERIA = ["findley", "fatemi-socie", "brown-miller"]
TO_P = (0.3 + np.hypot(1, 0.3)) / 2  # From Findley's equivalent to his parameter.
ANGLE = np.radians(np.arange(0, 360, 10))


def run(steps, criterion, loading=None, constants=None, **keys):
    model = steps if isinstance(steps, ff.Model) else cloud(*steps)
    material = ff.material(None, **STEEL | (constants or {}))
    return assess(model, loading=loading, material=material, criterion=criterion, **keys)


def channels(*factors):
    return ff.Loading(channels=[ff.Channel(step=step, history=row) for step, row in enumerate(factors, 1)])


def solved(curve, value):
    return np.exp(brentq(lambda log: curve(2 * np.exp(log)) - value, -20, 200))


def life_of(criterion, shear, high, low, strain_shear, strain_range):
    """The published equations, from the values on one plane."""
    if criterion == "findley":
        return 0.5 * ((shear + 0.3 * high) / TO_P / SF) ** (1 / B)
    if criterion == "fatemi-socie":
        return solved(
            lambda x: ((1 + NU) * SF / E * x**B + 1.5 * EF * x**C) * (1 + SF * x**B / (2 * YIELD)),
            strain_shear * (1 + high / YIELD),
        )
    return solved(lambda x: 1.65 * (SF - high - low) / E * x**B + 1.75 * EF * x**C, strain_shear + 0.5 * strain_range)


@pytest.mark.parametrize(
    ("criterion", "worked"),
    [
        ("findley", np.array([201.605, 208.806, 160]) / TO_P),
        ("fatemi-socie", [0.00268125, 0.0026, 0.00195]),
        ("brown-miller", [0.002475, 0.0026, 0.0023]),
    ],
)
@pytest.mark.parametrize("figures", [17, 6])
def test_the_worked_values_in_any_axes(criterion, worked, figures):
    cases = [((300, 0), ff.Loading(steps=[1], ratio=-1)), ((0, 200), ff.Loading(steps=[2], ratio=-1))]
    cases.append(((200, 100), channels(np.sin(ANGLE), np.cos(ANGLE))))
    for ((tension, torsion), loading), expected in zip(cases, worked, strict=True):
        steps = turned([tensors(20, xx=tension), tensors(20, xy=torsion)])
        printed = np.vectorize(lambda value: float(f"{value:.{figures}g}"))(steps)
        assert run(printed, criterion, loading).equivalent == pytest.approx(expected, rel=2e-5)


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize("life", [1e2, 1e4, 1e7])
def test_a_reversed_axial_test_gets_the_life_of_the_axial_curve(criterion, life):
    stress, plastic = SF * (2 * life) ** B, EF * (2 * life) ** C
    strain = hooke(tensors(1, xx=stress), E, NU) + tensors(1, xx=plastic, yy=-plastic / 2, zz=-plastic / 2)
    mesh = meshio.Mesh(np.zeros((1, 3)), [], {"S": tensors(1, xx=stress), "E": strain})
    assert run(ff.read(mesh, strain_field="E", shear_strain="tensor"), criterion).life == pytest.approx(life, rel=1e-5)


def dense_life(history, criterion):
    """Of a history that is one cycle."""

    def values(normals):
        (stress, shear), (strain, sheared) = on_planes(history, normals), on_planes(hooke(history, E, NU), normals)
        return longest_chord(shear) / 2, stress.max(1), stress.min(1), longest_chord(sheared), np.ptp(strain, axis=1)

    def shear(normals):
        return longest_chord(on_planes(history, normals)[1]) / 2

    if criterion == "findley":
        best = [dense_search(lambda normals: shear(normals) + 0.3 * on_planes(history, normals)[0].max(axis=1))[0]]
    else:  # The planes of largest shear are a pair, square to each other.
        first = dense_search(shear)[0]
        best = [first, dense_search(lambda normals: shear(normals) * (np.abs(normals @ first) < 0.3))[0]]
    return min(life_of(criterion, *plane) for plane in zip(*values(np.array(best)), strict=True))


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize("path", ["ratio", "line", "ellipse"])
def test_one_cycle_agrees_with_a_dense_search(criterion, path):
    steps = np.random.default_rng(7).normal(0, 60, (3, 5, 6))
    factors = {"ratio": [[1, -0.4], [0, 0], [0, 0]], "line": [[1, -1], [0, 0], [1, 1]]}
    factors = np.array(factors.get(path, [np.sin(ANGLE[::2]), np.cos(ANGLE[::2]), np.ones(18)]))
    expected = [dense_life(each, criterion) for each in np.einsum("ct,cnk->ntk", factors, steps)]
    assert run(steps, criterion, channels(*factors)).life == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize("criterion", CRITERIA[1:])
def test_of_a_cone_of_planes_that_tie_the_most_damaging_governs(criterion):
    """Reversed tension on a steady torque: of the planes at 45 degrees, one has all of that torque as normal stress."""
    steps = turned([tensors(10, xx=300), tensors(10, xy=100)])
    expected = life_of(criterion, 150, 250, -50, 1.3 * 300 / E, 0.7 * 300 / E)
    found = run(steps, criterion, channels([1, -1], [1, 1])).life
    assert found == pytest.approx(expected, rel=1e-3)  # The cone's planes are 5 degrees apart.


def test_a_biaxial_web_is_sheared_at_45_degrees_to_its_surface():
    web, bar = (run([each], "fatemi-socie").life for each in (tensors(1, xx=300, yy=300), tensors(1, xx=300)))
    assert web == pytest.approx(bar, rel=1e-9)


@pytest.mark.parametrize("criterion", CRITERIA)
def test_a_history_of_turning_cycles_is_counted_cycle_by_cycle(criterion):
    steps = turned([tensors(4, xx=260), tensors(4, xy=170)])
    once = run(steps, criterion, channels(np.sin(ANGLE), np.cos(ANGLE))).life
    thrice = np.roll(np.tile(ANGLE, 3), 7)
    assert run(steps, criterion, channels(np.sin(thrice), np.cos(thrice))).life == pytest.approx(once / 3, rel=1e-4)


def test_a_small_cycle_takes_the_normal_stress_of_its_own_loop():
    """Torque swings by 400 under a tension of up to 60. A swing of 200 within it closes when the tension is 30."""
    torque, tension = [200, -100, 100, -200, -200], [60, 0, 0, 45, 0]
    result = run([tensors(1, xy=1), tensors(1, xx=1, yy=1, zz=1)], "fatemi-socie", channels(torque, tension))
    lives = [life_of("fatemi-socie", 0, high, 0, 2.6 * shear / E, 0) for shear, high in ((200, 60), (100, 30))]
    assert result.life == pytest.approx(1 / np.sum(1 / np.array(lives)))
    assert [cycle.max_stress for cycle in result.hotspots[0].cycles] == pytest.approx([60, 30])


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize("many", [{"xx": 300}, {"xz": 150}, {"xx": 200, "zz": -100, "yz": 40}])
def test_many_small_cycles_are_not_hidden_by_a_large_one_in_another_direction(criterion, many):
    steps = turned([tensors(3, xy=220), tensors(3, **many)])
    large, small = np.r_[1, -1, np.zeros(402)], np.r_[0, 0, 0, np.tile([1, -1], 200), 0]
    alone = run(steps, criterion, ff.Loading(steps=[2], ratio=-1)).life / 200
    assert run(steps, criterion, channels(large, small)).life / alone == pytest.approx(0.8, abs=0.25)


def test_findley_takes_no_damage_from_a_steady_stress_and_next_to_none_from_noise_on_it():
    steps = [tensors(1, xx=600)]
    assert run(steps, "findley", channels([1, 1, 1])).life == np.inf
    quiet, noisy = (run(steps, "findley", channels(each)).life for each in ([0, 1], [0, *[1, 0.999] * 1000]))
    assert noisy == pytest.approx(quiet, rel=1e-6)
    assert flagged(run(steps, "findley", ff.Loading(ratio=0.95)), "extrapolated").all()


@pytest.mark.parametrize("ratio", [-3, -1, 0, 0.5, 0.7])
def test_findley_in_tension_has_its_closed_form(ratio):
    amplitude, peak = 400 * (1 - ratio) / 2, 0.3 * 400
    result = run([tensors(1, xx=400)], "findley", ff.Loading(ratio=ratio))
    assert result.equivalent * TO_P == pytest.approx((peak + np.hypot(peak, amplitude)) / 2, rel=1e-6)
    assert not flagged(result, "extrapolated").any()


def test_a_life_does_not_depend_on_the_axes_under_a_random_history():
    random = np.random.default_rng(2)
    steps, loading = random.normal(0, 70, (3, 30, 6)), channels(*random.normal(0.2, 0.7, (3, 16)))
    for criterion in CRITERIA:
        assert run(turned(steps), criterion, loading).life == pytest.approx(run(steps, criterion, loading).life, 0.02)


@pytest.mark.parametrize("criterion", CRITERIA)
def test_the_line_method_lengthens_the_life_at_a_hole_and_the_plane_is_shown(criterion):
    result = run(ff.read(kirsch("quad8", (16, 6), remote=120)), criterion, method="line", distance=0.3)
    assert result.hotspots[0].life > 2 * result.hotspots[0].local_life
    rows = dict(map(tuple, behind(result).hotspots[0].working))
    hoop = np.abs(np.array(rows["Normal of the critical plane"].split(","), float)[1])
    assert hoop == pytest.approx(np.cos(np.arctan(1 / 0.3) / 2) if criterion == "findley" else 0.5**0.5, abs=0.01)
    assert float(rows["ta, the amplitude of shear stress on it"].split()[0]) == pytest.approx(180, rel=0.06)


@pytest.mark.parametrize(
    ("criterion", "second", "phase", "expected"),
    [
        ("swt", {"xy": 300}, 0, "mostly in shear"),
        ("swt", {"xy": 60}, 90, "out of phase"),
        ("swt", {"xy": 60}, 0, None),
        ("swt", {"yy": 200}, 0, None),
        ("findley", {"xy": 300}, 90, None),
    ],
)
def test_a_criterion_of_normal_stress_warns_where_shear_may_govern(criterion, second, phase, expected):
    loading = channels(np.sin(ANGLE), np.sin(ANGLE + np.radians(phase)))
    warnings = run([tensors(1, xx=200), tensors(1, **second)], criterion, loading).warnings
    found = [text for text in warnings if "'fatemi-socie', 'findley' or 'brown-miller'" in text]
    assert [expected in text and "may be too long" in text for text in found] == [True] * bool(expected)


def test_blocks_add_their_damage():
    steps, ratios = turned([tensors(2, xx=300, xy=120), tensors(2, yy=80)]), ((-1, 3), (0, 500))
    for criterion in CRITERIA[1:]:
        blocks = ff.Loading(blocks=[{"count": count, "steps": [1], "ratio": ratio} for ratio, count in ratios])
        damage = sum(count / run(steps, criterion, ff.Loading(steps=[1], ratio=ratio)).life for ratio, count in ratios)
        assert run(steps, criterion, blocks).life == pytest.approx(1 / damage)


@pytest.mark.parametrize("rule", ["neuber", "glinka"])
def test_a_notch_rule_is_refused(rule):
    with pytest.raises(ff.InputError, match=f"'{rule}' corrects one normal stress.*solve it with plasticity"):
        run([tensors(1, xy=200)], "fatemi-socie", plasticity=rule)


def test_the_criterions_own_constant_is_never_guessed():
    with pytest.raises(ff.InputError, match="`findley_k`"):
        assess(cloud(tensors(1, xy=200)), criterion="findley")
