"""Test tables as labs save them give the clean file's fit, or a message that names the column or row."""

import numpy as np
import pytest
from openpyxl import Workbook

import fe_fatigue as ff
from fe_fatigue.materials.files import LIBRARY
from tests.fitting.samples import walker_tests

CLEAN = LIBRARY / "data" / "ti-6al-4v-eli-25.csv"
RATIO, RANGE, PEAK, MODULUS, LIFE = np.loadtxt(CLEAN, delimiter=",", skiprows=1).T
BASE = {"strain_ratio": RATIO, "strain_range": RANGE, "max_stress [MPa]": PEAK, "E [GPa]": MODULUS, "cycles": LIFE}


def same(tests, clean, criteria=("walker-mmpds", "walker-strain")):
    one, other = (
        [(fit.coefficient, fit.exponent, fit.sd, fit.runouts) for fit in ff.fit(each, criteria)]
        for each in (tests, clean)
    )
    return np.allclose(one, other, rtol=1e-5, atol=0)


def changed(old, new):
    return {key: column for key, column in BASE.items() if key not in old.split("|")} | new


@pytest.fixture(autouse=True)
def no_refits(monkeypatch):
    monkeypatch.setattr("fe_fatigue.materials.fitting.scores._leave_one_out", lambda *_: 0.0)


