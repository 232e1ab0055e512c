"""S-N tables as curves, cut-offs, and constants estimated from the strength."""

import math
from pathlib import Path

import numpy as np
import pytest
from openpyxl import Workbook

import fe_fatigue as ff
from fe_fatigue.criteria.shapes import Tabulated
from fe_fatigue.materials import load_material
from tests.manual import files

ROWS = [[1e3, 560], [1e4, 262], [1e5, 138], [1e6, 86]]
MANUAL = files("materials.md")
TABLE = MANUAL["sn.csv"]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(name, text):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text, "utf-8")
    return name


def reversed_run(material, *amplitudes, criterion="none", **keys):
    rows = "".join(f"{node},{value!r},0,0,0,0,0\n" for node, value in enumerate(amplitudes, 1))
    model = ff.read(saved("nodes.csv", "node,sxx,syy,szz,sxy,syz,sxz\n" + rows))
    return ff.analyze(model, material, ff.Loading(ratio=-1), criterion=criterion, **keys)


def test_a_table_is_straight_in_logs_and_flagged_beyond_its_ends():
    result = reversed_run(
        ff.material(saved("sn.csv", TABLE)), 560, 262, math.sqrt(262 * 138), 86, 560**2 / 262, 86**2 / 138
    )
    assert result.life == pytest.approx([1e3, 1e4, 10**4.5, 1e6, 1e2, 1e7])
    assert (result.status & 8).tolist() == [0, 0, 0, 0, 8, 8]
    assert any(name.endswith("sn.csv") for name in result.provenance["inputs"])


def test_any_falling_table_passes_through_its_points_and_inverts():
    random = np.random.default_rng(3)
    for count in range(2, 12):
        points = np.column_stack(
            [np.cumprod(random.uniform(1.1, 30, count)), 900 * np.cumprod(random.uniform(0.5, 0.99, count))]
        )
        curve, stresses = Tabulated(points.tolist(), ()), np.geomspace(5, 1500, 50)
        assert curve.life(points[:, 1]) == pytest.approx(points[:, 0])
        assert curve.equivalent(curve.life(stresses)) == pytest.approx(stresses)
        assert (np.diff(curve.life(stresses)) < 0).all()
        np.testing.assert_array_equal(curve.life([0, np.inf, np.nan]), [np.inf, 0, np.nan])


@pytest.mark.parametrize(
    "text",
    [
        "Handbook, table 3\n\nAlternating Stress (MPa);Cycles\n86,0;1,00E+06\n262,0;1,00E+04\n;\n",
        "2Nf,Stress range [GPa]\n2e4,0.524\n2e6,0.172\n",
        "N\tSa [ksi]\n10000\t37.99989\n1000000\t12.47325\n",
        "10000,262.0\n1000000,86.0\n",
        "R,Cycles,Smax [MPa]\n-1,1e4,262\n-1,1e6,86\n0,1e4,400\n0,1e6,150\n",
        "Mean Stress [Pa],Cycles,Alternating Stress [Pa]\n0,1e4,262e6\n0,1e6,86e6\n",
        "Cycles,Sa R=0 [MPa],Sa (R = −1) [MPa]\n1e4,200,262\n1e6,60,86\n",
        "Cycles;R=-1 [MPa];R=0,1 [MPa]\n1e4;262;400\n1e6;86;150\n",
        "Rotating bending, R = -1\n\nCycles,Smax [MPa]\n1e4,262\n1e6,86\n",
        "Root radius R = 2.5 mm\nNumber of cycles,Fatigue strength [MPa]\n1e4,262\n1e6,86\n",
    ],
)
def test_a_table_is_read_as_it_was_saved(text):
    assert reversed_run(ff.material(saved("sn.csv", text)), 262, 86).life == pytest.approx([1e4, 1e6], rel=1e-4)


def test_a_workbook_is_a_material_and_a_material_file_names_one_beside_it():
    book = Workbook()
    for row in (["Cycles", "Amplitude [MPa]"], *ROWS):
        book.active.append(row)
    saved("library/alloy.toml", 'format = 1\nstress_unit = "ksi"\nsn_table = "SN.xlsx"')
    book.save("library/sn.xlsx")
    for name in ("library/sn.xlsx", "library/alloy.toml"):
        assert reversed_run(ff.material(name), 262).min_life == pytest.approx(1e4)


