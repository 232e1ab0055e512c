"""A solved model: a mesh, and steps whose fields are read when asked for."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from numbers import Integral
from pathlib import Path
from typing import Any, Literal

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.core.units import Units
from fe_fatigue.model.mesh import Mesh
from fe_fatigue.model.tensors import COMPONENTS

Quantity = Literal["stress", "strain", "plastic_strain", "temperature", "spread", "displacement"]
Authority = Literal["names", "writer", "user", "default"]


@dataclass(frozen=True)
class Step:
    """One solved state. Each loader returns a nodal float64 array in the package's units, NaN where there is none."""

    label: str
    time: float | None
    loaders: Mapping[Quantity, Callable[[], Array]]


@dataclass(frozen=True)
class Conventions:
    """How the stored columns were read, and on whose word.

    That is their own `names`, the known rule of their `writer`, a key set by the `user`, or a mere `default`.
    """

    order: tuple[str, ...] = COMPONENTS  # Of the stress.
    order_source: Authority = "names"
    rival_order: tuple[str, ...] = ()  # One that the reader thinks possible too.
    engineering: bool = False  # Whether the shear strains were halved.
    shear_source: Authority = "writer"
    strain_lacks_zz: bool = False


@dataclass(eq=False)
class Solution:
    """A result file as the rest of the package sees it, in MPa, mm and deg C. `Model` is its public front."""

    mesh: Mesh = field(repr=False)
    steps: list[Step] = field(repr=False)
    name: str = "the model"  # For messages.
    units: Units = field(default_factory=Units)  # The file's; job values and outputs are in them too.
    files: list[Path] = field(default_factory=list)  # Every file that is read, for the hashes.
    options: dict[str, Any] = field(default_factory=dict)  # The [model] keys as given, for the provenance.
    total_strain: bool = False  # True where `strain` may hold thermal expansion.
    local_frames: bool = False  # True where neighbouring tensors are in different, unknown axes.
    conventions: Conventions = field(default_factory=Conventions, repr=False)
    node_sets: dict[str, Array] = field(default_factory=dict, repr=False)  # Positions in `node_ids`.
    element_sets: dict[str, Array] = field(default_factory=dict, repr=False)  # Positions among the assessed cells.
    warnings: list[str] = field(default_factory=list)
    # From a mask of the cells, the model of those alone: their nodes' values are averaged among them.
    part: Callable[[Array], "Solution"] | None = field(default=None, repr=False)

    @property
    def node_ids(self) -> Array:
        return self.mesh.node_ids

    @property
    def points(self) -> Array:
        return self.mesh.points

    @property
    def step_count(self) -> int:
        return len(self.steps)

    def stress(self, step: int = -1) -> Array:
        return self.load("stress", step)

    def strain(self, step: int = -1) -> Array:
        """The mechanical strain where the file has it, otherwise its total strain."""
        return self.load("strain", step)

    def plastic_strain(self, step: int = -1) -> Array:
        """The equivalent plastic strain, (nodes,)."""
        return self.load("plastic_strain", step)

    def temperature(self, step: int = -1) -> Array:
        return self.load("temperature", step)

    def spread(self, step: int = -1) -> Array:
        """The largest less the smallest von Mises stress that the elements at each node give it."""
        return self.load("spread", step)

    def has(self, quantity: Quantity, step: int = -1) -> bool:
        return quantity in self.steps[self.index(step)].loaders

    def index(self, step: int) -> int:
        count = len(self.steps)
        if not isinstance(step, Integral) or not 1 <= abs(step) <= count:
            raise InputError(
                f"{self.name} has no step {step}: it has {count} step{'s' * (count != 1)}. "
                "Set `steps` counting from 1, or to -1 for the last; `fe-fatigue inspect` lists them."
            )
        return step - 1 if step > 0 else count + step

    def load(self, quantity: Quantity, step: int) -> Array:
        if not self.has(quantity, step):
            if others := [number for number, each in enumerate(self.steps, 1) if quantity in each.loaders]:
                remedy = (
                    f"It is in step{'s' * (len(others) > 1)} {_ranges(others)}: choose with `steps` or --step, "
                    "or have the solver write it in every step."
                )
            elif quantity in ("stress", "strain", "temperature"):
                remedy = f"Have the solver write it, or name its field with `{quantity}_field`."
            else:
                remedy = "Have the solver write it."
            raise InputError(
                f"{self.name} has no {quantity.replace('_', ' ')} in step {self.index(step) + 1}. {remedy}"
            )
        return self.steps[self.index(step)].loaders[quantity]()


def _ranges(numbers: list[int]) -> str:
    """Rising numbers as "1 to 4, 7, 9". The middle of a long list is left out."""
    runs = [[number for _, number in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])]
    words = [f"{run[0]} to {run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs]
    return ", ".join(words if len(words) <= 8 else [*words[:4], "...", *words[-3:]])
