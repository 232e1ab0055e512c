"""The child process that draws views with OpenGL. It works on another core while the charts are drawn."""

import os
import pickle
import subprocess
from contextlib import suppress
from pathlib import Path

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.child_process import end, finished, last_words, start_module
from fe_fatigue.outputs.pictures.scale import Scale
from fe_fatigue.outputs.pictures.scene import View

_PATIENCE = 600  # Seconds, for a graphics driver that hangs.


class Renderer:
    """Make it before the views, since it takes a second to load PyVista."""

    def __init__(self, scratch: Path) -> None:
        self.scratch, self.count, self.fault = scratch, 0, ""
        self.child: subprocess.Popen[str] | None = None
        try:
            self.child = start_module("outputs.pictures.render", scratch)
        except OSError as error:
            self.fault = type(error).__name__

    def begin(self, wanted: list[tuple[View, Scale]]) -> None:
        self.count = len(wanted)
        with (self.scratch / "views.pickle").open("wb") as file:
            pickle.dump(wanted, file, protocol=5)
        if self.child and self.child.stdin:
            with suppress(OSError):  # It has ended already, and `images` will say why.
                os.write(self.child.stdin.fileno(), b"\n")

    def images(self) -> list[Array] | None:
        """Waits for them. Without any, `fault` has the cause."""
        if not self.child:
            return None
        try:
            process = finished(self.child, _PATIENCE)
        except subprocess.TimeoutExpired as error:
            self.fault = type(error).__name__
            return None
        if process.returncode:
            self.fault = last_words(process)
            return None
        return [np.load(self.scratch / f"view{number}.npy") for number in range(self.count)]

    def close(self) -> None:
        if self.child:
            end(self.child)