def test_typed_rows_are_in_the_files_unit_and_win_over_basquins_constants():
    text = 'format = 1\nstress_unit = "GPa"\nsn_table = [[1e4, 0.262], [1e6, 0.086]]\n'
    alloy = saved("alloy.toml", text + "fatigue_strength_coefficient = 1\nfatigue_strength_exponent = -0.1")
    assert reversed_run(ff.material(alloy), 262).min_life == pytest.approx(1e4)
    assert reversed_run(ff.material("TC11", sn_table=np.array(ROWS)), 262).min_life == pytest.approx(1e4)


@pytest.mark.parametrize(
    "text",
    [
        "Temperature [C],cycles,Sa [MPa]\n20,1e4,400\n20,1e6,200\n400,1e4,200\n400,1e6,100\n",
        "Temperature [K],cycles,Sa [MPa]\n673.15,1e4,200\n293.15,1e4,400\n293.15,1e6,200\n673.15,1e6,100\n",
        "cycles,Sa at 20 °C [MPa],Sa at 400 °C [MPa]\n1e4,400,200\n1e5,282.8,\n1e6,200,100\n",
        "cycles,20 C [MPa],752 F [MPa]\n1e4,400,200\n1e6,200,100\n",
    ],
)
def test_a_table_at_several_temperatures(text):
    saved("sn.csv", text)
    named = saved("alloy.toml", 'format = 1\nsn_table = "sn.csv"')
    for temperature, life in ((20, 1e6), (210, 1e5), (400, 1e4)):
        for name in ("sn.csv", named):
            assert reversed_run(ff.material(name, temperature), 200).min_life == pytest.approx(life)
    with pytest.raises(ff.InputError, match="has curves at 20 and 400 C, and GH4169 has data at 500 and 650 C"):
        ff.material("GH4169", 500, sn_table="sn.csv")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cycles,Sa\n1e3,560\n1e4,262\n1e5,270\n1e6,86\n", "row 4: the stress must fall"),
        ("cycles,Sa\n1e3,560\n1e6,86\n1e8,86\n", "row 4.*`fatigue_limit` = true"),
        ("cycles,Sa\n1e3,560\n1e3,500\n1e6,86\n", "row 3.*fe-fatigue fit"),
        ("cycles,Sa\n1e3,560\n1e6,0\n", "row 3.*positive"),
        ("cycles\tSa\n1.000\t560\n100.000\t138\n", "separators of thousands"),
        ("cycles,Sa\n1e3,560\n", "two rows"),
        ("560.0,1000\n86.0,1000000\n", "cycles first"),
        ("cycles,Smax\n1e3,560\n1e6,86\n", "maximum does not give the amplitude"),
        ("cycles,Sa,R\n1e3,560,0.1\n1e6,86,0.1\n", "no row is fully reversed"),
        ("Axial tests, R = 0.1\n\ncycles,Sa\n1e3,560\n1e6,86\n", "say R = 0.1, and a curve must be fully reversed"),
        ("# Stress ratio: 0\ncycles,Sa\n1e3,560\n1e6,86\n", "say R = 0,"),
        ("cycles,Sa (R=0) [MPa]\n1e3,560\n1e6,86\n", "must be fully reversed"),
        ("cycles,strain_amplitude\n1e3,0.01\n1e6,0.001\n", "an S-N table has the columns"),
    ],
)
def test_a_table_that_is_no_curve_is_refused(text, message):
    with pytest.raises(ff.InputError, match=message):
        ff.material(saved("sn.csv", text))


@pytest.mark.parametrize("rows", [5, [1e3, 560], [[1e3, 560], [1e4, "262"]], [[1e3, 560], [1e4, 600]], [], "none.csv"])
def test_bad_rows_are_refused(rows):
    with pytest.raises(ff.InputError, match="`sn_table`"):
        ff.material("TC11", sn_table=rows)


