"""Finds the reader for a file, and joins several files or objects into one content."""

import warnings
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import numpy as np

from fe_fatigue.core.errors import InputError
from fe_fatigue.core.registry import CORE, Entry, registry
from fe_fatigue.readers.base import Content, Reader
from fe_fatigue.readers.formats import dialects
from fe_fatigue.readers.formats.abaqus.odbz import odb_refusal
from fe_fatigue.readers.formats.hdf5 import SUFFIXES, Hdf5Reader, is_hdf5
from fe_fatigue.readers.formats.same_mesh import check_same_mesh
from fe_fatigue.readers.formats.vtk.memory import from_object
from fe_fatigue.readers.refusals import AGAIN, MAX_STEPS, check_claim, damaged, unreadable

_ELSEWHERE = {
    ".rst": "this is an Ansys result file, which needs the plugin fe-fatigue-ansys. From a checkout of fe-fatigue, "
    "run `pip install ./plugins/ansys`. Or list the stress with PRNSOL,S and read that.",
    ".f06": "a Nastran listing is not read. Give the .op2 file (PARAM,POST,-1), or the .h5 file (MDLPRM,HDF5,0).",
}
_BROKEN = (EOFError, zlib.error, ParseError)  # Any other exception may as well be the reader's fault as the file's.


class _NamedError(InputError):
    """An error whose message already names its file."""


@contextmanager
def blaming(name: str, doing: str = "it cannot be read") -> Iterator[None]:
    """Make any failure an InputError that names the file, and keep libraries' warnings off the terminal."""
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            yield
    except _NamedError:
        raise
    except InputError as error:
        text, whole = str(error), str(Path(name).absolute())
        text = name + text.removeprefix(whole) if text.startswith(whole) else text
        raise _NamedError(text if text.startswith(name) else f"{name}: {text}") from None
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise _NamedError(f"{name}: {doing} ({error}). Check the path and its permissions.") from None
    except (Exception, SystemExit) as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())[:300]
        broken = isinstance(error, _BROKEN) or (isinstance(error, OSError) and "truncated file" in cause)
        raise _NamedError(f"{name}: {(damaged if broken else unreadable)(f'{doing} ({cause})')}") from error


@dataclass(frozen=True)
class Source:
    name: str
    format: str
    content: Content
    origin: str = CORE

    @property
    def blamed(self) -> str:
        """The name in messages about the content, which may be a plugin's fault."""
        return (
            self.name if self.origin == CORE else f"{self.name}, as the {self.format} reader of {self.origin} reads it"
        )


def open_source(source: Any) -> Source:
    """A path, an object in memory, or a list of them that share one mesh."""
    if not isinstance(source, list | tuple):
        return _open_one(source, "the mesh in memory")
    if not source:
        raise InputError("The list of result files is empty. Give `file` at least one.")
    first = _open_one(source[0], "mesh 1 of the list")
    if len(source) == 1:
        return first
    whole, name = replace(first.content, states=[], files=[], warnings=[]), first.name
    for number, item in enumerate(source, 1):
        each = first if number == 1 else _open_one(item, f"mesh {number} of the list")
        with blaming(each.name):
            check_same_mesh(first.content, each.content, first.name)
        add_states(whole, each)
    return replace(first, name=f"{name} (and {len(source) - 1} more)", content=whole)


def add_states(whole: Content, source: Source, several: bool = True) -> None:
    content, short = source.content, Path(source.name).name
    if not content.states:
        raise InputError(f"{source.name}: it holds no results. Leave it out, or have the solver write the stress.")
    if not whole.states:
        whole.shear_strain = content.shear_strain
    elif whole.shear_strain != content.shear_strain:
        raise InputError(f"{source.name}: its format is not that of the files before it. Give all steps in one format.")
    whole.states += [replace(each, label=f"{short}: {each.label}".rstrip(": ")) for each in content.states]
    whole.files += [file for file in content.files if file not in whole.files]
    whole.warnings += content.warnings
    whole.local_frames = whole.local_frames | content.local_frames
    if several and len(content.states) > 1:
        last = len(whole.states)
        whole.warnings.append(
            f"{short} holds several steps, which are steps {last - len(content.states) + 1} to {last}."
        )


