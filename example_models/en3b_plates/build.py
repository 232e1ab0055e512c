"""Rebuilds the four plates' results. From the repository's root: python -m example_models.en3b_plates.build

They are Susmel and Taylor's (2007) specimens, in plane stress. Each model is the half above the notch's plane, y = 0,
and of a plate with a hole only the quarter to the right of x = 0. Its end is pulled evenly and is free to turn.
"""

import math
from dataclasses import dataclass
from pathlib import Path

import gmsh
import numpy as np

from example_models import calculix

WIDTH, LENGTH = 25.0, 100.0
STRESS = 100.0  # MPa, on the gross section.
# CalculiX solves a plane element as a layer of solid. That is in plane stress only if it is thin beside the notch.
MATERIAL = calculix.material(200_000.0, 0.3) + "\n0.001"
GROWTH = 0.16  # Of the elements' size, for each mm from the root.


@dataclass(frozen=True)
class Plate:
    """With a central hole or, given its `depth`, one edge notch whose flanks open at `angle` degrees."""

    radius: float
    depth: float = 0.0
    angle: float = 0.0

    @property
    def root(self) -> float:
        return self.depth or self.radius

    @property
    def far_edge(self) -> float:
        return WIDTH if self.depth else WIDTH / 2

    def mesh(self) -> calculix.Mesh:
        """Six-node triangles, which grow from a twentieth of the radius at the root."""
        radius, centre, half = self.radius, self.root - self.radius, math.radians(self.angle / 2)
        x, y = centre + radius * math.sin(half), radius * math.cos(half)  # Where the root's arc ends.
        flank = [(0.0, y + x * math.tan(half))] if self.depth else []
        outline = [(self.root, 0), (self.far_edge, 0), (self.far_edge, LENGTH / 2), (0, LENGTH / 2), *flank, (x, y)]
        with calculix.gmsh_model():
            geo = gmsh.model.geo
            points = [geo.addPoint(*corner, 0) for corner in outline]
            lines = [geo.addLine(points[index], points[index + 1]) for index in range(len(points) - 1)]
            arc = geo.addCircleArc(points[-1], geo.addPoint(centre, 0, 0), points[0])
            geo.addPlaneSurface([geo.addCurveLoop([*lines, arc])])
            geo.synchronize()
            gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
            gmsh.model.mesh.setSizeCallback(
                lambda _dim, _tag, x, y, _z, _size: radius / 20 + GROWTH * math.hypot(x - self.root, y)
            )
            return calculix.generate("CPS6")

    def solve(self, result: Path) -> None:
        mesh = self.mesh()
        x, y, _ = mesh.points.T
        ligament = np.isclose(y, 0)
        held = ligament & np.isclose(x, WIDTH) if self.depth else np.isclose(x, 0)
        pull = f"*DLOAD\n{mesh.tension(np.isclose(y, LENGTH / 2), STRESS)}"
        step = calculix.step(pull, binary=False, options="OUTPUT=2D")
        calculix.solve(
            result, mesh.cards(HELD=held, LIGAMENT=ligament), MATERIAL, "*BOUNDARY\nHELD, 1\nLIGAMENT, 2", step
        )


PLATES = {
    "plate-hole-8": Plate(radius=4.0),
    "plate-hole-3.5": Plate(radius=1.75),
    "plate-U": Plate(radius=1.5, depth=5.0),
    "plate-V": Plate(radius=0.12, depth=4.0, angle=60.0),
}


def main(folder: Path) -> None:
    for name, plate in PLATES.items():
        plate.solve(folder / f"{name}.frd")


if __name__ == "__main__":
    main(Path(__file__).parent)
