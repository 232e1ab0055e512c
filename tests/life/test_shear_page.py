"""The examples on the page of criteria, and the shear criteria in the commands."""

import shlex

import meshio
import numpy as np
import pytest

from tests.manual import blocks
from tests.models import tensors

PAGE = "docs/criteria.md"


@pytest.fixture
def job(tmp_path):
    """The page's tables, for one node in torsion at 650 C."""
    fields = {"S": tensors(1, xy=400), "temperature": np.array([650.0])}
    meshio.Mesh(np.zeros((1, 3)), [("vertex", [[0]])], fields).write(tmp_path / "node.vtu")
    loading = "[[loading.channels]]\nstep = 1\nhistory = [1, -1, 0.1, 0]\n"
    (tmp_path / "job.toml").write_text(f'[model]\nfile = "node.vtu"\n{loading}{blocks(PAGE, "toml")[0]}')
    return tmp_path / "job.toml"


def test_compare_gives_findleys_life_and_does_not_call_its_constant_idle(job, cli):
    found = cli("compare", job, "--set", "fatigue.criterion=swt", "--set", "material.brown_miller_s=1", "--json").json
    lives = {row["criterion"]: row["min_life"] for row in found["criteria"]}
    equivalent = 2 * 400 * np.hypot(1, 0.3) / (0.3 + np.hypot(1, 0.3))
    assert lives["findley"] == pytest.approx(0.5 * (equivalent / 2654) ** (-1 / 0.1228), rel=1e-4)
    assert [text.split("`")[1] for text in found["warnings"] if "has no effect" in text] == ["brown_miller_s"]


def test_the_pages_fit_finds_the_k_of_the_ratio_of_strengths(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tubes.csv").write_text(blocks(PAGE, "csv")[0])
    best = cli(*shlex.split(blocks(PAGE, "console")[0])[2:], "--json").json[0]
    ratio = 1.58  # Read from the table.
    assert best["constants"]["findley_k"] == pytest.approx((2 - ratio) / (2 * np.sqrt(ratio - 1)), abs=0.02)
