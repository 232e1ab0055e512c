"""Known constants are recovered, and the statistics agree with closed forms and with scipy."""

import numpy as np
import pytest
from scipy import optimize, stats

import fe_fatigue as ff
from fe_fatigue.api.front import behind
from tests.fitting.samples import grid, scatter, strain_life_tests, walker_tests


def test_walker_is_in_reversals():
    (fit,) = ff.fit(walker_tests(), "walker")
    assert (fit.constants["gamma"], fit.coefficient, fit.exponent) == pytest.approx((0.6, 2600, -0.12))


def test_modified_walker():
    (fit,) = ff.fit(walker_tests(lambda peak: 6.5 - 2 * np.log10(peak)), "modified-walker")
    assert fit.constants == pytest.approx({"m": 6.5, "n": -2})
    assert (fit.coefficient, fit.exponent, fit.notes) == (pytest.approx(2600), pytest.approx(-0.12), [])


def test_modified_walker_is_lus_regression_even_where_the_exponent_passes_one():
    tests = walker_tests(lambda peak: 19.0449 - 6.0689 * np.log10(peak), sd=0.2, repeats=2)
    x, r = np.log10(tests["max_stress [MPa]"]), np.log10((1 - tests["R"]) / 2)
    beta = np.linalg.lstsq(np.column_stack([x**0, x, r, x * r]), np.log10(tests["cycles"]), rcond=None)[0]
    (fit,) = ff.fit(tests, "modified-walker")
    assert fit.constants == pytest.approx({"m": beta[2] / beta[1], "n": beta[3] / beta[1]}, rel=1e-5)
    assert "leaves 0 to 1" in fit.notes[0]


def li_tests(sd):
    amplitude, share = grid([400, 480, 560, 640], [0, -0.8, 0.5, 1, 4])
    mean = share * amplitude
    stress = np.select([share < 0, share > 3], [amplitude + 0.75 * 0.6 * mean, 2.8 / 1.6 * (amplitude + 0.2 * mean)])
    stress = np.where(stress == 0, amplitude + 0.6 * mean, stress)
    life = scatter((stress * amplitude / 1e5 / 30) ** -5, sd)
    return {"stress_amplitude [MPa]": amplitude, "mean_stress [MPa]": mean, "ea": amplitude / 1e5, "cycles": life}


def test_lis_sensitivity_in_all_three_regimes():
    (fit,) = ff.fit(li_tests(0), "mswt")
    assert (fit.constants["sensitivity"], fit.coefficient, fit.exponent) == pytest.approx((0.6, 30, -0.2))


def test_lis_sensitivity_minimises_his_equation_7():
    tests = {key: column[:16] for key, column in li_tests(0.1).items()}
    tests = {key: np.delete(column, range(4, 8)) for key, column in tests.items()}
    amplitude, mean, strain, life = tests.values()
    line = stats.linregress(np.log10(amplitude * strain)[:4], np.log10(life[:4]))
    gap = 10 ** ((np.log10(life) - line.intercept) / line.slope) - amplitude * strain
    (fit,) = ff.fit(tests, "mswt")
    assert fit.constants["sensitivity"] == pytest.approx(gap @ (mean * strain) / np.sum((mean * strain) ** 2), rel=1e-5)


def test_fkm():
    amplitude, share = grid([300, 350, 400], [-2, -0.5, 0, 1])
    equivalent = amplitude * (1 + 0.35 * np.maximum(share, -1))
    tests = {"Sa [MPa]": amplitude, "Sm [MPa]": share * amplitude, "N": 0.5 * (equivalent / 1500) ** -10}
    assert ff.fit(tests)[0].constants == pytest.approx({"sensitivity": 0.35})


def test_morrow_takes_its_strength_from_the_reversed_tests_and_goodman_from_the_user():
    amplitude, mean = grid([300, 350, 400], [0, 200, 400])
    tests = {"Sa [MPa]": amplitude, "Sm [MPa]": mean, "N": 0.5 * (amplitude / (1 - mean / 1500) / 1500) ** -10}
    for fit in ff.fit(tests, ["morrow", "goodman"], ultimate_strength=1500):
        assert (fit.coefficient, fit.sd) == pytest.approx((1500, 0), abs=1e-6)


