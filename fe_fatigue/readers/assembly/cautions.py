"""Warnings about a result that can be assessed, but only on some assumption or with a known error."""

from collections.abc import Iterator

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.model.mesh import Mesh
from fe_fatigue.readers.assembly.quantities import Quantities
from fe_fatigue.readers.assessed_cells import Body
from fe_fatigue.readers.base import Content


def about_fields(content: Content, body: Body, quantities: Quantities, mesh: Mesh) -> Iterator[str]:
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
    if body.dimension == 2 and np.ptp(mesh.points[:, 2]) and _is_curved(mesh.points[body.used]):
        yield (
            "The elements are a curved surface, not a solid or a plane model. The stress is assessed as it is "
            "stored, and a notch method cannot see below the surface. Export the solid elements if there are any."
        )


def _is_curved(points: Array) -> bool:
    """Whether the points stand off their best plane by more than about a thousandth of their extent."""
    centred = points - points.mean(axis=0)
    squared_extents = np.linalg.eigvalsh(centred.T @ centred)
    return bool(squared_extents[0] > 1e-6 * squared_extents[2])


def about_joints(content: Content, body: Body, quantities: Quantities) -> Iterator[str]:
    """A joint is where two materials, or the body and the rest of the mesh, share nodes."""
    averaged = any(field.location == "node" for field in quantities.layouts)
    if content.materials is not None and (count := body.shared_node_count(content.materials)):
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
