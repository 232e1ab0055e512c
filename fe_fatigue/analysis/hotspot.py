"""A critical location, and all that is known of it. Values are in the job's units."""

from dataclasses import dataclass, field, fields
from functools import cached_property


@dataclass(frozen=True)
class Profile:
    """The equivalent along a hot spot's path, from the surface to somewhat beyond the averaging length."""

    distance: list[float]
    equivalent: list[float]
    relative_gradient: list[float]  # (1/s) ds/dr, smoothed at the element scale


@dataclass(frozen=True)
class DamagingCycle:
    """A counted cycle of a mission. `start` and `end` are step numbers, or times or rows of a history file."""

    mission: str | None
    start: float
    end: float
    count: float  # In one repeat.
    max_stress: float
    min_stress: float
    equivalent: float
    share: float  # Of the damage, by Miner's sum.
    life: float | None = None  # Cycles to failure at this equivalent, on the curve.
    temperature: float | None = None  # Of the material's data that gave the equivalent and the life.


@dataclass(frozen=True)
class Trace:
    """A mission's stress at a hot spot, for a plot."""

    mission: str | None
    timed: bool  # Whether `times` are the history's own, or only places in a list of steps.
    times: list[float]
    stress: list[float]
    marks: list[list[float]]  # For each marked cycle: its place in `cycles` from 1, its two times, its two stresses.
    kind: str = "Normal"  # Or "Shear".


@dataclass(frozen=True)
class MeshQuality:
    """Whether to trust the mesh at a hot spot. None is what could not be measured."""

    element_size: float | None = None  # Along the path, or the inward normal.
    drop_per_element: float | None = None  # The share by which the equivalent changes over that size.
    spread: float | None = None  # Between the elements at the node, over the stress there.
    traction: float | None = None  # Left on the free surface, over the stress there.
    advice: str = ""  # What to refine; empty where the mesh passes.


@dataclass(frozen=True)
class Hotspot:
    """`equivalent` is after averaging. The stresses and strains are those of the node's own most damaging cycle."""

    rank: int
    node: int
    position: list[float]
    feature: str | None
    life: float
    local_life: float
    equivalent: float
    max_stress: float
    min_stress: float
    averaging_length: float  # 0 where nothing was averaged; the depth, for the point method.
    direction: list[float] | None  # Of the path; None below the surface.
    status: list[str]
    max_strain: float | None = None
    min_strain: float | None = None
    temperature: float | None = None
    load_factor: float | None = None  # On the load, to just reach the design life.
    mesh: MeshQuality = MeshQuality()
    cycles: list[DamagingCycle] = field(default_factory=list)  # Of a mission, the most damaging first.
    region: str | None = None  # The one of [[regions]] whose settings gave the life.


@dataclass(frozen=True)
class DetailedHotspot(Hotspot):
    """A hot spot with what the outputs need of it beside the public fields."""

    index: int = 0  # The node's position in the mesh.
    profile: Profile | None = None
    working: list[list[str]] = field(default_factory=list)  # [what, value] rows, from tensor to life.
    curve: list[list[float]] = field(default_factory=list)  # [cycles, equivalent] points of the life curve.
    curve_life: float = 0.0  # Where `equivalent` meets that curve, in cycles.
    plane_searched: bool = False  # Whether every plane was tried, which allows for turning principal directions.
    other_cycles: list[DamagingCycle] = field(default_factory=list)  # With the data of the farther temperature.
    traces: list[Trace] = field(default_factory=list)
    zone: int = 0  # Its place among the zones of the run.

    @property
    def concerns(self) -> list[str]:
        """Its status words, less any that the method has allowed for."""
        return [word for word in self.status if not (word == "non-proportional" and self.plane_searched)]

    @cached_property
    def public(self) -> Hotspot:
        return Hotspot(**{each.name: getattr(self, each.name) for each in fields(Hotspot)})
