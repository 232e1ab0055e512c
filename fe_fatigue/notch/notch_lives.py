"""The life of every node by the notch method: each surface node's own path first, and then the roots' claims."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.parallel import Workers, slices
from fe_fatigue.core.status import Status, has_flag
from fe_fatigue.life.evaluator import Outcome
from fe_fatigue.life.nodal_lives import Lives, is_significant
from fe_fatigue.notch.case import Case
from fe_fatigue.notch.roots import hold_to_roots
from fe_fatigue.notch.surface_lives import Reach, averaged, intervals

_STRESSED = 0.3  # Of the highest stress. A surface in compression has no damage, but its path may.
_NUMBERS_IN_A_BLOCK = 600_000


def loaded_nodes(case: Case, own: Lives) -> Array:
    """Whether each node is stressed enough to be worth averaging."""
    overloaded = has_flag(own.status, Status.OVERLOAD)
    intensity = np.where(np.isnan(own.life), np.nan, case.body.intensity)
    return is_significant(own.life) | overloaded | (intensity > _STRESSED * np.nanmax(intensity))


def notch_lives(case: Case, own: Lives, workers: Workers) -> Lives:
    loaded = loaded_nodes(case, own)
    lives = _with_paths(case, own, loaded, workers)
    if loaded.any():
        # Averaging can take a sharp notch below nodes that seemed too lightly stressed to matter.
        life, equivalent = lives.life[loaded].min(), lives.equivalent[loaded].max()
        if (~loaded & (own.life <= life) & (own.equivalent > equivalent)).any():
            return _with_paths(case, own, loaded | (own.equivalent > _STRESSED * equivalent), workers)
    return lives


def _with_paths(case: Case, own: Lives, loaded: Array, workers: Workers) -> Lives:
    body = case.body
    found = Outcome(own.life.copy(), own.equivalent.copy(), own.status.copy(), own.peak.copy())
    found.status[~loaded & ~np.isnan(own.life)] |= np.uint16(Status.NOT_AVERAGED)
    source = np.arange(len(loaded))
    if blocks := list(_blocks(case, np.flatnonzero(loaded & body.exposed))):
        outcomes, reaches = zip(*workers.map("paths", partial(averaged, case), blocks), strict=True)
        nodes, reach = np.concatenate(blocks), Reach(*map(np.concatenate, zip(*reaches, strict=True)))
        for whole, parts in zip(found, zip(*outcomes, strict=True), strict=True):
            whole[nodes] = np.concatenate(parts)
        found.status[nodes] |= own.status[nodes] & np.uint16(Status.TEMPERATURE_OUT_OF_RANGE)
        source = hold_to_roots(case, own, loaded, nodes, reach, found, workers)
    unclaimed = ~has_flag(found.status, Status.WITHIN_NOTCH)
    found.status[loaded & ~body.exposed & unclaimed] |= np.uint16(Status.SUBSURFACE)
    raised = np.flatnonzero(source != np.arange(len(source)))
    return Lives(found.life, own.life, found.equivalent, found.status, found.peak, np.array([raised, source[raised]]))


def _blocks(case: Case, nodes: Array) -> Iterator[Array]:
    """Nodes whose paths are sampled alike, few enough for the processor's cache."""
    counts = intervals(case, nodes)
    for count in np.unique(counts):
        alike, samples = nodes[counts == count], (count + 1) * (8 if case.notch.method == "volume" else 1)
        size = max(1, _NUMBERS_IN_A_BLOCK // (samples * (case.body.states[0].size + 12)))
        yield from (alike[part] for part in slices(len(alike), size))
