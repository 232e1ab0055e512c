import re
from pathlib import Path

import pytest

import fe_fatigue as ff
from fe_fatigue.api.front import behind
from fe_fatigue.core.units import Units
from fe_fatigue.materials import bundled, known_constants, load_material

SAMPLE = Path(__file__).with_name("format-1.toml")
KSI = 6.894757293168361


def constants(name, temperature=None, criterion="", **overrides):
    (data,) = behind(ff.material(name, temperature, **overrides)).datasets
    return data.constants(criterion)


def test_format_1_is_read_for_good():
    assert constants(SAMPLE, 20, "walker") == pytest.approx(
        {
            "poissons_ratio": 0.3,
            "critical_distance": 0.254,
            "gamma": 0.6,
            "ultimate_strength": 200 * KSI,
            "fatigue_strength_coefficient": 400 * KSI,
            "fatigue_strength_exponent": -0.1,
        }
    )
    assert constants(SAMPLE, 600, "walker")["gamma"] == 0.5
    energy, strain = (constants(SAMPLE, 20, name) for name in ("swt-strain", "walker-strain"))
    assert (energy["coefficient"], energy["sd"], energy["max_ratio"]) == pytest.approx((10 * KSI, 0.2, 0.5))
    assert (strain["coefficient"], strain["threshold"], "sd" in strain) == (0.3, 0.002, False)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1251"])
def test_a_file_as_windows_leaves_it(encoding, tmp_path):
    text = SAMPLE.read_text().replace("Sample", "Сплав").replace("gamma", "Gamma").replace("walker]", "WALKER]")
    (tmp_path / "мой сплав.TOML").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert ff.material(tmp_path / "мой сплав.TOML").name == "Сплав"
    assert constants(tmp_path / "мой сплав.TOML", 20, "walker") == constants(SAMPLE, 20, "walker")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("format = 1", "format = 2\nnovelty = 1", "format 2.*Upgrade"),
        ("format = 1", "", "format = 1"),
        ('"ksi"', '"bar"', "stress_unit"),
        ("ultimate_strength = 200", "ultimate_strenght = 200", "Did you mean 'ultimate_strength'"),
        ("ultimate_strength = 200", 'ultimate_strength = "200 ksi"', "without quotes or a unit"),
        ("ultimate_strength = 200", "ultimate_strength = nan", "finite"),
        ("exponent = -0.3", "exponent = 0.3", "must be negative"),
        ("gamma = 0.6", "gamma = 6", "from 0 to 1"),
        ("gamma = 0.6", "gamma = 0,6", "line 11.*decimal point"),
        ("temperature = 600", "temperature = 20", "`temperature` of its own"),
        ("poissons_ratio", "coefficient", "belongs to one criterion"),
        ("[criteria.walker]", "[walker]", "unknown table 'walker'"),
    ],
)
def test_a_faulty_file_is_named_with_its_fault(old, new, words, tmp_path):
    (tmp_path / "alloy.toml").write_text(SAMPLE.read_text().replace(old, new))
    with pytest.raises(ff.InputError, match=f"alloy.toml.*{words}"):
        constants(tmp_path / "alloy.toml", 20, "walker")


def test_a_table_for_an_unknown_criterion_is_a_warning(tmp_path):
    (tmp_path / "alloy.toml").write_text(SAMPLE.read_text() + "criteria.wlaker = { novelty = 1 }\n")
    assert "Did you mean 'walker'" in ff.material(tmp_path / "alloy.toml").warnings[0]


def test_temperatures():
    def used(temperature):
        return [each.temperature for each in behind(ff.material("gh4169", temperature)).datasets]

    assert (used(650), used(600), used("field")) == ([650], [500, 650], [500, 650])
    assert ff.material("TC11").temperature == 300
    for temperature, words in (
        (None, "500 and 650"),
        (20, "outside"),
        (923, "kelvin: 923 K is 650 C"),
        ("hot", "number"),
    ):
        with pytest.raises(ff.InputError, match=words):
            used(temperature)


def test_overrides_win_and_are_in_the_jobs_units():
    (data,) = load_material("TC11", None, {"ultimate_strength": 9e8, "gamma": 0.7}, Units("Pa", "m")).datasets
    assert (data.constants("walker")["ultimate_strength"], data.constants("walker")["gamma"]) == (900, 0.7)


def test_a_constant_in_the_wrong_unit_gets_a_warning():
    assert "`youngs_modulus` comes to 165 MPa" in ff.material("TC11", youngs_modulus=165).warnings[0]


def test_a_missing_constant_or_name_is_named():
    with pytest.raises(ff.InputError, match=r"`yield_strength`.*TC11 at 300 C"):
        constants("TC11").require([known_constants()["yield_strength"]], "Soderberg")
    with pytest.raises(ff.InputError, match="Did you mean 'GH4169'"):
        ff.material("GH4196")


def lus_rows(text, start, end):
    """Each row's material, temperature and numbers. A material's second row leaves its name out."""
    name = ""
    for line in text[text.index(start) : text.index(end)].splitlines():
        cells = re.sub(r"\[\d+\]", "", line).replace(" Al", "").split("\t")
        if len(cells) > 6 and re.fullmatch(r"-?[\d.]+", cells[-1]):
            name, (temperature, *values) = cells[0] or name, [cell for cell in cells[1:] if cell]
            yield name, None if temperature == "/" else float(temperature), list(map(float, values))


def test_lus_materials_are_his_tables(shared):
    text = shared("papers/lu-2018-modified-walker.txt").read_text("utf-8")
    first, second = list(lus_rows(text, "TABLE 1:", "TABLE 2:")), list(lus_rows(text, "TABLE 2:", "TABLE 3:"))
    assert len(first) == len(second) == 8
    keys = ["ultimate_strength", "fatigue_strength_coefficient", "fatigue_strength_exponent", "gamma", "m", "n"]
    for (name, temperature, values), (_, _, errors) in zip(first, second, strict=True):
        found = [
            constants(name, temperature, each) for each in ("goodman", "morrow", "swt", "walker", "modified-walker")
        ]
        assert [(found[3] | found[4])[key] for key in keys] == values
        assert [each[key] for each in found for key in ("mean_error", "sd")] == errors


def test_lis_materials_are_his_table(shared):
    text = shared("papers/li-2020-mswt.txt").read_text("utf-8")
    rows = [map(float, re.search(rf"^{key}\t(.*)", text, re.MULTILINE)[1].split()) for key in "Aα"]
    names = ["7075-T651", "ductile-iron-120-90-02", "SAE1045", "Ti-6Al-4V-ELI", "LC4", "LC9"]
    for name, *printed in zip(names, *rows, [1, 1, 1, 0.78, 0.51, 1], strict=True):
        assert [constants(name, None, "mswt")[key] for key in ("coefficient", "exponent", "sensitivity")] == printed


def test_the_materials_command(cli):
    listed = cli("materials", "--json").json
    assert [each["name"] for each in listed] == list(bundled())
    assert len(listed) == 15
    assert all("Not design allowables" in each["source"] for each in listed)
    assert all(data["criteria"] for each in listed for data in each["data"])
    assert re.search(r"GH4169 +500, 650 +none, goodman", cli("materials").out)
    assert "m = 19.0449, n = -6.0689" in cli("materials", "gh4169").out
    assert re.search(r"youngs_modulus +MPa", cli("materials", "--keys").out)
    assert cli("materials", "steel").status == 2