def test_coffin_manson():
    fits = ff.fit(strain_life_tests(), ["coffin-manson", "coffin-manson-morrow", "coffin-manson-swt"])
    for fit in fits:
        assert list(fit.constants.values()) == pytest.approx([1500, -0.08, 0.6, -0.6])
        assert fit.sd < 1e-9
    assert len(fits) == 3


@pytest.mark.parametrize(
    ("curve", "parameter", "expected"),
    [
        ("threshold", lambda n: 0.003 + 0.3 * n**-0.5, {"threshold": 0.003}),
        ("two-term", lambda n: 0.01 * n**-0.08 + 0.5 * n**-0.6, {"second_coefficient": 0.5, "second_exponent": -0.6}),
    ],
)
def test_bent_curves(curve, parameter, expected):
    life, ratio = grid(np.geomspace(200, 1e6, 6), [-1, 0.5])
    tests = {"strain_range": parameter(life) * (1 - ratio) ** 0.25, "R": ratio, "cycles": life}
    (fit,) = ff.fit(tests, "walker-strain", curve=curve)
    assert fit.constants == pytest.approx(expected | {"w": 0.75}, rel=1e-5)


def censored_tests(count):
    amplitude = np.linspace(380, 700, count)
    life = scatter(0.5 * (amplitude / 2000) ** -10, 0.3)
    return {"Sa [MPa]": amplitude, "R": [-1] * count, "N": np.minimum(life, 1e6), "RunOut": life > 1e6}


def test_a_censored_curve_is_recovered_where_a_plain_one_is_not():
    tests = censored_tests(4000)
    (fit,) = ff.fit(tests, "none")
    assert fit.runouts > 1000
    assert (fit.coefficient, fit.exponent, fit.sd) == pytest.approx((2000, -0.1, 0.3), rel=0.05)
    (plain,) = ff.fit({key: tests[key] for key in ("Sa [MPa]", "R", "N")}, "none")
    assert plain.exponent < -0.12


def test_censoring_is_the_maximum_likelihood():
    tests = censored_tests(25)
    x, y, out = np.log10(tests["Sa [MPa]"] / 500), np.log10(2 * tests["N"]), tests["RunOut"]

    def cost(p):
        errors = stats.norm(p[0] + p[1] * x, np.exp(p[2]))
        return -errors.logpdf(y)[~out].sum() - errors.logsf(y)[out].sum()

    best = optimize.minimize(cost, [6, -10, -1], method="BFGS", jac="3-point", options={"gtol": 1e-7}).x
    (fit,) = ff.fit(tests, "none")
    failures = (~out).sum()
    expected = 500 * 10 ** (-best[0] / best[1]), 1 / best[1], np.exp(best[2]) * np.sqrt(failures / (failures - 2))
    assert (fit.coefficient, fit.exponent, fit.sd) == pytest.approx(expected, rel=1e-4)

    steps = 1e-4 * np.eye(3)
    curvature = [
        [cost(best + a + b) - cost(best + a - b) - cost(best - a + b) + cost(best - a - b) for a in steps]
        for b in steps
    ]
    error = np.sqrt(np.linalg.inv(np.array(curvature) / 4e-8)[1, 1] * failures / (failures - 2))
    limits = 1 / (best[1] + np.array([1, -1]) * error * stats.t.ppf(0.975, failures - 2))
    assert fit.intervals["exponent"] == pytest.approx(limits, rel=1e-3)


def test_interval_and_leave_one_out_have_their_closed_forms():
    tests = walker_tests(sd=0.2, repeats=3, ratios=[-1])
    x, y = np.log10(tests["max_stress [MPa]"]), np.log10(tests["cycles"])
    line, (fit,) = stats.linregress(x, y), ff.fit(tests, "none")
    half = line.stderr * stats.t.ppf(0.975, 10)
    assert fit.intervals["exponent"] == pytest.approx((1 / (line.slope + half), 1 / (line.slope - half)))
    errors = y - line.intercept - line.slope * x
    leverage = 1 / 12 + (x - x.mean()) ** 2 / np.sum((x - x.mean()) ** 2)
    assert fit.leave_one_out == pytest.approx(np.sqrt(np.mean((errors / (1 - leverage)) ** 2)))
    assert (fit.r2, fit.within_2) == pytest.approx((line.rvalue**2, np.mean(np.abs(errors) < np.log10(2))))


