"""The fields that a loading uses, read once and only when needed."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from fe_fatigue.analysis.exclusions import Exclusion, excluded_nodes
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.geometry.body import Body
from fe_fatigue.loading.load import Load
from fe_fatigue.loading.loading_settings import Loading
from fe_fatigue.loading.resolving import resolve
from fe_fatigue.loading.superposition import intensity
from fe_fatigue.model.solution import Quantity, Solution
from fe_fatigue.readers.physics import Check, check_physics

_YIELDED = 1e-6  # A smaller plastic strain is round-off.
_CHECKED_STEPS = 3  # The most stressed under the loading.
_SAMPLED_NODES = 10_000  # Enough to tell which those are.


class Fields:
    """Those of the model, or of one body of the `whole`. A `Body` holds the loading's steps as one array."""

    def __init__(
        self, model: Solution, loading: Loading, exclusions: Sequence[Exclusion] = (), whole: "Fields | None" = None
    ) -> None:
        self.model, self.loading, self.exclusions, self.whole = model, loading, exclusions, whole
        self.load: Load = whole.load if whole else resolve(loading, model.step_count, lambda at: model.index(at) + 1)

    def part(self, cells: Array) -> "Fields":
        """The fields of a mask of cells, as if the model had no others."""
        assert self.model.part
        return Fields(self.model.part(cells), self.loading, self.exclusions, self)

    @cached_property
    def excluded(self) -> Array | None:
        """Whether each node lies in an [[exclude]] region."""
        if self.whole:
            return self.whole.excluded
        return excluded_nodes(self.exclusions, self.model) if self.exclusions else None

    def having(self, quantity: Quantity) -> list[int]:
        """The loading's steps that have this quantity."""
        return [step for step in self.load.steps if self.model.has(quantity, step)]

    @cached_property
    def stressed(self) -> Body:
        return self._body(self._stacked("stress"))

    @cached_property
    def strained(self) -> Body:
        """With the file's strain beside the stress."""
        return self._body(np.concatenate([self.stressed.states, self._stacked("strain")], axis=2))

    @cached_property
    def temperature(self) -> Array:
        """The highest at each node."""
        hottest = np.full(len(self.model.node_ids), -np.inf)
        for step in self.having("temperature") or self.load.steps:
            np.maximum(hottest, self.model.temperature(step), out=hottest)
        return np.where(np.isfinite(hottest), hottest, np.nan)

    @cached_property
    def yielded(self) -> bool:
        return any((self.model.plastic_strain(step) > _YIELDED).any() for step in self.having("plastic_strain"))

    @cached_property
    def stress_checks(self) -> list[Check]:
        """What the physics checks make of the stress."""
        return self._checks(self.stressed.states)

    @cached_property
    def strain_checks(self) -> list[Check]:
        """What they make of the stress and the strain together."""
        return self._checks(self.strained.states)

    def checks(self, with_strain: bool) -> list[Check]:
        return self.strain_checks if with_strain else self.stress_checks

    def _checks(self, states: Array) -> list[Check]:
        sample = states[:: len(states) // _SAMPLED_NODES + 1, :, :6]
        peaks = np.fmax.reduce(np.abs(sample), axis=(0, 2)) * self.load.envelope
        most_stressed = np.argsort(-peaks)[:_CHECKED_STEPS]
        return check_physics(self.model, {self.load.steps[each]: states[:, each] for each in most_stressed})

    def _stacked(self, quantity: Quantity) -> Array:
        steps = self.load.steps
        if len(steps) == 1:
            return np.require(self.model.load(quantity, steps[0]), float, ["C", "W"]).reshape(-1, 1, 6)
        states = np.empty((len(self.model.node_ids), len(steps), 6))
        for index, step in enumerate(steps):
            states[:, index] = self.model.load(quantity, step)
        return states

    def _body(self, states: Array) -> Body:
        mesh, steps = self.model.mesh, ", ".join(map(str, self.load.steps))
        level = intensity(states, self.load.envelope)
        level[~mesh.used] = np.nan
        highest = np.fmax.reduce(level, initial=np.nan)
        if np.isnan(highest):
            raise InputError(
                f"{self.model.name} has no node with finite values in step {steps}. Check that the solution converged."
            )
        if highest == 0 and not (self.whole and self.whole.stressed):  # One part may well carry no load.
            raise InputError(
                f"{self.model.name}: under this loading (step {steps}) the stress is zero everywhere. Check `steps`, "
                "`scale` and `stress_field`; `fe-fatigue inspect` shows each step's peak stress."
            )
        return Body(mesh, states, self.load.envelope, level)
