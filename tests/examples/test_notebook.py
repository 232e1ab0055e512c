"""The notebook, in a real Jupyter kernel."""

import base64
import os

import nbformat
import pytest
from nbclient import NotebookClient

import fe_fatigue as ff
from tests.examples.reference import EXAMPLES
from tests.manual import ROOT


def test_the_notebook_shows_tables_and_the_life_map(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"):  # No kernel or profile of the user's.
        monkeypatch.setenv(name, str(tmp_path))
    notebook = nbformat.read(EXAMPLES / "notebook" / "bolt_hole.ipynb", 4)
    NotebookClient(notebook, resources={"metadata": {"path": EXAMPLES / "notebook"}}).execute()
    shown = [output.data for cell in notebook.cells for output in cell.get("outputs", ()) if "data" in output]
    model, alloy, result, picture, spots, cycle, comparison, spectrum = shown
    for table in (model, alloy, result, spots, comparison, spectrum):
        assert "<table" in table["text/html"]
    assert base64.b64decode(picture["image/png"]).startswith(b"\x89PNG")
    job = ff.run(EXAMPLES / "bolt_hole" / "job.toml", settings={"fatigue.criterion": "walker"})
    assert f"min_life={job.min_life:.6g}" in result["text/plain"]
    assert float(cycle["text/plain"]) == pytest.approx(job.hotspots[0].local_life, rel=0.01)
