"""[[regions]]: parts of a model with their own material, strength factor or critical distance.

The cells of one material are a body. Its stress is averaged among those cells alone, and its paths stay in them.
A node on a joint belongs to the bodies on both sides. A region's cells are those of its element set, or else those
whose nodes are all in it.

The regions then divide each body's nodes into zones, each of which has one set of settings. Paths cross the borders
between the zones of a body freely.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from os import PathLike, fspath
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from fe_fatigue.analysis.fatigue_settings import Fatigue
from fe_fatigue.analysis.fields import Fields
from fe_fatigue.analysis.selection import Selection, chosen_cells, chosen_nodes, how_to_place
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.core.settings import lower_keys
from fe_fatigue.core.units import Units
from fe_fatigue.materials import MaterialData, material_of
from fe_fatigue.model.mesh import Mesh
from fe_fatigue.model.solution import Solution
from fe_fatigue.notch.notch_settings import Notch


class Region(Selection):
    """Nodes, chosen as a feature's are, with settings of their own. A later region wins over an earlier one."""

    _table: ClassVar[str] = "[[regions]]"
    name: str = Field(min_length=1)
    material: Any = None  # MaterialData, once `with_material` has loaded it.
    strength_factor: float | None = Field(default=None, gt=0)
    critical_distance: float | None = Field(default=None, gt=0)

    def with_material(self, folder: Path, units: Units) -> "Region":
        """With its material loaded, from a name or from the keys of [material]. Paths start from `folder`."""
        keys = self.material
        if keys is None or isinstance(keys, MaterialData):
            return self
        if isinstance(keys, str | PathLike):
            keys = {"name" if isinstance(keys, str) else "file": fspath(keys)}
        if not isinstance(keys, Mapping):
            raise InputError(f"[[regions]] '{self.name}': `material` cannot be {keys!r}. Give the keys of [material].")
        with naming_region(self):
            material = material_of(lower_keys(keys, "[material]"), folder, units, f"the material of '{self.name}'")
            _ = material.datasets  # A missing temperature is refused here, under the region's name.
        return self.model_copy(update={"material": material})


@dataclass(frozen=True, eq=False)
class Zone:
    """Nodes that are assessed alike. The zones of a body share its `fields`."""

    fields: Fields
    material: MaterialData
    fatigue: Fatigue
    notch: Notch
    nodes: Array  # A mask.
    region: Region | None = None  # None for what the regions leave.
    material_region: Region | None = None  # The one that gives the material; None for the job's.

    @property
    def name(self) -> str | None:
        return self.region.name if self.region else None

    def under(self, region: Region) -> "Zone":
        """With the region's settings in place of its own."""
        fatigue, notch = self.fatigue, self.notch
        if region.strength_factor is not None:
            fatigue = fatigue.model_copy(update={"strength_factor": region.strength_factor})
        if region.critical_distance is not None:
            distance = {"critical_distance": region.critical_distance, "critical_distance_exponent": None}
            notch = notch.model_copy(update=distance)
        zone = replace(self, fatigue=fatigue, notch=notch, region=region)
        return replace(zone, material=region.material, material_region=region) if region.material else zone


@dataclass(frozen=True)
class _Place:
    """Where a region lies, as masks."""

    region: Region
    cells: Array
    loose: Array  # The nodes that it holds beside those of its cells.


def divide(whole: Zone, regions: Sequence[Region]) -> tuple[list[Zone], list[str]]:
    """The zones that have any nodes, body by body and in the regions' order; and warnings."""
    if not regions:
        return [whole], []
    model, names = whole.fields.model, [region.name for region in regions]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise InputError(f"[[regions]]: two are named '{twice}'. Rename one.")
    places = [_place(region, model) for region in regions]
    zones = []
    for cells in _bodies(whole.material, places, model.mesh):
        fields = whole.fields if cells.all() else whole.fields.part(cells)
        zones += _zones(replace(whole, fields=fields, nodes=fields.model.mesh.used), places, cells, model.mesh)
    return zones, [warning for place in places for warning in _about(place, whole, zones)]


