"""Values that replace a job's, as `--set` and Python's `settings` give them."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from os import PathLike, fspath
from typing import Any

from fe_fatigue.core.errors import InputError

Overrides = Mapping[str, Any] | Iterable[str]
LISTS = ("features", "exclude", "regions")  # A job's lists of tables, each of which can be set whole.
# Keys whose value is a name, which may consist of digits.
_NAMING = re.compile(r".*\.(name|file|history|column|\w+_(set|field|unit))", re.IGNORECASE)


def as_settings(given: Overrides | None) -> dict[str, Any]:
    """From texts such as "loading.ratio=0.1", or a mapping of such keys to values or to their text."""
    if isinstance(given, Mapping):
        return {str(key).strip(): _python_value(str(key).strip(), value) for key, value in given.items()}
    settings = {}
    for text in [given] if isinstance(given, str) else given or ():
        key, equals, value = str(text).partition("=")
        if not equals or not ("." in key or key.strip().lower() in LISTS):
            raise InputError(f"--set {text}: write table.key=value, such as loading.ratio=0.1.")
        settings[key.strip()] = typed_value(value)
    return settings


def typed_value(text: str) -> Any:
    """TOML, with .5 and True as well; or else plain text. Nothing gives None."""
    text = text.strip()
    if re.fullmatch(r"[+-]?(\d+\.\d*|\.\d+)([eE][+-]?\d+)?", text):
        return float(text)
    try:
        return tomllib.loads(f"value = {text.lower() if text.lower() in ('true', 'false') else text}")["value"]
    except tomllib.TOMLDecodeError:
        return text or None


def _python_value(key: str, value: Any) -> Any:
    if not isinstance(value, str):
        return _as_toml_holds(value)
    typed = typed_value(value)
    return value if _NAMING.fullmatch(key) and not isinstance(typed, str | list | None) else typed


def _as_toml_holds(value: Any) -> Any:
    """Paths become text, and arrays and tuples lists, and settings such as a `Channel` tables."""
    if hasattr(value, "model_dump"):
        value = value.model_dump(exclude_defaults=True)
    if isinstance(value, PathLike):
        return fspath(value)
    if isinstance(value, Mapping):
        return {key: _as_toml_holds(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_as_toml_holds(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value
