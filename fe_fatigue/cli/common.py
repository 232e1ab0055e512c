"""Options and printing that the commands share."""

import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from contextvars import ContextVar
from pathlib import Path
from typing import Annotated, Any, TextIO

import typer

from fe_fatigue.api.printing import Printable, sheet_of
from fe_fatigue.core.errors import InputError
from fe_fatigue.jobs.overrides import typed_value
from fe_fatigue.outputs.sheets.sheet import Table


def option(metavar: str, meaning: str) -> Any:
    return typer.Option(metavar=metavar, help=meaning, show_default=False)


StressUnit = Annotated[str | None, option("UNIT", "The result's unit of stress, if it is not MPa.")]
LengthUnit = Annotated[str | None, option("UNIT", "The result's unit of length, if it is not mm.")]
StressField = Annotated[str | None, option("NAME", "The field that holds the stress tensor.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON alone on standard output.")]
NoPictures = Annotated[bool, typer.Option("--no-pictures", help="Draw nothing.")]
Plugins = Annotated[list[Path] | None, typer.Option("--plugin", metavar="FILE.py", help="Load a local plugin.")]
Settings = Annotated[list[str] | None, typer.Option("--set", metavar="TABLE.KEY=VALUE", help="Replace a job's value.")]
Threads = Annotated[int | None, typer.Option(metavar="N", help="How many to use. [default: one for each core]")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Work on this Dask scheduler's cluster.")]

_document: ContextVar[TextIO] = ContextVar("document")


def load_plugins(files: list[Path] | None, quiet: bool = False) -> None:
    """Load local plugins. One that fails stops only what needs it. `quiet` leaves the warning to a job's result."""
    from fe_fatigue.core.registry import load_plugin, registry

    for file in files or ():
        if file.is_file():
            registry().add_file(file.resolve())
        else:
            load_plugin(file)
    if not quiet:
        warn(registry().failures.values())


def parse_constants(texts: list[str] | None) -> dict[str, Any]:
    """From `--set KEY=VALUE`, for the commands that have a material but no job."""
    constants = {}
    for text in texts or ():
        name, _, typed = text.partition("=")
        key, value = name.strip().casefold().removeprefix("material."), typed_value(typed)
        if not isinstance(value, int | float) or key in ("tests", "criteria", "curve", "through_ratio"):
            raise InputError(f"--set {text}: give a constant and a number, such as --set ultimate_strength=1170.")
        constants[key] = value
    return constants


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        print(f"warning: {message}", file=sys.stderr)


@contextmanager
def document_only() -> Iterator[None]:
    """Keep standard output for `print_document`. What a plugin or its libraries print goes to standard error."""
    token = _document.set(sys.stdout)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        _document.reset(token)


def print_document(text: str) -> None:
    print(text, file=_document.get(sys.stdout))


def print_json(value: Any) -> None:
    from fe_fatigue.core.formatting import plain

    print_document(json.dumps(plain(value), indent=2, allow_nan=False))


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    print(Table(header, list(rows)).text())


def show(found: Printable, as_json: bool) -> None:
    """What a public function returned: its warnings on standard error, and the rest as JSON or as text."""
    sheet = sheet_of(found)
    warn(sheet.warnings)
    if as_json:
        print_json(found)
    else:
        print(sheet.text(with_warnings=False))
