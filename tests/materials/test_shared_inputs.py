"""Materials and loads in the forms that engineers have them, against lives that were worked out by hand."""

import json
import re
import shutil

import pytest

import fe_fatigue as ff


def test_every_case_gives_its_life(cli, shared, tmp_path, monkeypatch):
    monkeypatch.chdir(folder := shutil.copytree(shared("cases/inputs"), tmp_path / "inputs"))
    cases = json.loads((folder / "cases.json").read_text())
    assert cases
    for case in cases:
        if "before" in case:
            assert cli(*case["before"].split(), "--no-pictures").status == 0
        if "miner_cycles" in case:
            life = cli(*case["command"].split(), "--json").json["lives"]["miner"]
            assert life == pytest.approx(case["miner_cycles"], rel=1e-5), case["what"]
        else:
            done = cli(*case["command"].split(), "--no-pictures", "-o", "out")
            assert done.status == 0, done.err
            assert re.search(case.get("says", "life"), done.out)
            life = ff.Result.open("out").min_life
            assert life == pytest.approx(case["min_life"], rel=case.get("tolerance", 1e-4)), case["what"]
