"""Writes an export whole or not at all, and never over an input or anyone else's file."""

import os
from pathlib import Path

from fe_fatigue.analysis.assessment import Assessment
from fe_fatigue.core.errors import InputError
from fe_fatigue.core.staging import has_mark, staging
from fe_fatigue.outputs.export import frd_writer, node_table


def export(result: Assessment, path: Path, freecad: bool = False) -> list[str]:
    """The format follows the name. Returns warnings."""
    suffix = path.suffix.casefold()
    if suffix == ".frd":
        mark, warnings, pieces = frd_writer.MARK, frd_writer.check_frd(result), frd_writer.frd_text(result, freecad)
    elif suffix != ".csv":
        raise InputError(f"{path}: an export's name ends in .frd (CalculiX) or .csv (a table). Choose such a name.")
    elif freecad:
        raise InputError(f"{path}: FreeCAD reads a .frd, not a table. Choose a name that ends in .frd.")
    else:
        mark, warnings, pieces = node_table.MARK, [], node_table.table_text(result)
    with staging(path.parent) as stage:
        refuse_to_replace(path, mark.encode(), result)
        with (stage / "export").open("w", encoding="ascii", newline="\n") as file:
            file.writelines(pieces)
        (stage / "export").replace(path)
    return warnings


def refuse_to_replace(path: Path, mark: bytes, result: Assessment) -> None:
    """Only an earlier file of the same kind, which has `mark` in its first bytes, may be replaced."""
    inputs = result.provenance.get("inputs", {})
    if os.path.exists(path) and any(os.path.exists(each) and path.samefile(each) for each in inputs):
        raise InputError(f"{path} is an input of this result, and is never replaced. Choose another name.")
    if os.path.lexists(path) and not has_mark(path, mark):
        raise InputError(f"{path} exists, and is no earlier export of fe-fatigue's. Move it, or choose another name.")
