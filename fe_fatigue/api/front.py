"""How a public class stands in front of an internal object, and shows only what is promised."""

from typing import Any, Generic, TypeVar

_Inner = TypeVar("_Inner")
_Value = TypeVar("_Value")


class Front(Generic[_Inner]):
    def __init__(self, inner: _Inner) -> None:
        self._inner = inner


def behind(front: Front[_Inner]) -> _Inner:
    """The internal object of a public one."""
    return front._inner


class Shown(Generic[_Value]):
    """An attribute of a front that is the internal object's attribute of the same name."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, front: Any, owner: type | None = None) -> _Value:
        return self if front is None else getattr(behind(front), self.name)  # type: ignore[return-value]

    def __set__(self, front: Any, value: _Value) -> None:
        setattr(behind(front), self.name, value)
