"""The script's failures. Its good run is in docs/pipelines.md, which test_pages.py runs."""

import shutil
import subprocess
import sys

import pytest

pytestmark = pytest.mark.usefixtures("ccx")


@pytest.fixture
def deck(checkout):
    return checkout / "example_models/pipeline/ring.inp"


def script(deck, *options):
    command = [sys.executable, "example_models/pipeline/solve_and_assess.py", deck, "example_models/annulus/job.toml"]
    return subprocess.run([*command, "-o", "out", "--no-pictures", *options], capture_output=True, text=True)


def test_the_fresh_result_is_assessed_and_a_short_life_exits_with_3(deck):
    faster = deck.with_name("fast ring.v2.inp")
    faster.write_text(deck.read_text().replace("8.2e-9", "9.02e-9"))
    done = script(faster)
    assert done.returncode == 3, done.stderr
    verdict, life = done.stdout.split(": ")
    assert verdict == "NOT PASSED"
    assert float(life.split()[0].replace(",", "")) == pytest.approx(26_420 * 1.1 ** (-1 / 0.1228), rel=0.01)


def test_a_failed_solve_never_assesses_an_earlier_result(deck, checkout):
    shutil.copy(checkout / "example_models/annulus/axisymmetric.frd", deck.with_suffix(".frd"))
    deck.write_text(deck.read_text().replace("MATERIAL=ALLOY", "MATERIAL=OTHER"))
    done = script(deck)
    assert (done.returncode, done.stdout) == (4, "")
    assert "*ERROR" in deck.with_suffix(".log").read_text()
    assert not (checkout / "out").exists()


def test_a_bad_job_exits_with_2(deck):
    done = script(deck, "--set", "fatigue.criterion=wlaker")
    assert (done.returncode, done.stdout) == (2, "")
    assert "wlaker" in done.stderr


def test_a_missing_deck_exits_with_2(deck):
    done = script(deck.with_name("other.inp"))
    assert done.returncode == 2
    assert "other.inp does not exist" in done.stderr
