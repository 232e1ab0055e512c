"""The one stage that turns any reader's content into a Solution.

It picks the cells that are assessed (`assessed_cells`), builds their mesh in mm, and chooses the fields that are the
stress, strain and temperature (`quantities`). It warns of whatever it had to assume (`cautions`).

No field is read yet. Each step of the Solution holds loaders, which read and average a field when it is asked for.
"""

from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.model.mesh import Mesh
from fe_fatigue.model.solution import Solution, Step
from fe_fatigue.readers.assembly import cautions
from fe_fatigue.readers.assembly.node_order import misordered, right_handed
from fe_fatigue.readers.assembly.quantities import Quantities
from fe_fatigue.readers.assembly.stated_units import disagreement
from fe_fatigue.readers.assessed_cells import Body
from fe_fatigue.readers.base import Content, Numbering
from fe_fatigue.readers.opening.joining import open_with_results
from fe_fatigue.readers.opening.sources import Source
from fe_fatigue.readers.options import Options
from fe_fatigue.readers.physics import check_step
from fe_fatigue.readers.refusals import blaming, unreadable

_VTK_FORMATS = ("memory", "vtu", "vtk", "pvd", "xdmf")  # Their cells are written back as they came.


def read_solution(source: Any, **keys: Any) -> Solution:
    """`keys` are those of a job's [model]."""
    options = Options.checked(**keys)
    return assemble(open_with_results(source, options), options)


def assemble(source: Source, options: Options) -> Solution:
    content = source.content
    with blaming(source.blamed):
        _check_sets(content)
        body = Body(content, options.element_set)
        quantities = Quantities(content, body, options)
        mesh = _mesh(content, body, options.units.factor("length"), as_read=source.format in _VTK_FORMATS)
        steps = _steps(source, quantities)
        element_sets = _element_sets(content, body)
        warnings = [*content.warnings, *body.notes, *cautions.about_fields(content, body, quantities, mesh)]
        about_joints = list(cautions.about_joints(content, body, quantities))
        warnings += disagreement(content, options.units)
        conventions = quantities.conventions("user" if source.format == "memory" else "default")
    solution = Solution(
        mesh,
        steps,
        name=source.name,
        units=options.units,
        files=content.files,
        options={key: value for key, value in asdict(options).items() if value is not None},
        total_strain=quantities.total_strain,
        node_sets={name: nodes for name, nodes in content.node_sets.items() if len(nodes)},
        element_sets=element_sets,
        warnings=list(dict.fromkeys(warnings)),
        local_frames=quantities.local,
        conventions=conventions,
    )
    if conventions.rival_order and not options.order:
        with blaming(source.blamed):
            solution.warnings.append(_order_warning(solution))
    part = partial(_part_of, source, options, body, solution)
    return replace(solution, warnings=solution.warnings + about_joints, part=part)


def _part_of(source: Source, options: Options, whole: Body, solution: Solution, cells: Array) -> Solution:
    """The model of a mask of the solution's cells, averaged among those alone. It has no sets."""
    within = np.zeros(len(whole.chosen), bool)
    within[whole.chosen] = cells
    with blaming(source.blamed):
        body = Body(source.content, options.element_set, within)
        quantities = Quantities(source.content, body, options)
        warnings = [*solution.warnings, *cautions.about_joints(source.content, body, quantities)]
        steps = _steps(source, quantities)
    mesh = solution.mesh.only(cells)
    return replace(
        solution,
        mesh=mesh,
        steps=steps,
        node_sets={},
        element_sets={},
        warnings=warnings,
        local_frames=quantities.local,
    )


def _steps(source: Source, quantities: Quantities) -> list[Step]:
    return [
        Step(
            state.label,
            state.time,
            {key: partial(_load, source.blamed, load) for key, load in quantities.loaders(index).items()},
        )
        for index, state in enumerate(source.content.states)
    ]


def _order_warning(solution: Solution) -> str:
    """Where a format leaves two orders likely: a warning, or a refusal if the stress contradicts the usual one."""
    order = check_step(solution, with_strain=False)[0]
    if order.outcome == "failed":
        raise InputError(f"the file does not name the stress's components, and {order.reason}. Set `tensor_order`.")
    taken, rival = (",".join(each) for each in (solution.conventions.order, solution.conventions.rival_order))
    return (
        f"The stress's components have no names, and are read as {taken}, not {rival}. "
        "Confirm or change that with `tensor_order`."
    )


def _load(name: str, load: Callable[[], Array]) -> Array:
    with blaming(name):
        return load()


def _check_sets(content: Content) -> None:
    for sets, count in ((content.node_sets, len(content.points)), (content.element_sets, len(content.cells))):
        for name, members in sets.items():
            sets[name] = members = np.asarray(members, np.int64).reshape(-1)
            if len(members) and not 0 <= members.min() <= members.max() < count:
                raise unreadable(f"the set '{name}' has members that do not exist")


def _element_sets(content: Content, body: Body) -> dict[str, Array]:
    """The sets that have assessed cells, as positions among those."""
    if not content.element_sets:
        return {}
    places = np.cumsum(body.chosen) - 1
    sets = {name: places[cells[body.chosen[cells]]] for name, cells in content.element_sets.items()}
    return {name: cells for name, cells in sets.items() if len(cells)}


def _mesh(content: Content, body: Body, millimetres: float, as_read: bool) -> Mesh:
    """`as_read` keeps the order of each cell's nodes, even where that is a mirror image of VTK's."""
    points = _points(content, body)
    node_ids = _node_ids(content)
    if kind := misordered(body, points):
        body.notes.append(
            f"The midside nodes of most {kind} elements are far from their edges, so a notch method would be wrong. "
            "Write each element's nodes in the order that the format defines."
        )
    cells = body.assessed() if as_read else right_handed(body.assessed(), points)
    return Mesh(
        np.ascontiguousarray(points if millimetres == 1 else points * millimetres),
        node_ids,
        np.asarray(cells.types, np.uint8),
        np.ascontiguousarray(cells.offsets, np.int64),
        np.ascontiguousarray(cells.connectivity, np.int64),
    )


def _points(content: Content, body: Body) -> Array:
    """(nodes, 3), in the file's unit."""
    points = np.asarray(content.points, float)
    if not len(points) and len(content.cells):
        raise InputError("its results are by element, and need a mesh. Give that as `file`, and this as `results`.")
    if not len(points):
        raise InputError("it has no nodes. Export the mesh with the results.")
    if points.ndim != 2 or points.shape[1] not in (2, 3):
        raise unreadable(f"its coordinates have the shape {points.shape}")
    if points.shape[1] == 2:
        points = np.column_stack([points, np.zeros(len(points))])
    if body.dimension and not np.isfinite(points.sum()) and not np.isfinite(points[body.used]).all():
        raise unreadable("a node's coordinates are not numbers")
    return points


def _node_ids(content: Content) -> Array:
    count = len(content.points)
    if content.node_ids is None:
        return np.arange(1, count + 1, dtype=np.int64)
    node_ids = np.asarray(content.node_ids, np.int64)
    if len(node_ids) != count:
        raise unreadable(f"it has {len(node_ids):,} node numbers for {count:,} nodes")
    Numbering(node_ids)  # It refuses a number that is used twice.
    return node_ids
