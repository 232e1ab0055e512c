"""result.h5 reopens as the same result, or is refused."""

from dataclasses import fields
from pathlib import Path

import h5py
import numpy as np
import pytest

from fe_fatigue import InputError, Result, run
from fe_fatigue.api.front import behind
from fe_fatigue.core.units import Units
from tests.outputs.samples import block, lives_around, result_of


def assert_same(first, second):
    for name in ("life", "local_life", "equivalent", "status"):
        np.testing.assert_array_equal(getattr(first, name), getattr(second, name), strict=True)
    for each in fields(behind(first).mesh):
        np.testing.assert_array_equal(
            getattr(behind(first).mesh, each.name), getattr(behind(second).mesh, each.name), strict=True
        )
    for name in ("hotspots", "warnings", "life_unit", "design_life", "provenance", "units", "equivalent_unit"):
        assert getattr(behind(first), name) == getattr(behind(second), name)


@pytest.fixture
def saved(tmp_path):
    mesh = block("hexahedron", (1, 1, 1))
    life = lives_around(mesh, (10, 10, 10))
    life[:2] = np.nan, np.inf
    result = result_of(mesh, life, feature="孔", design_life=2e4, units=Units("ksi", "in"), local_life=np.inf)
    result.save(tmp_path, pictures=False)
    return result


def test_it_reopens_as_the_same_result_and_saves_the_same_files(tmp_path, saved):
    assert_same(Result.open(tmp_path / "result.h5"), saved)
    Result.open(tmp_path).save(tmp_path / "again", pictures=False)
    for file in (tmp_path / "again").iterdir():
        assert file.read_bytes() == (tmp_path / file.name).read_bytes()


def test_a_real_run_reopens_as_the_same_result(tmp_path):
    result = run(Path(__file__).parents[2] / "example_models" / "annulus" / "job.toml")
    result.save(tmp_path, pictures=False)
    assert_same(Result.open(tmp_path), result)


def test_a_file_of_format_1_still_opens(tmp_path):
    """The annulus example under a short mission, as release 0.1.0 saved it. Never write this file again."""
    result = Result.open(Path(__file__).with_name("format-1.h5"))
    spot = result.features["bore"]
    assert (len(result.life), result.life_unit, result.passed) == (103, "repeats", True)
    assert result.min_life == spot.life == pytest.approx(26765.16343)
    assert (spot.node, spot.max_stress, spot.averaging_length) == (1, 1017.63, 0.4)
    assert spot.mesh.element_size == pytest.approx(1.1714)
    assert [(cycle.start, cycle.end) for cycle in spot.cycles] == [(60, 1200), (600, 900)]
    result.save(tmp_path, pictures=False)
    assert "26,800" in (tmp_path / "report.html").read_text("utf-8")
    assert len((tmp_path / "paths.csv").read_text().splitlines()) > 10


def test_a_newer_format_is_refused(tmp_path, saved):
    with h5py.File(tmp_path / "result.h5", "r+") as file:
        file.attrs["format"] = 2
    with pytest.raises(InputError, match=r"result format 2.*Upgrade"):
        Result.open(tmp_path)


def test_other_files_are_refused_by_name(tmp_path, saved):
    h5py.File(tmp_path / "solver.h5", "w").close()
    for name in ("solver.h5", "life.vtu", "missing"):
        with pytest.raises(InputError, match=name):
            Result.open(tmp_path / name)


def test_a_cut_or_corrupted_file_never_gives_other_numbers(tmp_path, saved):
    path, random = tmp_path / "result.h5", np.random.default_rng(0)
    whole = path.read_bytes()
    for length in (0, *random.integers(len(whole), size=10)):
        path.write_bytes(whole[:length])
        with pytest.raises(InputError, match=r"result\.h5"):
            Result.open(path)
    refused = 0
    for place in random.integers(len(whole), size=100):
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 0x10]) + whole[place + 1 :])
        try:
            assert_same(Result.open(path), saved)
        except InputError:
            refused += 1
    assert refused > 30