def _open_one(source: Any, name: str) -> Source:
    if not isinstance(source, str | PathLike):
        with blaming(name):
            return Source(name, "memory", dialects.interpret(from_object(source)))
    path = Path(source)
    with blaming(str(path)):
        entry = _reader_of(path)
    plugin = "" if entry.origin == CORE else f" of {entry.origin}"
    content = _read(path, entry.item.read, f"the {entry.name} reader{plugin} cannot read it")
    if entry.name in dialects.FORMATS:
        with blaming(str(path)):
            content = dialects.interpret(content)
    return Source(str(path), entry.name, content, entry.origin)


def _read(path: Path, read: Callable[[Path], Content], doing: str) -> Content:
    """Run a reader, and tie its fields to the files as they are now."""
    with blaming(str(path), doing):
        content = read(path.absolute())
        if not isinstance(content, Content):
            raise InputError(f"{doing}: it returned {type(content).__name__}, not Content. Correct the plugin.")
        check_claim(len(content.states), "steps", np.inf, MAX_STEPS)
        content.points = np.asarray(content.points)
        content.files = list(dict.fromkeys([path.absolute(), *content.files]))
        guard = partial(_load, str(path), doing, content.files[:2], _stamps(content.files[:2]))
        content.states = [
            replace(state, fields=[replace(field, load=partial(guard, field.load)) for field in state.fields])
            for state in content.states
        ]
    return content


def _stamps(files: Sequence[Path]) -> list[tuple[int, int]]:
    return [(stat.st_size, stat.st_mtime_ns) for stat in map(Path.stat, files)]


def _load(name: str, doing: str, files: list[Path], stamps: list[tuple[int, int]], load: Callable[[], Any]) -> Any:
    with blaming(name, doing):
        if _stamps(files) != stamps:
            raise InputError("it has changed since it was opened. Let the solver finish, then read it again.")
        return load()


def _head_of(path: Path) -> bytes:
    if not path.is_file():
        raise InputError(f"{'this is not a file' if path.exists() else 'no such file'}. Check the path.")
    with path.open("rb") as file:
        if not (head := file.read(4096)):
            raise InputError(f"the file is empty. {AGAIN}")
    return head


def _reader_of(path: Path) -> Entry:
    head, suffix = _head_of(path), path.suffix.lower()
    entries = sorted(registry().entries("readers"), key=lambda entry: entry.origin == CORE)
    named = [entry for entry in entries if suffix in entry.item.suffixes]

    def recognising(among: list[Entry]) -> Entry | None:
        return next((entry for entry in among if _recognises(entry, path, head)), None)

    if entry := recognising(named):
        return registry().find("readers", entry.name)
    failures = "".join(f" {failure}" for failure in registry().failures.values())
    if suffix == ".odb" and not named:
        raise InputError(odb_refusal(path) + failures)
    if suffix in _ELSEWHERE and not named:
        raise InputError(_ELSEWHERE[suffix] + failures)
    entry = recognising([entry for entry in entries if entry not in named])
    if entry and (not named or (all(isinstance(each.item, Hdf5Reader) for each in (entry, *named)) and is_hdf5(head))):
        return registry().find("readers", entry.name)
    if entry:
        reader: Reader = entry.item
        remedy = f"Rename it to end in {reader.suffixes[0]}." if reader.suffixes else "Rename it."
        raise InputError(f"it is named {suffix}, but its content is of the {reader.name} format. {remedy}")
    if named:
        formats = " or ".join(entry.name for entry in named)
        if is_hdf5(head) and suffix in SUFFIXES:
            raise InputError(
                f"it is HDF5, but not in the layout of {formats}. Export one of them; see docs/formats.md."
            )
        raise InputError(f"it is named {suffix}, but its content is not of the {formats} format. {AGAIN}{failures}")
    known = ", ".join(sorted({suffix for entry in entries for suffix in entry.item.suffixes}))
    raise InputError(f"its format is not known. Export one of {known}, or install a plugin that reads it.{failures}")


def _recognises(entry: Entry, path: Path, head: bytes) -> bool:
    try:
        return bool(entry.item.recognises(path, head))
    except Exception as error:
        if entry.origin == CORE:
            raise
        registry().failures[entry.origin] = f"The plugin {entry.origin} failed ({type(error).__name__}: {error})."
        return False
