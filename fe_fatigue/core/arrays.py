"""Array type names, and the decorator for compiled loops."""

from collections.abc import Callable
from typing import Any, TypeVar

from numpy.typing import NDArray

Array = NDArray[Any]
_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    """Compile a loop with numba, cached on disk where any folder is writable.

    Kernels are serial and release the GIL: threads come from `parallel`, a block of nodes each,
    so no result depends on their number.
    """
    from numba import njit

    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    try:
        return njit(cache=True, **options)(function)
    except RuntimeError:  # A read-only installation and no writable home.
        return njit(**options)(function)
