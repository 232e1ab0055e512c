"""Draws views with PyVista. `renderer.py` runs it as a program, on a folder that is to hold views.pickle."""

import pickle
import sys
from pathlib import Path

import numpy as np
import pyvista as pv

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.child_process import leave_no_core_file
from fe_fatigue.outputs.pictures.facets import Facets
from fe_fatigue.outputs.pictures.scale import AMBIENT, DIFFUSE, LIGHT, NOT_ASSESSED, Scale
from fe_fatigue.outputs.pictures.scene import View

_FINER = 2  # Drawn this much larger than it is shown, which smooths the edges.


def colour_table(colours: Array, low: float, high: float) -> pv.LookupTable:
    table = pv.LookupTable(scalar_range=(low, high))
    table.values = (255 * np.column_stack([colours, np.ones(len(colours))])).round().astype(np.uint8)
    return table


def add_part(plotter: pv.Plotter, facets: Facets, scale: Scale, lit: bool) -> None:
    """The faces, or the points of a cloud, in the scale's bands."""
    low, high = scale.edges[0] - 0.1, scale.edges[-1] + 0.1
    table = colour_table(scale.colour(np.linspace(low, high, 4097)[1:]), low, high)
    unknown = np.isnan(facets.log_life)
    style = {"lighting": lit, "ambient": AMBIENT, "diffuse": DIFFUSE, "specular": 0.0, "point_size": 7}
    for chosen, look in (
        (~unknown, {"scalars": "log_life", "cmap": table, "show_scalar_bar": False}),
        (unknown, {"color": NOT_ASSESSED}),
    ):
        if not chosen.any():
            continue
        if len(facets.triangles):
            part = pv.PolyData.from_regular_faces(facets.points, facets.triangles[chosen[facets.triangles[:, 0]]])
            part.point_data["log_life"] = np.nan_to_num(facets.log_life)
            part.point_data.active_normals = facets.normals
        else:
            part = pv.PolyData(facets.points[chosen])
            part.point_data["log_life"] = facets.log_life[chosen]
        plotter.add_mesh(part, **style, **look).prop.interpolation = "gouraud"  # type: ignore[arg-type]


def add_lines(
    plotter: pv.Plotter, points: Array, segments: Array, width: float, opacity: float = 1.0
) -> pv.Actor | None:
    if not len(segments):
        return None
    lines = pv.PolyData(points, lines=np.insert(segments, 0, 2, axis=1).ravel())
    return plotter.add_mesh(lines, color="#20242b", line_width=width, opacity=opacity, lighting=False)


def add_light(plotter: pv.Plotter) -> None:
    plotter.add_light(pv.Light(position=LIGHT, light_type="camera light"))


def _image(plotter: pv.Plotter, view: View, scale: Scale) -> Array:
    plotter.suppress_rendering = True  # Or nearly every line below would draw the picture.
    plotter.clear_actors()
    plotter.window_size = [_FINER * side for side in view.camera.size]
    add_part(plotter, view.facets, scale, view.lit)
    lifted = view.facets.points + np.array([0, 0, 2.0])  # Or the faces would hide half of each line.
    add_lines(plotter, lifted, view.facets.outline, 1.8)
    if view.close:
        add_lines(plotter, lifted, view.facets.grid, 1.2, 0.16)
    depth = float(np.abs(view.facets.points[:, 2]).max(initial=0)) + 100
    plotter.camera_position = [(0, 0, 2 * depth), (0, 0, 0), (0, 1, 0)]
    plotter.camera.parallel_projection = True
    plotter.camera.parallel_scale = view.camera.size[1] / 2
    plotter.camera.clipping_range = (depth, 3 * depth)
    plotter.suppress_rendering = False
    plotter.render()
    image = np.asarray(plotter.screenshot(return_img=True))
    if len(view.facets.triangles) and not view.close and np.ptp(image) == 0:
        raise RuntimeError("OpenGL drew an empty picture")
    return image


def main(folder: Path) -> None:
    leave_no_core_file()
    plotter = pv.Plotter(off_screen=True, lighting="none", theme=pv.themes.DocumentTheme())
    plotter.disable_anti_aliasing()
    add_light(plotter)
    sys.stdin.readline()  # The views are ready.
    for number, (view, scale) in enumerate(pickle.loads((folder / "views.pickle").read_bytes())):
        np.save(folder / f"view{number}.npy", _image(plotter, view, scale))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