def test_what_a_header_leaves_open_is_said(cli):
    warnings = " ".join(ff.material(saved("sn.csv", "N,S\n1e4,262\n1e6,86\n")).warnings)
    assert ("taken as the amplitude" in warnings, "MPa is taken" in warnings) == (True, True)
    saved("nodes.csv", "node,sxx,syy,szz,sxy,syz,sxz\n1,30,0,0,0,0,0\n")
    outcome = cli("run", "nodes.csv", "--material", "sn.csv", "--ratio", -1, "--stress-unit", "ksi")
    assert (outcome.status, "states no unit" in outcome.err) == (2, True)


def test_the_manuals_table_ends_in_a_limit_that_is_no_extrapolation(cli):
    alloy = saved("alloy.toml", MANUAL["handbook.toml"])
    result = reversed_run(ff.material(alloy), 86, 85)
    assert (result.life.tolist(), result.status.tolist()) == ([pytest.approx(1e6), math.inf], [0, 0])
    assert "[[1000, 560], [10000, 262]" in cli("materials", alloy).out


def test_a_cut_off_ends_the_second_slope():
    """Detail category 71 of EN 1993-1-9, whose limits are 52.3 MPa at 5e6 cycles and 28.7 at 1e8."""
    text = "format = 1\nfatigue_strength = 52.313\nknee_cycles = 5e6\nslope = 3\nsecond_slope = 5\ncutoff_cycles = 1e8"
    life = reversed_run(ff.material(saved("weld.toml", text)), 71, 40, 28.74, 28.73).life
    assert life == pytest.approx([2e6, 5e6 * (52.313 / 40) ** 5, 1e8, math.inf], rel=1e-3)
    with pytest.raises(ff.InputError, match="comes before the knee"):
        reversed_run(ff.material("weld.toml", cutoff_cycles=1e6), 71)


@pytest.mark.parametrize(
    ("group", "strength", "expected"),
    [
        ("steel", 600, (900, -0.087, 0.59, -0.58, 990, 0.15)),
        ("Steel", 1400, (2100, -0.087, 0.295, -0.58, 2310, 0.15)),
        ("aluminum", 500, (835, -0.095, 0.35, -0.69, 805, 0.11)),
        ("titanium", 1000, (1670, -0.095, 0.35, -0.69, 1610, 0.11)),
    ],
)
def test_the_uniform_material_law(group, strength, expected):
    given = {"estimate": group, "ultimate_strength": strength, "youngs_modulus": 2e5}
    constants = load_material(None, None, given).sets[0].constants()
    keys = [f"fatigue_{kind}_{part}" for kind in ("strength", "ductility") for part in ("coefficient", "exponent")]
    keys += ["cyclic_strength_coefficient", "cyclic_hardening_exponent"]
    assert [constants[key] for key in keys] == pytest.approx(expected)


def test_an_estimate_is_owned_up_to_and_yields_to_what_is_given():
    alloy = saved("alloy.toml", MANUAL["estimated.toml"])
    result = reversed_run(ff.material(alloy), 400)
    assert result.min_life == pytest.approx((400 / 900) ** (-1 / 0.087) / 2)
    result.save("out", pictures=False)
    for name in ("summary.json", "report.html"):
        assert "alloy (estimated constants)" in Path("out", name).read_text("utf-8")
    assert b"from estimated constants" in Path("out", "life.vtu").read_bytes()
    assert any("are estimated" in text for text in ff.Result.open("out").warnings)
    assert reversed_run(ff.material(alloy, sn_table=ROWS), 262).min_life == pytest.approx(1e4)
    assert reversed_run(ff.material(alloy, ultimate_strength=800), 1200).min_life == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"estimate": "nickel", "ultimate_strength": 1200}, "covers no other"),
        ({"estimate": "steel"}, "Give `ultimate_strength`"),
        ({"estimate": "steel", "ultimate_strength": 600, "youngs_modulus": 206}, "stress unit"),
    ],
)
def test_an_estimate_beyond_the_law_is_refused(given, message):
    with pytest.raises(ff.InputError, match=message):
        load_material(None, None, given)
