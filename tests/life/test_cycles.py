"""From two tensors to one cycle and its life."""

import json

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

import fe_fatigue as ff
from fe_fatigue.api.front import behind
from fe_fatigue.loading.principal import largest_principal, principal_directions
from fe_fatigue.model.tensors import from_matrix, hooke, to_matrix
from tests.models import assess, basquin, cloud, flagged, tensors

BETWEEN = ff.Loading(steps=[1, 2])
REDUCTIONS = ["principal", "von-mises", "critical-plane"]


def rotated(values, seed=0):
    """Tensors with the given principal values, each turned at random."""
    turns = Rotation.random(len(values), random_state=seed).as_matrix()
    return from_matrix(turns * np.asarray(values, float)[:, None, :] @ turns.transpose(0, 2, 1))


@pytest.mark.parametrize("gap", [1.0, 1e-2, 1e-4, 1e-6, 1e-9, 1e-13, 0.0])
@pytest.mark.parametrize("scale", [1e-6, 1e3, 1e9])
def test_principal_directions_agree_with_eigh_for_close_and_repeated_values(gap, scale):
    random = np.random.default_rng(4)
    values = random.normal(size=(600, 3))
    values[:400, 1] = values[:400, 0] + gap * random.normal(size=400)
    values[:200, 2] = values[:200, 0] + gap * random.normal(size=200)
    states = rotated(scale * values)
    normals = principal_directions(np.stack([states, 0 * states], axis=1))
    expected = np.linalg.eigvalsh(to_matrix(states))
    turned = normals @ to_matrix(states) @ normals.transpose(0, 2, 1)
    assert normals @ normals.transpose(0, 2, 1) == pytest.approx(np.broadcast_to(np.eye(3), turned.shape), abs=1e-12)
    assert np.sort(np.diagonal(turned, axis1=1, axis2=2)) == pytest.approx(expected, abs=1e-11 * scale)
    assert np.abs(turned * (1 - np.eye(3))).max() < 1e-11 * scale
    largest = [largest_principal(tuple(state)) for state in states]
    assert largest == pytest.approx(np.abs(expected).max(axis=1), abs=1e-7 * scale)


@pytest.mark.parametrize("reduction", REDUCTIONS)
def test_the_worked_values_come_out_of_a_model(shared, reduction):
    for row in json.loads(shared("data/worked-values.json").read_text())["stress criteria, GH4169 at 650 C"]:
        high, low = (rotated([[row[key], 0, 0]]) for key in ("max_stress", "min_stress"))
        result = assess(cloud(high, low), loading=BETWEEN, criterion=row["criterion"], reduction=reduction)
        assert result.life[0] == pytest.approx(np.inf if row["life"] is None else row["life"], rel=1e-6), row


def test_pulsating_shear_is_damaged_on_its_tensile_plane():
    result = assess(cloud(tensors(2, xy=[800, -800])), loading=ff.Loading(ratio=0), criterion="swt")
    assert result.equivalent == pytest.approx(np.sqrt(800 * 400))


def test_a_reversed_load_is_not_taken_for_a_pulsating_one():
    spot = assess(cloud(tensors(1, xx=700), tensors(1, xx=-700)), loading=BETWEEN, criterion="swt").hotspots[0]
    assert (spot.max_stress, spot.min_stress, spot.equivalent) == pytest.approx((700, -700, 700))


@pytest.mark.parametrize("change", [[400, 400, 0], [400, 400, 400]])
def test_where_the_range_ties_the_highest_mean_governs(change):
    low = rotated([[100, 500, 0]] * 20)
    result = assess(cloud(low + rotated([change] * 20), low), loading=BETWEEN, criterion="swt")
    assert result.equivalent == pytest.approx(np.sqrt(900 * 200))


@pytest.mark.parametrize(("mean", "signed"), [([300, 0, 0], 300), ([-300, 0, 0], -300), ([100, -100, 0], 100 * 3**0.5)])
def test_von_mises_signs_the_mean_by_its_trace_and_zero_is_tension(mean, signed):
    middle, half = rotated([mean] * 20), rotated([[200, -200, 0]] * 20, seed=1)
    result = assess(cloud(middle + half, middle - half), loading=BETWEEN, criterion="goodman", reduction="von-mises")
    assert result.equivalent == pytest.approx(200 * 3**0.5 / (1 - signed / 1170))


