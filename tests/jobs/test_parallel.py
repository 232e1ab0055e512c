"""Threads, a real Dask cluster on loopback, progress and interruption."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import meshio
import numpy as np
import pytest

import fe_fatigue as ff
from fe_fatigue.cli.progress import Reporter
from tests.models import assess, kirsch

PLUGIN = """
import os, pathlib
from fe_fatigue.plugin import Criterion
from fe_fatigue.plugin import hookimpl

class Mine(Criterion):
    name = "mine"
    calls = 0

    def equivalent(self, cycles, constants):
        self.calls += 1
        doomed = pathlib.Path({folder!r}, f"kill-{{os.getpid()}}")
        if self.calls > 2 and doomed.exists():
            doomed.unlink()
            os._exit(9)
        return 1.1 * cycles.stress_amplitude

@hookimpl
def fe_fatigue_criteria():
    return [Mine()]
"""


def long_history(samples=2000):
    return ff.Loading(channels=[ff.Channel(step=1, history=np.random.default_rng(0).normal(0, 0.3, samples))])


def test_the_thread_count_changes_no_number_and_progress_is_reported():
    model, calls = ff.read(kirsch("tetra10", (16, 8, 3))), []
    one, three = (
        assess(model, "line", 0.4, loading=long_history(200), threads=count, progress=lambda *call: calls.append(call))
        for count in (1, 3)
    )
    assert np.array_equal(one.life, three.life)
    assert np.array_equal(one.status, three.status)
    assert one.hotspots == three.hotspots
    finished = [(stage, total > 1) for stage, done, total in calls if done == total]
    assert finished == [("nodes", True), ("paths", True)] * 2


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_is_a_bar_in_a_terminal_and_lines_in_a_log(monkeypatch, capsys, terminal):
    clock, report = iter(range(0, 999, 3)), Reporter()
    monkeypatch.setattr("fe_fatigue.cli.progress.monotonic", lambda: next(clock))
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    for done in range(101):
        report("nodes", done, 100)
    text = capsys.readouterr().err
    assert ("\r" in text, "####--" in text, text.count("\n")) == ((True, True, 0) if terminal else (False, False, 11))


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_ctrl_c_stops_a_run_that_would_take_hours(job):
    meshio.write("plate.vtu", kirsch(divisions=(40, 30, 8)))
    np.savetxt("load.csv", np.random.default_rng(0).normal(size=(20000, 2)), delimiter=",", header="a,b", comments="")
    channel = '[[loading.channels]]\nstep = 1\nhistory = "load.csv"\ncolumn = "a"'
    job.write_text(
        job.read_text().replace("ratio = -1", channel).replace("[fatigue]", '[fatigue]\nreduction = "von-mises"')
    )
    command = [sys.executable, "-c", "from fe_fatigue.cli import main; main()", "run", job]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        assert "nodes: " in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        rest = process.stderr.read()
    assert (process.returncode, "Traceback" in rest, "100%" in rest) == (130, False, False)
    assert not Path("job-results").exists()


def test_a_cluster_gives_the_local_lives_even_when_a_worker_dies(job, cli):
    distributed = pytest.importorskip("distributed")
    Path("mine.py").write_text(PLUGIN.format(folder=str(job.parent)))
    np.savetxt("load.csv", long_history().channels[0].history, header="load", comments="")
    job.write_text(job.read_text().replace("ratio = -1", '[[loading.channels]]\nstep = 1\nhistory = "load.csv"'))
    arguments = ["run", job, "--plugin", "mine.py", "--criterion", "mine", "--no-pictures"]
    assert cli(*arguments, "-o", "local").status == 0
    local = ff.Result.open("local").life
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        doomed = Path(f"kill-{min(client.run(os.getpid).values())}")
        doomed.touch()
        assert cli(*arguments, "-o", "cluster", "--scheduler", cluster.scheduler_address).status == 0
        assert not doomed.exists(), "the worker was to die midway"
        assert np.array_equal(ff.Result.open("cluster").life, local)
        assert np.array_equal(ff.run(job, settings={"fatigue.criterion": "mine"}, client=client).life, local)
        here, there = (
            [row["min_life"] for row in cli("compare", job, "--json", *more).json["criteria"]]
            for more in ([], ["--scheduler", cluster.scheduler_address])
        )
        assert there == pytest.approx(here, rel=1e-6)
        half = '{name = "half", box = [[-99, -99, -99], [3, 99, 99]], material = "TC11"}'
        job.write_text(f"regions = [{half}]\n{job.read_text()}")
        divided = ff.run(job).life
        assert np.array_equal(ff.run(job, client=client).life, divided)
