"""The runs in ../shared/cases/verdicts, each of which once passed, or stayed silent, when it should not."""

import json
import re
import shlex

import pytest

from tests.conftest import SHARED

_LIST = SHARED / "cases/verdicts/cases.json"
CASES = json.loads(_LIST.read_text("utf-8")) if _LIST.exists() else [{"command": "absent"}]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["command"][:24])
def test_case(case, shared, cli, monkeypatch, tmp_path):
    monkeypatch.chdir(shared("cases/verdicts"))
    arguments = shlex.split(case["command"])
    done = cli(*arguments, "--json", *["--no-pictures", "-o", tmp_path] * (arguments[0] == "run"))
    if "says" in case:
        assert re.search(case["says"], done.err)
        return
    assert done.status == case.get("exit", 0), done.err
    if "min_life" in case:
        assert done.json["min_life"] == pytest.approx(case["min_life"], rel=0.01)
    if "load_factor" in case:
        assert case["load_factor"][0] <= done.json["hotspots"][0]["load_factor"] <= case["load_factor"][1]
    if "tests" in case:
        assert done.json[0]["tests"] == case["tests"]
