"""Whether a part passes, and why not. The terminal, summary.json, the report and the exit status all read it here."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fe_fatigue.analysis.hotspot import DetailedHotspot
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.formatting import life_beside
from fe_fatigue.core.status import MEANINGS, Status, has_flag
from fe_fatigue.model.mesh import Mesh

if TYPE_CHECKING:
    from fe_fatigue.analysis.assessment import Assessment

NEAR_SHORTEST = 3.0  # A life within this factor of the shortest may govern: the method's own error is as large.
_DOUBTS = (
    Status.EXPONENT_CLAMPED
    | Status.EXTRAPOLATED
    | Status.GRADIENT_UNRESOLVED
    | Status.PATH_TRUNCATED
    | Status.COARSE_MESH
    | Status.NON_PROPORTIONAL
    | Status.TEMPERATURE_OUT_OF_RANGE
    | Status.PATH_IN_DOUBT
)


@dataclass(frozen=True)
class Overload:
    """The nodes whose stress passes the strength, and the worst of them. Stresses are in the job's unit."""

    count: int
    node: int
    stress: float | None = None  # None where it is the mean that passes the criterion's limit.
    strength: float | None = None


@dataclass(frozen=True)
class Verdict:
    passed: bool | None  # None where nothing was asked of the part.
    reasons: list[str]  # Why it did not pass, in whole sentences.
    too_short: bool  # Whether a life below the design life is among them.


def judge(result: "Assessment") -> Verdict:
    """Only a strict verdict needs the hot spots. Without a design life, a strict run can fail but cannot pass."""
    design_life = result.design_life
    if design_life is None and not result.strict:
        return Verdict(None, [], too_short=False)
    too_short = design_life is not None and result.min_life < design_life
    reasons = [*_overload(result), *(_short_life(result) if too_short else ()), *_gaps(result)]
    if result.strict:
        reasons += [*result.unchecked, *result.doubts, *_doubtful_flags(result)]
    if reasons:
        return Verdict(False, reasons, too_short)
    return Verdict(None if design_life is None else True, [], too_short=False)


def unknown(life: Array, status: Array, mesh: Mesh) -> Array:
    """The nodes of the assessed body that have no life, though nobody left them out."""
    excluded = has_flag(status, Status.EXCLUDED)
    return np.isnan(life) & mesh.used & ~excluded


def tightest(spots: list[DetailedHotspot]) -> DetailedHotspot | None:
    """The one with the lowest load factor."""
    factored = [spot for spot in spots if spot.load_factor is not None]
    return min(factored, key=lambda spot: spot.load_factor or 0.0, default=None)


def governing(spots: list[DetailedHotspot]) -> list[DetailedHotspot]:
    """Those whose life is near the shortest, and the one with the lowest load factor."""
    lowest = tightest(spots)
    return [spot for spot in spots if spot.rank == 1 or spot is lowest or spot.life < NEAR_SHORTEST * spots[0].life]


def _nodes(count: int) -> str:
    return f"{count:,} node{'s' * (count != 1)}"


def _short_life(result: "Assessment") -> Iterator[str]:
    life = life_beside(result.min_life, result.design_life)
    yield f"The shortest life, {life} {result.life_unit}, is below the design life of {result.design_life:,.10g}."


def _overload(result: "Assessment") -> Iterator[str]:
    if worst := result.overload:
        if worst.stress is None:
            yield f"Overload at {_nodes(worst.count)}, such as node {worst.node}. {MEANINGS['overload']}"
        else:
            yield (
                f"Overload at {_nodes(worst.count)}. At node {worst.node} the stress reaches {worst.stress:.6g} "
                f"{result.units.stress}, against an ultimate strength of {worst.strength:.6g}."
            )


def _gaps(result: "Assessment") -> Iterator[str]:
    gaps = unknown(result.life, result.status, result.mesh)
    if gaps.any():
        yield (
            f"Not assessed: no finite stress, strain or temperature at {_nodes(int(gaps.sum()))} of the body, such as "
            f"node {result.node_ids[gaps.argmax()]}. Mend the result, or leave them out with [[exclude]]."
        )


def _doubtful_flags(result: "Assessment") -> Iterator[str]:
    spots = governing(result.hotspots)
    for word in _DOUBTS.words:
        if ranks := [str(spot.rank) for spot in spots if word in spot.concerns]:
            yield f"In doubt: hot spot{'s' * (len(ranks) > 1)} {', '.join(ranks)}, flagged {word}. {MEANINGS[word]}"
