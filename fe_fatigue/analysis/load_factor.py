"""The load factor: the multiple of the load at which a node would just pass.

It is the lower of two factors. The static one brings the peak stress to the ultimate strength, and has a closed form.
The fatigue one brings the life to the design life, and `life/scaling.py` searches for it by assessing the node again
at other loads. In the map, a life that is a plain power of the load needs no search.

A hot spot is assessed again in full, along its path. That would be too slow for the map of all nodes, which assumes
that a notch method takes off the same share of a node's stress at any load; the share that it leaves is the node's
`relief`. The map also keeps a node's planes while it searches. Principal planes never move with the load, but a
critical plane can, so it is sought again at the factor that was found.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from fe_fatigue.core.arrays import Array, computed_once
from fe_fatigue.core.parallel import Workers, slices
from fe_fatigue.core.status import Status, has_flag
from fe_fatigue.life.evaluator import Evaluator, Outcome, Resolved, for_each
from fe_fatigue.life.nodal_lives import Block, Lives, blended, local, strength
from fe_fatigue.life.scaling import factor_for_equivalent, factor_for_life
from fe_fatigue.notch.case import Case
from fe_fatigue.notch.surface_lives import averaged

_MAP, _HOT_SPOT = 1e-3, 1e-8  # Tolerances, as a share of the factor.
_UNMOVED = np.radians(0.2)  # So slight a turn of a plane changes a factor by less than the map's tolerance.


def life_to_reach(lives: Lives, design_life: float | None) -> float | None:
    """The design life. Without one it is infinite if no node takes damage, and otherwise there are no factors."""
    return design_life or (np.inf if np.isinf(np.nanmin(lives.life)) else None)


@dataclass(frozen=True)
class _Nodes:
    """Some nodes, with all that a thread needs to try them at other loads."""

    evaluators: list[Evaluator]
    states: Array
    shares: Array
    found: Outcome  # At the job's load, after any averaging.
    is_local: bool  # Whether that is what the nodes' own stresses give.
    planes: dict[int, Array] = field(default_factory=dict)  # By evaluator, if they are to be kept at every load.

    @classmethod
    def of(cls, case: Case, lives: Lives, nodes: Array | slice) -> "_Nodes":
        found = Outcome(lives.life[nodes], lives.equivalent[nodes], lives.status[nodes], lives.peak[nodes])
        shares = np.broadcast_to(case.shares(nodes), (len(case.evaluators), len(found.life)))
        return cls(case.evaluators, case.body.states[nodes], shares, found, case.notch.method == "none")

    def take(self, rows: Array) -> "_Nodes":
        found, planes = Outcome(*(each[rows] for each in self.found)), {at: x[rows] for at, x in self.planes.items()}
        return replace(self, states=self.states[rows], shares=self.shares[:, rows], found=found, planes=planes)

    def on_planes_at(self, scale: Array, known: dict[int, Array]) -> "_Nodes":
        """A copy with fixed planes: the `known` ones, or else those under the load times `scale`."""
        wanted = {self.evaluators[at]: at for at in np.flatnonzero(self.shares.any(axis=1)).tolist() if at not in known}
        states = self.states * scale[:, None, None]
        found = for_each(list(wanted), lambda each: each.planes(states))
        return replace(self, planes=known | dict(zip(wanted.values(), found, strict=True)))

    @computed_once
    def cycles(self) -> dict[Evaluator, Resolved]:
        """On the fixed planes. Without a plasticity rule, another load only scales them."""
        planes = {self.evaluators[at]: each for at, each in self.planes.items()}
        found = for_each(list(planes), lambda each: each.resolve(self.states, planes[each]))
        return dict(zip(planes, found, strict=True))

    def local(self, rows: Array, scale: Array) -> Outcome:
        """The outcome at some of the nodes, from their own stresses times `scale`."""
        if self.is_local and (scale == 1).all():
            return Outcome(*(each[rows] for each in self.found))
        if self.planes and not self.evaluators[0].rule:
            scaled = for_each(list(self.cycles), lambda each: self.cycles[each].scaled(rows, scale))
            peak = self.found.peak[rows] * scale
            outcomes = [(each, each.judge(own, peak)) for each, own in zip(self.cycles, scaled, strict=True)]
            return blended(outcomes, self.shares[list(self.planes)][:, rows])
        states = self.states[rows] * scale[:, None, None]
        planes = {at: each[rows] for at, each in self.planes.items()}
        return local(self.evaluators, Block(states, np.ones(len(rows), bool), self.shares[:, rows], planes))

    def static_factor(self) -> Array:
        """The strength over the peak stress. Both are first made elastic, so that they scale with the load."""
        stresses = np.array([strength(self.evaluators, self.shares), self.found.peak])
        leading = self.shares.argmax(axis=0)
        for index, evaluator in enumerate(self.evaluators):
            if evaluator.rule:
                stresses[:, leading == index] = evaluator.rule.elastic(stresses[:, leading == index])
        return stresses[0] / stresses[1]


def load_factor_map(case: Case, lives: Lives, life: float, workers: Workers) -> Array:
    """The factor at every node; NaN where it has no life."""
    if all(each.method.load_exponent and not each.rule for each in case.evaluators):
        factors = _by_power_law(case, lives, life)
    else:
        factors = _by_search(case, lives, life, workers)
    within = has_flag(lives.status, Status.WITHIN_NOTCH)
    factors[within] = np.maximum(factors[within], np.nanmin(factors[~within]))  # Only a notch's root governs.
    return factors


def _by_power_law(case: Case, lives: Lives, life: float) -> Array:
    """Where life ~ load^-m at each temperature. Between them the logs of the lives are blended, and so are the m."""
    nodes = _Nodes.of(case, lives, slice(None))
    exponent = np.array([each.method.load_exponent for each in case.evaluators]) @ nodes.shares
    with np.errstate(all="ignore"):
        fatigue = np.where(np.isinf(lives.life), np.inf, (lives.life / life) ** (1 / exponent))
        return _agreeing_with_verdict(np.minimum(fatigue, nodes.static_factor()), nodes.found, life)


def _by_search(case: Case, lives: Lives, life: float, workers: Workers) -> Array:
    factors = np.full(len(lives.life), np.nan)

    def block(nodes: Array) -> None:
        known = {at: each[nodes] for at, each in lives.planes.items()}
        with np.errstate(all="ignore"):
            some = _Nodes.of(case, lives, nodes).on_planes_at(np.ones(len(nodes)), known)
            factors[nodes] = _on_moving_planes(some, _relief(some), life)

    # The map is made when it is first asked for, and by then a cluster may have closed.
    assessed = np.flatnonzero(~np.isnan(lives.life))
    workers.here(block, [assessed[part] for part in slices(len(assessed), case.evaluators[0].block_size)])
    return factors


def _on_moving_planes(some: _Nodes, relief: Array, life: float) -> Array:
    """First on the nodes' present planes. Then on the critical planes at each factor, for as long as that lowers it."""
    factors = _block_factors(some, relief, life)
    if some.evaluators[0].reduction != "critical-plane":
        return factors
    rows = np.flatnonzero((factors > 0) & np.isfinite(factors))
    some = some.take(rows)
    while len(rows):
        sought = some.on_planes_at(factors[rows] * relief[rows], {})
        cosines = [np.abs((each * some.planes[at]).sum(axis=2)).min(axis=1) for at, each in sought.planes.items()]
        moved = np.flatnonzero(np.min(cosines, axis=0) < np.cos(_UNMOVED))
        if not len(moved):
            break
        rows, some = rows[moved], sought.take(moved)
        again = _block_factors(some, relief[rows], life)
        falling = np.flatnonzero((again > 0) & (again < (1 - _MAP) * factors[rows]))
        factors[rows] = np.minimum(factors[rows], again)
        rows, some = rows[falling], some.take(falling)
    return factors


