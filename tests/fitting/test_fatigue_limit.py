"""`fit --curve knee`, and the warning on one line through tests that have a knee."""

import math

import numpy as np
import pytest

import fe_fatigue as ff
from fe_fatigue.api.front import behind
from fe_fatigue.life.method import Method
from tests.fitting.samples import grid, scatter, write_csv


def steel_tests(levels, repeats, limit_sd=0.03, seed=1, stop=1e7):
    """Slope 6 through 200 MPa at 1e6 cycles, where each specimen has a limit of its own."""
    stress = np.repeat(levels, repeats).astype(float)
    limit = 200 * 10 ** np.random.default_rng(seed + 1000).normal(0, limit_sd, len(stress))
    life = np.where(stress > limit, scatter(1e6 * (200 / stress) ** 6, 0.15, seed), np.inf)
    columns = {"stress_amplitude [MPa]": stress, "R": [-1] * len(stress), "cycles": np.minimum(life, stop).round()}
    return columns | {"runout": (life > stop) * 1}


def test_the_line_the_limit_and_both_scatters_are_recovered():
    stop = np.tile([1e7, 1e7, 1e7, 3e5], 500)
    fit = ff.fit(steel_tests([180, 190, 200, 210, 220, 260, 300, 340], 250, stop=stop), "none", curve="knee")[0]
    assert fit.constants["fatigue_strength"] == pytest.approx(200, rel=0.01)
    assert (-1 / fit.exponent, fit.sd) == pytest.approx((6, 0.15), rel=0.05)
    assert fit.constants["fatigue_limit_sd"] == pytest.approx(0.03, rel=0.1)
    assert fit.unpredicted == 0


def test_the_limits_interval_covers_the_true_one():
    covered = []
    for seed in range(25):
        fit = ff.fit(steel_tests([180, 195, 205, 220, 300], 4, seed=seed), "none", curve="knee")[0]
        assert 175 < fit.constants["fatigue_strength"] < 225
        if limits := fit.intervals.get("fatigue_strength"):
            covered.append(limits[0] < 200 < limits[1])
    assert len(covered) > 12
    assert np.mean(covered) > 0.8


def test_without_overlap_the_limit_is_the_highest_load_endured(tmp_path):
    fits = ff.fit(steel_tests([170, 190, 230, 280, 330], 3, limit_sd=0), "none", curve="knee")
    assert fits[0].constants["fatigue_strength"] == pytest.approx(190)
    assert "fatigue_limit_sd" not in fits[0].constants
    assert any("scatter is not determined" in note for note in fits[0].notes)
    fits.save(tmp_path / "steel.toml")
    for criterion in ("none", "swt"):
        curve = Method.of(behind(ff.material(tmp_path / "steel.toml")).datasets[0], criterion).curve
        assert curve.life([280, 189]) == pytest.approx([1e6 / 1.4**6, math.inf], rel=0.15)


def test_a_slope_below_the_knee_takes_the_place_of_the_limit(tmp_path):
    fits = ff.fit(steel_tests([190, 230, 280, 330], 3, limit_sd=0), "none", curve="knee", second_slope=11)
    fits.save(tmp_path / "steel.toml")
    curve = Method.of(behind(ff.material(tmp_path / "steel.toml")).datasets[0], "none").curve
    assert curve.life(95) == pytest.approx(fits[0].constants["knee_cycles"] * 2**11)


def test_a_mean_stress_constant_is_found_with_the_knee():
    equivalent, ratio = grid([180, 190, 210, 250, 320], [-1, 0.1])
    life = np.where(equivalent > 200, 1e6 * (200 / equivalent) ** 6, 1e7)
    tests = {"max_stress [MPa]": equivalent / ((1 - ratio) / 2) ** 0.6, "R": ratio, "cycles": life}
    fit = ff.fit(tests | {"runout": life == 1e7}, "walker", curve="knee")[0]
    assert (fit.constants["gamma"], fit.constants["fatigue_strength"], fit.exponent) == pytest.approx(
        (0.6, 190, -1 / 6)
    )


def test_tests_that_do_not_reach_a_limit_are_refused():
    tests = steel_tests([230, 280, 330], 4, limit_sd=0)
    with pytest.raises(ff.InputError, match="no fatigue limit to fit"):
        ff.fit(tests, "none", curve="knee")
    tests["cycles"][0], tests["runout"][0] = 1e7, 1
    with pytest.raises(ff.InputError, match="Add tests at lower loads"):
        ff.fit(tests, "none", curve="knee")


def test_one_line_is_warned_of_only_where_there_is_a_knee():
    def warned(tests):
        return any("--curve knee" in text for text in ff.fit(tests, "none").warnings)

    assert all(warned(steel_tests([185, 195, 230, 280, 330], 3, seed=seed)) for seed in range(5))
    assert not any(warned(steel_tests([230, 260, 300, 340], 4, 0, seed, stop=3e5)) for seed in range(10))


def test_real_tests_agree_with_pylife(shared, tmp_path):
    """pyLife 2.3.1, MaxLikeFull with all fractures."""
    text = shared("solver-files/testdata/fatigue-data-fractures.csv").read_text()
    (tmp_path / "tests.csv").write_text(text.replace("Stress S", "stress_amplitude"))
    fit = ff.fit(tmp_path / "tests.csv", "none", curve="knee")[0]
    assert (fit.constants["fatigue_strength"], fit.constants["fatigue_limit_sd"]) == pytest.approx(
        (294.63, 0.014424), rel=0.005
    )
    assert (-1 / fit.exponent, fit.constants["knee_cycles"]) == pytest.approx((8.626, 1.3512e6), rel=0.05)


def test_rows_are_selected_by_their_values(cli, tmp_path):
    tests = steel_tests([230, 280, 330], 8) | {"Heat": ["A", "b", "C", "A"] * 6, "size [mm]": [5.0, 5.0, 5.0, 8.0] * 6}
    path = write_csv(tmp_path / "tests.csv", tests)

    def fitted(*conditions):
        return cli("fit", path, "--criterion", "none", "--json", *(f"--where={each}" for each in conditions))

    assert fitted("heat=a").json[0]["tests"] == 12
    assert fitted("heat=A", "Heat=B").json[0]["tests"] == 18
    assert fitted("heat=A", "size=5").json[0]["tests"] == 6
    assert ff.fit(tests, "none", where={"size": 8})[0].tests == 6
    for bad, words in (("heat=D", "Choose from: 'A', 'b', 'C'"), ("lot=1", "Unknown column"), ("heat", "COLUMN=VALUE")):
        outcome = fitted(bad)
        assert (outcome.status, words in outcome.err) == (2, True)


def test_the_criteria_that_need_more_columns_share_one_line():
    (warning,) = ff.fit(steel_tests([230, 280, 330], 2)).warnings
    assert "`ultimate_strength` (goodman, gerber)" in warning
    assert "a second ratio (walker, modified-walker, fkm)" in warning
