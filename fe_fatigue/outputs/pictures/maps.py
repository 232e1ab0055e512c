"""Lays out a map: the drawn views, with their marks, titles and colour bar. Positions are in pixels."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.patheffects import withStroke

from fe_fatigue.analysis.assessment import Assessment
from fe_fatigue.analysis.hotspot import DetailedHotspot
from fe_fatigue.core.arrays import Array
from fe_fatigue.outputs.pictures.figures import DPI, FAINT, INK, legible, png
from fe_fatigue.outputs.pictures.scale import NOT_ASSESSED, Scale
from fe_fatigue.outputs.pictures.scene import CLOSE, WHOLE, Scene, View
from fe_fatigue.outputs.without_life import without_life
from fe_fatigue.outputs.wording import material_text, method_text

_PAGE = 1600, 940
_HALO: dict[str, Any] = {"path_effects": [withStroke(linewidth=3.5, foreground="white")]}


@dataclass(frozen=True)
class Shot:
    view: View
    image: Array


def whole_map(
    result: Assessment,
    scene: Scene,
    spots: list[DetailedHotspot],
    scale: Scale,
    title: str,
    whole: Shot,
    close: Shot | None = None,
) -> bytes:
    figure = Figure((_PAGE[0] / DPI, _PAGE[1] / DPI))
    page = _panel(figure, 0, 0, _PAGE)
    page.set(xlim=(0, _PAGE[0]), ylim=(0, _PAGE[1]))
    page.text(30, 895, title, size=22, weight="bold")
    notes = [legible(material_text(result), 60), method_text(result)]
    if scene.sectors > 1:
        notes.append(f"one sector of {scene.sectors}" + (", repeated" if len(scene.turns) > 1 else ""))
    page.text(30, 862, "  ·  ".join(filter(None, notes)), size=14, color=FAINT)
    axes = _show(figure, 15 if close else (_PAGE[0] - WHOLE[0]) // 2, 160, whole, result)
    hidden = _number(axes, scene, spots)
    if close:
        _close_up(_show(figure, 1010, 210, close, result), close.view, spots[0], result)
        name = legible(spots[0].feature, 30)
        heading = f"Hot spot {spots[0].rank}: {name + ', ' if name else ''}node {spots[0].node}"
        text = page.text(1010, 783, heading, size=15, weight="bold")
        text.set_fontsize(15 * min(1, CLOSE[0] / text.get_window_extent().width))
    if hidden:
        page.text(1010, 182, "A dashed ring is below the surface, or behind the part.", size=12, color=FAINT)
    _colour_bar(page, scale, without_life(result))
    return png(figure)


def close_up(result: Assessment, spot: DetailedHotspot, shot: Shot) -> bytes:
    figure = Figure(((CLOSE[0] + 2) / DPI, (CLOSE[1] + 2) / DPI))
    _close_up(_show(figure, 1, 1, shot, result), shot.view, spot, result)
    return png(figure)


def _panel(figure: Figure, left: int, bottom: int, size: tuple[int, int]) -> Axes:
    width, height = figure.get_size_inches() * DPI
    axes = figure.add_axes((left / width, bottom / height, size[0] / width, size[1] / height))
    axes.set_axis_off()
    axes.set_autoscale_on(False)
    return axes


def _show(figure: Figure, left: int, bottom: int, shot: Shot, result: Assessment) -> Axes:
    """The image, with the model's axes in one corner and a length in the other."""
    camera = shot.view.camera
    x, y = np.array(camera.size) / 2
    axes = _panel(figure, left, bottom, camera.size)
    axes.imshow(shot.image, extent=(-x, x, -y, y), aspect="auto", interpolation="hanning")
    axes.set(xlim=(-x, x), ylim=(-y, y))
    origin = np.array([52 - x, 52 - y])
    for name, arm in zip("xyz", camera.axes[:2].T, strict=True):
        if (length := np.linalg.norm(arm)) > 0.2:
            axes.plot(*np.transpose([origin, origin + 30 * arm]), color=FAINT, linewidth=1.2, **_HALO)
            across, up = origin + arm * (30 + 11 / length)
            axes.text(across, up, name, size=11, color=FAINT, ha="center", va="center", **_HALO)
    pixel = camera.pixel / result.units.factor("length")
    decade = 10 ** np.floor(np.log10(130 * pixel))
    length = max(step * decade for step in (1, 2, 5) if step * decade <= 131 * pixel)
    axes.plot([x - 24 - length / pixel, x - 24], [20 - y] * 2, color=INK, linewidth=2, solid_capstyle="butt", **_HALO)
    axes.text(x - 24 - length / pixel / 2, 28 - y, f"{length:g} {result.units.length}", size=11, ha="center", **_HALO)
    return axes


