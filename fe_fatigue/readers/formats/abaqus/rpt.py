"""Abaqus/CAE's field output report. One file may hold several frames, and a table for each region."""

import re
from itertools import groupby
from pathlib import Path

import numpy as np

from fe_fatigue.core.errors import InputError
from fe_fatigue.readers.base import Content, Reader
from fe_fatigue.readers.formats.decks import readable
from fe_fatigue.readers.formats.listing import Heading, Rows, Sheet, check_ending, listing, whole_numbers
from fe_fatigue.readers.refusals import damaged
from fe_fatigue.tables import read_text

_ROW = re.compile(r"\s*\d+\s+[-+\dN.]")
_HEADER = re.compile(r"\s*(Element|Node)(\s+Label)?\s+(Node|Int|[A-Z]\w*)\b(?!.*:)")
_KEYS = {"element": "elements", "node": "nodes", "int": "points"}


class Rpt(Reader):
    name = "rpt"
    description = "Abaqus field output reports"
    suffixes = (".rpt", ".txt")

    def recognises(self, path: Path, head: bytes) -> bool:
        return bool(re.search(rb"(?m)^Field Output Report|@Loc \d|Label +S\.S\d\d", readable(head)))

    def read(self, path: Path) -> Content:
        sheets: dict[tuple[str, str, str], Sheet] = {}
        titles = {"ODB": "", "Step": "", "Frame": ""}
        header, part, local, text = list[str](), "", False, read_text(path)
        check_ending(text, _ROW)
        for is_data, run in groupby(enumerate(text.split("\n"), 1), lambda pair: bool(_ROW.match(pair[1]))):
            numbered = list(run)
            if is_data:
                key = titles["ODB"], titles["Step"], titles["Frame"]
                rows = _rows(header, numbered, part)
                sheets.setdefault(key, _sheet(*key[1:])).runs.append(rows)
                continue
            for place, (number, line) in enumerate(numbered):
                if found := re.match(r"\s*(ODB|Step|Frame):(.*)", line):
                    titles[found[1]] = " ".join(found[2].split())
                elif found := re.search(r"reported at .* for (region|part)[\w ]*: *(\S.*)", line):
                    part = (found[2].partition(".")[0] if found[1] == "region" else found[2]).strip(' \t"').upper()
                elif re.match(r"Loc \d+ ?:.*(shell|membrane)|.*(?i:coordinate system|csys)", line):
                    local = True
                elif _HEADER.match(line):
                    header = [each for _, each in numbered[place : place + 3] if each.strip(" -\t")]
                elif re.match(r"\s*\d", line):
                    raise damaged(f"line {number} is not a whole row")
        content = listing(list(sheets.values()))
        content.shear_strain, content.local_frames = "engineering", local
        content.material_axes = not local
        if "Field Output Report" in text and _ROW.match(text.removesuffix("\n").rpartition("\n")[2]):
            content.warnings.append(f"{path.name} ends in a row, where Abaqus leaves blank lines. It may be cut short.")
        return content


def _sheet(step: str, frame: str) -> Sheet:
    time = re.search(r"(?:Time|Freq) *= *([-+]?\d+\.?\d*(?:E[-+]?\d+)?)", frame)
    return Sheet(", ".join(filter(None, [step, frame])), float(time[1]) if time else None, frame.startswith("Mode"))


def _rows(header: list[str], numbered: list[tuple[int, str]], part: str) -> Rows:
    if not header:
        raise damaged(f"the table at line {numbered[0][0]} has no header")
    first, last = numbered[0][1], numbered[-1][1]
    names = _names(header, first)
    cells = [line.replace("NoValue", "nan").split() for _, line in numbered]
    for (number, _), row in zip(numbered, cells, strict=True):
        if len(row) != len(names):
            raise damaged(f"line {number} has {len(row)} of the {len(names)} columns")
    if len(last.rstrip()) < len(first.rstrip()) and len({len(line.rstrip()) for _, line in numbered[:-1]}) == 1:
        raise damaged(f"line {numbered[-1][0]} is unfinished")
    data = np.array(cells, float)
    first_words = ("int" if name.startswith("Int") else name.lower().split()[0] for name in names[:3])
    keys = [_KEYS[word] for word in first_words if word in _KEYS]
    if not keys or len(keys) == len(names):
        raise InputError(f"the table at line {numbered[0][0]} has no labels or no results. Write the report again.")
    # A name keeps its "@Loc 1" only where the table has several such locations to tell apart.
    places = re.findall(r"@Loc \d+", " ".join(header))
    if len(set(places)) < 2 or len(places) != len(names) - len(keys):
        places = [""] * (len(names) - len(keys))
    values = [name.partition("@")[0].strip() + place for name, place in zip(names[len(keys) :], places, strict=True)]
    labels = {key: whole_numbers(data[:, column], key[:-1]) for column, key in enumerate(keys)}
    return Rows([Heading(name) for name in values], data[:, len(keys) :], **labels, part=part)


def _names(header: list[str], row: str) -> list[str]:
    """The header's names, one for each column of the row.

    A name may hold a space, and may stand only one space from the next. If no way of splitting the line gives the right
    count, each name is taken to end where its column does.
    """
    ends = [found.end() for found in re.finditer(r"\S+", row)]
    for pattern in (r"\S+(?: \S+)*", r"\S+(?: +(?:Label|Pt|Principal)\b)?"):
        if len(names := re.findall(pattern, header[0])) == len(ends):
            return names
    names = [header[0][start:end].strip() for start, end in zip([0, *ends], ends, strict=False)]
    if not all(names) or header[0][ends[-1] :].strip():
        raise damaged("a table's rows do not match its header")
    return names
