"""Units that a header names are proposed by `inspect`, and a run in others is warned."""

import tomllib

import numpy as np
import pytest

import fe_fatigue as ff
from tests.readers.samples import warned

PLUGIN = """
import numpy as np
from fe_fatigue.plugin import Content, Field, Reader, State, hookimpl

class Labelled(Reader):
    name, suffixes = "labelled", (".lab",)

    def read(self, path):
        fields = [Field("stress", "node", lambda: np.full((2, 6), 5e4), 6)]
        fields += [Field("temperature", "node", lambda: np.full(2, 212.0))] * (path.stem == "hot")
        units = {"stress": "psi", "length": "in", "temperature": "F"}
        return Content(np.eye(3)[:2], states=[State("", fields)], stated_units=units)

@hookimpl
def fe_fatigue_readers():
    return [Labelled()]
"""


@pytest.fixture
def folder(tmp_path, cli):  # `cli` unloads the plugin afterwards.
    for name, text in (("labelled.py", PLUGIN), ("hot.lab", "-"), ("cold.lab", "-")):
        (tmp_path / name).write_text(text)
    ff.load_plugin(tmp_path / "labelled.py")
    return tmp_path


def test_the_job_that_inspect_proposes_is_in_the_headers_units(folder, cli):
    outcome = cli("inspect", folder / "hot.lab", "--job")
    keys = tomllib.loads(outcome.out)["model"]
    model = ff.read(keys.pop("file"), **keys)
    assert keys == {"stress_unit": "psi", "length_unit": "in", "temperature_unit": "F"} and not outcome.err
    np.testing.assert_allclose(
        [model.stress()[0, 0], model.points.max(), model.temperature()[0]], [344.738, 25.4, 100], 1e-6
    )
    assert not model.warnings and "psi, in, F" in cli("inspect", folder / "hot.lab").out


def test_other_units_are_obeyed_with_a_warning(folder, cli):
    model = ff.read(folder / "cold.lab", length_unit="in")
    assert model.stress()[0, 0] == 5e4 and warned(model, 'Set `stress_unit = "psi"` under [model]')
    outcome = cli("inspect", folder / "cold.lab", "--job", "--stress-unit", "ksi")
    assert 'stress_unit = "ksi"' in outcome.out and 'length_unit = "in"' in outcome.out and "psi" in outcome.err