def test_gammas_interval_covers_it_19_times_in_20(monkeypatch):
    monkeypatch.setattr("fe_fatigue.materials.fitting.scores._leave_one_out", lambda *_: 0.0)
    limits = [ff.fit(walker_tests(sd=0.1, seed=seed), "walker")[0].intervals["gamma"] for seed in range(200)]
    assert 0.91 <= np.mean([low < 0.6 < high for low, high in limits]) <= 0.99


def test_an_extra_constant_must_earn_its_place():
    def wins(gamma):
        """Modified Walker always has the smaller sum of squares. By chance it ranks first about one time in six."""
        tables = (walker_tests(gamma, sd=0.1, seed=seed) for seed in range(10))
        return sum(ff.fit(tests, ["walker", "modified-walker"])[0].criterion != "walker" for tests in tables)

    assert wins(lambda peak: 0.6) <= 4
    assert wins(lambda peak: 6.5 - 2 * np.log10(peak)) == 10


def test_a_constant_is_held_within_its_bounds():
    (fit,) = ff.fit(walker_tests(lambda peak: 1.2, sd=0.05), "walker")
    assert fit.constants == {"gamma": 1.0}
    assert "held at its limit" in fit.notes[0]


def test_a_criterion_that_calls_a_failure_harmless_ranks_last():
    tests = walker_tests(sd=0.05)
    tests = {key: [*column, extra] for (key, column), extra in zip(tests.items(), (-100, 12, 2e6), strict=True)}
    first, last = ff.fit(tests, ["walker", "none"])
    assert (first.criterion, last.unpredicted, last.within_5) == ("none", 1, 12 / 13)
    assert "(row 13)" in last.notes[0]


@pytest.mark.parametrize(
    ("tests", "criterion", "words"),
    [
        (walker_tests(ratios=[0.1]), "walker", "one ratio, 0.1"),
        (walker_tests(ratios=[0.098, 0.1, 0.104]), "walker", "one ratio, 0.1"),
        (walker_tests(), "goodman", "`ultimate_strength` is not known"),
        (walker_tests(), "walker-strain", "whole strain cycle"),
        (walker_tests(ratios=[0.1, 0.5]), "morrow", "ratio of -1"),
        ({"de": [0.01, 0.008, 0.006], "R": [-1] * 3, "N": [1e3, 3e3, 9e3]}, "walker-strain", "one ratio, -1"),
        ({"de": [0.01, 0.008, 0.006], "R": [-1, 0, -1], "N": [1e3, 3e3, 9e3]}, "walker-strain", "3 constants"),
        ({"de": [0.01, 0.008], "N": [1e3, 3e3]}, "strain-range", "2 constants"),
        ({"de": [0.01] * 3, "N": [1e3, 3e3, 2e3]}, "strain-range", "two loads"),
        ({"de": [0.01, 0.008, 0.006], "N": [9e3, 3e3, 1e3]}, "strain-range", "life falling"),
        ({"de": [0.01, 0.008, 0.006, 0.005], "N": [2e3, 9e3, 1e3, 7e3]}, "strain-range", "life falling"),
        ({"de": [0.01, 0.008, 0.006], "N": [">1e6"] * 3}, "strain-range", "every test is a run-out"),
    ],
)
def test_what_the_tests_cannot_determine_gets_a_message(tests, criterion, words):
    with pytest.raises(ff.InputError, match=words):
        ff.fit(tests, criterion)


@pytest.mark.filterwarnings("error")
def test_small_random_tables_give_fits_or_a_message(tmp_path):
    random, fitted = np.random.default_rng(4), 0
    for _ in range(25):
        count = random.integers(1, 8)
        strain = random.choice([0.003, 0.004, 0.006, 0.01], count)
        tests = {
            "ea": strain,
            "Sa [MPa]": 2000 * strain**0.25,
            "stress_ratio": random.choice([-1, -1, -1, 0, 0.6, 3], count),
            "N": np.round(1e-4 * strain**-3.5 * 10 ** random.normal(0, 0.2, count)),
            "runout": random.random(count) < 0.2,
        }
        try:
            fits = ff.fit(tests, curve=random.choice(["power", "power", "threshold", "two-term"]), youngs_modulus=2e5)
        except ff.InputError:
            continue
        fits.save(tmp_path / "alloy.toml")
        (data,) = behind(ff.material(tmp_path / "alloy.toml")).datasets
        for fit in fits:
            assert fit.exponent < 0 < fit.coefficient
            assert data.constants(fit.criterion)["sd"] == pytest.approx(fit.sd)
        fitted += 1
    assert fitted >= 5
