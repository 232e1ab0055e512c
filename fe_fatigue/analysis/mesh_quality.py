"""Whether the mesh at a hot spot can be trusted, and what to refine if not."""

import numpy as np

from fe_fatigue.analysis.hotspot import MeshQuality
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.units import Units
from fe_fatigue.geometry.body import Body
from fe_fatigue.geometry.sampling import extents
from fe_fatigue.model.cells import CELL_TYPES
from fe_fatigue.model.tensors import to_matrix
from fe_fatigue.notch.averaging import Paths

_DROP = 0.15  # Of the equivalent, from one node to the next along the path.
_LEVEL = 0.075  # A smaller drop needs no node within the averaging length.
_SPREAD = _TRACTION = 0.1  # Of the stress.
_LOADED = 0.15  # A face with more traction than this, over its whole area, is taken to be loaded and not free.


def quality(
    body: Body, node: int, path: Paths | None, length: float, spread: float | None, units: Units
) -> MeshQuality:
    size = drop = traction = None
    faults = []
    if path:
        cells = body.topology.cells[body.topology.starts[node] : body.topology.starts[node + 1]].astype(np.int64)
        size = float(extents(body.topology, cells[None], path.heading.direction).mean())
        order = 1 + all(CELL_TYPES[kind].parents for kind in body.mesh.cell_types[cells])
        values = path.profile(np.linspace(0, size, 9)[None])[0][0]
        drop = float(np.ptp(values) / values.max()) if 0 < values.max() < np.inf else None
        wanted = (
            min(size * order * _DROP / drop, order * length / 2 or np.inf) if drop and drop > order * _LEVEL else size
        )
        factor, unit = units.factor("length"), units.length
        if wanted < size:
            beside = f", against an averaging length of {length / factor:.2g} {unit}" if length else ""
            faults.append(
                f"The equivalent changes by {drop:.0%} across the first element, which is {size / factor:.2g} {unit} "
                f"deep{beside}. Make the elements there at most {wanted / factor:.2g} {unit} deep"
                + (", or quadratic." if order == 1 else ".")
            )
        traction = _traction(body, node) if path.heading.traction[0] < _LOADED else None
        size /= factor
    if traction and traction > _TRACTION:
        faults.append(
            f"The surface carries a traction of {traction:.0%} of the stress. Unless it is loaded there, "
            "use thinner elements at the surface."
        )
    if spread and spread > _SPREAD:
        faults.append(f"The elements at the node disagree by {spread:.0%} of the stress. Refine all around it.")
    return MeshQuality(size, drop, spread, traction, " ".join(faults))


def _traction(body: Body, node: int) -> float | None:
    """The least on the node's free walls, since one of them may be loaded."""
    row, surface = body.rows[node], body.surface
    normals: Array = surface.inward[row][surface.present[row] & ~surface.cut[row]]
    sharpest = surface.hollowness[row][surface.present[row] & ~surface.cut[row]]
    normals = normals[sharpest == sharpest.max()]
    pulls = to_matrix(body.envelope[:, None] * body.states[node, :, :6]) @ normals.T
    return float(np.sqrt((pulls**2).sum(axis=(0, 1))).min() / body.intensity[node]) if body.intensity[node] else None
