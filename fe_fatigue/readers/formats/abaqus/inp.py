"""The mesh of an Abaqus or CalculiX input deck: flat, or in parts and instances."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.model.cells import CELL_TYPES, CellType
from fe_fatigue.readers.base import Cells, Content, Numbering, Reader
from fe_fatigue.readers.formats.decks import deck_lines, readable
from fe_fatigue.readers.limits import damaged
from fe_fatigue.readers.parts import joined

_INCLUDE = re.compile(r"^[ \t]*\*INCLUDE\s*,\s*INPUT\s*=(?P<name>[^,\n]+).*", re.IGNORECASE | re.MULTILINE)
_SOLID, _PLANE = re.compile(r"D?C3D(\d+)(?!V)"), re.compile(r"(?:CPS|CPEG?|CG?AX|DC2D|DCAX|STRI|M3D|R3D|S)([34689])")
_GENERATING = ("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY")
_EMPTY = np.empty(0, np.int64)


class Inp(Reader):
    name = "inp"
    description = "The mesh of an Abaqus or CalculiX input deck, for `results`"
    suffixes = (".inp",)

    def recognises(self, path: Path, head: bytes) -> bool:
        return bool(re.match(rb"\s*\*[*A-Za-z]", readable(head)) or re.search(rb"(?im)^\*NODE\b", readable(head)))

    def read(self, path: Path) -> Content:
        files: list[Path] = []
        top, parts, instances = _Part(), dict[str, _Part](), dict[str, tuple[_Part, list[str]]]()
        current, materials = top, list[str]()
        for keyword, options, lines in _keywords(deck_lines(path, _INCLUDE, files)):
            if keyword == "PART":
                current = parts[options["NAME"]] = _Part()
            elif keyword == "INSTANCE":
                current = parts[options["PART"]].copy()
                instances[options["NAME"]] = current, lines
            elif keyword in ("ENDPART", "ENDINSTANCE"):
                current = top
            elif keyword in ("NSET", "ELSET") and "INSTANCE" in options:
                instances[options["INSTANCE"]][0].add(keyword, options, lines, materials)
            else:
                current.add(keyword, options, lines, materials)
        if current is not top or (parts and not instances):
            raise damaged("it ends before its assembly does")
        meshes = {name: part.content(lines) for name, (part, lines) in instances.items()}
        if top.blocks or not meshes:  # Otherwise its nodes are only reference points.
            meshes[""] = top.content([])
        content = joined(meshes)
        for sets in (content.node_sets, content.element_sets):  # A name alone means that set in every instance.
            for name in {key.removeprefix(f"{part}.") for part in instances for key in sets} - set(sets):
                sets[name] = np.concatenate([sets.get(f"{part}.{name}", _EMPTY) for part in instances])
        content.files = files
        return content


def _keywords(lines: Iterator[str]) -> Iterator[tuple[str, dict[str, str], list[str]]]:
    head, data = "", list[str]()
    for line in (*map(str.strip, lines), "*END"):
        if line[:1] != "*":
            if line and not data and head.endswith(",") and "=" in line:
                head += line
            elif line:
                data.append(line)
        elif line[:2] != "**":
            keyword, *rest = head[1:].upper().split(",")
            pairs = (each.partition("=") for each in rest)
            yield keyword.replace(" ", ""), {key.strip(): value.strip(' \t"') for key, _, value in pairs}, data
            head, data = line, []


def _cell_type(name: str) -> CellType | None:
    found = _SOLID.match(name) or _PLANE.match(name)
    size, dimension = (6 if name == "STRI65" else int(found[1])) if found else 0, 3 if "C3D" in name else 2
    for cell in CELL_TYPES.values():
        if (cell.dimension, len(cell.nodes)) == (dimension, size) and size not in (13, 18, 27):
            return cell
    if re.match("D?C3D", name):
        raise InputError(f"it has elements of the type {name}, which cannot be assessed. Mesh without them.")
    return None


def _reals(line: str) -> list[float]:
    return [float(each.strip().upper().replace("D", "E") or 0) for each in line.rstrip(", ").split(",")]


@dataclass
class _Part:
    nodes: list[Array] = field(default_factory=list)  # Rows of number, x, y, z.
    blocks: list[tuple[str, Array]] = field(default_factory=list)  # Rows of number and nodes.
    sections: list[tuple[str, int, bool]] = field(default_factory=list)  # Set, material, whether it has own axes.
    sets: dict[tuple[str, str], list[Array]] = field(default_factory=lambda: defaultdict(list))
    left_out: Counter[str] = field(default_factory=Counter)

    def copy(self) -> "_Part":
        sets = defaultdict(list, {key: list(each) for key, each in self.sets.items()})
        return _Part(list(self.nodes), list(self.blocks), list(self.sections), sets, self.left_out.copy())

    def add(self, keyword: str, options: dict[str, str], lines: list[str], materials: list[str]) -> None:
        foreign = keyword in ("NODE", "ELEMENT") and (options.get("SYSTEM", "R") != "R" or "INPUT" in options)
        if keyword in _GENERATING or foreign or (keyword == "SYSTEM" and lines):
            raise InputError(f"its *{keyword} does not list the mesh plainly. Write the deck again from Abaqus/CAE.")
        if keyword == "NODE":
            self.nodes.append(np.array([[*_reals(line), 0, 0, 0][:4] for line in lines]).reshape(-1, 4))
            self.sets["NSET", options.get("NSET", "")].append(self.nodes[-1][:, 0].astype(np.int64))
        elif keyword == "ELEMENT" and (cell := _cell_type(options["TYPE"])):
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
            self.sections.append((options["ELSET"], materials.index(name), "ORIENTATION" in options))

    def _members(self, keyword: str, generate: bool, lines: list[str]) -> Iterator[Array]:
        for line in lines if generate else [",".join(lines)]:
            words = [word for each in line.upper().split(",") if (word := each.strip(' \t"'))]
            if generate:
                first, last, step = [*map(int, words), 1][:3]
                known = [
                    rows[:, 0] for rows in (self.nodes if keyword == "NSET" else (rows for _, rows in self.blocks))
                ]
                for each in known:  # The range may be far larger than the mesh.
                    yield each[(each >= first) & (each <= last) & ((each - first) % step == 0)].astype(np.int64)
            else:
                yield np.array([word for word in words if word.isdecimal()], np.int64)
                others = [each for word in set(words) for each in self.sets.get((keyword, word), ())]
                yield np.unique(np.concatenate([_EMPTY, *others]))

    def content(self, placement: list[str]) -> Content:
        rows = np.concatenate([np.empty((0, 4)), *self.nodes])
        content = Content(_placed(rows[:, 1:], placement), node_ids=rows[:, 0].astype(np.int64), left_out=self.left_out)
        content.cell_ids = np.concatenate([_EMPTY, *(rows[:, 0] for _, rows in self.blocks)])
        nodes, cells = Numbering(rows[:, 0]), Numbering(content.cell_ids, "element")
        content.cells = Cells.from_blocks((name, nodes.positions(rows[:, 1:], blank=0)) for name, rows in self.blocks)
        for (keyword, name), members in self.sets.items():
            sets, among = (content.node_sets, nodes) if keyword == "NSET" else (content.element_sets, cells)
            if name:
                sets[name] = among.members(np.concatenate([_EMPTY, *members]))
        content.materials = np.zeros(len(content.cells), int)
        content.local_frames = local = np.zeros(len(content.cells), bool)
        for name, material, oriented in self.sections:
            chosen = content.element_sets.get(name, _EMPTY)
            content.materials[chosen], local[chosen] = material, oriented
        return content


def _placed(points: Array, lines: list[str]) -> Array:
    """An instance is moved, and then turned about the line through two points."""
    if lines:
        points = points + [*_reals(lines[0]), 0, 0][:3]
    if len(lines) > 1:
        values = np.array(_reals(lines[1]))
        origin, axis, angle = values[:3], values[3:6] - values[:3], np.radians(values[6])
        axis, arms = axis / np.linalg.norm(axis), points - origin
        along = np.outer(arms @ axis, axis)
        points = origin + along + (arms - along) * np.cos(angle) + np.cross(axis, arms) * np.sin(angle)
    return points
