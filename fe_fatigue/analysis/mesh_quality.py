"""Whether the mesh at a hot spot can be trusted, and what to refine if not.

There are three signs of a coarse mesh: the equivalent drops steeply across the first element, a free surface carries
traction, or the elements at the node disagree. None counts if the element is tiny beside the averaging length.
"""

from collections.abc import Iterator

import numpy as np

from fe_fatigue.analysis.hotspot import MeshQuality
from fe_fatigue.analysis.probe import Probe
from fe_fatigue.core.units import Units
from fe_fatigue.geometry.body import Body
from fe_fatigue.geometry.rounding import last_figure
from fe_fatigue.geometry.sampling import extents
from fe_fatigue.model.cells import CELL_TYPES
from fe_fatigue.model.tensors import to_matrix

_DROP = 0.15  # Of the equivalent, from one node to the next along the path.
_LEVEL = 0.075  # A smaller drop needs no node within the averaging length.
_RESOLVED = 1 / 40  # Of the averaging length. A smaller element hardly counts in the mean, even at a singular tip.
_SPREAD = _TRACTION = 0.1  # Of the stress.
_LOADED = 0.15  # A wall whose faces carry more traction than this, at every node, is loaded and not free.


def quality(body: Body, node: int, probe: Probe, length: float, spread: float | None, units: Units) -> MeshQuality:
    """`length` is the averaging length, or 0."""
    size = drop = traction = None
    faults: list[str] = []
    resolved = False
    if path := probe.path:
        cells = body.topology.cells[body.topology.starts[node] : body.topology.starts[node + 1]].astype(np.int64)
        order = 2 if all(CELL_TYPES[kind].parents for kind in body.mesh.cell_types[cells]) else 1  # Quadratic or not.
        size = float(extents(body.topology, cells[None], path.routes.direction).mean())
        values = path.profile(probe.evaluator, np.linspace(0, size, 9)[None])[0][0]
        drop = float(np.ptp(values) / values.max()) if 0 < values.max() < np.inf else None
        resolved = size <= order * length * _RESOLVED
        if drop and drop > order * _LEVEL:
            faults += _about_drop(drop, size, order, length, units)
        traction = _traction(body, node, int(path.wall[0]))
        size /= units.factor("length")
    if body.mesh.dimension and _blurred(body, node):
        faults.append(
            "The elements there are as small as the last figure of their coordinates. "
            "Write the result in binary, or move the model nearer to the origin."
        )
    if traction and traction > _TRACTION and not resolved:
        faults.append(
            f"The surface carries a traction of {traction:.0%} of the stress. Unless it is loaded there, "
            "use thinner elements at the surface."
        )
    if spread and spread > _SPREAD and not resolved:
        faults.append(f"The elements at the node disagree by {spread:.0%} of the stress. Refine all around it.")
    return MeshQuality(size, drop, spread, traction, " ".join(faults))


def _about_drop(drop: float, size: float, order: int, length: float, units: Units) -> Iterator[str]:
    """Advice, unless the drop from node to node is small and the averaging length holds two such steps."""
    for_drop, for_length = size * order * _DROP / drop, order * length / 2 if length else np.inf
    wanted = max(min(for_drop, for_length), order * length * _RESOLVED)
    if wanted < size:
        factor, unit = units.factor("length"), units.length
        beside = f", against an averaging length of {length / factor:.2g} {unit}" if length else ""
        yield (
            f"The equivalent changes by {drop:.0%} across the first element, which is {size / factor:.2g} {unit} "
            f"deep{beside}. Make the elements there at most {wanted / factor:.2g} {unit} deep"
            + (", or quadratic." if order == 1 else ".")
        )


def _blurred(body: Body, node: int) -> bool:
    """Whether the node's coordinates were rounded to six figures, and its cells are hardly larger than the sixth."""
    point = body.mesh.points[[node]]
    figure = last_figure(point)[0]
    figures = np.abs(point).max() / figure
    rounded = abs(figures - np.round(figures)) < 1e-4
    return bool(rounded and body.cell_sizes(np.array([node]))[0] < 1.5 * figure)


def _traction(body: Body, node: int, wall: int) -> float | None:
    """On the wall from which the path starts. None where that is loaded, or has a sharp edge and so no one normal."""
    surface = body.surface
    if surface.traction[wall] >= _LOADED or surface.folded[wall] or not body.intensity[node]:
        return None
    tractions = to_matrix(body.envelope[:, None] * body.states[node, :, :6]) @ surface.inward[wall]
    return float(np.linalg.norm(tractions) / body.intensity[node])
