"""A reference for the plane searches: many planes, each counted by plain code that shares nothing with theirs."""

import numpy as np
from numba import njit
from scipy.spatial.transform import Rotation

from fe_fatigue.model.tensors import from_matrix, to_matrix


def turned(steps, seed=0):
    """Tensors (..., nodes, 6) in other axes, which differ from node to node."""
    turns = Rotation.random(np.shape(steps)[-2], random_state=seed).as_matrix()
    return from_matrix(turns @ to_matrix(np.asarray(steps)) @ turns.swapaxes(1, 2))


def hemisphere(count):
    turns, height = np.arange(count) * np.pi * (3 - 5**0.5), (np.arange(count) + 0.5) / count
    return np.column_stack([np.sqrt(1 - height**2) * np.cos(turns), np.sqrt(1 - height**2) * np.sin(turns), height])


def dense_search(score, count=3000, hills=6):
    """The best of planes 2.6 degrees apart, and of ever finer clouds round the highest few: its normal and score."""
    random, normals = np.random.default_rng(0), hemisphere(count)
    for spread in (0.03, 0.008, 0.002, 0.0005, 0.0001):
        best = normals[np.argsort(-score(normals))[:hills]]
        normals = np.vstack([best, (best + random.normal(0, spread, (25, *best.shape))).reshape(-1, 3)])
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    scores = score(normals)
    return normals[scores.argmax()], scores.max()


def on_planes(history, normals):
    """The normal component (planes, instants) and the shear vector (planes, instants, 3) of a history of tensors."""
    traction = np.einsum("tij,pj->pti", to_matrix(history), normals, optimize=True)
    normal = np.einsum("pti,pi->pt", traction, normals)
    return normal, traction - normal[..., None] * normals[:, None]


def longest_chord(shear):
    square = (shear**2).sum(axis=2)
    return np.sqrt((square[:, None] + square[..., None] - 2 * shear @ shear.transpose(0, 2, 1)).max(axis=(1, 2)))


@njit(cache=True)
def closed_cycles(signals):
    """The lower and the upper end of each cycle of repeating signals, by the four-point rule. Padding is 0 to 0."""
    ends = np.zeros((2, *signals.shape))
    for row in range(len(signals)):
        top, found = signals[row].argmax(), 0
        stack = [signals[row, top]]
        for instant in range(top + 1, top + signals.shape[1] + 1):
            value = signals[row, instant % signals.shape[1]]
            if len(stack) > 1 and (value - stack[-1]) * (stack[-1] - stack[-2]) >= 0:
                stack.pop()
            stack.append(value)
            while len(stack) > 3 and abs(stack[-2] - stack[-3]) <= min(
                abs(stack[-1] - stack[-2]), abs(stack[-3] - stack[-4])
            ):
                ends[0, row, found], ends[1, row, found] = min(stack[-2], stack[-3]), max(stack[-2], stack[-3])
                del stack[-3:-1]
                found += 1
        ends[0, row, found], ends[1, row, found] = min(stack), max(stack)
    return ends
