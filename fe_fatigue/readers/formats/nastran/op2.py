"""Nastran's OP2 results.

1. `op2_records` finds the file's tables and their records, without interpreting any.
2. `op2_results` reads the headers of the result tables, and notes which records belong to each solution.
3. `op2_mesh` reads the grids, elements and coordinate systems from the geometry tables.
4. Here each solution becomes a step. Its rows are read only when they are asked for (`op2_rows`), and are put on
   the mesh (`tensors`).

A file may lack its geometry, or hold it in a layout that is not known. Elements are then rebuilt from the corners that
their stresses name. Without usable grids, the file is read as a table by number, to be joined to its deck.
"""

from functools import partial
from pathlib import Path

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.model.cells import BY_NAME
from fe_fatigue.model.tensors import COMPONENTS
from fe_fatigue.readers.base import Cells, Content, Field, Location, Numbering, Reader, State, Values
from fe_fatigue.readers.formats.listing import Listing
from fe_fatigue.readers.formats.nastran.cards import AXISYMMETRIC, ELEMENTS, SOLIDS, Bulk
from fe_fatigue.readers.formats.nastran.op2_mesh import Geometry
from fe_fatigue.readers.formats.nastran.op2_records import Record, Words, opened
from fe_fatigue.readers.formats.nastran.op2_results import Results, Solved, scan
from fe_fatigue.readers.formats.nastran.op2_rows import Block, read_blocks
from fe_fatigue.readers.formats.nastran.tensors import (
    ElementResults,
    ElementRows,
    complex_note,
    nonlinear_note,
    only_passed_over,
)

_Samples = list[tuple[str, ElementRows]]  # One solution's stress for every element, by the elements' card.
_USE_DECK = "Give the deck as `file`, and this as `results`."


class Op2(Reader):
    name = "op2"
    description = "Nastran OP2 results"
    suffixes = (".op2",)

    def recognises(self, path: Path, head: bytes) -> bool:
        return Words.of(head) is not None

    def read(self, path: Path) -> Content:
        with opened(path) as file:
            tables, finished = file.tables()
            results, geometry = scan(file, tables), Geometry(file, tables)
            samples = read_blocks(file, results.samples)
            bulk = geometry.bulk()
            is_mesh_alone = bulk and finished and not (results.complex or results.nonlinear or results.others)
            if not samples and not is_mesh_alone:
                raise _nothing_to_assess(results, [table.name for table in tables], finished)
            content = _mesh(bulk, samples)
            temperatures: list[Field] = []
            displacements: dict[Solved, Field] = {}
            if bulk and not isinstance(content, Listing):
                content.left_out = {noun: len(elements) for noun, elements in results.others.items()}
                temperatures = geometry.temperatures(bulk.frames)
                # Where grids have output systems, the table's name does not settle whether displacements are in them.
                if not geometry.output_systems.any():
                    displacements = _displacement_fields(path, results, bulk.frames.nodes)
        tensors = _tensor_fields(path, results, samples, content)
        for solved in sorted(tensors or displacements):
            fields = tensors.get(solved, []) + ([displacements[solved]] if solved in displacements else [])
            content.states.append(State(_label(solved), fields + temperatures, solved.time, solved.modal))
        content.shear_strain = "engineering"
        content.warnings += geometry.notes + nonlinear_note(results.nonlinear) + complex_note(results.complex)
        if not finished:
            content.warnings.append(f"{path.name} lacks its end mark. Check that the solver finished every step.")
        return content


def _label(solved: Solved) -> str:
    repeat = f", repeat {solved.repeat + 1}" * bool(solved.repeat)
    return f"subcase {solved.subcase}" + f", mode {solved.time:.0f}" * solved.modal + repeat


def _mesh(bulk: Bulk | None, samples: _Samples) -> Content:
    """Where the geometry is missing or cannot be used, the stresses are still read, by number."""
    if bulk is None:
        return _numbers_only(samples, "holds no grids")
    rebuilt = _add_missing_elements(bulk, samples)
    try:
        deck = bulk.deck()
        for _, rows in samples:
            Numbering(np.asarray(deck.cell_ids), "element").positions(rows.elements)
    except InputError as error:
        if not samples:
            raise
        return _numbers_only(samples, f"has no mesh that can be used ({str(error).partition('. ')[0]})")
    if rebuilt:
        deck.warnings.append(
            f"The entries of {rebuilt:,} elements are missing or in an unknown layout. They are rebuilt from the "
            f"corners that their stress names, as the set 'property 0', without midside nodes. {_USE_DECK}"
        )
    return deck


