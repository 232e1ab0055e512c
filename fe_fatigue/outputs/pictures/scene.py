"""The part as it is shown, and its views: the whole, and a close-up of any hot spot. Nothing here needs OpenGL."""

from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fe_fatigue.analysis.assessment import Assessment
from fe_fatigue.analysis.hotspot import DetailedHotspot
from fe_fatigue.core.arrays import Array, unit
from fe_fatigue.outputs.pictures import camera
from fe_fatigue.outputs.pictures.camera import Camera
from fe_fatigue.outputs.pictures.facets import Facets, facets, finite_log
from fe_fatigue.outputs.pictures.skin import Faces, skin

WHOLE, CLOSE = (980, 680), (560, 560)  # Pixels.
_MOST_FACES = 1_500_000  # A sector is not repeated beyond this.
_TRIANGLES = 120_000  # In one view; a finer mesh has more.
_X, _Y, _Z = np.eye(3)


@dataclass(frozen=True)
class View:
    camera: Camera
    facets: Facets  # In the camera's pixels.
    lit: bool
    close: bool = False
    cut_away: bool = False


class Scene:
    def __init__(self, result: Assessment) -> None:
        self.mesh, self.life, self.units = result.mesh, result.life, result.units
        self.critical = result.hotspots[0] if result.hotspots else None
        self.placed = np.isfinite(self.mesh.points).all(axis=1) & self.mesh.used
        self.points = self.mesh.points[self.placed]
        model = result.provenance.get("job", {}).get("model", {})
        self.sectors = model.get("sectors") or 1
        self.axis = np.eye(3)["xyz".index(model.get("axis") or "z")]
        self.turns = _turns(self.axis, self.sectors)
        self.skin = skin(self.mesh)
        if self.sectors * sum(len(faces.points) for faces in self.skin) > _MOST_FACES:
            self.turns = self.turns[:1]
        elif self.sectors > 1:
            self.skin = skin(self.mesh, turns=self.turns)

    def coloured(self, values: Array, critical: DetailedHotspot) -> "Scene":
        """The same part with other nodal values, which take life's place, and facing their `critical` spot."""
        other = copy(self)
        other.life, other.critical = values, critical
        if critical is not self.critical:
            vars(other).pop("camera", None)
        return other

    @property
    def solid(self) -> bool:
        return self.mesh.dimension == 3

    @cached_property
    def camera(self) -> Camera:
        """On the whole part, facing its critical location."""
        points = np.concatenate([faces.points.reshape(-1, 3) for faces in self.skin] or [self._cloud.points])
        if self.solid:
            point = None if self.critical is None else self.mesh.points[self.critical.index]
            direction, _ = camera.best_direction(self.skin, point, camera.overview_merit(self.skin))
            return camera.framing(points, direction, np.array([self.axis] if self.sectors > 1 else [_Z, _Y, _X]), WHOLE)
        # A plane model, or a flat cloud, is seen square on.
        centred = points - points.mean(axis=0)
        spreads, axes = np.linalg.eigh(centred.T @ centred)
        if spreads[0] > 1e-6 * spreads[2]:
            return camera.framing(points, unit(np.array([1.0, -1.3, 1.0])), np.array([_Z]), WHOLE)
        normal = _Z if np.ptp(points[:, 2]) == 0 else axes[:, 0] * np.sign(axes[np.abs(axes[:, 0]).argmax(), 0])
        return camera.framing(points, normal, np.array([_Y if abs(normal[2]) > 0.7 else _Z]), WHOLE)

    def whole(self) -> View:
        return View(self.camera, self._seen(self.skin, self.camera), self.solid)

    def everything(self) -> Facets:
        """From all sides, in mm."""
        return facets(self.skin, self.life, 400_000) if self.skin else self._cloud

    def place(self, spot: DetailedHotspot) -> tuple[Array, bool]:
        """Where the whole view shows a spot, in a sector where it is in sight if there is one; and whether it is."""
        copies = self.turns @ self.mesh.points[spot.index]
        if not self.solid:
            return copies[0], True
        if faces := camera.faces_at(self.skin, copies[0]):
            facing = self.turns @ camera.outward(faces).mean(axis=0) @ self.camera.axes[2]
            for point in copies[np.argsort(-np.minimum(facing, 0.6 * facing.max()), kind="stable")]:
                if camera.in_sight(self.skin, point, self.camera.axes[2]):
                    return point, True
        return copies[0], False

    def close_up(self, spot: DetailedHotspot) -> View:
        length = spot.averaging_length * self.units.factor("length")
        point, (_, up, towards) = self.mesh.points[spot.index], self.camera.axes
        # Wide enough for a few elements and the whole path, yet well within the whole view.
        part = self.camera.pixel * WHOLE[1]
        element = max((faces.radii.max() for faces in camera.faces_at(self.skin, point)), default=part / 40)
        width = min(16 * element, part / 2, max(24 * length, 5 * element) if length else np.inf)
        pixel = max(width, 8 * length, part / 200) / CLOSE[1]
        shown, visible = self.skin, True
        if self.solid:
            merit = camera.merit_near(towards)
            if spot.direction and length:
                merit *= camera.merit_side_on(np.array(spot.direction))
            towards, visible = camera.best_direction(self.skin, point, merit)
            if not visible:
                shown, towards = self._cut_away(point, towards)
            ups = [self.axis] if self.sectors > 1 else [sign * axis for axis in (_X, _Y, _Z) for sign in (1, -1)]
            upright = max(ups, key=lambda axis: (axis @ up) * (abs(axis @ towards) < 0.99))
            up = upright if upright @ up > 0 else -upright
        lens = Camera(camera.axes_for(towards, up), point, pixel, CLOSE)
        return View(lens, self._seen(shown, lens), self.solid and visible, close=True, cut_away=not visible)

    def _cut_away(self, point: Array, towards: Array) -> tuple[list[Faces], Array]:
        """The cells behind a plane through the point: a meridian of a sector, or else square to an axis."""
        normal = unit(np.cross(self.axis, point))
        if self.sectors == 1 or not normal.any():
            normal = np.eye(3)[np.abs(towards).argmax()]
        heights = ((self.mesh.points - point) @ normal)[self.mesh.connectivity]
        heights = np.add.reduceat(heights, self.mesh.offsets[:-1])
        if (heights > 0).mean() > 0.5:
            normal, heights = -normal, -heights
        return skin(self.mesh, heights <= 0), normal

    @property
    def _cloud(self) -> Facets:
        points = np.concatenate([self.points @ turn.T for turn in self.turns])
        return Facets(points, np.tile(finite_log(self.life[self.placed]), len(self.turns)))

    def _seen(self, shown: list[Faces], lens: Camera) -> Facets:
        """What lies in the frame and does not face away, cut finely, in pixels."""
        if not self.mesh.dimension:
            return replace(self._cloud, points=lens.project(self._cloud.points))
        kept = []
        for faces in shown:
            reach = np.array(lens.size) / 2 + faces.radii[:, None] / lens.pixel
            faces = faces[(np.abs(lens.project(faces.centres)[:, :2]) < reach).all(axis=1)]
            if self.solid:
                faces = faces[(faces.normals(faces.kind.nodes) @ lens.axes[2]).max(axis=1) > 0]
            kept.append(replace(faces, points=lens.project(faces.points)))
        return facets(kept, self.life, _TRIANGLES)


def _turns(axis: Array, sectors: int) -> Array:
    """The rotation matrices that carry a sector around the axis; the first leaves it where it is."""
    angles = 2 * np.pi * np.arange(sectors)[:, None, None] / sectors
    cross = np.cross(np.eye(3), axis)
    return np.eye(3) + np.sin(angles) * cross + (1 - np.cos(angles)) * (cross @ cross)
