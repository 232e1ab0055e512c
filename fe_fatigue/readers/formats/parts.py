"""Models made of parts that each number their own nodes and elements, as Abaqus's are."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.readers.base import Cells, Content
from fe_fatigue.readers.formats.coordinate_systems import Deck


@dataclass(eq=False)
class Assembly(Deck):
    """Parts as one mesh. For each part's name, in upper case, what was added to its numbers."""

    node_shifts: dict[str, int] = field(default_factory=dict)
    cell_shifts: dict[str, int] = field(default_factory=dict)


def shifts(numbers: Mapping[str, Array]) -> dict[str, int]:
    """What to add to each part's numbers so that none is used twice: nothing if possible, or else a round figure."""
    every = np.concatenate([np.unique(each) for each in numbers.values()])
    step = 0 if len(np.unique(every)) == len(every) else 10 ** len(str(every.max()))
    return {name: place * step for place, name in enumerate(numbers)}


def renumbered(node_shifts: Mapping[str, int]) -> list[str]:
    added = [f"{shift:,} to those of {name}" for name, shift in node_shifts.items() if shift]
    listed = ", ".join(added[:8]) + ", and so on" * (len(added) > 8)
    return [f"The parts use the same node numbers, so these are added: {listed}."] if added else []


def joined(parts: Mapping[str, Content]) -> Assembly:
    """One mesh, in which each part is an element set. The parts' `local_frames` and `materials` are arrays."""
    whole = Assembly(np.concatenate([part.points for part in parts.values()]))
    node_ids = {name.upper(): np.asarray(part.node_ids, np.int64) for name, part in parts.items()}
    cell_ids = {name.upper(): np.asarray(part.cell_ids, np.int64) for name, part in parts.items()}
    whole.node_shifts, whole.cell_shifts = shifts(node_ids), shifts(cell_ids)
    whole.node_ids = np.concatenate([each + whole.node_shifts[name] for name, each in node_ids.items()])
    whole.cell_ids = np.concatenate([each + whole.cell_shifts[name] for name, each in cell_ids.items()])
    whole.materials = np.concatenate([np.asarray(part.materials) for part in parts.values()])
    whole.local_frames = np.concatenate([np.asarray(part.local_frames, bool) for part in parts.values()])
    whole.warnings = renumbered(whole.node_shifts)
    nodes, cells, connectivity = 0, 0, []
    for name, part in parts.items():
        prefix = f"{name}." * (len(parts) > 1 and bool(name))
        whole.node_sets |= {prefix + key: each + nodes for key, each in part.node_sets.items()}
        whole.element_sets |= {prefix + key: each + cells for key, each in part.element_sets.items()}
        if name:
            whole.element_sets.setdefault(name, cells + np.arange(len(part.cells)))
        for noun, count in part.left_out.items():
            whole.left_out[noun] = whole.left_out.get(noun, 0) + count
        connectivity.append(np.where(part.cells.connectivity < 0, -1, part.cells.connectivity + nodes))
        nodes, cells = nodes + len(part.points), cells + len(part.cells)
    sizes = np.concatenate([[0], *(np.diff(part.cells.offsets) for part in parts.values())])
    types = np.concatenate([part.cells.types for part in parts.values()])
    whole.cells = Cells(types, np.cumsum(sizes), np.concatenate(connectivity))
    return whole


def gather_sets(whole: Content, parts: Collection[str]) -> None:
    """A set's name alone comes to mean that set in every part."""
    for sets in (whole.node_sets, whole.element_sets):
        for name in sorted({key.removeprefix(f"{part}.") for part in parts for key in sets} - set(sets)):
            sets[name] = np.concatenate([sets[key] for part in parts if (key := f"{part}.{name}") in sets])
