"""Which nodes are reported as hot spots, and in what order.

The hot spots are the distinct minima of life, or of the load factor if no node takes damage. To those are added the
worst node of each zone and of each feature, and any node that decides the verdict: the one with the lowest load
factor, and the worst overload.
"""

from collections.abc import Sequence

import numpy as np

from fe_fatigue.analysis.minima import distinct
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.status import Status, has_flag
from fe_fatigue.geometry.body import Body
from fe_fatigue.life.nodal_lives import Lives, is_significant

_SLOPE = 5  # Of a typical life curve. It puts load factors on the scale of lives, by which locations are told apart.
_CLEARLY_LOWER = 0.997  # Of a load factor: by more than the map's tolerance.


class _Order:
    """Nodes from the worst: by life; among endless lives by load factor; and last by stress."""

    def __init__(self, body: Body, lives: Lives, factors: Array | None) -> None:
        self.has_life = ~np.isnan(lives.life)
        self.within_notch = has_flag(lives.status, Status.WITHIN_NOTCH)
        # In a tie, a surface node leads one below the surface, and a notch's root leads the nodes that share its life.
        below_surface = ~body.exposed if body.mesh.dimension else 0
        handicap = 1 + 1e-11 * (2.0 * self.within_notch + below_surface)
        self.by_stress = -body.intensity / (1 + 1e6 * self.within_notch)
        self.by_life = np.where(lives.life > 0, lives.life * handicap, self.by_stress)  # Lives of 0 go by stress.
        self.by_factor = np.full(len(lives.life), np.inf) if factors is None else factors * handicap

    def sorted(self, nodes: Array) -> Array:
        endless = np.isinf(self.by_life[nodes])
        keys = self.by_stress[nodes] * endless, np.where(endless, self.by_factor[nodes], 0), self.by_life[nodes]
        return nodes[np.lexsort(keys)]  # The last key counts first.

    def worst(self, mask: Array) -> int:
        members = np.flatnonzero(mask & self.has_life)
        shortest = members[self.by_life[members] == self.by_life[members].min()]
        return int(self.sorted(shortest)[0])


def ranked(
    body: Body,
    lives: Lives,
    features: dict[str, Array],
    factors: Array | None,
    overloaded: Array,
    zones: Sequence[Array],
) -> list[tuple[int, str | None]]:
    """The hot spots of one body, as nodes and their features, the worst first. `features` and `zones` are masks."""
    order = _Order(body, lives, factors)
    chosen = _distinct_minima(body, lives, order, one_zone=len(zones) == 1) or [order.worst(order.has_life)]
    if len(zones) > 1:
        chosen = list(dict.fromkeys([*chosen, *map(order.worst, zones)]))
    if factors is not None and np.nanmin(factors) < _CLEARLY_LOWER * factors[chosen].min():
        chosen.append(int(np.nanargmin(order.by_factor)))
    if len(overloaded) and not np.isin(chosen, overloaded).any():
        chosen.append(int(overloaded[0]))

    spots = [(node, next((name for name, mask in features.items() if mask[node]), None)) for node in chosen]
    for name, mask in features.items():
        if (spot := (order.worst(mask), name)) not in spots:
            spots.append(spot)
    return sorted(spots, key=lambda spot: (lives.life[spot[0]], order.by_life[spot[0]], order.by_factor[spot[0]]))


def _distinct_minima(body: Body, lives: Lives, order: _Order, one_zone: bool) -> list[int]:
    measure = lives.life if np.isfinite(lives.life).any() else order.by_factor**_SLOPE
    nodes = order.sorted(np.flatnonzero(is_significant(measure)))
    if not len(nodes):
        return []
    # A node that was not averaged is a minimum only because its neighbours were.
    barred = has_flag(lives.status, Status.NOT_AVERAGED) & (measure > measure[nodes].min())
    if one_zone:  # With several, a notch's root may lie in a stronger zone than a node within the notch.
        barred |= order.within_notch
    return distinct(body, measure, nodes, barred).tolist()
