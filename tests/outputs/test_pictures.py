"""The maps, with OpenGL and without, and the window."""

import io
import sys

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread

from fe_fatigue.api.front import behind
from fe_fatigue.model.cells import CELL_TYPES
from fe_fatigue.outputs.pictures import camera
from fe_fatigue.outputs.pictures import drawing as pictures
from fe_fatigue.outputs.pictures.facets import facets
from fe_fatigue.outputs.pictures.painter import paint
from fe_fatigue.outputs.pictures.scale import NOT_ASSESSED, damage_scale, life_scale
from fe_fatigue.outputs.pictures.scene import Scene
from fe_fatigue.outputs.pictures.skin import skin
from tests.outputs.samples import block, lives_around, mesh_of, result_of, ring


def share(image, colour):
    """Of the pixels, those that have this colour under any light."""
    pixels, colour = np.reshape(image[..., :3], (-1, 3)).astype(float), np.array(to_rgb(colour))
    hue = pixels / np.maximum(pixels.max(axis=1, keepdims=True), 1e-9)
    return (np.abs(hue - colour / colour.max()).max(axis=1) < 0.04).mean()


def patchy_cube(**options):
    mesh = block("hexahedron", (6, 6, 6))
    life = lives_around(mesh, (10, 5, 5))
    life[mesh.points[:, 2] == 10] = life[mesh.points[:, 2] == 0] = np.nan
    return result_of(mesh, life, **options)


def assert_map_shows_the_spot_and_the_unknown(path, result):
    image = imread(path)
    shortest = life_scale(result.life, "cycles", result.design_life).colour(np.log10([result.min_life * 1.01]))[0]
    assert share(image[100:780, :1000], NOT_ASSESSED) > 0.05
    assert share(image[430:470, 1270:1310], tuple(shortest)) > 0.3  # The middle of the close-up.


