"""Shortens the first run after installing, which numba spends compiling on one core.

A child process compiles the loops that the paths need while the run compiles those that it needs sooner. The run then
finds them in numba's cache. If the child fails or is late, the run compiles them itself.
"""

import atexit
import gc
from contextlib import suppress
from functools import cache

import numpy as np

from fe_fatigue.core.arrays import awaits_cache
from fe_fatigue.core.child_process import end, start_module
from fe_fatigue.core.parallel import Workers
from fe_fatigue.geometry import sampling
from fe_fatigue.geometry.flooding import Sources, claim
from fe_fatigue.geometry.locating import locate
from fe_fatigue.geometry.topology import BOUNDARY, Topology
from fe_fatigue.notch.effective import relative_gradient

_TETRAHEDRON = 10


def compile_ahead(workers: Workers) -> None:
    if workers.cores > 1 and awaits_cache(sampling.count_collapsed):
        _start_child()


@cache
def _start_child() -> None:
    with suppress(OSError):
        atexit.register(end, start_module("jobs.compiling"))


def compile_paths() -> None:
    """Follows a path through one cell, with arrays of the types that a job has, in the order that a job needs."""
    points, corners, neighbours = np.eye(4, 3, -1), np.arange(4), np.full((1, 6), BOUNDARY, np.int32)
    kinds, cells = np.array([_TETRAHEDRON], np.uint8), np.zeros(4, np.int32)
    mesh = Topology(points, kinds, np.array([0, 4]), corners, np.arange(5), cells, neighbours)
    usable, nodes, direction = np.ones(1, bool), np.array([0]), np.ones((1, 3))
    located = locate(mesh, usable, nodes, direction, np.array([[0, 0.1]]))
    sampling.interpolate(mesh, np.ones((4, 6)), nodes, located.cells, located.natural)
    claim(mesh, np.ones(4), Sources(nodes, np.ones(1), np.ones(1)))
    sampling.extents(mesh, located.cells, direction)
    relative_gradient(direction, direction, direction)
    sampling.count_collapsed(mesh)


if __name__ == "__main__":
    gc.disable()  # The process is short, and collecting would take a twentieth of its time.
    compile_paths()
