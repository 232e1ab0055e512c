"""Array type names, and the decorator for compiled loops."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from numpy.typing import NDArray

Array = NDArray[Any]
_Function = TypeVar("_Function", bound=Callable[..., Any])


if TYPE_CHECKING:
    computed_once = cached_property
else:

    class computed_once(cached_property):
        """For the arrays of one block. Python 3.11's `cached_property` makes all threads wait on a single lock."""

        def __get__(self, instance, owner=None):
            return self if instance is None else vars(instance).setdefault(self.attrname, self.func(instance))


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
