import json

import meshio
import numpy as np
import pytest
from matplotlib.image import imread

import fe_fatigue as ff
from fe_fatigue.api.front import behind
from fe_fatigue.materials.files import LIBRARY
from tests.fitting.samples import walker_tests, write_csv

IRON = LIBRARY / "data" / "iron-based.csv"


def test_json_has_the_promised_keys_and_is_ranked(cli):
    fits = cli("fit", IRON, "--json").json
    promised = "criterion constants coefficient exponent sd r2 tests within_2 within_3 within_5"
    assert all(set(promised.split()) <= set(fit) for fit in fits)
    assert [fit["criterion"] for fit in fits] == ["walker-mmpds", "walker-strain", "swt-strain", "strain-range"]
    assert (fits[0]["tests"], fits[0]["within_2"]) == (27, 26 / 27)


def test_the_table_gives_intervals_and_says_what_was_left_out(cli):
    outcome = cli("fit", IRON)
    assert "w = 0.603  (95%: " in outcome.out
    assert "goodman" in outcome.err


def test_a_material_and_a_picture_for_each_temperature(cli, tmp_path):
    tests = walker_tests(sd=0.1, repeats=2) | {"Temperature [C]": [20, 600] * 12}
    file = write_csv(tmp_path / "испытания $1$.csv", tests)
    outcome = cli(
        "fit", file, "--criterion", "Walker", "--set", "poissons_ratio=0.3", "-o", tmp_path / "a.toml", "--json"
    )
    for fit in outcome.json:
        (data,) = behind(ff.material(tmp_path / "a.toml", fit["temperature"])).datasets
        constants = data.constants("walker")
        assert (constants["gamma"], constants["sd"]) == pytest.approx((fit["constants"]["gamma"], fit["sd"]))
        assert (constants["min_ratio"], constants["max_ratio"], constants["poissons_ratio"]) == (-1, 0.5, 0.3)
        assert np.std(imread(tmp_path / f"a-{fit['temperature']:g}C.png")[..., :3]) > 0.05
    assert len(outcome.json) == 2


def test_other_files_are_never_overwritten(cli, tmp_path):
    (tmp_path / "job.toml").write_text("[model]\n")
    tests = write_csv(tmp_path / "tests.csv", walker_tests())
    for target in (tmp_path / "job.toml", tests):
        before = target.read_text()
        assert cli("fit", tests, "--criterion", "swt", "-o", target).status == 2
        assert target.read_text() == before


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--criterion", "walker-stran"], "Did you mean 'walker-strain'"),
        (["--criterion", "goodman", "--criterion", "walker-strain"], "whole stress cycle"),
        (["--through-ratio", "0.3"], "no failed test has the ratio 0.3"),
        (["--through-ratio", "0.6", "--criterion", "walker-strain"], "one ratio, 0.6"),
        (["--curve", "cubic"], "two-term"),
        (["--set", "w"], "--set w"),
        (["--set", "w=8"], "from 0 to 1"),
        (["--set", "exponent=-0.1"], "cannot be given"),
        (["--set", "youngs_modulus=2e5"], "has a column"),
        (["--set", "strain_ratio=0"], "has a column"),
        (["--set", "ultimate_strenght=900"], "Did you mean 'ultimate_strength'"),
    ],
)
def test_bad_options(cli, arguments, words):
    outcome = cli("fit", IRON, *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err


def uniform_block(path, stress):
    """A cube in tension, with no strain field."""
    points = [[x, y, z] for z in (0.0, 1.0) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]
    field = np.tile([stress, 0.0, 0, 0, 0, 0], (8, 1))
    meshio.Mesh(points, [("hexahedron", [list(range(8))])], {"stress": field}).write(path)
    return path


@pytest.mark.parametrize(
    ("criterion", "ratio", "stress", "life", "extrapolated"),
    [
        ("walker", 0.1, 900, 0.5 * (900 * 0.45**0.6 / 2600) ** (-1 / 0.12), False),
        ("walker", 0.6, 1200, 0.5 * (1200 * 0.2**0.6 / 2600) ** (-1 / 0.12), True),
        ("walker-strain", 0, 900, (900 / 189600 / 0.05521988) ** (-1 / 0.2666862), False),
        ("walker-strain", 0, 400, (400 / 189600 / 0.05521988) ** (-1 / 0.2666862), True),
    ],
)
def test_run_takes_the_written_material_as_it_is(cli, tmp_path, criterion, ratio, stress, life, extrapolated):
    tests = write_csv(tmp_path / "tests.csv", walker_tests()) if criterion == "walker" else IRON
    alloy, options = tmp_path / "alloy.toml", ["--criterion", criterion, "--no-pictures"]
    assert cli("fit", tests, "--set", "poissons_ratio=0.3", "-o", alloy, *options).status == 0
    block = uniform_block(tmp_path / "block.vtu", stress)
    outcome = cli("run", block, "--material", alloy, "--ratio", ratio, "-o", tmp_path / "out", *options)
    assert outcome.status == 0, outcome.err
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert summary["min_life"] == pytest.approx(life, rel=1e-4)
    assert ("extrapolated" in summary["hotspots"][0]["status"]) == extrapolated


@pytest.mark.parametrize("name", ["alloy.png", "alloy.svg", "alloy.pdf"])
def test_a_picture_replaces_only_an_earlier_one(name, tmp_path):
    fits, path = ff.fit(IRON, "swt-strain"), tmp_path / name
    assert fits.plot(path) == fits.plot(path) == [path]
    path.write_bytes(b"a micrograph")
    with pytest.raises(ff.InputError, match="was not drawn by fe-fatigue"):
        fits.plot(path)
    assert path.read_bytes() == b"a micrograph"


def test_a_refused_picture_leaves_the_material_unwritten(cli, tmp_path):
    (tmp_path / "alloy.png").write_bytes(b"a micrograph")
    outcome = cli("fit", IRON, "--criterion", "swt-strain", "-o", tmp_path / "alloy.toml")
    assert (outcome.status, "alloy.png was not drawn" in outcome.err) == (2, True)
    assert [path.name for path in tmp_path.iterdir()] == ["alloy.png"]
