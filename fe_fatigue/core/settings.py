"""The base of the settings that a job file and the Python API share."""

from collections.abc import Mapping
from typing import Any, ClassVar, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

from fe_fatigue.core.errors import InputError, choose, unknown


class Spec(BaseModel):
    """One table of a job. Keys match in any letter case, and every mistake is an InputError that names its key."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)
    _table: ClassVar[str]

    def __init__(self, /, **values: Any) -> None:
        values = lower_keys(values, self._table)
        for key, value in values.items():
            if key not in type(self).model_fields:
                raise InputError(f"{self._table}: {unknown('key', key, type(self).model_fields)}")
            values[key] = self._plain(key, value)
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise InputError(self._describe(error.errors()[0])) from None

    def _plain(self, key: str, value: Any) -> Any:
        value = value.tolist() if hasattr(value, "tolist") else value
        if any(isinstance(item, bool) for item in (value if isinstance(value, list) else [value])):
            raise InputError(f"{self._table}: `{key}` cannot be true or false. Give its value.")
        return value

    def _describe(self, problem: Mapping[str, Any]) -> str:
        cause = problem.get("ctx", {}).get("error")
        if isinstance(cause, InputError):
            return str(cause) if str(cause).startswith("[") else f"{self._table}: {cause}"
        key = problem["loc"][0]
        if problem["type"] == "missing" and len(problem["loc"]) == 1:
            return f"{self._table}: `{key}` is missing. Add it."
        return f"{self._table}: `{key}` cannot be {problem['input']!r}. {problem['msg']}."


_Spec = TypeVar("_Spec", bound=Spec)


def as_spec(kind: type[_Spec], value: Any) -> _Spec:
    """A table of settings, from itself or from a mapping of its keys."""
    if not isinstance(value, kind | Mapping):
        raise InputError(f"{kind._table} is given as {value!r}. Make it with `{kind.__name__}()`.")
    return value if isinstance(value, kind) else kind(**dict(value))


def lower_keys(values: Mapping[str, Any], table: str) -> dict[str, Any]:
    lowered: dict[str, Any] = {}
    for key, value in values.items():
        if key.lower() in lowered:
            raise InputError(f"{table}: `{key.lower()}` is given twice, in different letter case. Keep one.")
        lowered[key.lower()] = value
    return lowered


def one_of(what: str, *names: str) -> BeforeValidator:
    return BeforeValidator(lambda value: choose(what, value, names))
