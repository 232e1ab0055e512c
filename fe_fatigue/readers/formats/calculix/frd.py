"""CalculiX .frd, after the "Result Format" chapter of the cgx manual and what ccx writes.

The file is a run of blocks, each under a line whose key says what follows: 2C for the nodes, 3C for the elements and
100C for one field. Lines keyed 1P give the step, increment and mode of the next field. The parser reads the mesh, and
only notes where each field lies. Consecutive fields of the same time, step, increment and mode make one of our steps.
"""

import mmap
import re
from functools import partial
from pathlib import Path

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.readers.base import Cells, Content, Field, Numbering, Reader, State, Values
from fe_fatigue.readers.formats.calculix import frd_records as records
from fe_fatigue.readers.formats.node_orders import BRICK20, WEDGE15
from fe_fatigue.readers.refusals import check_claim, damaged

_VTK = np.array([0, 12, 13, 10, 25, 26, 24, 5, 22, 9, 23, 3, 21], np.uint8)  # By .frd's element type.
_ORDERS = {4: BRICK20, 5: WEDGE15}
_FREQUENCY, _BUCKLING = b"2", b"4"
_NEXT_RECORD = re.compile(rb"    [123][CPU]|  100C| 9999")  # As binary integers, these would be beyond any limit.
_MODEL_CHANGE = (
    "CalculiX stores only the elements of the first step, and none that *MODEL CHANGE adds later. "
    "Begin with a step in which all elements are active."
)


class Frd(Reader):
    name = "frd"
    description = "CalculiX results, text or binary"
    suffixes = (".frd",)

    def recognises(self, path: Path, head: bytes) -> bool:
        return bool(re.match(rb"(\xef\xbb\xbf)?    (1[CUP]|2C)", head))

    def read(self, path: Path) -> Content:
        with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
            if not data[-200:].rstrip().endswith(b"9999") or not re.search(rb" 9999\s*$", data[-200:]):
                raise InputError(
                    "it lacks its closing line, so it is truncated: CalculiX is still running or died midway, or the "
                    "copy was cut short. Let the solver finish, or copy the file again."
                )
            return _Parser(path, data).parse()


