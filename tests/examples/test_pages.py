"""Runs the tutorial and the pages on pipelines and tools, and compares what they print with what they show."""

import os
import subprocess
import sys
import tomllib

import pytest

from tests.examples.reference import EXAMPLES
from tests.manual import ROOT, assert_python_shown, assert_shown, blocks, commands
from tests.outputs.samples import block, mesh_of, result_of


@pytest.mark.parametrize("page", ["tutorial.md", "pipelines.md", "tools.md"])
def test_the_commands_print_what_the_page_shows(page, checkout, cli, monkeypatch):
    status = None
    for (program, *arguments), shown in commands(page):
        if program == "cd":
            monkeypatch.chdir(*arguments)
        elif program == "echo":
            assert_shown(shown, f"{status}\n")
        elif program != "python":
            assert program == "fe-fatigue"
            done = cli(*arguments, *["--no-pictures"] * (arguments[0] == "run"))
            status = done.status
            assert status in (0, 3), done.err
            assert_shown(shown, done.out)
    assert any(checkout.rglob("report.html"))


@pytest.mark.usefixtures("ccx", "checkout")
def test_the_pipeline_script_runs_as_the_page_shows():
    ((words, shown),) = [each for each in commands("pipelines.md") if each[0][0] == "python"]
    done = subprocess.run([sys.executable, *words[1:]], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert_shown(shown, done.stdout)


@pytest.mark.usefixtures("checkout")
@pytest.mark.parametrize("page", ["pipelines.md", "tools.md"])
def test_the_python_prints_what_the_page_shows(page):
    import fe_fatigue.api.accessor  # noqa: F401  As the entry point does, in a checkout that is not installed.

    assert_python_shown(page)


def test_the_sweep_in_several_processes_runs_as_a_script(checkout):
    (script,) = blocks("docs/pipelines.md", "python")
    (checkout / "sweep.py").write_text(script + "    print(round(results[0].min_life), len(results))\n")
    done = subprocess.run(
        [sys.executable, "sweep.py"], env=os.environ | {"PYTHONPATH": str(ROOT)}, capture_output=True, text=True
    )
    assert done.stdout.split() == ["26495", "3"], done.stderr


def test_a_result_is_drawn_later_as_the_page_on_outputs_shows(checkout):
    result_of(mesh_of(block(shape=(1, 1, 1)).points)).save("out", pictures=False)  # Bare nodes are quick to draw.
    exec(*blocks("docs/outputs.md", "python"), {})
    assert (checkout / "with-pictures" / "life.png").exists()


def test_the_tutorials_tables_are_those_of_the_disks_jobs():
    single, mission = (tomllib.loads(text) for text in blocks("docs/tutorial.md", "toml"))
    assert single == tomllib.loads((EXAMPLES / "disk/job.toml").read_text())
    assert mission["loading"] == tomllib.loads((EXAMPLES / "disk/mission.toml").read_text())["loading"]
