"""The hot spots and load factors of a model's zones. Each body is searched by itself, and all are ranked together."""

import heapq
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fe_fatigue.analysis.describe import Describer
from fe_fatigue.analysis.hotspot import DetailedHotspot
from fe_fatigue.analysis.load_factor import load_factor_map
from fe_fatigue.analysis.minima import MOST_HOT_SPOTS
from fe_fatigue.analysis.overload import overloaded
from fe_fatigue.analysis.ranking import ranked
from fe_fatigue.analysis.verdict import tightest
from fe_fatigue.analysis.zone_lives import Solved, body_lives, by_body
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.parallel import Workers


def hot_spots_and_factors(
    describers: dict[Solved, Describer], features: dict[str, Array], life: float | None, workers: Workers
) -> tuple[list[DetailedHotspot], Array | None]:
    """`describers` has every zone, in order. The factors are those to reach `life`, at every node of the model."""
    lists, maps = [], []
    for parts in by_body([part for part in describers if part.has_life]):
        factors = None if life is None else _factors(parts, life, workers)
        lists.append(_spots(parts, describers, features, factors))
        if factors is not None:
            for spot in lists[-1]:  # Theirs are exact.
                factors[spot.index] = np.inf if spot.load_factor is None else spot.load_factor
            maps.append(parts[0].case.body.with_copies(factors))
    spots = lists[0] if len(lists) == 1 else _together(lists)
    return [replace(spot, rank=rank) for rank, spot in enumerate(spots, 1)], np.fmin.reduce(maps) if maps else None


def _together(lists: list[list[DetailedHotspot]]) -> list[DetailedHotspot]:
    """The leading spots of several bodies, those that decide the verdict, and the worst of each feature and zone."""
    spots = list(heapq.merge(*lists, key=lambda spot: (spot.life, spot.load_factor or np.inf)))
    kept = [*spots[:MOST_HOT_SPOTS], tightest(spots), next((spot for spot in spots if "overload" in spot.status), None)]
    kept += {spot.feature: spot for spot in reversed(spots)}.values()
    kept += {spot.zone: spot for spot in reversed(spots)}.values()
    return [spot for spot in spots if any(spot is each for each in kept)]


def _factors(parts: Sequence[Solved], life: float, workers: Workers) -> Array:
    maps = [load_factor_map(part.case, part.lives, life, workers) for part in parts]
    return np.select([part.nodes for part in parts], maps, np.nan)


def _spots(
    parts: Sequence[Solved], describers: dict[Solved, Describer], features: dict[str, Array], factors: Array | None
) -> list[DetailedHotspot]:
    """Those of one body, in order, each described with the settings of its own zone."""
    body, lives = parts[0].case.body, body_lives(parts)
    masks = {name: body.at_originals(mask) & ~np.isnan(lives.life) for name, mask in features.items()}
    masks = {name: mask for name, mask in masks.items() if mask.any()}
    overloads = overloaded([part.own for part in parts])
    chosen = ranked(body, lives, masks, factors, overloads, [part.nodes for part in parts])
    spots = {}
    for part in parts:
        if own := [place for place in chosen if part.nodes[place[0]]]:
            for place, spot in zip(own, describers[part](own), strict=True):
                spots[place] = replace(spot, region=part.zone.name, zone=list(describers).index(part))
    return [spots[place] for place in chosen]