@pytest.mark.parametrize(
    ("old", "header", "column"),
    [
        *(("cycles", name, LIFE) for name in ("Nf", "N_f, cycles", "Cycles to failure, Nf", "Fatigue life (cycles)")),
        *(("cycles", name, LIFE) for name in ("Cycles (Nf)", "Number of cycles to failure", "N [-]", "Nf, циклы")),
        *(("cycles", name, 2 * LIFE) for name in ("2Nf", "Reversals to failure", "Life (reversals)")),
        *(("strain_ratio", name, RATIO) for name in ("R", "Rε", "R_eps", "Strain ratio R", "StrainRatio", "R-ratio")),
        *(("strain_range", name, RANGE * 100) for name in ("Strain range, %", "Δε (%)", "Total strain range Δεt [%]")),
        *(("strain_range", name, RANGE * 100) for name in ("strain_range_pct", "Размах деформаций, %")),
        *(("strain_range", name, RANGE / 2) for name in ("Strain amplitude", "εa, mm/mm", "Δε/2", "eps_a")),
        ("strain_range", "Strain amplitude, Δε/2 (%)", RANGE * 50),
        ("strain_range", "Strain amplitude (Δε/2)", RANGE / 2),
        ("strain_range", "strain range [µε]", RANGE * 1e6),
        ("strain_range", "max_strain", RANGE / (1 - RATIO)),
        *(("max_stress [MPa]", name, PEAK) for name in ("σmax, МПа", "Smax", "Max. stress (N/mm²)", "Stress (max)")),
        ("max_stress [MPa]", "Maximum stress [ksi]", PEAK / 6.894757),
        *(("E [GPa]", name, MODULUS) for name in ("E (GPa)", "Young's modulus, GPa", "Modulus of elasticity [GPa]")),
        ("E [GPa]", "E [Msi]", MODULUS / 6.894757),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_synonyms_and_units(old, header, column):
    assert same(changed(old, {header: column}), BASE)


def lab_text(delimiter, mark, thousands):
    lines = ["Отчёт 12", "", delimiter.join(["Specimen", "R", "Strain range (%)", "Smax [MPa]", "E [GPa]", "Nf"])]
    for index, (ratio, strain, peak, modulus, life) in enumerate(zip(*BASE.values(), strict=True)):
        cells = [f"{value:g}".replace(".", mark) for value in (ratio, strain * 100, peak, modulus)]
        lines += [delimiter.join([f"A-{index}", *cells, f"{life:,.0f}".replace(",", thousands)])] + [""] * (index == 9)
    return "\r\n".join(lines)


@pytest.mark.parametrize(
    ("style", "encoding"),
    [
        ((";", ",", " "), "cp1251"),
        (("\t", ".", ","), "utf-16"),
        ((",", ".", ""), "utf-8-sig"),
        ((";", ",", "."), "utf-8"),
    ],
)
def test_saved_files(style, encoding, tmp_path):
    (tmp_path / "tests.csv").write_bytes(lab_text(*style).encode(encoding))
    assert same(tmp_path / "tests.csv", CLEAN)


def test_a_workbook_with_a_title_and_per_cent_cells(tmp_path):
    book = Workbook()
    for row in (["LCF tests"], [], list(BASE), *np.column_stack(list(BASE.values())).tolist()):
        book.active.append(row)
    book.active["B3"] = "Strain range, %"
    for cell in book.active["B"][3:]:
        cell.number_format = "0.00%"
    book.save(tmp_path / "tests.xlsx")
    assert same(tmp_path / "tests.xlsx", CLEAN)


def test_any_two_columns_give_the_stress_cycle():
    peak, ratio, life = walker_tests(sd=0.1).values()
    low = ratio * peak
    columns = {"Smax": peak, "Smin": low, "Stress range": peak - low, "Mean stress": (peak + low) / 2, "R": ratio}
    for names in ("Smax|Smin", "Stress range|Mean stress", "Stress range|R", "Smin|Mean stress", "|".join(columns)):
        tests = {name: columns[name] for name in names.split("|")} | {"N": life}
        assert same(tests, walker_tests(sd=0.1), "walker")


OUT = LIFE > 1e5


@pytest.mark.parametrize(
    "columns",
    [
        {"RunOut": np.where(OUT, "x", "")},
        {"Run-out?": np.where(OUT, "Yes", "No")},
        {"Failed": ~OUT},
        {"Status": np.where(OUT, "Runout", "Failure")},
        {"Remarks": np.where(OUT, "did not fail", "not a run-out")},
        {"cycles": [f"{'>' * int(out)}{life:.0f}" for life, out in zip(LIFE, OUT, strict=True)]},
        {"cycles": [f"{life:.0f}{' (RO)' * int(out)}" for life, out in zip(LIFE, OUT, strict=True)]},
    ],
)
def test_ways_to_mark_a_runout(columns):
    assert same(BASE | columns, BASE | {"runout": OUT.astype(int)})
    assert not same(BASE | columns, BASE)


def spoilt(column, value):
    return [*column[:2], value, *column[3:]]


@pytest.mark.parametrize(
    ("tests", "words"),
    [
        (changed("strain_range", {"Strain range": RANGE * 100}), "'Strain range'.*per cent"),
        (changed("strain_range", {"Strain range, %": RANGE / 2}), "'Strain range, %'.*Check the unit"),
        (changed("strain_range", {"Strain, %": RANGE * 100}), "'Strain, %'.*amplitude, a range"),
        (changed("E [GPa]", {"E": MODULUS}), "'E'.*GPa"),
        (changed("max_stress [MPa]", {"max_stress": PEAK * 1e6}), "'max_stress'.*unit"),
        (changed("max_stress [MPa]", {"max_stress": PEAK / 1e3}), "'max_stress'.*unit"),
        (changed("max_stress [MPa]", {"max_stress [GPa]": PEAK}), "max_stress.*unit"),
        (changed("max_stress [MPa]", {"max_stress [kN]": PEAK}), "'kN' is not a known unit"),
        (changed("cycles", {"Life (hours)": LIFE}), "'hours' is not a known unit"),
        (changed("cycles", {"Duration": LIFE}), "the life.*'Duration'"),
        (changed("strain_range|max_stress [MPa]", {}), "give the load"),
        (BASE | {"Nf": LIFE}, "'Nf'.*'cycles'"),
        (BASE | {"cycles": spoilt(LIFE, 0)}, "row 3, column 'cycles'.*positive"),
        (BASE | {"cycles": spoilt(LIFE, "n/a")}, "row 3, column 'cycles'.*not a number"),
        (BASE | {"cycles": spoilt(LIFE, "2.270")}, "row 3, column 'cycles'.*thousands"),
        (BASE | {"strain_range": spoilt(RANGE, None)}, "row 3, column 'strain_range'.*empty"),
        (BASE | {"strain_ratio": spoilt(RATIO, 1)}, "row 3, columns 'strain_ratio', 'strain_range'"),
        (BASE | {"strain_amplitude": RANGE}, "row 1.*not twice"),
        (BASE | {"max_strain": RANGE}, "row 1.*one strain cycle"),
        (BASE | {"runout": spoilt(["no"] * 25, "maybe")}, "row 3, column 'runout'"),
    ],
)
def test_an_ambiguous_table_is_refused(tests, words):
    with pytest.raises(ff.InputError, match=words):
        ff.fit(tests)


@pytest.mark.parametrize(
    ("tests", "words"),
    [
        (changed("strain_ratio", {"R": RATIO}), "read as the strain ratio"),
        (changed("max_stress [MPa]", {"Smax": PEAK}), "so MPa is taken"),
        (BASE | {"Heat": ["A"] * 25}, "not used: 'Heat'"),
        (BASE | {"cycles": spoilt(LIFE, 1e7)}, "round life in row 3"),
    ],
)
def test_what_is_assumed_is_said(tests, words):
    assert words in " ".join(ff.fit(tests, "walker-strain").warnings)


def test_a_plain_ratio_that_matches_the_stresses_is_theirs():
    tests = walker_tests(sd=0.1)
    peak, ratio = tests["max_stress [MPa]"], tests["R"]
    tests |= {"min_stress [MPa]": peak * ratio, "strain_amplitude": peak * (1 - ratio) / 4e5}
    fitted = [fit.criterion for fit in ff.fit(tests)]
    assert "mswt" in fitted
    assert "walker-strain" not in fitted


@pytest.mark.parametrize(
    ("header", "values"), [("T, °C", (20, 550)), ("Temp [K]", (293.15, 823.15)), ("T (°F)", (68, 1022))]
)
def test_one_fit_a_temperature(header, values):
    tests = {key: np.tile(column, 2) for key, column in BASE.items()} | {header: np.repeat(values, 25)}
    tests["cycles"][25:] /= 2
    cold, hot = ff.fit(tests, "walker-strain")
    assert (cold.temperature, hot.temperature, hot.tests) == (20, 550, 25)
    assert hot.coefficient == pytest.approx(cold.coefficient * 2**cold.exponent)
