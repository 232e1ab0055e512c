"""Notches solved by CalculiX and NGSolve, against the mean along the bisector by a separate sampler."""

import json
import lzma
import shlex
import shutil
from pathlib import Path

import pytest

FOLDER = Path(__file__).resolve().parents[3] / "shared" / "cases" / "notches"
CASES = json.loads((FOLDER / "cases.json").read_text()) if FOLDER.exists() else []
pytestmark = pytest.mark.skipif(not CASES, reason="The solved notches are not beside this checkout")


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["what"])
def test_the_equivalent_is_in_its_range(case, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    arguments = shlex.split(case["command"])
    for file in (FOLDER / "plain.toml", *FOLDER.glob(Path(arguments[1]).stem + ".*")):
        if file.suffix == ".xz":
            Path(file.stem).write_bytes(lzma.decompress(file.read_bytes()))
        else:
            shutil.copyfile(file, file.name)
    summary = cli(*arguments, "--json", "--no-pictures").json
    low, high = case["equivalent"]
    assert low <= summary["hotspots"][0]["equivalent"] <= high
    assert summary["hotspots"][0]["life"] == summary["min_life"]
