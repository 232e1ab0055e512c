"""Every picture of a result.

A map is made in three stages. `scene` chooses a camera and cuts the faces in sight into triangles. `renderer` has
those drawn with OpenGL in a child process, while the charts are drawn here; if that fails, `painter` draws them with
matplotlib. `maps` then adds the rings, the titles and the colour bar.
"""

from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fe_fatigue.analysis.assessment import Assessment
from fe_fatigue.analysis.hotspot import DetailedHotspot
from fe_fatigue.outputs.pictures.renderer import Renderer
from fe_fatigue.outputs.pictures.scale import Scale, damage_scale, life_scale, load_factor_scale
from fe_fatigue.outputs.pictures.scene import Scene, View
from fe_fatigue.outputs.wording import detailed, headline, verdict


@dataclass
class Pictures:
    """PNG data."""

    maps: dict[str, bytes] = field(default_factory=dict)  # By file name.
    spots: dict[int, dict[str, bytes]] = field(default_factory=dict)  # By rank, then by what each shows.
    warnings: list[str] = field(default_factory=list)
    histories: dict[int, bytes] = field(default_factory=dict)  # By rank.


class _Map(NamedTuple):
    scene: Scene
    spots: list[DetailedHotspot]  # Those to ring, the chief one first.
    scale: Scale
    title: str
    views: list[View]  # The whole, and then close-ups.


def draw(result: Assessment, scratch: Path) -> Pictures:
    """Whatever can be drawn. No fault in drawing may cost the numbers, so each becomes a warning."""
    pictures = Pictures(spots={spot.rank: {} for spot in detailed(result)})
    try:
        with _maps(result, scratch, pictures):
            _charts(result, pictures)
    except OSError:  # A full disk fails the whole save, which keeps the earlier results.
        raise
    except Exception as error:
        pictures.warnings.append(f"Some pictures could not be drawn ({error!r}). The numbers are complete.")
    return pictures


def _charts(result: Assessment, pictures: Pictures) -> None:
    from fe_fatigue.outputs.pictures.charts import charts, history_chart
    from fe_fatigue.outputs.pictures.figures import styled

    with styled():
        for spot in detailed(result):
            pictures.spots[spot.rank] = charts(result, spot)
            if spot.traces:
                pictures.histories[spot.rank] = history_chart(result, spot)


@contextmanager
def _maps(result: Assessment, scratch: Path, pictures: Pictures) -> Iterator[None]:
    """The views are rendered while the block runs, and laid out after it."""
    if not np.isfinite(result.mesh.points).all(axis=1).any():
        pictures.warnings.append(
            "No map was drawn: the stresses came without coordinates. To get one, give the mesh as `file` "
            "and the table as `results` in [model]."
        )
        yield
        return
    with closing(Renderer(scratch)) if result.mesh.dimension else nullcontext() as renderer:
        maps = _planned(result)
        wanted = [(view, each.scale) for each in maps.values() for view in each.views]
        if renderer:
            renderer.begin(wanted)
        try:
            yield
        except Exception:  # A fault in a chart does not cost the maps.
            _lay_out(result, maps, renderer, pictures)
            raise
        _lay_out(result, maps, renderer, pictures)


def _planned(result: Assessment) -> dict[str, _Map]:
    """By file name. The life map has a close-up of each spot, for the report."""
    scene = Scene(result)
    spots = [spot for spot in detailed(result) if scene.placed[spot.index]]
    views = [scene.whole(), *(scene.close_up(spot) for spot in spots)]
    life = life_scale(result.life, result.life_unit, result.design_life)
    maps = {"life.png": _Map(scene, spots, life, headline(result), views)}
    if result.design_life is not None:
        damage = damage_scale(result.life, result.life_unit, result.design_life)
        maps["damage.png"] = _Map(scene, spots, damage, verdict(result), views[:2])
    tightest = result.tightest
    if result.load_factor is not None and tightest and scene.placed[tightest.index]:
        scene = scene.coloured(result.load_factor, tightest)
        ringed = [tightest, *(spot for spot in spots if spot is not tightest)]
        title, views = f"Lowest load factor: {tightest.load_factor:.4g}", [scene.whole(), scene.close_up(tightest)]
        maps["load_factor.png"] = _Map(scene, ringed, load_factor_scale(result.load_factor), title, views)
    return maps


def _lay_out(result: Assessment, maps: dict[str, _Map], renderer: Renderer | None, pictures: Pictures) -> None:
    from fe_fatigue.outputs.pictures.figures import styled
    from fe_fatigue.outputs.pictures.maps import Shot, close_up, whole_map
    from fe_fatigue.outputs.pictures.painter import paint

    rendered = renderer.images() if renderer else None
    if renderer and not rendered:
        pictures.warnings.append(
            f"PyVista could not draw with OpenGL ({renderer.fault}), so the maps are simpler ones. "
            "Install OpenGL or its software version (Debian and Ubuntu: apt install libosmesa6)."
        )
    with styled():
        for name, (scene, spots, scale, title, views) in maps.items():
            shots = [Shot(view, rendered.pop(0) if rendered else paint(view, scale)) for view in views]
            pictures.maps[name] = whole_map(result, scene, spots, scale, title, *shots[:2])
            if name != "life.png":
                continue
            for spot, shot in zip(spots, shots[1:], strict=True):
                shown = {"Close-up, in the colours of the life map": close_up(result, spot, shot)}
                pictures.spots[spot.rank] = shown | pictures.spots[spot.rank]
