"""The `fe-fatigue` command. Each command has a module here, which imports the heavy libraries only when it runs."""

import atexit
import gc
import re
import sys
from contextlib import nullcontext
from importlib import import_module
from typing import Annotated

import typer

from fe_fatigue.cli.common import document_only
from fe_fatigue.cli.streams import guarded_streams, print_error
from fe_fatigue.core.errors import InputError
from fe_fatigue.version import __version__

COMMANDS = (
    "demo",
    "inspect",
    "run",
    "compare",
    "calibrate",
    "fit",
    "spectrum",
    "view",
    "export",
    "materials",
    "plugins",
)


def _version(asked: bool) -> None:
    if asked:
        print(f"fe-fatigue {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Print the version.")] = False,
) -> None:
    """Fatigue life maps and critical locations from finite-element results.

    Exit status: 0 done; 2 bad input; 3 done, but not passed; 1 a bug.
    """


def _spelled_out(arguments: list[str]) -> list[str]:
    """`--lives 1 2` as `--lives 1 --lives 2`, since the parser has no options of open length."""
    spelled: list[str] = []
    option = None  # The one whose values are being read.
    for argument in arguments:
        is_first_value = option is not None and spelled[-1] == option
        if option and not is_first_value and re.fullmatch(r"[\d.][\d._eE+-]*", argument):
            spelled.append(option)
        elif not is_first_value:
            name = argument.partition("=")[0]
            option = name if name in ("--lives", "--scales", "--step") else None
        spelled.append(argument)
    return spelled


def main(arguments: list[str] | None = None) -> None:
    if arguments is None:  # The process is ours. Its imports make many objects and little garbage.
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):  # A name in another script must not crash a legacy console.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
    app.callback()(_root)
    for name in COMMANDS:
        app.command(name)(import_module(f"fe_fatigue.cli.{name}").command)
    arguments = _spelled_out(sys.argv[1:] if arguments is None else arguments)
    try:
        with guarded_streams(), document_only() if {"--json", "--job"} & set(arguments) else nullcontext():
            app(arguments, prog_name="fe-fatigue")
    except InputError as error:
        print_error(str(error))
        sys.exit(2)