def _place(region: Region, model: Solution) -> _Place:
    mesh = model.mesh
    with naming_region(region):
        nodes, cells = chosen_nodes(region, model) & mesh.used, chosen_cells(region, model)
    if not nodes.any():
        raise InputError(f"[[regions]]: '{region.name}' holds no node of {model.name}. {how_to_place(model)}")
    if region.material is None and region.element_set is None:
        return _Place(region, np.zeros_like(cells), nodes)
    filled = mesh.touched_by(cells)
    loose = nodes & ~filled
    if region.node_set is None and cells.any() and loose.any():
        # A shape round one part also takes in the face of a part that touches it, and that is another material.
        piece = mesh.pieces()
        loose &= np.isin(piece, piece[filled])
    return _Place(region, cells, loose)


def _bodies(material: MaterialData, places: Sequence[_Place], mesh: Mesh) -> list[Array]:
    """A mask of the cells of each material. To name a material again is no change of material."""
    identities, owner = [material.identity], np.zeros(len(mesh.cell_types), int)
    for place in places:
        if place.region.material:
            identities.append(place.region.material.identity)
            owner[place.cells] = identities.index(identities[-1])
    return [owner == number for number in np.unique(owner)] or [owner == 0]


def _zones(body: Zone, places: Sequence[_Place], cells: Array, mesh: Mesh) -> list[Zone]:
    """Those of the body with these `cells`. A region's cells give it only their own side of a joint."""
    zones = [body]
    for place in places:
        region, nodes = place.region, (mesh.touched_by(place.cells & cells) | place.loose) & body.nodes
        # A region that gives no material keeps the one at each node, with the settings that came with it.
        bases = [body] if region.material else [zone for zone in zones if zone.region is zone.material_region]
        added = []
        for base in bases:
            below = [zone.nodes for zone in zones if region.material or zone.material_region is base.material_region]
            added.append(replace(base.under(region), nodes=nodes & np.any(below, axis=0)))
        zones = [replace(zone, nodes=zone.nodes & ~nodes) for zone in zones] + added
    return [zone for zone in zones if zone.nodes.any()]


def _about(place: _Place, whole: Zone, zones: Sequence[Zone]) -> Iterator[str]:
    region, notch, material = place.region, whole.notch, place.region.material
    if not any(region is zone.region or region is zone.material_region for zone in zones):
        yield f"Later regions take every node of '{region.name}', so it has no effect. Put the larger region first."
        return
    if region.critical_distance is not None and notch.method == "none":
        yield f"The region '{region.name}' gives a `critical_distance`, but [notch] has no `method` that uses it."
    if material is None or material.identity == whole.material.identity:
        return
    if region.critical_distance is None and notch.critical_distance is not None and notch.method != "none":
        yield (
            f"The region '{region.name}' has its own material, but takes the `critical_distance` under [notch]. "
            "That length belongs to a material: give the region its own."
        )
    if whole.fields.model.mesh.dimension and not place.cells.any():
        yield (
            f"The region '{region.name}' fills no element. Its nodes have its material's constants, but their "
            "stresses and paths are those of the elements around them."
        )
    only, wanted = material.sets[0].temperature, whole.material.temperature
    if len(material.sets) == 1 and only is not None and material.temperature == only and wanted not in (None, only):
        yield (
            f"The region '{region.name}' is assessed at {only:g} C, the one temperature of {material.name}. "
            "The `temperature` under [material] does not apply to it."
        )


def in_region_terms(message: str, material_region: Region | None) -> str:
    """A message about [material], for a material that a region gives."""
    return message.replace("[material]", "the region's `material`") if material_region else message


@contextmanager
def naming_region(region: Region | None) -> Iterator[None]:
    """Say which region a message about bad input concerns."""
    try:
        yield
    except InputError as error:
        if region is None:
            raise
        message = in_region_terms(str(error), region if region.material is not None else None)
        raise InputError(f"[[regions]] '{region.name}': {message}") from error.__cause__
