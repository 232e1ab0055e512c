"""The mesh of an Abaqus or CalculiX input deck: flat, or in parts and instances.

Each keyword is added to the part that it stands in. An instance is a copy of its part, moved into place, and the
instances are then joined into one mesh (`parts`). Sections give the elements their materials and orientations.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.readers.base import Cells, Content, Numbering, Reader
from fe_fatigue.readers.formats.abaqus.elements import cell_type
from fe_fatigue.readers.formats.abaqus.orientation import Orientation, reals, rotation
from fe_fatigue.readers.formats.coordinate_systems import GLOBAL, UNKNOWN, Deck, Frame
from fe_fatigue.readers.formats.decks import deck_lines, readable
from fe_fatigue.readers.formats.parts import gather_sets, joined
from fe_fatigue.readers.refusals import damaged

_INCLUDE = re.compile(r"^[ \t]*\*INCLUDE\s*,\s*INPUT\s*=(?P<name>[^,\n]+).*", re.IGNORECASE | re.MULTILINE)
_GENERATING = ("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY")
_ITEM = re.compile(r'(?:"[^"]*"|[^,])+')  # A name in quotes may hold a comma.
_LAYERED = "by layer"  # No orientation has this name, as names are put in upper case.
_EMPTY = np.empty(0, np.int64)


class Inp(Reader):
    name = "inp"
    description = "The mesh of an Abaqus or CalculiX input deck, for `results`"
    suffixes = (".inp",)

    def recognises(self, path: Path, head: bytes) -> bool:
        return bool(re.match(rb"\s*\*[*A-Za-z]", readable(head)) or re.search(rb"(?im)^\*NODE\b", readable(head)))

    def read(self, path: Path) -> Content:
        files: list[Path] = []
        top, instances = _parse(deck_lines(path, _INCLUDE, files))
        placed = dict(instances)
        if top.blocks or not instances:  # Otherwise its nodes are only reference points.
            placed[""] = top, []
        frames = _Frames(top)
        meshes = {name: part.content(lines, frames) for name, (part, lines) in placed.items()}
        content = joined(meshes)
        content.frames = dict(enumerate(frames.found, 1))
        content.orientations = np.concatenate([np.asarray(mesh.orientations) for mesh in meshes.values()])
        gather_sets(content, instances)
        content.files = files
        return content


def _parse(deck: Iterator[str]) -> tuple["_Part", dict[str, tuple["_Part", list[str]]]]:
    """What stands outside any part; and for each instance, its part and the lines that place it."""
    top, parts, instances = _Part(), dict[str, _Part](), dict[str, tuple[_Part, list[str]]]()
    current, materials = top, list[str]()
    for keyword, options, lines in _keywords(deck):
        if keyword == "PART":
            current = parts[options["NAME"]] = _Part()
        elif keyword == "INSTANCE":
            if options.get("PART") not in parts:
                raise InputError(
                    f"its instance {options.get('NAME')} is not of a part in the deck, as an imported one is not. "
                    "Export the mesh with the results, by export_odb.py."
                )
            current = parts[options["PART"]].copy()
            instances[options["NAME"]] = current, lines
        elif keyword in ("ENDPART", "ENDINSTANCE"):
            current = top
        elif keyword in ("NSET", "ELSET") and "INSTANCE" in options:
            instances[options["INSTANCE"]][0].add(keyword, options, lines, materials)
        else:
            current.add(keyword, options, lines, materials)
    if current is not top:
        raise damaged("it ends within a part or an instance")
    if parts and not instances:
        raise InputError("it has parts, but no instance of them. Give the whole deck that was solved.")
    return top, instances


def _keywords(lines: Iterator[str]) -> Iterator[tuple[str, dict[str, str], list[str]]]:
    """Each keyword, with its options and its lines of data."""
    head, data = "", list[str]()
    for line in (*map(str.strip, lines), "*END"):
        if line[:1] != "*":
            if line and not data and head.endswith(",") and "=" in line:
                head += line
            elif line:
                data.append(line)
        elif line[:2] != "**":
            keyword, *rest = _ITEM.findall(head[1:].upper()) or [""]
            pairs = (each.partition("=") for each in rest)
            yield keyword.replace(" ", ""), {key.strip(): value.strip(' \t"') for key, _, value in pairs}, data
            head, data = line, []


@dataclass
class _Part:
    nodes: list[Array] = field(default_factory=list)  # Rows of number, x, y, z.
    blocks: list[tuple[str, Array]] = field(default_factory=list)  # Rows of number and nodes.
    sections: list[tuple[str, int, str]] = field(default_factory=list)  # Set, material and orientation.
    orientations: dict[str, Orientation] = field(default_factory=dict)
    sets: dict[tuple[str, str], list[Array]] = field(default_factory=lambda: defaultdict(list))
    left_out: Counter[str] = field(default_factory=Counter)

    def copy(self) -> "_Part":
        sets = defaultdict(list, {key: list(each) for key, each in self.sets.items()})
        return _Part(
            list(self.nodes),
            list(self.blocks),
            list(self.sections),
            dict(self.orientations),
            sets,
            self.left_out.copy(),
        )

    def add(self, keyword: str, options: dict[str, str], lines: list[str], materials: list[str]) -> None:
        foreign = keyword in ("NODE", "ELEMENT") and (options.get("SYSTEM", "R") != "R" or "INPUT" in options)
        if keyword in _GENERATING or foreign or (keyword == "SYSTEM" and lines):
            raise InputError(f"its *{keyword} does not list the mesh plainly. Write the deck again from Abaqus/CAE.")
        if keyword == "NODE":
            self.nodes.append(np.array([[*reals(line), 0, 0, 0][:4] for line in lines]).reshape(-1, 4))
            self.sets["NSET", options.get("NSET", "")].append(self.nodes[-1][:, 0].astype(np.int64))
        elif keyword == "ELEMENT" and (cell := cell_type(options["TYPE"])):
            words = np.array(" ".join(lines).replace(",", " ").split(), np.int64)
            if len(words) % (len(cell.nodes) + 1):
                raise damaged(f"an element of the type {options['TYPE']} lacks some of its nodes")
            self.blocks.append((cell.name, words.reshape(-1, len(cell.nodes) + 1)))
            self.sets["ELSET", options.get("ELSET", "")].append(self.blocks[-1][1][:, 0])
        elif keyword == "ELEMENT":
            self.left_out[options["TYPE"]] += sum(not line.endswith(",") for line in lines)
        elif keyword in ("NSET", "ELSET"):
            self.sets[keyword, options[keyword]].extend(self._members(keyword, "GENERATE" in options, lines))
        elif keyword == "SOLIDSECTION":
            materials.append(name := options.get("MATERIAL", ""))
            orientation = _LAYERED if "COMPOSITE" in options else options.get("ORIENTATION", "")
            self.sections.append((options["ELSET"], materials.index(name), orientation))
        elif keyword == "ORIENTATION":
            system, definition = options.get("SYSTEM", "RECTANGULAR"), options.get("DEFINITION", "COORDINATES")
            self.orientations[options["NAME"]] = Orientation(system.replace(" ", ""), definition, tuple(lines))

    def locate(self, numbers: Array) -> Array:
        rows = np.concatenate([np.empty((0, 4)), *self.nodes])
        return rows[Numbering(rows[:, 0]).positions(numbers), 1:]

    def _members(self, keyword: str, generate: bool, lines: list[str]) -> Iterator[Array]:
        for line in lines if generate else [",".join(lines)]:
            words = [word for each in line.upper().split(",") if (word := each.strip(' \t"'))]
            if generate:
                first, last, step = [*map(int, words), 1][:3]
                tables = self.nodes if keyword == "NSET" else [rows for _, rows in self.blocks]
                for each in (rows[:, 0] for rows in tables):  # The range may be far larger than the mesh.
                    yield each[(each >= first) & (each <= last) & ((each - first) % step == 0)].astype(np.int64)
            else:
                yield np.array([word for word in words if word.isdecimal()], np.int64)
                others = [each for word in set(words) for each in self.sets.get((keyword, word), ())]
                yield np.unique(np.concatenate([_EMPTY, *others]))

    def content(self, placement: list[str], frames: "_Frames") -> Deck:
        rows = np.concatenate([np.empty((0, 4)), *self.nodes])
        content = Deck(_placed(placement, rows[:, 1:]), node_ids=rows[:, 0].astype(np.int64), left_out=self.left_out)
        content.cell_ids = np.concatenate([_EMPTY, *(rows[:, 0] for _, rows in self.blocks)])
        nodes, cells = Numbering(rows[:, 0]), Numbering(content.cell_ids, "element")
        content.cells = Cells.from_blocks((name, nodes.positions(rows[:, 1:], blank=0)) for name, rows in self.blocks)
        for (keyword, name), members in self.sets.items():
            sets, among = (content.node_sets, nodes) if keyword == "NSET" else (content.element_sets, cells)
            if name:
                sets[name] = among.members(np.concatenate([_EMPTY, *members]))
        content.materials = np.zeros(len(content.cells), int)
        content.orientations = orientations = np.full(len(content.cells), GLOBAL)
        for name, material, orientation in self.sections:
            chosen = content.element_sets.get(name, _EMPTY)
            content.materials[chosen], orientations[chosen] = material, frames.number(orientation, self, placement)
        content.local_frames = orientations != GLOBAL
        return content


class _Frames:
    """The distinct orientations of a deck, numbered from 1."""

    def __init__(self, top: _Part) -> None:
        self._top, self.found = top, list[Frame]()

    def number(self, name: str, part: _Part, placement: list[str]) -> int:
        """An orientation that a part defines moves with its instance. One that the assembly defines does not."""
        if not name:
            return GLOBAL
        owner, placement = (part, placement) if name in part.orientations else (self._top, [])
        if name not in owner.orientations:
            return UNKNOWN
        frame = owner.orientations[name].frame(owner.locate, partial(_placed, placement))
        if frame is None:
            return UNKNOWN
        # Frames are the same if they have the same axes at a few points that no model would favour.
        probes = frame.origin + np.array([[3.1, 0.7, -1.9], [-230, 411, 97], [0.013, -0.029, 0.037]])
        axes = frame.axes_at(probes)
        if np.allclose(axes, np.eye(3), atol=1e-6):
            return GLOBAL
        for number, other in enumerate(self.found, 1):
            if np.allclose(axes, other.axes_at(probes), atol=1e-6):
                return number
        self.found.append(frame)
        return len(self.found)


def _placed(lines: list[str], points: Array) -> Array:
    """An instance is moved, and then turned about the line through two points."""
    if lines:
        points = points + [*reals(lines[0]), 0, 0][:3]
    if len(lines) > 1:
        values = np.array(reals(lines[1]))
        points = values[:3] + (points - values[:3]) @ rotation(values[3:6] - values[:3], values[6])
    return points