def _add_missing_elements(bulk: Bulk, samples: _Samples) -> int:
    """Rebuild the elements that have a stress but no entry, and count them. A row of stress lists its corners."""
    count = 0
    for card, rows in samples:
        linear, _, order = ELEMENTS[card]
        corners, known = BY_NAME[linear].corners, bulk.elements.get(card, np.empty((0, 2 + len(order)), np.int64))
        grids = rows.grids[:, -corners:]
        missing = ~np.isin(rows.elements, known[:, 0]) & ((rows.grids > 0).sum(axis=1) == corners)
        if missing.any():
            entries = np.zeros((missing.sum(), known.shape[1]), np.int64)
            entries[:, 0], entries[:, 2 + np.array(order[:corners])] = rows.elements[missing], grids[missing]
            bulk.elements[card] = np.concatenate([known, entries])
            count += len(entries)
    return count


def _numbers_only(samples: _Samples, cause: str) -> Listing:
    elements = np.unique(np.concatenate([rows.elements for _, rows in samples]))
    grids = np.unique(np.concatenate([rows.grids[rows.grids > 0] for _, rows in samples]))
    cells = Cells(np.zeros(len(elements), np.uint8), np.zeros(len(elements) + 1, np.int64))
    content = Listing(np.full((len(grids), 3), np.nan), cells, node_ids=grids, cell_ids=elements)
    content.material_axes = content.whole = True
    content.unjoined = [f"The file {cause}, so there is no map or notch method. {_USE_DECK}"]
    return content


def _tensor_fields(path: Path, results: Results, samples: _Samples, content: Content) -> dict[Solved, list[Field]]:
    """The stress and strain of each solution. The samples also show which elements have none, or unknown axes."""
    placed = ElementResults(content)
    placed.survey(rows for _, rows in samples)
    location: Location = "element-node" if all(rows.grids.any() for _, rows in samples) else "element"
    return {
        solved: [
            Field(quantity, location, partial(_tensors, path, blocks, placed), COMPONENTS)
            for quantity, blocks in quantities.items()
        ]
        for solved, quantities in results.blocks.items()
    }


def _tensors(path: Path, blocks: list[Block], placed: ElementResults) -> list[Values]:
    with opened(path) as file:
        return [placed.values(rows) for _, rows in read_blocks(file, blocks)]


def _displacement_fields(path: Path, results: Results, nodes: Numbering) -> dict[Solved, Field]:
    return {
        solved: Field("DISPLACEMENT", "node", partial(_displacements, path, record, nodes), 3)
        for solved, record in results.displacements.items()
    }


def _displacements(path: Path, record: Record, nodes: Numbering) -> list[Values]:
    """A row is the grid, its type, three translations and three rotations."""
    with opened(path) as file:
        words = file.integers(record).reshape(-1, 8)
        translations: Array = file.words.reals(words)[:, 2:5].astype(float)
    places = nodes.find(words[:, 0] // 10)
    return [Values(translations[places >= 0], nodes=places[places >= 0])]


def _nothing_to_assess(results: Results, names: list[str], finished: bool) -> InputError:
    if results.complex or results.nonlinear:
        return only_passed_over(results.nonlinear, results.complex)
    if results.others:
        held = ", ".join(f"{len(each):,} {noun}" for noun, each in results.others.items())
        return InputError(
            f"it holds stress only for elements that are not assessed: {held}. "
            f"Mesh with {', '.join([*SOLIDS, *AXISYMMETRIC])}, and solve with STRESS(CORNER)=ALL."
        )
    if not finished:
        return InputError(
            "it holds no stress and lacks its end mark, so it is truncated or the solver stopped. "
            "Look for FATAL in the .f06 file."
        )
    return InputError(
        f"it holds no stress. Its tables are {', '.join(dict.fromkeys(names))}. Solve again with STRESS(CORNER)=ALL."
    )
