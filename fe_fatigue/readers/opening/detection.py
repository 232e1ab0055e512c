"""Finds the reader for a file, from its suffix and its first bytes.

The readers that claim the suffix are asked first, and a plugin's before a built-in one. If the suffix is unknown, the
content alone decides. If the suffix and the content disagree, the file is refused, unless both formats are HDF5.
"""

from pathlib import Path

from fe_fatigue.core.errors import InputError
from fe_fatigue.core.registry import CORE, Entry, registry
from fe_fatigue.readers.base import Reader
from fe_fatigue.readers.formats.abaqus.odbz import odb_refusal
from fe_fatigue.readers.formats.hdf5 import SUFFIXES, Hdf5Reader, is_hdf5
from fe_fatigue.readers.refusals import AGAIN

_ELSEWHERE = {
    ".rst": "this is an Ansys result file, which needs the plugin fe-fatigue-ansys. From a checkout of fe-fatigue, "
    "run `pip install ./plugins/ansys`. Or list the stress with PRNSOL,S and read that.",
    ".f06": "a Nastran listing is not read. Give the .op2 file (PARAM,POST,-1), or the .h5 file (MDLPRM,HDF5,0).",
}


def _head_of(path: Path) -> bytes:
    if not path.is_file():
        raise InputError(f"{'this is not a file' if path.exists() else 'no such file'}. Check the path.")
    with path.open("rb") as file:
        if not (head := file.read(4096)):
            raise InputError(f"the file is empty. {AGAIN}")
    return head


def reader_of(path: Path) -> Entry:
    head, suffix = _head_of(path), path.suffix.lower()
    entries = sorted(registry().entries("readers"), key=lambda entry: entry.origin == CORE)
    by_suffix = [entry for entry in entries if suffix in entry.item.suffixes]

    def recognising(among: list[Entry]) -> Entry | None:
        return next((entry for entry in among if _recognises(entry, path, head)), None)

    if entry := recognising(by_suffix):
        return registry().find("readers", entry.name)
    failures = "".join(f" {failure}" for failure in registry().failures.values())
    if suffix == ".odb" and not by_suffix:
        raise InputError(odb_refusal(path) + failures)
    if suffix in _ELSEWHERE and not by_suffix:
        raise InputError(_ELSEWHERE[suffix] + failures)
    entry = recognising([entry for entry in entries if entry not in by_suffix])
    if entry and (
        not by_suffix or (all(isinstance(each.item, Hdf5Reader) for each in (entry, *by_suffix)) and is_hdf5(head))
    ):
        return registry().find("readers", entry.name)
    if entry:
        reader: Reader = entry.item
        remedy = f"Rename it to end in {reader.suffixes[0]}." if reader.suffixes else "Rename it."
        raise InputError(f"it is named {suffix}, but its content is of the {reader.name} format. {remedy}")
    if by_suffix:
        formats = " or ".join(entry.name for entry in by_suffix)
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
