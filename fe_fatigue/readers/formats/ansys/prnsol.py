"""Ansys listings: PRNSOL and PRESOL, with or without their page headers."""

import re
from pathlib import Path

import numpy as np

from fe_fatigue.core.errors import InputError
from fe_fatigue.model.tensors import COMPONENTS
from fe_fatigue.readers.base import Content, Reader
from fe_fatigue.readers.formats.decks import readable
from fe_fatigue.readers.formats.listing import Heading, Rows, Sheet, check_ending, listing, whole_numbers
from fe_fatigue.readers.refusals import damaged
from fe_fatigue.tables import read_text

_ROW = re.compile(r"\s*\d+\s*[-+\s]\d*\.")
_SIGN = re.compile(r"(?<=[\d.])-(?=\d*\.)")  # A negative number touches the one before it.
_BARE_EXPONENT = re.compile(r"(?<=\d)(?=[-+]\d{3}(?![\d.]))")  # Fortran drops the E before three digits.
_TITLE = r"PRINT +(\w+) +(?:NODAL|ELEMENT) SOLUTION"


class Prnsol(Reader):
    name = "prnsol"
    description = "Ansys PRNSOL and PRESOL listings"
    suffixes = (".lis", ".txt", ".out", ".lst", ".dat", ".prnsol")

    def recognises(self, path: Path, head: bytes) -> bool:
        return bool(re.search(f"{_TITLE}|POST1 (ELEMENT )?NODAL|LOAD STEP=".encode(), readable(head)))

    def read(self, path: Path) -> Content:
        parser, text = _Parser(), read_text(path)
        check_ending(text, _ROW)
        for number, line in enumerate(text.split("\n"), 1):
            if _ROW.match(line):
                parser.row(number, line)
            else:
                parser.note(number, line)
        if _ROW.match(last := text.rpartition("\n")[2]) and len(last) < parser.length:
            raise damaged("its last row is unfinished")
        parser.flush()
        content = listing(list(parser.sheets.values()))
        if len(parser.systems) > 1:
            raise InputError("its listings are in different coordinate systems. List them all with RSYS,0.")
        content.shear_strain, content.cylindrical = "engineering", parser.systems == {"COORDINATE SYSTEM 1"}
        content.local_frames = bool(parser.systems - {"GLOBAL"}) or ("TOP/BOTTOM" in text and bool(content.warnings))
        if "POST1" in text and "PRINT" in text and "NODAL SOLUTION" in text and "VALUES" not in text[-400:]:
            content.warnings.append(f"{path.name} lacks the summary that ends a listing. It may be cut short.")
        return content


class _Parser:
    def __init__(self) -> None:
        self.sheets: dict[str, Sheet] = {}
        self.sheet, self.systems = Sheet(), set[str]()
        self.item, self.names, self.element = "", list[str](), -1
        self.rows: list[list[str]] = []  # Each is its element or -1, its node, and its values.
        self.length = 0  # Of the longest row.

    def row(self, number: int, line: str) -> None:
        words = _BARE_EXPONENT.sub("E", _SIGN.sub(" -", line)).split()
        if self.names:
            expected = 1 + len(self.names)
        elif self.rows:  # Without a header, the first row sets the width.
            expected = len(self.rows[0]) - 1
        else:
            expected = len(words)
        if len(words) != expected:
            raise damaged(f"line {number} has {len(words)} of the {expected} columns")
        self.rows.append([str(self.element), *words])
        self.length = max(self.length, len(line.rstrip()))

    def note(self, number: int, line: str) -> None:
        """Any line but a row of results."""
        if found := re.search(_TITLE, line):
            self.flush()
            self.item, self.names, self.element = found[1], [], -1
        elif found := re.search(r"LOAD STEP= *(\d+) +SUBSTEP= *(\d+)", line):
            if (label := f"load step {found[1]}, substep {found[2]}") != self.sheet.label:
                self.flush()
                self.sheet = self.sheets.get(label, Sheet(label))
        elif found := re.match(r"\s*(TIME|FREQ)= *(\S+)", line):
            self.sheet.time, self.sheet.modal = float(found[2]), found[1] == "FREQ"
        elif found := re.search(r"VALUES ARE IN (.*)", line):
            self.systems.add("GLOBAL" if re.match("(THE )?GLOBAL", found[1]) else " ".join(found[1].split()))
        elif found := re.match(r"\s*ELEMENT= *(\d+)", line):
            self.element = int(found[1])
        elif re.match(r"\s*NODE +[A-Z]", line) and (names := line.split()[1:]) != self.names:
            self.flush()
            self.names = names
        elif re.fullmatch(r"\s*\d+[-\s\d]*", line) and line.strip() != "1":  # A lone 1 starts a page.
            raise damaged(f"line {number} is not a whole row")
        elif re.match(r"\s*\d+\s+(\*{5}|NaN)", line) and not re.search("[A-Z]{4}", line):
            raise InputError(f"line {number} holds no number. Widen the columns with /FORMAT, and list again.")

    def flush(self) -> None:
        """Add the rows that have gathered under one header to the current step."""
        if not self.rows:
            return
        data, self.rows = np.array(self.rows, float), []
        width = data.shape[1] - 2
        if self.names:
            headings = [Heading(name) for name in self.names]
        elif width == 6 and self.item:  # Without its header, only the component listing has six columns.
            headings = [Heading(self.item, 6, COMPONENTS, assumed=True)]
        else:
            headings = [Heading(f"{self.item} column {column}".strip()) for column in range(1, width + 1)]
        elements = whole_numbers(data[:, 0], "element") if data[0, 0] >= 0 else None
        self.sheets[self.sheet.label] = self.sheet
        self.sheet.runs.append(Rows(headings, data[:, 2:], whole_numbers(data[:, 1], "node"), elements))
