"""No test leaves a table, or becomes a run-out, without a word."""

import pytest
from openpyxl import Workbook

import fe_fatigue as ff
from fe_fatigue.materials.specimens.reading import read_specimens
from fe_fatigue.tables import read_table, table_of

LIVES = [9100, 26500, 85000, 310000]
TESTS = {"R": [-1] * 4, "Smax [MPa]": [800, 700, 600, 520], "Nf": LIVES}


def specimens(table):
    found, warnings = read_specimens(table, {})
    return found[None], " ".join(warnings)


def saved(folder, names, delimiter=",", header="specimen"):
    rows = [[header, "R", "Smax[MPa]", "Nf"], *map(list, zip(names, *TESTS.values(), strict=True))]
    rows.insert(3, ["# 2 more were machined, 12 May"])
    if delimiter == "xlsx":
        book = Workbook()
        for row in rows:
            book.active.append(row)
        book.save(folder / "tests")
    else:
        (folder / "tests").write_text("\n".join(delimiter.join(map(str, row)) for row in rows))
    return read_table(folder / "tests")


@pytest.mark.parametrize("delimiter", [",", ";", "\t", " ", "xlsx"])
@pytest.mark.parametrize("header", ["specimen", "#"])
@pytest.mark.parametrize(
    "names", ["#1|#2|A3|A4", "#1|#2|#3|#4", "A1|B2|#3-b|#4", "#A1|#A2|#B1|#B2", "# 1|# 2|# 3|# 4", "#1|#2|#3|spare"]
)
def test_a_name_may_begin_with_a_hash(tmp_path, names, header, delimiter):
    tests, _ = specimens(saved(tmp_path, names.split("|"), delimiter, header))
    assert tests.life.tolist() == LIVES


@pytest.mark.parametrize("names", ["A1|#A2|A3|A4", "1|#2|3|4", "#1|##2|#3|#4", "A1|# bad A2|A3|A4", "A1|%A2|A3|A4"])
def test_a_test_that_is_struck_out_is_named(tmp_path, names):
    tests, warnings = specimens(saved(tmp_path, names.split("|")))
    assert tests.life.tolist() == [9100, 85000, 310000]
    assert "leaves out row 3." in warnings


@pytest.mark.parametrize(
    "remark",
    ["run-out", "Run out.", "RO", "test stopped at 1e7 cycles", "no failure after 10,000,000 cycles", "heat 2; runout"],
)
def test_a_remark_that_states_a_runout(remark):
    tests, warnings = specimens(table_of(TESTS | {"Remarks": ["", "failed", "not a run-out", remark]}))
    assert tests.runout.tolist() == [False, False, False, True]
    assert "marks run-outs in row 4" in warnings


@pytest.mark.parametrize(
    "remark",
    [
        "failed; retest of run-out A3",
        "retest of run-out A3",
        "stopped at 1e5 cycles, restarted, broke",
        "run-out 0.02 mm",
        "run-out, then fractured at the next level",
        "RO-4",
    ],
)
def test_a_remark_that_only_mentions_one(remark):
    tests, warnings = specimens(table_of(TESTS | {"Remarks": ["", "", "", remark]}))
    assert not tests.runout.any()
    assert "mentions a run-out in row 4" in warnings


def test_a_column_of_flags_overrules_the_remarks():
    tests, warnings = specimens(table_of(TESTS | {"runout": ["no", "no", "", "yes"], "Note": ["", *["stopped"] * 3]}))
    assert tests.runout.tolist() == [False, False, True, True]
    assert "mentions a run-out in row 2," in warnings


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"Note": ["", "failed in the grips", "", ""]}, "casts doubt on row 2"),
        ({"Nf": [*LIVES[:3], ">310000"], "runout": ["no"] * 4}, "failure and a run-out are marked in row 4"),
    ],
)
def test_a_doubtful_test_is_named(columns, words):
    assert words in specimens(table_of(TESTS | columns))[1]


@pytest.mark.parametrize("life", ["run-out", "RO", "did not fail", "∞", "inf", ">"])
def test_a_runout_needs_its_life(life):
    with pytest.raises(ff.InputError, match=r"row 4.*cycles at which the run-out was stopped") as refusal:
        ff.fit(TESTS | {"Nf": [*LIVES[:3], life]})
    assert "#" not in str(refusal.value)


def test_only_a_line_without_numbers_is_told_to_become_a_note():
    with pytest.raises(ff.InputError, match=r"'tbd' is not a number\. Correct it\.$"):
        ff.fit(TESTS | {"Nf": [*LIVES[:3], "tbd"]})


def test_an_average_is_no_test():
    with pytest.raises(ff.InputError, match=r"row 4.*sums up"):
        ff.fit({"specimen": ["A", "B", "C", "Average"]} | TESTS)
