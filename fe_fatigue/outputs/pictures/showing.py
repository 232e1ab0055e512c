"""Puts a result's life map before the user: in a window, or as a picture."""

import os
import sys
import tempfile
from pathlib import Path

from fe_fatigue.analysis.assessment import Assessment
from fe_fatigue.core.child_process import last_words, run_module
from fe_fatigue.core.errors import InputError
from fe_fatigue.outputs.files.archive import write_archive
from fe_fatigue.outputs.pictures.drawing import draw


class NoWindowError(InputError):
    """There is no display, or it has no OpenGL."""


def life_picture(result: Assessment) -> tuple[bytes, list[str]]:
    """life.png, and warnings about how it was drawn."""
    with tempfile.TemporaryDirectory() as scratch:
        pictures = draw(result, Path(scratch))
    if "life.png" not in pictures.maps:
        raise InputError(" ".join(pictures.warnings))
    return pictures.maps["life.png"], pictures.warnings


def open_window(result: Assessment) -> None:
    """Returns when the user closes it."""
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise NoWindowError("There is no display to show the map on: DISPLAY is not set.")
    with tempfile.TemporaryDirectory() as scratch:
        write_archive(result, archive := Path(scratch, "result.h5"))
        process = run_module("outputs.pictures.window", archive)
    if process.returncode:
        raise NoWindowError(
            f"No window could be opened ({last_words(process)}). "
            "It needs a display with OpenGL (Debian and Ubuntu: apt install libgl1 libgl1-mesa-dri)."
        )
