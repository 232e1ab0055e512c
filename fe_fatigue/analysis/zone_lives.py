"""The lives of each zone of a model, and of several zones together.

A zone's whole body is assessed with the zone's settings, just as in a run of its own, and the zone keeps the lives of
its own nodes. So a border that passes through a notch does not move the notch's root.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from fe_fatigue.analysis.lives import all_lives
from fe_fatigue.analysis.preparation import chosen_criterion, prepare
from fe_fatigue.analysis.regions import Zone, naming_region
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.parallel import Workers
from fe_fatigue.core.status import Status, has_flag
from fe_fatigue.life.nodal_lives import Lives
from fe_fatigue.notch.case import Case
from fe_fatigue.notch.known_directions import KnownDirections

_VALUES = ("life", "local_life", "equivalent", "peak")
Known = dict[tuple[Zone, int], KnownDirections]  # By the columns of the states, since strain makes another body.


class Own(NamedTuple):
    case: Case
    lives: Lives


@dataclass(frozen=True, eq=False)
class Solved:
    """A zone, with its lives."""

    zone: Zone
    case: Case
    lives: Lives  # Of the zone's whole body, as if all of it were like the zone.
    nodes: Array  # A mask of those that count.
    warnings: list[str]

    @cached_property
    def own(self) -> Own:
        """The case and the lives of the zone's own nodes, as if the job excluded every other."""
        if self.nodes.all():
            return Own(self.case, self.lives)
        return Own(replace(self.case, excluded=~(self.case.assessed & self.nodes)), _merged([(self.lives, self.nodes)]))

    @cached_property
    def has_life(self) -> bool:
        return not np.isnan(self.own.lives.life).all()


def solve(zones: Sequence[Zone], criterion: str | None, workers: Workers, known: Known | None = None) -> list[Solved]:
    """Every zone is checked before any is worked on. Those that the job wholly excludes are left out.

    `known` keeps the paths' directions from one call to the next.
    """
    zones = [zone for zone in zones if _is_wanted(zone)] or zones
    criterion, notes = chosen_criterion(criterion, [zone.material for zone in zones])
    prepared = []
    for zone in zones:
        with naming_region(zone.material_region):
            fatigue = zone.fatigue.model_copy(update={"criterion": criterion})
            case, warnings = prepare(zone.fields, zone.material, fatigue, zone.notch)
        if known is not None:
            case = replace(case, known=known.setdefault((zone, case.body.states.shape[2]), KnownDirections()))
        prepared.append((case, warnings))
    solved = [
        Solved(zone, *all_lives(case, workers), zone.nodes, notes + warnings)
        for zone, (case, warnings) in zip(zones, prepared, strict=True)
    ]
    return [part for body in by_body(solved) for part in _with_borders_settled(body)]


def _is_wanted(zone: Zone) -> bool:
    return zone.fields.excluded is None or bool((zone.nodes & ~zone.fields.excluded).any())


def by_body(parts: Sequence[Solved]) -> list[list[Solved]]:
    return [list(body) for _, body in groupby(parts, lambda part: part.zone.fields)]


def _with_borders_settled(parts: list[Solved]) -> list[Solved]:
    """The zones of one body, with two kinds of node moved across their borders.

    All the copies of a repeated node go to the latest zone that holds one of them. A node within a notch goes to the
    zone of the surface above it, if that is a later one. Otherwise the nodes just below a peened wall, which share the
    life of the notch's root, would undo the peening.
    """
    body = parts[0].case.body
    if len(parts) == 1 or parts[0].case.notch.method == "none":
        return parts
    from scipy.spatial import KDTree

    zone = np.full(len(body.states), -1)
    for index, part in enumerate(parts):
        zone[body.at_originals(part.nodes)] = index
    within = np.array([has_flag(part.lives.status, Status.WITHIN_NOTCH) for part in parts])
    inner, surface = np.flatnonzero(within.any(axis=0) & ~body.exposed), np.flatnonzero(body.exposed & (zone >= 0))
    if len(inner):
        above = zone[surface[KDTree(body.mesh.points[surface]).query(body.mesh.points[inner])[1]]]
        zone[inner] = np.where(within[above, inner], np.maximum(above, zone[inner]), zone[inner])
    return [replace(part, nodes=body.with_copies(zone) == index) for index, part in enumerate(parts)]


def body_lives(parts: Sequence[Solved]) -> Lives:
    """The lives of one body, from its zones. Of a repeated node, only the original has a life."""
    return parts[0].own.lives if len(parts) == 1 else _merged([(part.lives, part.nodes) for part in parts])


def model_lives(parts: Sequence[Solved]) -> Lives:
    """The life of every node of the model, from all its zones."""
    pieces = []
    for part in parts:
        arrays = {key: part.case.body.with_copies(getattr(part.lives, key)) for key in (*_VALUES, "status")}
        pieces.append((Lives(**arrays, planes={}), part.nodes))
    if len(parts) == 1 and parts[0].nodes.all():
        return pieces[0][0]
    lives = _merged(pieces)
    if (excluded := parts[0].zone.fields.excluded) is not None:
        lives.status[excluded] = Status.EXCLUDED
    return lives


def median_lives(parts: Sequence[Solved], masks: Mapping[str, Array], workers: Workers) -> dict[str, float]:
    """The shortest life in each mask of nodes, without `survival` and `life_factor`: the one to hold against tests.

    A survival also moves the curve's knee, so it cannot be divided out, and the zones are solved again.
    """
    if not masks:
        return {}
    fatigue = parts[0].zone.fatigue
    if fatigue.survival not in (None, 0.5):
        zones = [replace(part.zone, fatigue=part.zone.fatigue.model_copy(update={"survival": None})) for part in parts]
        parts = solve(zones, parts[0].case.evaluators[0].method.criterion.name, workers)
    life = model_lives(parts).life * fatigue.life_factor
    return {name: float(np.nanmin(life[mask])) for name, mask in masks.items()}


def _merged(pieces: Sequence[tuple[Lives, Array]]) -> Lives:
    """One set of lives from several, each with a mask of the nodes where it holds.

    A node on a joint has the shorter of its lives, none if either side has none, and an overload of either side.
    """
    count = len(pieces[0][1])
    values = {key: np.full(count, np.nan) for key in _VALUES}
    status, overload = np.full(count, Status.NOT_ASSESSED, np.uint16), np.zeros(count, np.uint16)
    seen = np.zeros(count, bool)
    for lives, nodes in pieces:
        tied = (lives.life == values["life"]) & (lives.equivalent > values["equivalent"])
        taken = nodes & (~seen | np.isnan(lives.life) | (lives.life < values["life"]) | tied)
        for key in _VALUES:
            np.copyto(values[key], getattr(lives, key), where=taken)
        np.copyto(status, lives.status, where=taken)
        overload |= lives.status & Status.OVERLOAD.where(nodes)
        seen |= nodes
    return Lives(status=status | overload, planes={}, **values)
