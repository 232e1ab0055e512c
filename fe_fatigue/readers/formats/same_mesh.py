"""The check that several files describe one mesh."""

import numpy as np

from fe_fatigue.core.errors import InputError
from fe_fatigue.readers.base import Content


def differing(cause: str, first: str) -> InputError:
    return InputError(f"its mesh is not that of {first}: {cause}. All steps must share one undeformed mesh.")


def check_same_mesh(first: Content, other: Content, name: str) -> None:
    for noun, one, two in (("nodes", first.points, other.points), ("elements", first.cells, other.cells)):
        if len(one) != len(two):
            raise differing(f"it has {len(two):,} {noun}, not {len(one):,}", name)
    numbers = [
        np.arange(1, len(each.points) + 1) if each.node_ids is None else each.node_ids for each in (first, other)
    ]
    if not np.array_equal(numbers[0], numbers[1]):
        raise differing("its nodes are numbered differently", name)
    if not all(np.array_equal(getattr(first.cells, key), getattr(other.cells, key)) for key in vars(first.cells)):
        raise differing("its elements differ", name)
    if not np.array_equal(first.points, other.points, equal_nan=True):
        size = np.nanmax(np.nanmax(first.points, axis=0) - np.nanmin(first.points, axis=0))
        same = first.points.shape == other.points.shape
        if not same or not np.allclose(first.points, other.points, rtol=1e-6, atol=1e-5 * size, equal_nan=True):
            raise differing("its nodes lie elsewhere", name)
