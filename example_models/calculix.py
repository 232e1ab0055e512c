"""What the examples' build scripts share: a gmsh mesh as CalculiX cards, and the solver run. Units are N, mm and t."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import gmsh
import numpy as np

from fe_fatigue.core.arrays import Array

# For each CalculiX element: gmsh's type, gmsh's nodes in CalculiX's order, and the corners of faces 1, 2, ...
ELEMENTS = {
    "CAX8R": (16, list(range(8)), [[0, 1], [1, 2], [2, 3], [3, 0]]),
    "CPS6": (9, list(range(6)), [[0, 1], [1, 2], [2, 0]]),
    "C3D10": (11, [*range(8), 9, 8], [[0, 1, 2], [0, 3, 1], [1, 3, 2], [2, 3, 0]]),
    "C3D20R": (
        17,
        [*range(8), 8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15],
        [[0, 1, 2, 3], [4, 7, 6, 5], [0, 4, 5, 1], [1, 5, 6, 2], [2, 6, 7, 3], [3, 7, 4, 0]],
    ),
}


@dataclass(frozen=True)
class Mesh:
    """Nodes and elements of one type. The solver's numbers are the positions here plus one."""

    element: str
    points: Array  # (nodes, 3)
    cells: Array  # (elements, nodes of one) positions in `points`

    def cards(self, **node_sets: Array) -> str:
        """The nodes (set NALL), the elements (set EALL), and a node set for each mask."""
        lines = ["*NODE, NSET=NALL"]
        lines += [f"{n}, {x:.12g}, {y:.12g}, {z:.12g}" for n, (x, y, z) in enumerate(self.points.round(12), 1)]
        lines += [f"*ELEMENT, TYPE={self.element}, ELSET=EALL"]
        lines += [_numbers([n, *cell]) for n, cell in enumerate(self.cells + 1, 1)]
        for name, mask in node_sets.items():
            lines += [f"*NSET, NSET={name}", _numbers(np.flatnonzero(mask) + 1)]
        return "\n".join(lines)

    def tension(self, mask: Array, stress: float) -> str:
        """*DLOAD lines that pull on every element face whose corners are all in the mask."""
        return "\n".join(
            f"{cell + 1}, P{face}, {-stress:.9g}"
            for face, corners in enumerate(ELEMENTS[self.element][2], 1)
            for cell in np.flatnonzero(mask[self.cells[:, corners]].all(axis=1))
        )


def _numbers(numbers: Iterable[int]) -> str:
    """CalculiX takes at most 16 entries on a line."""
    words = [str(number) for number in numbers]
    return ",\n".join(", ".join(words[start : start + 16]) for start in range(0, len(words), 16))


@contextmanager
def gmsh_model() -> Iterator[None]:
    """An empty gmsh model, set for quadratic elements without face or centre nodes."""
    gmsh.initialize(readConfigFiles=False)
    try:
        gmsh.option.setNumber("General.Verbosity", 2)
        gmsh.option.setNumber("Mesh.ElementOrder", 2)
        gmsh.option.setNumber("Mesh.SecondOrderIncomplete", 1)
        yield
    finally:
        gmsh.finalize()


def generate(element: str) -> Mesh:
    """Meshes the current gmsh model."""
    kind, order, _ = ELEMENTS[element]
    dimension = 3 if element.startswith("C3D") else 2
    gmsh.model.mesh.generate(dimension)
    if list(gmsh.model.mesh.getElementTypes(dimension)) != [kind]:
        raise RuntimeError(f"gmsh made elements other than {element}.")
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    used, cells = np.unique(gmsh.model.mesh.getElementsByType(kind)[1], return_inverse=True)
    sorter = np.argsort(tags)
    points = coordinates.reshape(-1, 3)[sorter[np.searchsorted(tags, used, sorter=sorter)]]
    return Mesh(element, points, cells.reshape(-1, len(order))[:, order])


def material(youngs_modulus: float, poissons_ratio: float, more: str = "") -> str:
    """One material for every element; `more` holds its other cards."""
    return f"""*MATERIAL, NAME=ALLOY
*ELASTIC
{youngs_modulus}, {poissons_ratio}
{more}
*SOLID SECTION, ELSET=EALL, MATERIAL=ALLOY"""


def plastic(curve: Iterable[tuple[float, float]]) -> str:
    """Von Mises plasticity with isotropic hardening, from (stress, plastic strain) pairs."""
    return "\n".join(["*PLASTIC", *(f"{stress:.9g}, {strain:.9g}" for stress, strain in curve)])


def step(
    loads: str, fields: str = "S", *, nodal: str = "", increment: float = 1.0, binary: bool = True, options: str = ""
) -> str:
    """A small-strain static step that writes its last increment alone. NOE leaves out the error estimate."""
    kind = "OUTPUT" if binary else "FILE"
    node_output = f"*NODE {kind}, FREQUENCY=9999\n{nodal}" if nodal else ""
    return f"""*STEP
*STATIC
{increment}, 1.0, 1e-5, {increment}
{loads}
{node_output}
*{"ELEMENT OUTPUT" if binary else "EL FILE"}, FREQUENCY=9999{options and f", {options}"}
{fields}, NOE
*END STEP"""


def deck(*cards: str) -> str:
    return "".join(f"{line}\n" for line in "\n".join(cards).splitlines() if line)


def solve(result: Path, *cards: str) -> None:
    """Solves the deck in a temporary folder, on one thread, and keeps only its .frd."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.inp").write_text(deck(*cards))
        environment = os.environ | {"OMP_NUM_THREADS": "1"}
        run = subprocess.run(["ccx", "model"], cwd=folder, env=environment, capture_output=True, text=True)
        # ccx can exit with 0 after an error.
        if run.returncode or "*ERROR" in run.stdout or "Job finished" not in run.stdout:
            raise RuntimeError(f"CalculiX failed on {result.name}:\n{run.stdout[-3000:]}{run.stderr}")
        shutil.copyfile(Path(folder, "model.frd"), result)
    print(f"{result.name}: {result.stat().st_size / 1e6:.2f} MB")
