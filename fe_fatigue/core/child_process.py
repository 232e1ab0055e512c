"""Runs a module in a process of its own. OpenGL needs one, because VTK ends the process where it finds none."""

import os
import subprocess
import sys
from pathlib import Path


def start_module(module: str, *arguments: Path) -> subprocess.Popen[str]:
    """Start a module of this package with this interpreter's import path, and never one from the working folder."""
    paths = [str(Path(path).resolve()) for path in sys.path if path]
    return subprocess.Popen(
        [sys.executable, "-P", "-m", f"fe_fatigue.{module}", *(str(each.resolve()) for each in arguments)],
        env=os.environ | {"PYTHONPATH": os.pathsep.join([*paths, str(Path(__file__).parents[2])])},
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        errors="replace",
    )


def finished(child: subprocess.Popen[str], timeout: float | None = None) -> subprocess.CompletedProcess[str]:
    errors = child.communicate(timeout=timeout)[1]
    return subprocess.CompletedProcess(child.args, child.returncode, "", errors)


def end(child: subprocess.Popen[str]) -> None:
    """Whether or not it has finished."""
    with child:
        child.kill()


def run_module(module: str, argument: Path) -> subprocess.CompletedProcess[str]:
    child = start_module(module, argument)
    try:
        return finished(child)
    finally:
        end(child)


def leave_no_core_file() -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def last_words(process: subprocess.CompletedProcess[str]) -> str:
    """Why a child ended: Python's last line, or else its status."""
    if "Traceback (most recent call last)" in process.stderr:
        return process.stderr.strip().splitlines()[-1]
    return f"the renderer ended with status {process.returncode}"