def test_principal_agrees_with_eigh_on_random_pairs():
    first, second = np.random.default_rng(5).normal(0, 150, (2, 500, 6))
    normals = np.linalg.eigh(to_matrix(first - second))[1]
    ends = np.array([np.einsum("nik,nij,njk->nk", normals, to_matrix(each), normals) for each in (first, second)])
    expected = np.sqrt(np.maximum(ends.max(axis=0), 0) * np.ptp(ends, axis=0) / 2).max(axis=1)
    assert assess(cloud(first, second), loading=BETWEEN, criterion="swt").equivalent == pytest.approx(expected)


def test_overload_and_no_damage_get_a_status_and_no_exception():
    model, loading = cloud(tensors(4, xx=[1200, 2400, -500, 0])), ff.Loading(ratio=0)
    goodman, swt = (assess(model, loading=loading, criterion=name) for name in ("goodman", "swt"))
    assert goodman.life[:2] == pytest.approx([basquin(600 / (1 - 600 / 1170)), 0])
    assert flagged(goodman, "overload").tolist() == [True, True, False, False]
    assert swt.life[2:].tolist() == [np.inf, np.inf]
    assert goodman.hotspots[0].node == 2
    assert any("overload" in warning for warning in goodman.warnings)


STEEL = {"youngs_modulus": 2e5, "poissons_ratio": 0.3}


def strain_life(strain_amplitude):
    return brentq(lambda n: 1590 / 2e5 * (2 * n) ** -0.075 + 0.66 * (2 * n) ** -0.59 - strain_amplitude, 1e-3, 1e30)


def test_strain_comes_from_hookes_law_or_from_the_file():
    keys = {"material": ff.material("AISI5140", **STEEL), "criterion": "coffin-manson"}
    stress = tensors(1, xx=700, yy=200)
    assert assess(cloud(stress), **keys).life == pytest.approx(strain_life(640 / 2e5))
    given = cloud(stress, mechanical_strain=tensors(1, xx=0.006, yy=-0.002, zz=-0.003))
    spot = assess(given, **keys).hotspots[0]
    assert (spot.life, spot.max_strain, spot.min_strain) == pytest.approx((strain_life(0.006), 0.006, -0.006))
    with pytest.raises(ff.InputError, match=r"Hooke.*`poissons_ratio`"):
        assess(cloud(stress), material=ff.material("AISI5140", youngs_modulus=2e5), criterion="coffin-manson")


@pytest.mark.parametrize("fields", [{}, {"temperature": np.array([600.0, 600.0])}], ids=["unannounced", "hot"])
def test_thermal_expansion_is_taken_out_of_a_total_strain(fields):
    stress, plastic = tensors(2, xx=[700, 10]), np.outer([0.002, 0], [1, -0.5, -0.5, 0, 0, 0])
    total = hooke(stress, 2e5, 0.3) + plastic + tensors(2, xx=0.008, yy=0.008, zz=0.008)
    model = cloud(stress, total_strain=total, **fields)
    result = assess(model, material=ff.material("AISI5140", **STEEL), criterion="coffin-manson")
    assert result.life[0] == pytest.approx(strain_life(0.0055))
    assert any("thermal" in warning for warning in result.warnings)
    with pytest.raises(ff.InputError, match=r"thermal.*`poissons_ratio`"):
        assess(model, material=ff.material("AISI5140", youngs_modulus=2e5), criterion="coffin-manson")


def ramberg_osgood(stress):
    return stress / 2e5 + (stress / 1434) ** (1 / 0.14)


def notch_stress(rule, elastic):
    """Neuber's product of stress and strain, or Glinka's energy, by quadrature."""
    from scipy.integrate import quad

    def work(stress):
        product = stress * ramberg_osgood(stress)
        return product if rule == "neuber" else 2 * (product - quad(ramberg_osgood, 0, stress)[0])

    return brentq(lambda stress: work(stress) - elastic**2 / 2e5, 0, elastic)


@pytest.mark.parametrize("rule", ["neuber", "glinka"])
@pytest.mark.parametrize("reduction", REDUCTIONS)
def test_notch_rules_load_by_ramberg_osgood_and_reverse_by_masing(rule, reduction):
    keys = {"material": ff.material("AISI5140", **STEEL), "criterion": "coffin-manson-swt", "reduction": reduction}
    spot = assess(cloud(rotated([[1400, 0, 0]])), loading=ff.Loading(ratio=0.1), plasticity=rule, **keys).hotspots[0]
    peak, amplitude = notch_stress(rule, 1400), notch_stress(rule, 630)
    assert (spot.max_stress, spot.min_stress) == pytest.approx((peak, peak - 2 * amplitude))
    assert spot.max_strain == pytest.approx(ramberg_osgood(peak))
    assert spot.equivalent == pytest.approx(peak * ramberg_osgood(amplitude))


