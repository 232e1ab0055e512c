"""What a reader returns: a file's content as it stands. Choosing fields, averaging and units come later, for all."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, get_args

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError, unknown
from fe_fatigue.model.cells import BY_NAME

Location = Literal["node", "element-node", "integration-point", "element"]


@dataclass(frozen=True, eq=False)
class Cells:
    """Elements, laid out as VTK does it. Nodes are positions in `Content.points`, and -1 is a dropped midside node."""

    types: Array = field(default_factory=lambda: np.empty(0, np.uint8))
    offsets: Array = field(default_factory=lambda: np.zeros(1, np.int64))
    connectivity: Array = field(default_factory=lambda: np.empty(0, np.int64))

    @classmethod
    def from_blocks(cls, blocks: Iterable[tuple[str | int, Array]]) -> "Cells":
        """Join blocks of (type, nodes): a meshio name or a VTK number, and an array (cells, nodes) in VTK's order."""
        given = [(BY_NAME[kind].vtk if isinstance(kind, str) else kind, np.asarray(nodes)) for kind, nodes in blocks]
        if not given:
            return cls()
        counts = [len(nodes) for _, nodes in given]
        offsets = np.zeros(sum(counts) + 1, np.int64)
        np.cumsum(np.repeat([nodes.shape[1] for _, nodes in given], counts), out=offsets[1:])
        flat = [nodes.reshape(-1) for _, nodes in given]
        types = np.repeat(np.array([kind for kind, _ in given], np.uint8), counts)
        return cls(types, offsets, flat[0] if len(flat) == 1 else np.concatenate(flat))

    def __len__(self) -> int:
        return len(self.types)


@dataclass(frozen=True, eq=False)
class Values:
    """Part of a field. `nodes` and `cells` are positions; left out, they mean all, in order.

    `data` is (rows, components) for the locations `node` and `element`, and for `element-node` where both `nodes` and
    `cells` name each row. Otherwise it is (cells, points, components): the points are each cell's corners, or all its
    nodes, or the integration `points` (points, 3) of a reference cell that runs from 0 to 1, as in VTK.
    `axes` turns tensors to global axes: (3, 3), or that for each row or point, with the local axes as its rows.
    """

    data: Array
    nodes: Array | None = None
    cells: Array | None = None
    points: Array | None = None
    axes: Array | None = None


@dataclass(frozen=True, eq=False)
class Field:
    """One result in one step. Its name says what it is: `stress`, `elastic_strain`, `temperature` and so on."""

    name: str
    location: Location
    load: Callable[[], Array | Sequence[Values]]  # Called only if the field is needed.
    components: Sequence[str] | int = 1  # Names such as "xy" or "S12", or their number where the file has no names.
    assumed: bool = False  # The names are a convention, which `tensor_order` may overrule; without names, it is needed.
    rival: Sequence[str] = ()  # Another order that unnamed components could be in.
    unit: str | None = None  # Only where the file states it reliably.

    def __post_init__(self) -> None:
        if self.location not in get_args(Location):
            raise InputError(f"'{self.name}': {unknown('location', str(self.location), get_args(Location))}")


class VoigtField(Field):
    """A field from a writer that is known to double the shears of its strains, in a format that does not say so."""


@dataclass(frozen=True, eq=False)
class State:
    """One stored solution: a step, an increment, a subcase or a mode."""

    label: str
    fields: Sequence[Field]
    time: float | None = None
    modal: bool = False


@dataclass(eq=False)
class Content:
    """A file's mesh and results, in its own units. Sets hold positions in `points` and `cells`."""

    points: Array
    cells: Cells = field(default_factory=Cells)
    states: list[State] = field(default_factory=list)
    node_ids: Array | None = None
    cell_ids: Array | None = None
    node_sets: dict[str, Array] = field(default_factory=dict)
    element_sets: dict[str, Array] = field(default_factory=dict)
    materials: Array | None = None  # A number for each cell.
    shear_strain: Literal["tensor", "engineering", "unknown"] | None = None  # None: go by the field's name.
    local_frames: Array | bool = False  # For each cell or for all: its tensors are in axes that the file does not give.
    left_out: dict[str, int] = field(default_factory=dict)  # Counts of the beams, shells and so on not in `cells`.
    warnings: list[str] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)  # Side files.
    # The units of "stress", "length" and "temperature" that the header names. They are proposed, and never applied.
    stated_units: dict[str, str] = field(default_factory=dict)


class Reader:
    """A file format. Any exception that `read` or a field's `load` raises is reported as a fault of the file."""

    name: str
    description: str = ""
    suffixes: tuple[str, ...] = ()  # In lower case, with the dot.

    def __init_subclass__(cls) -> None:
        """A faulty declaration fails as its plugin loads. Later it would stop every file from being read."""
        if not isinstance(cls.suffixes, tuple | list) or not all(re.fullmatch(r"\.[^A-Z]+", s) for s in cls.suffixes):
            raise TypeError(f'{cls.__name__}.suffixes must be a tuple in lower case, such as (".npz",)')

    def recognises(self, path: Path, head: bytes) -> bool:
        """Whether the file is of this format. `head` is its first 4096 bytes."""
        return path.suffix.lower() in self.suffixes

    def read(self, path: Path) -> Content:
        raise NotImplementedError


class Numbering:
    """Turns a solver's node or element numbers into positions."""

    def __init__(self, numbers: Array, noun: str = "node") -> None:
        numbers = np.asarray(numbers, np.int64).reshape(-1)
        self._noun = noun
        self._order = None if (numbers[1:] > numbers[:-1]).all() else np.argsort(numbers, kind="stable")
        self._sorted = numbers if self._order is None else numbers[self._order]
        if self._order is not None and len(twice := np.flatnonzero(self._sorted[1:] == self._sorted[:-1])):
            raise InputError(f"{noun} {self._sorted[twice[0]]} is defined twice. Give each {noun} its own number.")

    def find(self, numbers: Array) -> Array:
        """The positions of these numbers, and -1 for one that is not known."""
        numbers, known = np.asarray(numbers, np.int64), self._sorted
        if not len(known):
            return np.full(numbers.shape, -1)
        if int(known[-1]) - int(known[0]) == len(known) - 1:  # Without gaps, there is no need to search.
            places = np.clip(numbers - known[0], 0, len(known) - 1)
        else:
            places = np.minimum(np.searchsorted(known, numbers), len(known) - 1)
        return np.where(known[places] == numbers, places if self._order is None else self._order[places], -1)

    def positions(self, numbers: Array, blank: int | None = None) -> Array:
        """The positions of numbers that must all be known, except `blank`, which gives -1."""
        numbers = np.asarray(numbers, np.int64)
        found = self.find(numbers)
        missing = numbers[found < 0]
        if blank is not None:
            found, missing = np.where(numbers == blank, -1, found), missing[missing != blank]
        if len(missing):
            raise InputError(f"{self._noun} {missing[0]} is used but is not in the mesh. Write the whole model again.")
        return found

    def members(self, numbers: Array) -> Array:
        """The sorted positions of those that are known, for a set."""
        found = self.find(numbers)
        return np.unique(found[found >= 0])