def test_opengl_draws_with_no_display(tmp_path, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    result = patchy_cube(design_life=20000)
    warnings = result.save(tmp_path)
    if warnings and "the renderer ended with status" in warnings[0]:
        pytest.skip("this machine has no OpenGL")
    assert warnings == []
    assert_map_shows_the_spot_and_the_unknown(tmp_path / "life.png", result)
    assert (tmp_path / "report.html").read_text("utf-8").count("<img") == 5
    result.save(tmp_path, pictures=False)
    assert not list(tmp_path.glob("*.png"))


def test_a_renderer_that_crashes_costs_neither_the_numbers_nor_the_map(tmp_path, monkeypatch):
    (tmp_path / "pyvista.py").write_text("import os; os._exit(139)")  # As VTK does where it finds no OpenGL.
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("fe_fatigue.outputs.pictures.scene._TRIANGLES", 2000)
    result = patchy_cube(feature="$孔$")
    (warning,) = result.save(tmp_path / "out")
    assert "libosmesa6" in warning
    assert "libosmesa6" in (tmp_path / "out" / "summary.json").read_text()
    assert_map_shows_the_spot_and_the_unknown(tmp_path / "out" / "life.png", result)


def test_a_fault_in_drawing_is_a_warning(tmp_path, monkeypatch):
    monkeypatch.setattr(pictures, "Scene", None)
    (warning,) = result_of().save(tmp_path)
    assert "The numbers are complete" in warning
    assert (tmp_path / "summary.json").exists()


def test_a_cloud_is_drawn_and_a_table_without_coordinates_says_why_not(tmp_path):
    bare = {"profile": None, "curve": []}
    drawn = pictures.draw(behind(result_of(mesh_of(block().points), **bare)), tmp_path)
    assert drawn.warnings == []
    assert share(imread(io.BytesIO(drawn.maps["life.png"]))[100:780, :1000], "white") < 0.99
    drawn = pictures.draw(behind(result_of(mesh_of(np.full((2, 3), np.nan)), [1e4, 1e5], **bare)), tmp_path)
    assert not drawn.maps
    assert "without coordinates" in drawn.warnings[0]


def test_every_life_has_a_band_and_the_shortest_is_red():
    random = np.random.default_rng(1)
    for _ in range(200):
        life = 10 ** (random.uniform(0, 12) + random.uniform(0, 15) * random.random(5))
        design = 10 ** random.uniform(0, 9)
        scale = life_scale(life, "cycles", design)
        assert scale.edges[0] <= np.log10(life.min()) + 1e-9 < scale.edges[1]
        assert scale.edges[-1] >= np.log10(design)
        assert len(set(scale.labels)) == len(scale.edges) <= 13
        red, green, _ = damage_scale(life, "cycles", design).colour(np.log10(life)).T
        np.testing.assert_array_equal(red > 2 * green, life < design)


@pytest.mark.parametrize("cell", [each for each in CELL_TYPES.values() if each.dimension == 3], ids=lambda c: c.name)
@pytest.mark.parametrize("mirror", [1, -1])
def test_the_skin_of_each_cell_is_closed_and_faces_out(cell, mirror):
    points = cell.nodes.copy()
    if cell.name.startswith("pyramid"):
        points[:, :2] = 0.5 + (points[:, :2] - 0.5) * (1 - points[:, 2:])
    mesh = mesh_of(points * [mirror, 1, 1], cell.name, [range(len(points))])
    flat = facets(skin(mesh), None, 100)
    volume = np.linalg.det(flat.points[flat.triangles] + 1).sum() / 6
    assert volume == pytest.approx({4: 1 / 6, 5: 1 / 3, 6: 1 / 2, 8: 1}[cell.corners])


@pytest.mark.parametrize("place", [(3, 0, 2), (0, -3, 2), (-12, 0, 2), (0, 7, 0), (5, 5, 4)])
def test_the_camera_faces_the_critical_location(place):
    mesh = ring("hexahedron", turn=0.75, shape=(4, 12, 2))
    result = result_of(mesh, lives_around(mesh, place))
    scene, point = Scene(behind(result)), np.array(result.hotspots[0].position)
    towards = scene.camera.axes[2]
    ray = result.to_pyvista().find_containing_cell(point + np.linspace(0.2, 30, 150)[:, None] * towards)
    assert (ray == -1).all()
    assert not camera.in_sight(scene.skin, point, -towards)


def test_a_spot_below_the_surface_is_cut_open(monkeypatch):
    monkeypatch.setattr("fe_fatigue.outputs.pictures.scene._TRIANGLES", 2000)
    mesh = block("hexahedron")
    result = result_of(mesh, lives_around(mesh, (5, 5, 5)), direction=None, averaging_length=0)
    scene, scale = Scene(behind(result)), life_scale(result.life, "cycles", None)
    view = scene.close_up(behind(result).hotspots[0])
    assert view.cut_away
    assert not scene.place(behind(result).hotspots[0])[1]
    assert share(paint(view, scale)[275:285, 275:285], tuple(scale.colours[1])) > 0.5


def test_no_safe_patch_is_drawn_between_an_overload_and_a_short_life():
    mesh = block("quad8", (1, 1))
    x = mesh.points[:, 0]
    flat = facets(skin(mesh), np.select([x == 0, x == 5], [0, 10], 1e4), 1000)
    on_edge = flat.points[:, 1] == 0
    assert (np.diff(flat.log_life[on_edge][np.argsort(flat.points[on_edge, 0])]) > 0).all()


def test_a_sector_is_drawn_as_the_whole_ring_without_its_cut_faces():
    mesh = ring(turn=1 / 6, shape=(3, 4, 2))
    flat = Scene(behind(result_of(mesh, model={"sectors": 6, "axis": "z"}))).everything()
    a, b, c = np.moveaxis(flat.points[flat.triangles], 1, 0)
    area = np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2
    assert area == pytest.approx(2 * np.pi * (12**2 - 3**2 + 4 * (12 + 3)), rel=1e-3)


def test_view_names_what_is_missing(tmp_path, cli, monkeypatch):
    outcome = cli("view", tmp_path)
    assert outcome.status == 2
    assert "result.h5: no such file" in outcome.err
    result_of().save(tmp_path, pictures=False)
    monkeypatch.setattr(sys, "platform", "linux")
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    outcome = cli("view", tmp_path)
    assert outcome.status == 2
    assert "no display" in outcome.err


def test_the_window_goes_to_each_hot_spot_in_turn(monkeypatch):
    from fe_fatigue.outputs.pictures.window import window

    monkeypatch.setattr("pyvista.Plotter.render", lambda self: None)  # It is built, but needs no OpenGL.
    plotter = window(behind(patchy_cube()))
    assert plotter.camera.focal_point != pytest.approx((10, 5, 5))
    plotter.iren._key_press_event_callbacks["n"][-1]()
    assert plotter.camera.focal_point == pytest.approx((10, 5, 5))