def _block_factors(some: _Nodes, relief: Array, life: float) -> Array:
    ceiling = some.static_factor()
    used = np.flatnonzero(some.shares.any(axis=1)).tolist()
    longest = max(some.evaluators[at].longest_life * some.evaluators[at].method.margin for at in used)
    if len(used) == 1 or life <= longest:
        return _agreeing_with_verdict(_fatigue_factors(some, relief, life, ceiling), some.found, life)
    # The design life is beyond any finite life, so any damage fails the node. The first data set to take some
    # decides, and each is quicker to search alone.
    for index in used:
        rows = np.flatnonzero(some.shares[index])
        own = some.take(rows)
        shares, planes = np.ones((1, len(rows))), {0: own.planes[index]}
        alone = _Nodes([own.evaluators[index]], own.states, shares, own.found, False, planes)
        ceiling[rows] = _fatigue_factors(alone, relief[rows], np.inf, ceiling[rows])
    return _agreeing_with_verdict(ceiling, some.found, life)


def _fatigue_factors(some: _Nodes, relief: Array, life: float, ceiling: Array) -> Array:
    def at_scale(rows: Array, scale: Array) -> Outcome:
        return some.local(rows, scale * relief[rows])

    return factor_for_life(at_scale, some.evaluators, some.shares, life, ceiling, _MAP)


def _relief(some: _Nodes) -> Array:
    """The share of its own stresses that gives each node its averaged equivalent."""
    if some.is_local:
        return np.ones(len(some.states))
    relief = factor_for_equivalent(some.local, some.found.equivalent, _MAP)
    return np.where((relief > 0) & np.isfinite(relief), relief, 1.0)


def hot_spot_factors(case: Case, lives: Lives, life: float, nodes: Array, on_path: Array) -> Array:
    """The exact factors of a few nodes. The paths of those that are `on_path` are averaged again at each load."""
    some = _Nodes.of(case, lives, nodes)

    def at_scale(rows: Array, scale: Array) -> Outcome:
        outcome, along = some.local(rows, scale), on_path[rows]
        if along.any():
            for own, mean in zip(outcome, averaged(case, nodes[rows][along], scale[along])[0], strict=True):
                own[along] = mean
        return outcome

    with np.errstate(all="ignore"):
        factors = factor_for_life(at_scale, some.evaluators, some.shares, life, some.static_factor(), _HOT_SPOT)
    return _agreeing_with_verdict(factors, some.found, life)


def _agreeing_with_verdict(factors: Array, found: Outcome, life: float) -> Array:
    """At least 1 where the node passes and below 1 where it fails, whatever error the search has left."""
    passes = (found.life >= life) & ~has_flag(found.status, Status.OVERLOAD)
    return np.where(passes, np.maximum(factors, 1.0), np.minimum(factors, np.nextafter(1.0, 0.0)))
