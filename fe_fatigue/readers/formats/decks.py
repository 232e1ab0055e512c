"""What the readers of input decks share."""

import re
from collections.abc import Iterator
from pathlib import Path

from fe_fatigue.core.errors import InputError
from fe_fatigue.tables import read_text

_MAX_INCLUDES = 10_000


def readable(head: bytes) -> bytes:
    """The ASCII of a text file's first bytes, whether they are UTF-8, UTF-16 or a code page."""
    return re.sub(rb"[\0\x80-\xff]", b"", head).replace(b"\r", b"\n")


def deck_lines(path: Path, include: re.Pattern[str], files: list[Path], within: tuple[Path, ...] = ()) -> Iterator[str]:
    """A deck's lines, with those of the files that it includes, which are added to `files`."""
    text, start = read_text(path), 0
    for found in include.finditer(text):
        yield from text[start : found.start()].split("\n")
        name, start = re.sub(r"\s*\n\s*", "", found["name"]).strip(" \"'").replace("\\", "/"), found.end()
        places = [(folder.parent / name).resolve() for folder in (*within[:1], path)]
        if not (file := next((place for place in places if place.is_file()), None)):
            raise InputError(f"it includes {name}, which is missing. Keep the included files with it.")
        if file in (each.resolve() for each in (*within, path)) or len(files) > _MAX_INCLUDES:
            raise InputError(f"{name} includes itself. Remove that line.")
        files.append(file)
        yield from deck_lines(file, include, files, (*within, path))
    yield from text[start:].split("\n")
