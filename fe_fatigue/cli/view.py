"""`fe-fatigue view`."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from fe_fatigue.core.errors import InputError


def command(
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="The output folder of a run, or its result.h5.")],
) -> None:
    """Show a saved life map in an interactive window."""
    import numpy as np

    from fe_fatigue.outputs.files.archive import read_archive
    from fe_fatigue.outputs.pictures.child_process import last_words, run_module

    if not np.isfinite(read_archive(directory).mesh.points).any():
        raise InputError(f"{directory} has no map: its stresses came without coordinates. Read its report.html.")
    instead = "Without a window, open life.png or report.html, or life.vtu in ParaView."
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise InputError(f"There is no display to show {directory} on: DISPLAY is not set. {instead}")
    process = run_module("window", directory)
    if process.returncode:
        raise InputError(
            f"No window could be opened for {directory} ({last_words(process)}). "
            f"It needs a display with OpenGL (Debian and Ubuntu: apt install libgl1 libgl1-mesa-dri). {instead}"
        )
