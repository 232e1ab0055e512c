"""Nastran's OP2 results. Only what an assessment needs is interpreted, and a step is read when it is asked for."""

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
from fe_fatigue.readers.formats.nastran.op2_results import Block, Results, Solved, read_blocks, scan
from fe_fatigue.readers.formats.nastran.tensors import (
    ElementResults,
    ElementRows,
    complex_note,
    nonlinear_note,
    only_passed_over,
)

_Samples = list[tuple[str, ElementRows]]  # Each with the card of its elements.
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
            meshed = bulk and not isinstance(content, Listing)
            temperatures = geometry.temperatures(bulk.frames) if bulk and meshed else []
        placed = ElementResults(content)
        placed.survey(rows for _, rows in samples)
        cornered = all(rows.grids.any() for _, rows in samples)
        location: Location = "element-node" if cornered else "element"
        # With output systems, the table's name does not settle whether displacements are in them.
        displacements = results.displacements if meshed and not geometry.output_systems.any() else {}
        for solved in sorted(results.blocks or displacements):
            fields = [
                Field(quantity, location, partial(_tensors, path, blocks, placed), COMPONENTS)
                for quantity, blocks in results.blocks[solved].items()
            ]
            if bulk and solved in displacements:
                load = partial(_displacements, path, displacements[solved], bulk.frames.nodes)
                fields.append(Field("DISPLACEMENT", "node", load, 3))
            content.states.append(State(_label(solved), fields + temperatures, solved.time, solved.modal))
        content.shear_strain = "engineering"
        content.left_out = {noun: len(elements) for noun, elements in results.others.items()} if meshed else {}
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
    """A row of stress lists its element's corners in order."""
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


def _tensors(path: Path, blocks: list[Block], placed: ElementResults) -> list[Values]:
    with opened(path) as file:
        return [placed.values(rows) for _, rows in read_blocks(file, blocks)]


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