@pytest.mark.parametrize("reduction", REDUCTIONS)
def test_notch_rules_remember_the_loop_that_a_small_cycle_interrupted(reduction):
    loading = ff.Loading(channels=[ff.Channel(step=1, history=[1400, -200, 700, -900, 300, -500])])
    keys = {"material": ff.material("AISI5140", **STEEL), "criterion": "swt", "reduction": reduction}
    spot = assess(cloud(tensors(1, xx=1)), loading=loading, plasticity="neuber", **keys).hotspots[0]

    def swing(elastic_range):
        return 2 * notch_stress("neuber", elastic_range / 2)

    top = notch_stress("neuber", 1400)
    bottom, valley, crest = top - swing(2300), top - swing(1600), top - swing(2300) + swing(1200)
    expected = [(top, bottom), (valley + swing(900), valley), (crest, crest - swing(800))]
    assert np.array([(cycle.max_stress, cycle.min_stress) for cycle in spot.cycles]) == pytest.approx(
        np.array(expected)
    )


@pytest.mark.parametrize(
    "fields",
    [{"PEEQ": np.array([0.004])}, {"mechanical_strain": tensors(1, xx=0.008, yy=-0.0035, zz=-0.0035)}],
    ids=["stated", "implied"],
)
def test_a_result_that_has_yielded_is_not_corrected_twice(fields):
    model = cloud(tensors(1, xx=700), **fields)
    with pytest.raises(ff.InputError, match="twice"):
        assess(model, material=ff.material("AISI5140", **STEEL), plasticity="neuber")


def test_a_result_that_has_yielded_gets_no_elastic_strain_and_a_warning_if_it_is_scaled():
    model = cloud(tensors(1, xx=700), PEEQ=np.array([0.004]))
    with pytest.raises(ff.InputError, match="no strain tensor"):
        assess(model, material=ff.material("AISI5140", **STEEL), criterion="coffin-manson")
    assert any("does not scale" in warning for warning in assess(model).warnings)


def test_survival_shifts_log_life_by_the_criterions_scatter():
    model, keys = cloud(tensors(1, xx=1100)), {"loading": ff.Loading(ratio=0.1), "criterion": "modified-walker"}
    assert assess(model, survival=0.5, **keys).life == pytest.approx(29615.87)
    assert assess(model, survival=0.99865, **keys).life == pytest.approx(29615.87 * 10 ** (-3 * 0.5570), rel=1e-4)
    assert any("bias" in text for text in assess(model, survival=0.99, criterion="morrow").warnings)
    with pytest.raises(ff.InputError, match="`sd`"):
        assess(model, survival=0.99, criterion="gerber")


def test_log_life_is_linear_in_the_hottest_temperature_of_the_cycle():
    import meshio

    points, heat = np.arange(5)[:, None] * np.ones(3), np.array([400.0, 500, 550, 650, 700])
    cold = meshio.Mesh(points, [], {"S": tensors(5, xx=-700), "temperature": np.full(5, 20.0)})
    hot = meshio.Mesh(points, [], {"S": tensors(5, xx=700), "temperature": heat})
    result = assess([hot, cold], loading=BETWEEN, material=ff.material("GH4169", "field"))
    at_500, at_650 = 0.5 * (700 / 5187) ** (1 / -0.1729), basquin(700)
    between = at_500 ** (2 / 3) * at_650 ** (1 / 3)
    assert result.life == pytest.approx([at_500, at_500, between, at_650, at_650])
    assert flagged(result, "temperature-out-of-range").tolist() == [True, False, False, False, True]
    spot = next(spot for spot in behind(result).hotspots if spot.node == 3)
    assert spot.curve_life == pytest.approx(between)
    assert np.interp(np.log(between), *np.log(spot.curve).T) == pytest.approx(np.log(700))
    assert any("2 nodes have a temperature outside" in warning for warning in result.warnings)
    assert assess([hot, cold], loading=BETWEEN, material=ff.material("GH4169", 550)).life == pytest.approx(between)


def test_beyond_a_fits_lives_or_ratios_a_node_is_extrapolated():
    material = ff.material("GH4169", 650, min_life=1e3, max_life=1e6, min_ratio=-1, max_ratio=0.1)
    high, low = tensors(5, xx=[700, 1100, 300, 1150, 0]), tensors(5, xx=[-700, -1100, -300, 200, 0])
    result = assess(cloud(high, low), loading=BETWEEN, material=material)
    assert flagged(result, "extrapolated").tolist() == [False, True, True, True, False]