class _Parser:
    def __init__(self, path: Path, data: mmap.mmap) -> None:
        self.path, self.data = path, data
        self.content = Content(np.empty((0, 3)), shear_strain="tensor")
        self.nodes = Numbering(np.empty(0))
        self.material_names: dict[int, str] = {}
        self.solver_steps: list[int] = []
        self.state_key: object = None  # What the fields of the latest state have in common.
        self.fields: list[Field] = []  # Those of the latest state.
        self.nodes_outside_mesh: dict[int, int] = {}  # For each solver step, how many have a stress.

    def parse(self) -> Content:
        step, increment, mode = 0, 0, 0
        while (line := self.data.readline()).strip() != b"9999":
            key = line.removeprefix(b"\xef\xbb\xbf")[:6].strip()
            if line.startswith(b"    1UMAT"):
                self.material_names[int(line[9:14])] = line[14:].decode(errors="replace").strip()
            elif line.startswith(b"    1PSTEP"):
                step, increment, mode = int(line[48:60].strip() or 0), int(line[36:48].strip() or 0), 0
            elif line.startswith(b"    1PMODE"):
                mode = int(line[24:36])
            elif key == b"2C":
                self._nodes(line)
            elif key == b"3C":
                self._elements(line)
            elif key == b"100C":
                self._field(line, step, increment, mode)
            elif not line or (line.strip() and key not in (b"1C", b"1U", b"1P")):
                raise damaged(f"byte {self.data.tell() - len(line):,} starts no record")
        if self.data.read(4096).strip():
            raise damaged("it goes on after its closing line")
        self._finish()
        return self.content

    def _block(self, count: int | None, form: int, columns: int) -> records.Block:
        """Step over a block without reading it."""
        data, start = self.data, self.data.tell()
        if form not in range(4):
            raise damaged(f"a block has the unknown form {form}")
        size = records.binary_row(form, columns).itemsize if form >= records.FLOAT else 9
        check_claim(count or 0, "rows in a block", (len(data) - start) / size)
        if form >= records.FLOAT:
            data.seek(end := start + (count or 0) * size)
        else:
            data.seek(end := _end_of_text(data, start, count or 0))
            data.readline()
        count = data[start - 1 : end].count(b"\n -1") if count is None else count
        return records.Block(self.path, start, end, form, count, columns)

    def _nodes(self, line: bytes) -> None:
        numbers, points = self._block(*_count_and_form(line), 3).rows()
        if self.content.node_ids is None:
            self.content.node_ids, self.content.points, self.nodes = numbers, points, Numbering(numbers)
        elif not (np.array_equal(numbers, self.content.node_ids) and np.array_equal(points, self.content.points)):
            raise InputError("it holds more than one mesh. All steps must share one: solve without remeshing.")

    def _elements(self, line: bytes) -> None:
        """A composite shell counts once in the header, but is written as a brick for each layer."""
        (count, form), start = _count_and_form(line), self.data.tell()
        if form >= records.FLOAT:
            following = _NEXT_RECORD.search(self.data, start)
            self.data.seek(end := following.start() if following else len(self.data))
            heads, numbers = records.binary_elements(self.data[start:end])
        else:
            heads, numbers = records.text_elements(self.data[start : self._block(count, form, 0).end], form)
        if len(heads) < (count or 0):
            raise damaged(f"it holds {len(heads):,} of its {count:,} elements")
        ids, types, _, materials = heads.T
        offsets = np.concatenate([[0], np.cumsum(records.SIZES[types])])
        nodes = self.nodes.positions(numbers)
        for kind, order in _ORDERS.items():
            starts = offsets[:-1][types == kind, None]
            nodes[starts + np.arange(len(order))] = nodes[starts + order]
        if len(self.content.cells) and not np.array_equal(nodes, self.content.cells.connectivity):
            raise InputError("it holds more than one mesh. All steps must share one: solve without remeshing.")
        self.content.cells = Cells(_VTK[types], offsets, nodes)
        self.content.cell_ids, self.content.materials = ids, materials

    def _field(self, line: bytes, step: int, increment: int, mode: int) -> None:
        title = self.data.readline()
        if not title.startswith(b" -4"):
            raise damaged("a result has no name")
        names = []
        for _ in range(int(title[13:18])):
            if not (entry := self.data.readline()).startswith(b" -5"):
                raise damaged("a result lacks some of its components")
            if entry[33:38].strip() != b"1":  # That marks one which the viewer derives.
                names.append(entry[5:13].decode().strip())
        count = int(line[24:36]) if line[24:36].strip() else None
        block = self._block(count, int(line[73:75].strip() or 0), len(names))
        field = Field(title[5:13].decode().strip(), "node", partial(self._values, block, step), names)
        if step not in self.nodes_outside_mesh and field.name == "STRESS" and block.count != len(self.content.points):
            self.nodes_outside_mesh[step] = int(np.count_nonzero(self.nodes.find(block.rows()[0]) < 0))
        key = line[12:24], line[58:63], step, increment, mode
        if key != self.state_key or any(each.name == field.name for each in self.fields):
            self.state_key = key
            self._begin_state(line, step, increment, mode)
        self.fields.append(field)

    def _begin_state(self, line: bytes, step: int, increment: int, mode: int) -> None:
        time, analysis = float(line[12:24]), line[56:58].strip()  # A mode's time is its frequency or load factor.
        modal = (analysis in (_FREQUENCY, _BUCKLING) and time != 0) or (analysis == _FREQUENCY and mode != 0)
        within_step = f"mode {mode}" if mode else f"increment {increment}"
        label = f"CalculiX step {step}, {within_step}" if step else ""
        self.fields = []
        self.content.states.append(State(label, self.fields, time, modal))
        self.solver_steps.append(step)

    def _values(self, block: records.Block, step: int) -> Array | list[Values]:
        numbers, values = block.rows()
        if self.content.node_ids is not None and np.array_equal(numbers, self.content.node_ids):
            return values
        Numbering(numbers)  # It refuses a node that is listed twice.
        nodes = self.nodes.find(numbers)
        if (nodes < 0).any() and not self.nodes_outside_mesh.get(step):
            raise InputError(f"it has results at node {numbers[nodes.argmin()]}, which its mesh lacks. {_MODEL_CHANGE}")
        return [Values(values[nodes >= 0], nodes=nodes[nodes >= 0])]

    def _finish(self) -> None:
        content = self.content
        if content.materials is not None:
            for number in np.unique(content.materials).tolist():
                name = self.material_names.get(number) or f"material {number}"
                content.element_sets[name] = np.flatnonzero(content.materials == number)
        ends = {step: number for number, step in enumerate(self.solver_steps, 1)}  # The last state of each step.
        if len(ends) > 1 and any(step != end for step, end in ends.items()):
            listed = ", ".join(f"{step} ends at {end}" for step, end in list(ends.items())[:12])
            listed += ", ..." * (len(ends) > 12)
            content.warnings.append(f"`steps` counts the stored increments, not CalculiX's steps: its step {listed}.")
        if steps := [str(step) for step, count in self.nodes_outside_mesh.items() if count]:
            most = max(self.nodes_outside_mesh.values())
            content.warnings.append(
                f"In CalculiX step {', '.join(steps)}, {most:,} nodes have a stress but are not "
                f"in the stored mesh. They are not assessed, and the shortest life may be among them. {_MODEL_CHANGE}"
            )
        if any(field.name == "STRESSI" for state in content.states for field in state.fields):
            content.warnings.append("The results are complex, and only their real part, STRESS, is read.")


def _count_and_form(line: bytes) -> tuple[int | None, int]:
    words = [int(word) for word in line[6:].split()]
    return (words[0] if words else None), (words[1] if len(words) > 1 else records.SHORT)


def _end_of_text(data: mmap.mmap, start: int, count: int) -> int:
    """Where the line -3 ends a block. If all its rows are as long as the first, there is no need to search."""
    end = start + count * (data.find(b"\n", start) + 1 - start)
    if data[end - 1 : end + 3] != b"\n -3" and not (end := data.find(b"\n -3", start - 1) + 1):
        raise damaged("a block has no end")
    return end
