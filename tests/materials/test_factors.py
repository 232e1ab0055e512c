"""`strength_factor` and `life_factor`."""

import math

import pytest

import fe_fatigue as ff

STEEL = "fatigue_strength = 150\nknee_cycles = 1e6\nslope = 5\nsd = 0.2\nultimate_strength = 600\n"
ESTIMATED = 'estimate = "steel"\nultimate_strength = 900\nyoungs_modulus = 2e5\npoissons_ratio = 0.3\n'


@pytest.fixture
def run(tmp_path):
    (tmp_path / "node.csv").write_text("node,sxx,syy,szz,sxy,syz,sxz\n1,1,0,0,0,0,0\n")

    def result(material, scale, loading="ratio = -1", **fatigue):
        job = f'[model]\nfile = "node.csv"\n[material]\n{material}\n[loading]\nscale = {scale}\n{loading}'
        (tmp_path / "job.toml").write_text(job)
        settings = {f"fatigue.{key}": value for key, value in ({"criterion": "none"} | fatigue).items()}
        return ff.run(tmp_path / "job.toml", settings=settings)

    return result


def test_both_factors_and_the_arithmetic_that_shows_them(run, tmp_path):
    result = run(STEEL, 210, strength_factor=0.8, life_factor=4, design_life=1e4)
    assert result.min_life == pytest.approx(1e6 * (120 / 210) ** 5 / 4)
    assert result.hotspots[0].equivalent == pytest.approx(210)
    assert result.hotspots[0].load_factor == pytest.approx(120 * 25**0.2 / 210)
    result.save(tmp_path / "out", pictures=False)
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert ("Strength factor 0.8" in page, "Divided by the life factor" in page) == (True, True)
    assert "This is a median" not in page


def test_the_strength_factor_moves_the_limit_but_not_the_mean_stress_line(run):
    assert run(STEEL + "fatigue_limit = true", 121, strength_factor=0.8).min_life == pytest.approx(
        1e6 * (120 / 121) ** 5
    )
    assert run(STEEL + "fatigue_limit = true", 119, strength_factor=0.8, life_factor=4).min_life == math.inf
    goodman = run(STEEL, 300, "ratio = 0", criterion="goodman", strength_factor=0.8)
    assert goodman.min_life == pytest.approx(1e6 * (120 / 200) ** 5)


@pytest.mark.parametrize("criterion", ["swt", "coffin-manson", "coffin-manson-swt"])
def test_it_stands_for_the_same_change_of_load_under_stress_strain_and_energy(run, criterion):
    weakened = run(ESTIMATED, 400, criterion=criterion, strength_factor=0.8)
    assert weakened.min_life == pytest.approx(run(ESTIMATED, 500, criterion=criterion).min_life)


@pytest.mark.parametrize("damage", ["miner", "corrected-linear", "spectrum-fullness", "energy-nonlinear"])
def test_every_damage_rule_feels_it(run, damage):
    history = "[[loading.channels]]\nstep = 1\nhistory = [1, -1, 0.6, -0.6, 0.3, -0.3]"
    weakened = run('name = "AISI5140"', 400, history, damage=damage, strength_factor=0.8)
    assert weakened.min_life == pytest.approx(run('name = "AISI5140"', 500, history, damage=damage).min_life)


def test_a_bare_cycle_and_a_bare_history_take_them_too(cli, tmp_path):
    steel, history = tmp_path / "steel.toml", tmp_path / "history.csv"
    steel.write_text("format = 1\n" + STEEL)
    history.write_text("stress [MPa]\n210\n-210\n")
    life = pytest.approx(1e6 * (120 / 210) ** 5 / 4)
    assert ff.cycle_life(210, -210, steel, "none", strength_factor=0.8, life_factor=4) == life
    outcome = cli("spectrum", history, "--material", steel, "--strength-factor", 0.8, "--life-factor", 4, "--json")
    assert outcome.json["lives"]["miner"] == life


def test_a_factor_that_looks_inverted_is_warned_of_and_zero_is_refused(run):
    assert any("makes them longer" in text for text in run(STEEL, 210, life_factor=0.25).warnings)
    assert any("safety factor" in text for text in run(STEEL, 210, strength_factor=2.5).warnings)
    with pytest.raises(ff.InputError, match="strength_factor"):
        run(STEEL, 210, strength_factor=0)


def test_survival_lowers_a_limit_by_its_own_scatter(run):
    steel, limit = STEEL + "fatigue_limit = true\nfatigue_limit_sd = 0.05", 150 * 10 ** (-2 * 0.05)
    assert run(steel, 1.001 * limit, survival=0.97725).min_life == pytest.approx(1e6 * 10 ** (0.5 - 0.4), rel=0.01)
    assert run(steel, 0.999 * limit, survival=0.97725).min_life == math.inf


def test_a_history_is_extrapolated_if_cycles_below_the_table_do_notable_damage(run):
    table = "sn_table = [[1e3, 400], [1e6, 100]]\nsd = 0.2\n"
    for small, flagged in ((1, False), (50, True)):
        result = run(table, 1, f"[[loading.channels]]\nstep = 1\nhistory = {[200, -200] + [90, -90] * small}")
        assert ("extrapolated" in result.hotspots[0].status) == flagged
    assert run(table + "fatigue_limit = true", 50, survival=0.99).hotspots[0].status == []
