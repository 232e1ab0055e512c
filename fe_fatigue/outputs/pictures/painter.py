"""Draws a view with matplotlib alone, the farthest triangle first: for clouds, and where there is no OpenGL."""

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from fe_fatigue.core.arrays import Array, unit
from fe_fatigue.outputs.pictures.figures import DPI, INK
from fe_fatigue.outputs.pictures.scale import AMBIENT, DIFFUSE, LIGHT, NOT_ASSESSED, Scale
from fe_fatigue.outputs.pictures.scene import View


def paint(view: View, scale: Scale) -> Array:
    (width, height), facets = view.camera.size, view.facets
    figure = Figure((width / DPI, height / DPI), DPI)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-width / 2, width / 2), ylim=(-height / 2, height / 2))
    axes.set_axis_off()
    if len(facets.triangles):
        colours = _colours(facets.log_life[facets.triangles].mean(axis=1), scale)
        if view.lit:
            facing = np.abs(facets.normals[facets.triangles].mean(axis=1) @ unit(np.array(LIGHT)))
            colours *= np.minimum(AMBIENT + DIFFUSE * facing, 1)[:, None]
        faces, lines = facets.points[facets.triangles], facets.points[facets.outline[:, [0, 1, 1]]]
        depth = np.concatenate([faces[:, :, 2].mean(axis=1), lines[:, :, 2].max(axis=1) + 3])
        order = np.argsort(depth, kind="stable")
        colours = np.vstack([colours, np.tile(to_rgb(INK), (len(lines), 1))])[order]
        shapes = np.concatenate([faces, lines])[order, :, :2]
        axes.add_collection(PolyCollection(shapes, facecolors=colours, edgecolors=colours, linewidths=0.6))  # type: ignore[arg-type]
    else:
        inside = np.flatnonzero((np.abs(facets.points[:, :2]) < (width / 2, height / 2)).all(axis=1))
        order = inside[np.argsort(-facets.log_life[inside])]  # The shortest lives on top, and then the unknown.
        size = np.clip(0.15 * width * height / max(len(order), 1), 2, 80)
        x, y = facets.points[order, :2].T
        axes.scatter(x, y, s=size, c=_colours(facets.log_life[order], scale), linewidths=0)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.array(canvas.buffer_rgba())[:, :, :3]


def _colours(log_life: Array, scale: Scale) -> Array:
    return np.where(np.isnan(log_life)[:, None], to_rgb(NOT_ASSESSED), scale.colour(log_life))
