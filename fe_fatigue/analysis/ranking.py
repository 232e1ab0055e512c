"""Which nodes are reported as hot spots, and in what order."""

import numpy as np

from fe_fatigue.analysis.minima import distinct
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.status import Status
from fe_fatigue.geometry.body import Body
from fe_fatigue.life.nodal_lives import Lives, matters


def ranked(body: Body, lives: Lives, features: dict[str, Array]) -> list[tuple[int, str | None]]:
    """Nodes and their features, the worst first: the distinct locations, and the worst node of each feature."""
    owned = lives.status & np.uint16(Status.WITHIN_NOTCH) > 0
    behind = 2.0 * owned + (body.rows < 0 if body.mesh.dimension else 0)
    # In a tie a notch's root comes first. Of nodes that fail at once, the most stressed does.
    key = np.where(lives.life > 0, lives.life * (1 + 1e-11 * behind), -body.intensity / (1 + 1e6 * owned))
    nodes = np.flatnonzero(matters(lives.life))
    if len(nodes):
        # A node that was not averaged is a minimum only because its neighbours were.
        passed = (lives.status & np.uint16(Status.NOT_AVERAGED) > 0) & (lives.life > lives.life[nodes].min())
        nodes = distinct(body, lives.life, nodes[np.argsort(key[nodes], kind="stable")], owned | passed)
    spots = [(int(node), next((name for name, mask in features.items() if mask[node]), None)) for node in nodes]
    for name, mask in features.items():
        members = np.flatnonzero(mask)
        worst = members[key[members] == key[members].min()]
        spot = int(worst[body.intensity[worst].argmax() if np.isinf(key[worst[0]]) else 0]), name
        spots += [spot] * (spot not in spots)
    return sorted(spots, key=lambda spot: (lives.life[spot[0]], key[spot[0]]))
