"""One assessment, checked and ready: a body, and an evaluator for each of the material's temperatures."""

from dataclasses import dataclass

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.geometry.body import Body
from fe_fatigue.life import temperature as thermal
from fe_fatigue.life.evaluator import Evaluator
from fe_fatigue.notch.distance import Distance
from fe_fatigue.notch.known_directions import KnownDirections
from fe_fatigue.notch.notch_settings import Notch


@dataclass(frozen=True, eq=False)
class Case:
    """It holds no file and no loader, so it can be sent to a cluster."""

    body: Body
    notch: Notch
    evaluators: list[Evaluator]
    distances: list[Distance | None]
    stated: list[float]  # The temperatures of the material's data, if it states any.
    temperature: Array | float | None
    one_frame: bool  # Whether all tensors are in the same axes, so that they can be interpolated.
    effective: Array | None = None  # Each node's effective distance, once it has been sought; NaN for none.
    excluded: Array | None = None  # Whether each node lies in an [[exclude]] region.
    instants: Array | None = None  # Those of the local lives, while the paths are followed under the same load.
    known: KnownDirections | None = None  # Never on a cluster.

    @property
    def assessed(self) -> Array:
        """Whether each node gets a life."""
        known = ~np.isnan(self.body.intensity)
        return known if self.excluded is None else known & ~self.excluded

    def temperature_at(self, node: int) -> float | None:
        return self.temperature[node] if isinstance(self.temperature, np.ndarray) else self.temperature

    def leading(self, nodes: Array) -> Array:
        """The data set with the greatest share at each node."""
        return np.broadcast_to(self.shares(nodes).argmax(axis=0), nodes.shape)

    def shares(self, nodes: Array | slice) -> Array:
        """(sets, nodes), or (sets, 1) where all nodes are alike."""
        if len(self.evaluators) == 1:
            return np.ones((1, 1))
        assert self.temperature is not None
        values = self.temperature[nodes] if isinstance(self.temperature, np.ndarray) else np.array([self.temperature])
        return thermal.shares(np.nan_to_num(values), self.stated)
