"""Rebuilds the disk's result. From the repository's root: python -m example_models.disk.build

The shape, the material's elastic constants and the loads are illustrative. They describe no real engine.
"""

from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import gmsh
import numpy as np

from example_models import calculix, rotor
from fe_fatigue.core.arrays import Array

SECTORS = 24
BORE, RIM = 40.0, 170.0
THICKNESS = {BORE: 12.0, 52.0: 12.0, 96.0: 6.0, 146.0: 6.0, 164.0: 12.0, RIM: 12.0}  # At each radius.
# The radius of the hole's centre, its own radius, and the length of its straight sides, which lie radially.
HOLES = [(108.0, 3.0, 0.0), (131.0, 3.2, 4.2)]
COLLAR = 3.0  # The width of the mapped ring of elements round each hole.

YOUNGS_MODULUS, POISSONS_RATIO, DENSITY, EXPANSION = 165_000.0, 0.3, 8.2e-9, 1.5e-5
RPM = 15_000.0
RIM_STRESS = 130.0  # MPa: the blades' pull at that speed.
BORE_TEMPERATURE, RIM_TEMPERATURE = 500.0, 650.0


def thickness(radius: Array) -> Array:
    """Hub, web and rim, joined by half waves of a cosine."""
    radii, values = np.array(list(THICKNESS.items())).T
    span, share = np.divmod(np.interp(radius, radii, np.arange(len(radii))), 1)
    return np.interp(span + (1 - np.cos(np.pi * share)) / 2, np.arange(len(radii)), values)


def temperature(radius: Array) -> Array:
    return BORE_TEMPERATURE + (RIM_TEMPERATURE - BORE_TEMPERATURE) * ((radius - BORE) / (RIM - BORE)) ** 2


def _divided(curve: int, count: int, progression: float = 1.0) -> int:
    gmsh.model.geo.mesh.setTransfiniteCurve(curve, count + 1, coef=progression)
    return curve


def _collar(centre: float, radius: float, straight: float) -> tuple[list[int], int]:
    """The mapped surfaces round a hole, and the loop of their outer edge."""
    geo = gmsh.model.geo
    outer, inner = centre + straight / 2, centre - straight / 2
    # Stations round the hole: the centre of the arc that each is on, and its direction from there.
    stations = [(outer, 0, -1), (outer, 1, 0), (outer, 0, 1), (inner, 0, 1), (inner, -1, 0), (inner, 0, -1)]
    stations = list(dict.fromkeys(stations))
    rings = [[geo.addPoint(x + size * u, size * v, 0) for x, u, v in stations] for size in (radius, radius + COLLAR)]
    spokes = [_divided(geo.addLine(a, b), 7, 1.35) for a, b in zip(*rings, strict=True)]
    surfaces, outline = [], []
    for i, j in pairwise([*range(len(stations)), 0]):
        if stations[i][0] == stations[j][0]:
            pivot = geo.addPoint(stations[i][0], 0, 0)
            edges = [_divided(geo.addCircleArc(ring[i], pivot, ring[j]), 10) for ring in rings]
        else:
            edges = [_divided(geo.addLine(ring[i], ring[j]), 6) for ring in rings]
        surfaces.append(geo.addPlaneSurface([geo.addCurveLoop([spokes[i], edges[1], -spokes[j], -edges[0]])]))
        geo.mesh.setTransfiniteSurface(surfaces[-1])
        outline.append(edges[1])
    return surfaces, geo.addCurveLoop(outline)


def mesh() -> calculix.Mesh:
    """A flat sector about the x axis in four layers of bricks, then stretched to the disk's thickness."""
    with calculix.gmsh_model():
        geo = gmsh.model.geo
        outline = rotor.sector(BORE, RIM, SECTORS)
        for curve, count in zip(outline, (36, 8, 36, 4), strict=True):
            _divided(curve, count)
        collars = [_collar(*hole) for hole in HOLES]
        surfaces = [geo.addPlaneSurface([geo.addCurveLoop(outline), *(loop for _, loop in collars)])]
        surfaces += [surface for mapped, _ in collars for surface in mapped]
        for surface in surfaces:
            geo.mesh.setRecombine(2, surface)
        geo.extrude([(2, surface) for surface in surfaces], 0, 0, 1, [1] * 4, [0.17, 0.5, 0.83, 1], recombine=True)
        geo.synchronize()
        gmsh.option.setNumber("Mesh.Smoothing", 10)
        flat = calculix.generate("C3D20R")
    x, y, z = flat.points.T
    return replace(flat, points=np.column_stack([x, y, (z - 0.5) * thickness(np.hypot(x, y))]))


def main(folder: Path) -> None:
    disk = mesh()
    radius = np.hypot(*disk.points.T[:2])

    def step(speed: float, temperatures: Array) -> str:
        loads = [
            rotor.spin(speed * RPM, axis="0, 0, 1"),
            disk.tension(np.isclose(radius, RIM), speed**2 * RIM_STRESS),
            "*TEMPERATURE",
            *(f"{node}, {value:.9g}" for node, value in enumerate(temperatures, 1)),
        ]
        return calculix.step("\n".join(loads), nodal="NT")

    calculix.solve(
        folder / "disk.frd",
        rotor.supported(disk, SECTORS),
        calculix.material(YOUNGS_MODULUS, POISSONS_RATIO, f"*DENSITY\n{DENSITY}\n*EXPANSION\n{EXPANSION}"),
        f"*INITIAL CONDITIONS, TYPE=TEMPERATURE\nNALL, {BORE_TEMPERATURE}",
        step(1, np.full(len(radius), BORE_TEMPERATURE)),
        step(0, temperature(radius)),
        step(1, temperature(radius)),
    )


if __name__ == "__main__":
    main(Path(__file__).parent)
