"""The life map in an interactive window. Run as a program, by `fe-fatigue view`, on a saved result."""

import sys
from itertools import cycle
from pathlib import Path

import numpy as np
import pyvista as pv

from fe_fatigue.analysis.assessment import Assessment
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.child_process import leave_no_core_file
from fe_fatigue.core.formatting import life_text
from fe_fatigue.outputs.files.archive import read_archive
from fe_fatigue.outputs.pictures.render import add_light, add_lines, add_part, colour_table
from fe_fatigue.outputs.pictures.scale import Scale, life_scale
from fe_fatigue.outputs.pictures.scene import WHOLE, Scene
from fe_fatigue.outputs.without_life import without_life
from fe_fatigue.outputs.wording import detailed, headline, verdict

_SIZE = 1280, 860
_KEYS = "drag: turn    shift-drag: move    wheel: zoom    n: next hot spot    r: whole part    m: mesh    q: close"


def window(result: Assessment) -> pv.Plotter:
    plotter = pv.Plotter(title="fe-fatigue", window_size=list(_SIZE), lighting="none", theme=pv.themes.DocumentTheme())
    scene, scale = Scene(result), life_scale(result.life, result.life_unit, result.design_life)
    part = scene.everything()
    add_light(plotter)
    pv.DataSetMapper.SetResolveCoincidentTopologyToPolygonOffset()  # Lines show over the faces that they lie in.
    pv.DataSetMapper.SetResolveCoincidentTopologyPolygonOffsetParameters(1, 1)
    add_part(plotter, part, scale, scene.solid)
    add_lines(plotter, part.points, part.outline, 1.5)
    if grid := add_lines(plotter, part.points, part.grid, 1, 0.25):
        grid.visibility = False

        def toggle_mesh() -> None:
            grid.visibility = not grid.visibility
            plotter.render()

        plotter.add_key_event("m", toggle_mesh)
    _add_colour_bar(plotter, scale)
    unknown = f"Magenta is {'; '.join(kinds)}" if (kinds := without_life(result)) else ""
    plotter.add_text("\n".join(filter(None, [headline(result), verdict(result), unknown])), font_size=12)
    plotter.add_text(_KEYS, position="lower_edge", font_size=9)
    _add_spots(plotter, scene, result)
    _look(plotter, scene.camera.centre, scene.camera.axes, 1.25 * scene.camera.pixel * WHOLE[1])
    return plotter


def _add_spots(plotter: pv.Plotter, scene: Scene, result: Assessment) -> None:
    spots = [spot for spot in result.hotspots if scene.placed[spot.index]]
    named = [spot for spot in detailed(result) if spot in spots]
    if not named:
        return
    style = {"font_size": 14, "shape_color": "white", "always_visible": True}
    style |= {"point_color": "black", "point_size": 12, "render_points_as_spheres": True}
    labels = [f"{spot.rank}: {life_text(spot.life)}" for spot in named]
    plotter.add_point_labels(np.array([scene.place(spot)[0] for spot in named]), labels, **style)  # type: ignore[arg-type]
    tour = cycle(spots)

    def next_spot() -> None:
        spot = next(tour)
        lens = scene.close_up(spot).camera
        label = f"{spot.rank}: node {spot.node}, {life_text(spot.life)} {result.life_unit}"
        plotter.add_point_labels(lens.centre[None], [label], name="visited", **style)  # type: ignore[arg-type]
        _look(plotter, lens.centre, lens.axes, lens.pixel * lens.size[1])
        plotter.render()

    plotter.add_key_event("n", next_spot)


def _look(plotter: pv.Plotter, centre: Array, axes: Array, height: float) -> None:
    plotter.camera_position = [centre + 3 * plotter.renderer.length * axes[2], centre, axes[1]]
    plotter.camera.parallel_projection = True
    plotter.camera.parallel_scale = height / 2
    plotter.renderer.reset_camera_clipping_range()


def _add_colour_bar(plotter: pv.Plotter, scale: Scale) -> None:
    """Bands of one height, as in life.png, although they differ in log life."""
    mapper = pv.DataSetMapper()
    mapper.lookup_table = colour_table(scale.colours, -1, len(scale.labels))
    mapper.lookup_table.annotations = dict(enumerate(scale.labels))
    place = {"position_x": 0.92, "position_y": 0.12, "width": 0.06, "height": 0.72}
    bar = plotter.add_scalar_bar("", mapper=mapper, n_labels=0, vertical=True, label_font_size=16, **place)
    bar.SetMaximumNumberOfColors(len(scale.colours))
    plotter.add_text(scale.title, position=(0.86, 0.87), font_size=9, viewport=True)


def main(path: Path) -> None:
    leave_no_core_file()
    plotter = window(read_archive(path))
    # Where it cannot reach the display, VTK draws off screen and waits for ever on a window that nobody sees.
    if any(kind in type(plotter.render_window).__name__ for kind in ("OSOpenGL", "EGL")):
        raise RuntimeError("the display cannot be reached, or has no OpenGL")
    plotter.show()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
