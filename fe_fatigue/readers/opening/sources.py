"""Opens a file or an object in memory, or a list of them that share one mesh, as one content."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from fe_fatigue.core.errors import InputError
from fe_fatigue.core.registry import CORE
from fe_fatigue.readers.base import Content
from fe_fatigue.readers.formats import dialects
from fe_fatigue.readers.formats.same_mesh import check_same_mesh
from fe_fatigue.readers.formats.vtk.memory import from_object
from fe_fatigue.readers.opening.detection import reader_of
from fe_fatigue.readers.refusals import MAX_STEPS, blaming, check_claim


@dataclass(frozen=True)
class Source:
    """An opened result. `origin` is the package or the plugin whose reader read it."""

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
    """Append a source's steps to `whole`. `several` says that other sources add theirs too."""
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
        entry = reader_of(path)
    plugin = "" if entry.origin == CORE else f" of {entry.origin}"
    content = _read(path, entry.item.read, f"the {entry.name} reader{plugin} cannot read it")
    if entry.name in dialects.FORMATS:
        with blaming(str(path)):
            content = dialects.interpret(content)
    return Source(str(path), entry.name, content, entry.origin)


def _read(path: Path, read: Callable[[Path], Content], doing: str) -> Content:
    """Run a reader. Its fields are loaded later, and refuse to load if the file has changed by then."""
    with blaming(str(path), doing):
        content = read(path.absolute())
        if not isinstance(content, Content):
            raise InputError(f"{doing}: it returned {type(content).__name__}, not Content. Correct the plugin.")
        check_claim(len(content.states), "steps", np.inf, MAX_STEPS)
        content.points = np.asarray(content.points)
        content.files = list(dict.fromkeys([path.absolute(), *content.files]))
        guard = partial(_load_if_unchanged, str(path), doing, content.files[:2], _stamps(content.files[:2]))
        content.states = [
            replace(state, fields=[replace(field, load=partial(guard, field.load)) for field in state.fields])
            for state in content.states
        ]
    return content


def _stamps(files: Sequence[Path]) -> list[tuple[int, int]]:
    return [(stat.st_size, stat.st_mtime_ns) for stat in map(Path.stat, files)]


def _load_if_unchanged(
    name: str, doing: str, files: list[Path], stamps: list[tuple[int, int]], load: Callable[[], Any]
) -> Any:
    with blaming(name, doing):
        if _stamps(files) != stamps:
            raise InputError("it has changed since it was opened. Let the solver finish, then read it again.")
        return load()
