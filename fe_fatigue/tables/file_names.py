"""Paths as a job or a material file gives them, on whichever system it was written."""

import os
import unicodedata
from pathlib import Path
from typing import Any

from fe_fatigue.core.errors import InputError


def find_file(given: Any, folder: Path, key: str) -> Path:
    """The file as it is named; or else with backslashes as separators and in any letter case, if only one matches."""
    if not isinstance(given, str | os.PathLike) or not str(given).strip():
        raise InputError(f"{key} must be a file's name, in quotes, not {given!r}.")
    if os.path.exists(folder / given):
        return folder / given
    wanted = folder / os.path.expanduser(str(given).strip().replace("\\", "/"))  # noqa: PTH111
    path = Path(wanted.anchor)
    for part in wanted.parts[bool(wanted.anchor) :]:
        matches = _matches(path, part)
        if len(matches) != 1:
            raise InputError(
                f"{key}: there is no file {wanted}. Check the name; a path starts from the job's or material's folder."
            )
        path = matches[0]
    return path


def _matches(folder: Path, name: str) -> list[Path]:
    try:
        if (folder / name).exists():
            return [folder / name]
        return [each for each in folder.iterdir() if _fold(each.name) == _fold(name)]
    except (OSError, ValueError):
        return []


def _fold(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
