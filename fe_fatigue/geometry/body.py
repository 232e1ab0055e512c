"""A stressed body: the mesh, its fields, and what is derived from both when it is first needed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.geometry import sampling
from fe_fatigue.geometry.locating import Located, locate
from fe_fatigue.geometry.surface import Surface, find_surface
from fe_fatigue.geometry.topology import Topology, topology
from fe_fatigue.model.mesh import Mesh


@dataclass(frozen=True, eq=False)
class Body:
    mesh: Mesh
    states: Array  # (nodes, steps, 6 or 12)
    envelope: Array  # The largest weight that the load gives each step.
    intensity: Array  # A norm of each node's stresses, whatever the criterion; NaN where it is not assessed.
    original: Array | None = None  # Where repeated nodes were joined: the node that stands for each.

    @cached_property
    def topology(self) -> Topology:
        return topology(self.mesh)

    @cached_property
    def usable(self) -> Array:
        """The cells whose every node has a stress."""
        missing = np.isnan(self.intensity) & self.mesh.used
        if not missing.any():
            return np.ones(len(self.mesh.cell_types), bool)
        return ~np.logical_or.reduceat(missing[self.mesh.connectivity], self.mesh.offsets[:-1])

    @cached_property
    def surface(self) -> Surface:
        with np.errstate(all="ignore"):
            return find_surface(self.topology, self.usable, self.states, self.envelope, self.intensity)

    @cached_property
    def exposed(self) -> Array:
        """Whether each node lies on a free wall, where a crack can start and a path can begin."""
        exposed = np.zeros(len(self.states), bool)
        exposed[self.surface.node[self.surface.free]] = True
        return exposed

    @cached_property
    def size(self) -> float:
        """Twice the farthest that the surface lies from its middle, which turning the model does not change."""
        points = self.mesh.points[np.flatnonzero(np.bincount(self.surface.node))]
        return 2 * float(np.linalg.norm(points - points.mean(axis=0), axis=1).max())

    @cached_property
    def collapsed(self) -> int:
        return sampling.count_collapsed(self.topology)

    def with_copies(self, values: Array) -> Array:
        """Nodal values, with each repeated node given its original's."""
        return values if self.original is None else values[self.original]

    def at_originals(self, mask: Array) -> Array:
        """A mask of nodes, with the originals in place of their copies."""
        return mask if self.original is None else np.bincount(self.original, mask, len(mask)) > 0

    def cell_sizes(self, nodes: Array) -> Array:
        return self._shortest_edges[nodes]

    @cached_property
    def _shortest_edges(self) -> Array:
        return sampling.shortest_edges(self.topology)

    def gradients(self, nodes: Array) -> Array:
        """(nodes, 3, steps, columns)"""
        flat = sampling.gradients(self.topology, self.usable, self.states.reshape(len(self.states), -1), nodes)
        return flat.reshape(len(nodes), 3, *self.states.shape[1:])

    def locate(self, nodes: Array, directions: Array, distances: Array) -> Located:
        return locate(self.topology, self.usable, nodes, directions, distances)

    def sample(self, nodes: Array, cells: Array, natural: Array) -> Array:
        """(paths, samples, steps, columns): every step at once, from points that were located once."""
        values = self.states.reshape(len(self.states), -1)
        flat = sampling.interpolate(self.topology, values, nodes, cells, natural)
        return flat.reshape(*cells.shape, *self.states.shape[1:])
