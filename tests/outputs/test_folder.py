"""Outputs appear whole or not at all, and nothing else in the folder is touched."""

import errno
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import pytest

from fe_fatigue import InputError, Result
from fe_fatigue.core.staging import write_whole
from fe_fatigue.outputs import folder
from fe_fatigue.outputs.pictures.drawing import Pictures
from tests.outputs.samples import result_of

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals, limits or locks")
OUR_PNG = b"\x89PNG tEXtSoftware\0fe-fatigue"


def contents(directory, hidden=True):
    files = (file for file in directory.iterdir() if hidden or not file.name.startswith("."))
    return {file.name: file.is_file() and file.read_bytes() for file in files}


@pytest.fixture
def earlier(tmp_path, monkeypatch):
    """The contents of tmp_path, after a run with pictures and beside a user's own file."""
    (tmp_path / "notes.txt").write_text("mine")
    with monkeypatch.context() as patch:
        patch.setattr(folder, "draw", lambda *_: Pictures({"life.png": OUR_PNG, "damage.png": OUR_PNG}))
        result_of(feature="earlier", design_life=1e4).save(tmp_path)
    return contents(tmp_path)


@contextmanager
def files_limited_to(size):
    """The system refuses to write any more, as it does on a full disk."""
    import resource

    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_a_finished_run_leaves_nothing_stale(tmp_path, earlier):
    result_of().save(tmp_path, pictures=False)
    now = contents(tmp_path)
    assert set(earlier) - set(now) == {"life.png", "damage.png"}
    assert set(now) <= set(earlier)
    assert now["notes.txt"] == b"mine"
    assert not any(b"earlier" in data for data in now.values())


@posix
@pytest.mark.parametrize("name", ["life.vtu", "result.h5"])
@pytest.mark.parametrize("share", [0.0, 0.5, 0.999])
def test_a_full_disk_leaves_the_earlier_results(tmp_path, earlier, name, share):
    result = result_of(design_life=1e4, working=[["Padding", "x" * 40000]])  # result.h5 is then the largest file.
    size = len(earlier[name]) + 40000 * (name == "result.h5")
    with pytest.raises(InputError, match=r"Cannot write into .*too large"), files_limited_to(int(share * size)):
        result.save(tmp_path, pictures=False)
    assert contents(tmp_path) == earlier


@pytest.mark.parametrize("fault", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
def test_a_failure_at_any_rename_is_undone(tmp_path, earlier, monkeypatch, fault):
    replace = Path.replace
    for failing in range(14):  # Eight files leave, and six arrive.

        def flaky(path, target, calls=count(), failing=failing):  # noqa: B008
            if next(calls) == failing:
                raise fault
            return replace(path, target)

        monkeypatch.setattr(Path, "replace", flaky)
        with pytest.raises((InputError, KeyboardInterrupt)):
            result_of().save(tmp_path, pictures=False)
        assert contents(tmp_path) == earlier


def killed_at(directory, rename, how):
    script = f"""
import itertools, os, pathlib, sys
from tests.outputs.samples import result_of
replace, calls = pathlib.Path.replace, itertools.count()
def dying(path, target):
    if next(calls) == {rename}:
        os.kill(os.getpid(), {int(how)})
    return replace(path, target)
pathlib.Path.replace = dying
result_of().save(sys.argv[1], pictures=False)
"""
    process = subprocess.run([sys.executable, "-c", script, directory], cwd=Path(__file__).parents[2], check=False)
    assert process.returncode == -how


@posix
def test_a_run_killed_while_writing_leaves_the_earlier_results(tmp_path, earlier):
    killed_at(tmp_path, 0, signal.SIGKILL)
    assert contents(tmp_path, hidden=False) == earlier
    result_of().save(tmp_path, pictures=False)
    assert set(contents(tmp_path)) < set(earlier)


@posix
@pytest.mark.parametrize("rename", [3, 11])
def test_a_kill_among_the_renames_never_mixes_runs_and_is_undone_by_the_next(tmp_path, earlier, rename):
    killed_at(tmp_path, rename, signal.SIGKILL)
    left = contents(tmp_path, hidden=False)
    assert "summary.json" not in left
    assert len({data == earlier[name] for name, data in left.items() if name != "notes.txt"}) == 1
    write_whole(tmp_path / "notes.txt", b"mine")
    assert contents(tmp_path) == earlier


@posix
def test_a_request_to_stop_waits_for_the_renames(tmp_path, earlier):
    killed_at(tmp_path, 9, signal.SIGTERM)
    assert list(Result.open(tmp_path).features) == ["bolt hole"]
    assert set(contents(tmp_path, hidden=False)) == set(earlier) - {"life.png", "damage.png"}


@posix
def test_two_runs_at_once_take_turns(tmp_path):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda name: result_of(feature=name).save(tmp_path, False), ["one!", "two!", "three!", "four!"]))
    (name,) = Result.open(tmp_path).features
    assert all(name in (tmp_path / file).read_text("utf-8") for file in ("summary.json", "hotspots.csv", "report.html"))


@pytest.mark.parametrize("name", ["summary.json", "life.vtu", "report.html", "hotspots.csv", "result.h5"])
def test_a_foreign_file_with_an_outputs_name_is_never_replaced(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match=f"{name} was not written by fe-fatigue"):
        result_of().save(tmp_path, pictures=False)
    assert contents(tmp_path) == {name: b"mine"}


def test_a_foreign_picture_is_not_taken_for_a_stale_one(tmp_path, earlier):
    (tmp_path / "life.png").write_text("mine")
    result_of().save(tmp_path, pictures=False)
    assert (tmp_path / "life.png").read_text() == "mine"


def test_a_table_saved_by_a_spreadsheet_is_still_replaced(tmp_path, earlier):
    (tmp_path / "hotspots.csv").write_bytes(earlier["hotspots.csv"].replace(b",", b";"))
    result_of().save(tmp_path, pictures=False)
    assert "bolt hole" in (tmp_path / "hotspots.csv").read_text()


def test_an_input_is_never_replaced(tmp_path, earlier):
    with pytest.raises(InputError, match=r"life\.vtu is an input"):
        result_of(inputs={os.fspath(tmp_path / "life.vtu"): "0"}).save(tmp_path, pictures=False)
    assert contents(tmp_path) == earlier


def test_a_file_in_the_folders_place_is_named(tmp_path):
    (tmp_path / "out").write_text("mine")
    with pytest.raises(InputError, match="a file has that name"):
        result_of().save(tmp_path / "out", pictures=False)


@posix
def test_one_file_is_written_whole(tmp_path):
    write_whole(tmp_path / "new" / "a.toml", b"first")
    with pytest.raises(InputError, match="Cannot write"), files_limited_to(8):
        write_whole(tmp_path / "new" / "a.toml", b"second, and too long")
    assert contents(tmp_path / "new") == {"a.toml": b"first"}
