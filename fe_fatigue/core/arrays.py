"""Array type names, and the decorators for compiled loops."""

import hashlib
from collections.abc import Callable
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True, "no_rewrites": True}  # The last two save compile time.
_Function = TypeVar("_Function", bound=Callable[..., Any])


if TYPE_CHECKING:
    computed_once = cached_property
else:

    class computed_once(cached_property):
        """For the arrays of one block. Python 3.11's `cached_property` makes all threads wait on a single lock."""

        def __get__(self, instance, owner=None):
            return self if instance is None else vars(instance).setdefault(self.attrname, self.func(instance))


def unit(vectors: Array) -> Array:
    """Each vector along the last axis over its length; zero stays zero."""
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return np.divide(vectors, lengths, out=np.zeros(vectors.shape), where=lengths > 0)


def by_columns(table: Array) -> Array:
    """The same table. If it is narrow it is stored by columns, since NumPy is slow to reduce many short rows."""
    return np.asfortranarray(table) if table.shape[1] <= 16 else table


def compiled(function: _Function) -> _Function:
    """Compile a loop with numba, cached on disk where any folder is writable.

    Kernels are serial and release the GIL: threads come from `parallel`, a block of nodes each,
    so no result depends on their number.
    """
    return _cached(function, nogil=True, **_OPTIONS)


def filling(function: _Function) -> _Function:
    """A `compiled` loop that makes no array, and fills those that it is given. It compiles sooner.

    It needs neither numba's own versions of `np.empty` and the like, nor its reference counting (`_nrt`).
    """
    return _cached(function, nogil=True, _nrt=False, **_OPTIONS)


def _cached(function: _Function, **options: Any) -> _Function:
    from numba import njit

    # numba checks only the loop's own file, so after an upgrade it could keep the old code of what the loop calls.
    # Its cache goes by this name.
    function.__qualname__ += f"_{compiled_sources_digest()}"
    try:
        return njit(cache=True, **options)(function)
    except RuntimeError:  # A read-only installation and no writable home.
        return njit(**options)(function)


@cache
def compiled_sources_digest() -> str:
    """Of the files that hold compiled code, and of `model`, whose tables are compiled into it."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        source = path.read_bytes()
        if path.parent.name == "model" or any(mark in source for mark in (b"@compiled", b"@filling", b"@inner")):
            digest.update(source)
    return digest.hexdigest()[:8]


def inner(function: _Function) -> _Function:
    """A part of compiled loops that makes no array and needs no entry from Python. Handing it arrays costs nothing."""
    from numba.extending import register_jitable

    return register_jitable(_nrt=False, **_OPTIONS)(function)


def awaits_cache(loop: Any) -> bool:
    """Whether a `compiled` loop is yet to be compiled, and will then be kept on disk."""
    if not hasattr(loop, "stats"):  # NUMBA_DISABLE_JIT is set.
        return False
    folder, module = loop.stats.cache_path, loop.__module__.rpartition(".")[2]
    return bool(folder) and not loop.signatures and not any(Path(folder).glob(f"{module}.{loop.__qualname__}-*.nbi"))
