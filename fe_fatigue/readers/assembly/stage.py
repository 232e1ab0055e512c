"""The one stage that turns any reader's content into a Solution.

A file is read in four steps. `sources` finds the reader for its format, which returns a `Content`: the mesh, and the
names of the fields, just as they are stored. `joining` puts a separate table of results on that mesh. This module then
picks the cells that are assessed (`assessed_cells`) and the fields that are the stress, strain and temperature
(`quantities`), and warns of what it had to assume.

No field is read yet. Each step of the Solution holds loaders, which on demand put the components in one order, turn
them to global axes, average them at the nodes and convert them to MPa. Last, `physics` tests whether the values obey
the laws of elasticity as they were read.
"""

from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.model.mesh import Mesh
from fe_fatigue.model.solution import Solution, Step
from fe_fatigue.readers.assembly.node_order import misordered, right_handed
from fe_fatigue.readers.assembly.quantities import Quantities
from fe_fatigue.readers.assembly.stated_units import disagreement
from fe_fatigue.readers.assessed_cells import Body
from fe_fatigue.readers.base import Content, Numbering
from fe_fatigue.readers.opening.joining import open_with_results
from fe_fatigue.readers.opening.sources import Source, blaming
from fe_fatigue.readers.options import Options
from fe_fatigue.readers.physics import check_step
from fe_fatigue.readers.refusals import unreadable

_VTK = ("memory", "vtu", "vtk", "pvd", "xdmf")  # Their cells are written back as they came.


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
        mesh = _mesh(content, body, options.units.factor("length"), as_read=source.format in _VTK)
        steps = _steps(source, quantities)
        places = np.cumsum(body.chosen) - 1 if content.element_sets else body.chosen
        element_sets = {name: places[cells[body.chosen[cells]]] for name, cells in content.element_sets.items()}
        warnings = [*content.warnings, *body.notes, *_warnings(content, body, quantities, mesh)]
        about_joints = list(_about_joints(content, body, quantities))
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
        element_sets={name: cells for name, cells in element_sets.items() if len(cells)},
        warnings=list(dict.fromkeys(warnings)),
        local_frames=quantities.local,
        conventions=conventions,
    )
    if conventions.rival_order and not options.order:
        with blaming(source.blamed):
            solution.warnings.append(_rival_order(solution))
    part = partial(_part, source, options, body, solution)
    return replace(solution, warnings=solution.warnings + about_joints, part=part)


def _part(source: Source, options: Options, whole: Body, solution: Solution, cells: Array) -> Solution:
    """`cells` is a mask of the solution's. The part has no sets, and its own warnings about joints."""
    within = np.zeros(len(whole.chosen), bool)
    within[whole.chosen] = cells
    with blaming(source.blamed):
        body = Body(source.content, options.element_set, within)
        quantities = Quantities(source.content, body, options)
        warnings = [*solution.warnings, *_about_joints(source.content, body, quantities)]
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


def _rival_order(solution: Solution) -> str:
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


def _mesh(content: Content, body: Body, millimetres: float, as_read: bool) -> Mesh:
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
    if content.node_ids is None:
        node_ids = np.arange(1, len(points) + 1, dtype=np.int64)
    elif len(node_ids := np.asarray(content.node_ids, np.int64)) != len(points):
        raise unreadable(f"it has {len(node_ids):,} node numbers for {len(points):,} nodes")
    else:
        Numbering(node_ids)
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


def _warnings(content: Content, body: Body, quantities: Quantities, mesh: Mesh) -> Iterator[str]:
    if modal := [number for number, state in enumerate(content.states, 1) if state.modal]:
        which = f"Step {modal[0]} is" if len(modal) == 1 else f"{len(modal)} steps, from step {modal[0]}, are"
        yield f"{which} modal: a mode's amplitude is arbitrary. Set `scale` from a measured or forced response."
    for field, layout in quantities.layouts.items():
        if field.location == "element":
            yield (
                f"'{field.name}' has one value an element, at its centroid. Carried to the nodes, it underestimates "
                "the stress at the surface, so lives are too long. Export nodal or element-nodal stress."
            )
        if "zz" in layout.missing:
            yield f"'{field.name}' has no zz component, so plane stress is assumed. Export zz if that is wrong."
        if "yz" in layout.missing and not body.dimension and np.ptp(mesh.points[:, 2]) != 0:
            yield f"'{field.name}' has no yz or xz, so they are taken as zero. Export them unless the model is plane."
    if quantities.local:
        yield (
            "The tensors are in local axes that the file does not give, so they are not averaged: each node has that "
            "of its most stressed element. To use a notch method, export them in global axes; if they already are, "
            'set `axes = "global"`.'
        )
    if body.dimension == 2 and np.ptp(mesh.points[:, 2]):
        used = mesh.points[body.used]
        centred = used - used.mean(axis=0)
        extents = np.linalg.eigvalsh(centred.T @ centred)
        if extents[0] > 1e-6 * extents[2]:
            yield (
                "The elements are a curved surface, not a solid or a plane model. The stress is assessed as it is "
                "stored, and a notch method cannot see below the surface. Export the solid elements if there are any."
            )


def _about_joints(content: Content, body: Body, quantities: Quantities) -> Iterator[str]:
    averaged = any(field.location == "node" for field in quantities.layouts)
    if content.materials is not None and (count := body.between(content.materials)):
        remedy = "Export unaveraged stress, and give" if averaged else "Give"
        yield (
            f"Different materials share {count:,} nodes, where the stress is a mean over both. "
            f"{remedy} each its own [[regions]] table, or assess one at a time with `element_set`."
        )
    if body.restricted and averaged and (count := int((body.used & body.touched(body.others)).sum())):
        yield (
            f"The body of a region or an `element_set` shares {count:,} nodes with other elements, and the file's "
            "stress is already averaged there, so the lives at the joint may be far too long or too short. Export "
            "unaveraged stress, or give each body its own nodes and tie them."
        )
