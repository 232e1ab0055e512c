"""Which nodes are reported as hot spots, and in what order."""

from collections.abc import Sequence

import numpy as np

from fe_fatigue.analysis.minima import distinct
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.status import Status
from fe_fatigue.geometry.body import Body
from fe_fatigue.life.nodal_lives import Lives, matters

_SLOPE = 5  # Of a typical life curve. It puts load factors on the scale of lives, by which locations are told apart.
_CLEARLY_LOWER = 0.997  # Of a load factor: by more than the map's tolerance.


def ranked(
    body: Body,
    lives: Lives,
    features: dict[str, Array],
    factors: Array | None,
    overloaded: Array,
    zones: Sequence[Array],
) -> list[tuple[int, str | None]]:
    """Nodes and their features, the shortest life first, and among endless lives the lowest load factor.

    They are the distinct locations, the nodes that decide the verdict if those are others, and the worst of each
    feature and of each of several `zones`.
    """
    owned = lives.status & np.uint16(Status.WITHIN_NOTCH) > 0
    behind = 1 + 1e-11 * (2.0 * owned + (~body.exposed if body.mesh.dimension else 0))  # In a tie a notch's root leads.
    stress_first = -body.intensity / (1 + 1e6 * owned)  # For nodes that fail at once, or that no load would fail.
    by_life = np.where(lives.life > 0, lives.life * behind, stress_first)
    by_factor = np.full(len(by_life), np.inf) if factors is None else factors * behind

    def in_order(nodes: Array) -> Array:
        endless = np.isinf(by_life[nodes])
        return nodes[
            np.lexsort([stress_first[nodes] * endless, np.where(endless, by_factor[nodes], 0), by_life[nodes]])
        ]

    def worst(mask: Array) -> int:
        members = np.flatnonzero(mask & ~np.isnan(lives.life))
        return int(in_order(members[by_life[members] == by_life[members].min()])[0])

    measure = lives.life if np.isfinite(lives.life).any() else by_factor**_SLOPE
    nodes = in_order(np.flatnonzero(matters(measure)))
    if len(nodes):
        # A node that was not averaged is a minimum only because its neighbours were.
        passed = (lives.status & np.uint16(Status.NOT_AVERAGED) > 0) & (measure > measure[nodes].min())
        # A notch's root may lie in a stronger zone than a node that it has claimed.
        nodes = distinct(body, measure, nodes, owned | passed if len(zones) == 1 else passed)
    chosen = nodes.tolist() or in_order(np.flatnonzero(~np.isnan(lives.life)))[:1].tolist()
    if len(zones) > 1:
        chosen = list(dict.fromkeys([*chosen, *map(worst, zones)]))
    if factors is not None and np.nanmin(factors) < _CLEARLY_LOWER * factors[chosen].min():
        chosen.append(int(np.nanargmin(by_factor)))
    if len(overloaded) and not np.isin(chosen, overloaded).any():
        chosen.append(int(overloaded[0]))

    spots = [(node, next((name for name, mask in features.items() if mask[node]), None)) for node in chosen]
    for name, mask in features.items():
        spot = worst(mask), name
        spots += [spot] * (spot not in spots)
    return sorted(spots, key=lambda spot: (lives.life[spot[0]], by_life[spot[0]], by_factor[spot[0]]))
