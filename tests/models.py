"""Meshes of every cell type, carrying stress fields that are known in closed form."""

from itertools import permutations, product

import meshio
import numpy as np

import fe_fatigue as ff
from fe_fatigue.model.cells import BY_NAME
from fe_fatigue.model.tensors import from_matrix, to_matrix

meshio._mesh.topological_dimension.update(wedge15=3, pyramid13=3)  # meshio 5.3.5 omits them.

_SQUARE = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]
_HALVES = [_SQUARE[:3], [_SQUARE[0], *_SQUARE[2:]]]


def _pieces(cell):
    """The corners of the cells that fill a unit square or cube."""
    if cell.dimension == 2:
        return _HALVES if cell.corners == 3 else [_SQUARE]
    if cell.corners == 4:
        return [np.cumsum([(0, 0, 0), *np.eye(3)[list(order)]], axis=0) for order in permutations(range(3))]
    if cell.corners == 5:
        faces = [np.roll(np.add(_SQUARE, (0, 0, side)), axis, axis=1) for axis in range(3) for side in (0, 1)]
        return [[*face, (0.5, 0.5, 0.5)] for face in faces]
    return [[*base, *np.add(base, (0, 0, 1))] for base in (_HALVES if cell.corners == 6 else [_SQUARE])]


def grid(kind, divisions, place, keep=None):
    """A meshio mesh of the unit square or cube, mapped by `place(u, v, w)`. `keep(u, v, w)` picks cells."""
    cell = BY_NAME[kind]
    divisions = np.array([*divisions[: cell.dimension], 1][:3])
    pieces = [np.array(corners, float) for corners in _pieces(cell)]
    pieces = np.array([[*corners, *(corners[list(each)].mean(axis=0) for each in cell.parents)] for corners in pieces])
    origins = np.array(list(product(*map(range, divisions))))
    if keep:
        origins = origins[keep(*((origins + 0.5) / divisions).T)]
    quarters = np.rint(4 * (origins[:, None, None] + pieces)).astype(np.int64).reshape(-1, 3)
    _, first, cells = np.unique(quarters @ [1 << 40, 1 << 20, 1], return_index=True, return_inverse=True)
    points = np.column_stack(place(*(quarters[first] / 4 / divisions).T))
    return meshio.Mesh(points, [(kind, cells.reshape(-1, pieces.shape[1]))])


def block(kind="hexahedron20", divisions=(20, 2, 2), size=(10.0, 4.0, 4.0), keep=None):
    return grid(kind, divisions, lambda *unit: [value * side for value, side in zip(unit, size, strict=True)], keep)


def tensors(count, **components):
    stress = np.zeros((count, 6))
    for name, value in components.items():
        stress[:, ["xx", "yy", "zz", "xy", "yz", "xz"].index(name)] = value
    return stress


def loaded(mesh, **components):
    """A copy of the mesh whose stress components are the given numbers, or functions of x, y and z."""
    values = {name: each(*mesh.points.T) if callable(each) else each for name, each in components.items()}
    return meshio.Mesh(mesh.points, mesh.cells, {"S": tensors(len(mesh.points), **values)})


def kirsch(kind="hexahedron20", divisions=(24, 12, 2), quarters=1, remote=300.0):
    """Part of a plate, 4 thick, around a hole of radius 3 and pulled along y. Its first node is the notch's root."""

    def place(u, v, w):
        radius, angle = 3 * 8**u, v * quarters * np.pi / 2
        return radius * np.cos(angle), radius * np.sin(angle), 4 * w

    mesh = grid(kind, divisions, place)
    x, y, _ = mesh.points.T
    near, angle = 9 / (x * x + y * y), np.arctan2(y, x)
    cos2, cos4, sin2, sin4 = (function(k * angle) for function in (np.cos, np.sin) for k in (2, 4))
    mesh.point_data["S"] = remote * tensors(
        len(x),
        xx=near * (cos2 / 2 + cos4) - 1.5 * near**2 * cos4,
        yy=1 + near * (1.5 * cos2 - cos4) + 1.5 * near**2 * cos4,
        xy=near * (sin4 - sin2 / 2) - 1.5 * near**2 * sin4,
    )
    return mesh


def kirsch_at(depth, remote=300.0):
    near = (3 / (3 + depth)) ** 2
    return remote * (1 + near / 2 + 1.5 * near**2)


def kirsch_mean(length, remote=300.0):
    far = 3 / (3 + length)
    return remote * (1 + (1.5 * (1 - far) + 1.5 * (1 - far**3)) / length)


def turned(mesh, rotation, shift=(0, 0, 0)):
    stress = from_matrix(rotation @ to_matrix(mesh.point_data["S"]) @ rotation.T)
    return meshio.Mesh(mesh.points @ rotation.T + shift, mesh.cells, {"S": stress})


def cloud(*steps, **fields):
    """A model with no cells: one step for each (nodes, 6) array of stress."""
    points = np.arange(len(steps[0]))[:, None] * np.array([10.0, 0, 0])
    return ff.read([meshio.Mesh(points, [], {"S": np.array(step, float), **fields}) for step in steps])


def basquin(equivalent):
    """Of GH4169 at 650 C."""
    return 0.5 * (np.asarray(equivalent) / 2654) ** (1 / -0.1228)


def assess(source, method="none", distance=None, path="gradient", loading=None, material=None, **keys):
    """Fully reversed, with no mean stress correction, unless told otherwise: the equivalent is then the stress."""
    return ff.analyze(
        source if isinstance(source, ff.Model) else ff.read(source),
        material or ff.material("GH4169", 650),
        loading or ff.Loading(ratio=-1),
        notch=ff.Notch(method=method, critical_distance=distance, path=path),
        **{"criterion": "none"} | keys,
    )


def flagged(result, word):
    from fe_fatigue.core.status import Status

    return result.status & Status[word.upper().replace("-", "_")].value > 0
