"""Where to look from, so that the part fills the picture and its critical location can be seen.

The choice is among 800 directions, spread evenly over a sphere. Each gets a merit, such as how much of the part it
shows. They are tried from the best down, until one has a clear line of sight to the critical location.
"""

from dataclasses import dataclass

import numpy as np

from fe_fatigue.core.arrays import Array, unit
from fe_fatigue.outputs.pictures.facets import facets
from fe_fatigue.outputs.pictures.skin import Faces

_HEIGHTS = np.linspace(-1, 1, 802)[1:-1]
_ANGLES = np.pi * (3 - 5**0.5) * np.arange(len(_HEIGHTS))
_RADII = np.sqrt(1 - _HEIGHTS**2)
_DIRECTIONS = np.column_stack([_RADII * np.cos(_ANGLES), _RADII * np.sin(_ANGLES), _HEIGHTS])  # Evenly spread.


@dataclass(frozen=True)
class Camera:
    """A parallel projection."""

    axes: Array  # Rows: to the right, upwards, and towards the viewer.
    centre: Array
    pixel: float  # mm
    size: tuple[int, int]  # Width and height in pixels.

    def project(self, points: Array) -> Array:
        """Pixels from the middle of the picture, and the depth towards the viewer."""
        return (points - self.centre) @ self.axes.T / self.pixel


def axes_for(direction: Array, up: Array) -> Array:
    if abs(direction @ up) > 0.999:
        up = np.eye(3)[np.abs(direction).argmin()]
    right = unit(np.cross(up, direction))
    return np.array([right, np.cross(direction, right), direction])


def framing(points: Array, direction: Array, ups: Array, size: tuple[int, int]) -> Camera:
    """All the points, upright along the first of `ups` unless another shows them much larger."""
    cameras = []
    for up in ups:
        axes = axes_for(direction, up if up @ direction > -1e-6 else -up)
        seen = points @ axes.T
        low, high = seen.min(axis=0), seen.max(axis=0)
        pixel = float(((high - low)[:2] / size).max() / 0.9) or 1.0
        cameras.append(Camera(axes, (low + high) / 2 @ axes, pixel, size))
    return min(cameras, key=lambda camera: camera.pixel * (1 if camera is cameras[0] else 1.15))


def faces_at(skin: list[Faces], point: Array) -> list[Faces]:
    """The faces that have a node at the point."""
    found = []
    for faces in skin:
        near = faces[np.linalg.norm(faces.centres - point, axis=1) < 1.01 * faces.radii]
        found.append(near[np.linalg.norm(near.points - point, axis=2).min(axis=1) < 0.02 * near.radii])
    return [faces for faces in found if len(faces.points)]


def outward(skin: list[Faces]) -> Array:
    return np.concatenate([unit(faces.normals(faces.kind.centre[None])[:, 0]) for faces in skin])


def in_sight(skin: list[Faces], point: Array, direction: Array) -> bool:
    """Whether nothing lies between a point and a viewer far off in the given direction."""
    near = []  # The faces that lie close to the line of sight.
    for faces in skin:
        offsets = faces.centres - point
        ahead = np.maximum(offsets @ direction, 0)
        near.append(faces[np.einsum("ij,ij->i", offsets, offsets) - ahead**2 < (1.1 * faces.radii) ** 2])
    flat = facets(near, None, 0)
    corners = (flat.points - point)[flat.triangles] @ axes_for(direction, np.eye(3)[2]).T
    x, y, depth = np.moveaxis(corners, 2, 0)  # As the viewer sees them, with the point at the origin.
    barycentric = np.roll(x, 1, 1) * np.roll(y, 2, 1) - np.roll(x, 2, 1) * np.roll(y, 1, 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        barycentric /= barycentric.sum(axis=1, keepdims=True)
        covers_point = (barycentric > -1e-9).all(axis=1)
        in_front = (barycentric * depth).sum(axis=1) > 0.02 * np.ptp(corners, axis=1).max(1)
    return not (covers_point & in_front).any()


def overview_merit(skin: list[Faces]) -> Array:
    """For each direction, how well it shows the part: much of its area, and obliquely enough to show its depth."""
    area = np.zeros(len(_DIRECTIONS))
    for faces in skin:
        stride = len(faces.points) // 2000 + 1
        normals = faces[np.arange(0, len(faces.points), stride)].normals(faces.kind.centre[None])[:, 0]
        area += np.abs(normals @ _DIRECTIONS.T).sum(axis=0) * stride * (faces.kind.corners - 2)
    oblique = np.minimum(1, 0.4 + 2 * np.abs(_DIRECTIONS).min(axis=1))
    return area / (area.max() or 1) * oblique * (1 + 0.03 * _DIRECTIONS.sum(axis=1))


def merit_near(direction: Array) -> Array:
    """For each direction, how like the given one it is."""
    return 2 + _DIRECTIONS @ direction


def merit_side_on(line: Array) -> Array:
    """For each direction, how well it shows a line's length. Within 30 degrees of square to it, all are as good."""
    return np.minimum(1 - (_DIRECTIONS @ line) ** 2, 0.75) + 0.01


def best_direction(skin: list[Faces], point: Array | None, merit: Array) -> tuple[Array, bool]:
    """The direction of most merit among those that face a point of the skin, and whether there is one."""
    own = [] if point is None else faces_at(skin, point)
    if point is not None and own:
        facing = outward(own) @ _DIRECTIONS.T
        # On an edge, such as where a hole meets a plane of symmetry, both sides should show.
        score = merit * np.clip(facing.max(axis=0) / 0.65, 0, 1) * np.clip(0.6 + facing.min(axis=0), 0.3, 1)
        ranked = [index for index in np.argsort(-score) if facing[:, index].max() > 0.15]
        for margin in (0.2, 0.05):  # A view that only just clears the lip of a hole shows too little.
            for direction in _DIRECTIONS[ranked[:60] + ranked[60::4]]:
                right, up, _ = margin * axes_for(direction, np.eye(3)[2])
                if all(in_sight(skin, point, unit(direction + aside)) for aside in (0, right, -right, up, -up)):
                    return direction, True
    return _DIRECTIONS[merit.argmax()], False