def _ring(axes: Axes, place: Array, radius: float, visible: bool = True) -> None:
    x, y = place[:2, None] + radius * np.array([np.cos(turn := np.linspace(0, 2 * np.pi)), np.sin(turn)])
    axes.plot(x, y, color="white", linewidth=3.6)
    axes.plot(x, y, color=INK, linewidth=1.6, linestyle="-" if visible else (0, (2, 1.5)))


def _number(axes: Axes, scene: Scene, spots: list[DetailedHotspot]) -> bool:
    """Ring each spot, and put its rank where there is most room. Returns whether any is out of sight."""
    places = [scene.place(spot) for spot in spots]
    taken = [scene.camera.project(point)[:2] for point, _ in places]
    angles = np.radians(np.arange(50, 410, 20))
    around = np.column_stack([np.cos(angles), np.sin(angles)])
    for spot, (_, visible), place in zip(spots, places, list(taken), strict=True):
        labels = place + 52 * around
        room = np.linalg.norm(labels[:, None] - taken, axis=2).min(axis=1).round()
        best = np.argmax(room * (np.abs(labels) < np.array(WHOLE) / 2 - 16).all(axis=1))
        taken.append(labels[best])
        _ring(axes, place, 11, visible)
        axes.plot(*np.transpose([place + 13 * around[best], labels[best]]), color=INK, linewidth=1.2, **_HALO)
        face, ink = (INK, "white") if spot is spots[0] else ("white", INK)
        disc = {"boxstyle": "circle,pad=0.3", "facecolor": face, "edgecolor": INK}
        axes.annotate(str(spot.rank), labels[best], color=ink, weight="bold", ha="center", va="center", bbox=disc)
    return not all(visible for _, visible in places)


def _close_up(axes: Axes, view: View, spot: DetailedHotspot, result: Assessment) -> None:
    x, y = np.array(CLOSE) / 2
    axes.add_patch(Rectangle((-x, -y), *CLOSE, fill=False, edgecolor="#aab1bb", clip_on=False))
    notes = ["Cut away to show the spot"] if view.cut_away else []
    if spot.direction and spot.averaging_length:
        step = (view.camera.axes @ spot.direction)[:2] * result.units.factor("length") / view.camera.pixel
        if spot.profile:
            axes.plot(*np.outer(step, [0, spot.profile.distance[-1]]), ":", color=INK, linewidth=1.6, **_HALO)
        for colour, width in (("white", 6), (INK, 3.2)):
            axes.plot(*np.outer(step, [0, spot.averaging_length]), color=colour, linewidth=width, solid_capstyle="butt")
        notes.append(f"Path into the material, bold over {spot.averaging_length:.3g} {result.units.length}")
    _ring(axes, np.zeros(2), 8)
    backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85}
    axes.text(12 - x, y - 12, "\n".join(notes), size=12, va="top", bbox=backing)


def _colour_bar(page: Axes, scale: Scale, unknown: list[str]) -> None:
    left, right, bottom, height = 150 if scale.below else 50, 1195 if unknown else 1420, 62, 28
    ticks = np.linspace(left, right, len(scale.edges))
    page.text(50, 120, scale.title, size=15, weight="bold")
    for start, end, colour in zip(ticks, ticks[1:], scale.colours[1:], strict=False):
        page.add_patch(Rectangle((start, bottom), end - start, height, facecolor=colour, edgecolor="white"))
    for tick, label in zip(ticks, scale.labels, strict=True):
        page.text(tick, bottom - 8, label, size=14, ha="center", va="top")
    swatches: list[tuple[float, Any, str]] = [(right + 70, scale.colours[-1], scale.above)]
    if scale.below:
        swatches.append((50, scale.colours[0], scale.below))
    if unknown:
        swatches.append(
            (right + 250, NOT_ASSESSED, "\n".join(unknown) if unknown[1:] else unknown[0].replace(": ", ":\n"))
        )
    for start, colour, label in swatches:
        page.add_patch(Rectangle((start, bottom), 64, height, facecolor=colour))
        page.text(start + 32, bottom - 8, label, size=12, ha="center", va="top")
    if scale.design is not None and scale.edges[0] - 1e-9 <= scale.design <= scale.edges[-1] + 1e-9:
        place = float(np.interp(scale.design, scale.edges, ticks))
        page.plot([place, place], [bottom, bottom + height + 20], color=INK, linewidth=2)
        page.text(place + 6, bottom + height + 6, scale.design_label, size=12)
