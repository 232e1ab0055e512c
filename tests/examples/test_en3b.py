"""The En3B plates: their stress concentrations, the page on calibrating, and Susmel and Taylor's tests."""

import tomllib
from pathlib import Path

import pytest

import fe_fatigue as ff
from example_models.en3b_plates import split_tests
from tests.examples.reference import EXAMPLES
from tests.examples.test_pages import assert_shown, commands

PLATES = EXAMPLES / "en3b_plates"


def follow(page, cli):
    """Runs a page's commands, and compares what they print with what it shows."""
    for (_, *arguments), shown in commands(page):
        done = cli(*arguments, "--no-pictures")
        assert done.status == 0, done.err
        assert_shown(shown, done.out)


def howland(share):
    """Kt on the gross section of a strip whose hole takes this share of its width, by Peterson's fit."""
    return (2 + 0.284 * (1 - share) - 0.6 * (1 - share) ** 2 + 1.32 * (1 - share) ** 3) / (1 - share)


@pytest.mark.parametrize(
    ("name", "kt"), [("hole-8", howland(8 / 25)), ("hole-3.5", howland(3.5 / 25)), ("U", 6.1), ("V", 16.2)]
)
def test_the_stress_concentration_is_the_known_one(name, kt):
    plain = {"material.name": "GH4169", "material.temperature": 650, "notch.method": "none"}
    assert ff.run(PLATES / f"plate-{name}.toml", settings=plain).equivalent.max() == pytest.approx(100 * kt, rel=0.01)


def test_the_page_on_calibrating_prints_what_it_shows(checkout, cli, monkeypatch):
    monkeypatch.chdir(checkout / "example_models")
    follow("calibration.md", cli)


def test_the_tests_that_were_not_fitted_are_predicted(shared, tmp_path, cli, monkeypatch):
    monkeypatch.chdir(tmp_path)
    split_tests.main(shared("data/tests/en3b-plates.csv"))
    follow("validation-notches.md", cli)  # The page shows how many lie within a factor of 2 and of 3.
    (fitted,) = tomllib.loads(Path("en3b.toml").read_text())["data"]
    found = fitted["critical_distance"], -1 / fitted["fatigue_strength_exponent"], fitted["criteria"]["walker"]["gamma"]
    assert found == pytest.approx((0.69, 4.07, 0.75), abs=0.005)
