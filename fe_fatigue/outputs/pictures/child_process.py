"""OpenGL runs in a process of its own, because VTK ends the one it is in where it finds none."""

import os
import subprocess
import sys
from pathlib import Path


def run_module(module: str, argument: Path, timeout: float | None = None) -> subprocess.CompletedProcess[str]:
    """Run a module of this package with this interpreter's import path, and never one from the working folder."""
    paths = [str(Path(path).resolve()) for path in sys.path if path]
    return subprocess.run(
        [sys.executable, "-P", "-m", f"fe_fatigue.outputs.pictures.{module}", str(argument.resolve())],
        env=os.environ | {"PYTHONPATH": os.pathsep.join([*paths, str(Path(__file__).parents[3])])},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        timeout=timeout,
        check=False,
    )


def leave_no_core_file() -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def last_words(process: subprocess.CompletedProcess[str]) -> str:
    """Why a child ended: Python's last line, or else its status."""
    if "Traceback (most recent call last)" in process.stderr:
        return process.stderr.strip().splitlines()[-1]
    return f"the renderer ended with status {process.returncode}"
