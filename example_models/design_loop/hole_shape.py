"""A design loop: stretch a hole into an ellipse, solve with CalculiX, assess, and plot the life against the shape.

The hole keeps its width across the load, so the net section does not change. The script needs `ccx` on the PATH and
fe-fatigue, and nothing else from this folder. Units are N and mm. The alloy, load and critical distance are
illustrative.
"""

import argparse
import os
import subprocess
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import fe_fatigue as ff

HALF_WIDTH = 3.0  # Of the hole, across the load.
HALF_PLATE = 60.0  # The plate is square.
STRESS = 290.0  # MPa, on the plate's ends, along y.
AROUND, OUTWARD = 24, 24  # Elements in the quarter that is modelled.


def nodes(aspect: float) -> np.ndarray:
    """A lattice (around, outward, 2) from the hole to the plate's edge, with the elements' midside nodes."""
    angle = np.linspace(0, np.pi / 2, 2 * AROUND + 1)
    ray = np.column_stack([np.cos(angle), np.sin(angle)])
    hole = ray * [HALF_WIDTH, aspect * HALF_WIDTH]
    edge = ray * HALF_PLATE / ray.max(axis=1, keepdims=True)
    share = (np.geomspace(1, 100, 2 * OUTWARD + 1) - 1) / 99  # The elements grow away from the hole.
    return hole[:, None] + share[:, None] * (edge - hole)[:, None]


def deck(aspect: float) -> str:
    """A quarter of the plate, in eight-node plane-stress elements."""
    points = nodes(aspect)
    number = 1 + np.arange(points.size // 2).reshape(points.shape[:2])
    offsets = [(0, 0), (0, 2), (2, 2), (2, 0), (0, 1), (1, 2), (2, 1), (1, 0)]
    corners = [(2 * around, 2 * outward) for around in range(AROUND) for outward in range(OUTWARD)]
    elements = [[number[i + di, j + dj] for di, dj in offsets] for i, j in corners]
    loaded = [count for count, (i, j) in enumerate(corners, 1) if i >= AROUND and j == 2 * OUTWARD - 2]
    used = np.unique(elements)
    lines = [
        "*NODE",
        *(f"{node}, {x:.9f}, {y:.9f}" for node, (x, y) in zip(used, points.reshape(-1, 2)[used - 1], strict=True)),
        "*ELEMENT, TYPE=CPS8, ELSET=PLATE",
        *(", ".join(map(str, [count, *element])) for count, element in enumerate(elements, 1)),
        "*MATERIAL, NAME=ALLOY\n*ELASTIC\n190000, 0.3\n*SOLID SECTION, ELSET=PLATE, MATERIAL=ALLOY\n0.1",
        "*BOUNDARY",
        *(f"{node}, 2" for node in number[0]),
        *(f"{node}, 1" for node in number[-1]),
        "*STEP\n*STATIC\n*DLOAD",
        *(f"{element}, P2, {-STRESS}" for element in loaded),
        "*EL FILE, OUTPUT=2D\nS, NOE\n*END STEP\n",
    ]
    return "\n".join(lines)


def assess(aspect: float) -> ff.Result:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "plate.inp").write_text(deck(aspect))
        one_thread = os.environ | {"OMP_NUM_THREADS": "1"}
        solver = subprocess.run(["ccx", "plate"], cwd=folder, env=one_thread, capture_output=True, text=True)
        if solver.returncode or "*ERROR" in solver.stdout:  # ccx can exit with 0 after an error.
            raise RuntimeError(f"CalculiX failed at the aspect {aspect}:\n{solver.stdout[-2000:]}")
        return ff.analyze(
            ff.read(Path(folder, "plate.frd")),
            ff.material("FGH4096"),
            ff.Loading(ratio=0.1),
            criterion="walker",
            notch=ff.Notch(method="line", critical_distance=0.2),
            threads=1,
        )


def plot(aspects: list[float], results: list[ff.Result], path: Path) -> None:
    figure = Figure((6.4, 4.2), layout="constrained")
    axes = figure.subplots()
    axes.semilogy(aspects, [result.min_life for result in results], "o-", label="Line method")
    axes.semilogy(aspects, [np.nanmin(result.local_life) for result in results], "s--", label="Surface stress")
    axes.set(xlabel="The hole's length along the load, over its width", ylabel="Shortest life, cycles")
    axes.grid(which="both", color="0.9")
    axes.legend()
    figure.savefig(path, dpi=120)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("aspects", nargs="*", type=float, default=[0.8, 1, 1.25, 1.5, 2], help="length over width")
    parser.add_argument("-o", "--output", type=Path, default=Path("hole-shape.png"), help="the picture")
    arguments = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(assess, arguments.aspects))
    print("aspect  peak stress, MPa  life, cycles")
    for aspect, result in zip(arguments.aspects, results, strict=True):
        print(f"{aspect:6.2f}  {result.hotspots[0].max_stress:16.0f}  {result.min_life:12.3g}")
        for warning in result.warnings:
            print(f"        warning: {warning}")
    plot(arguments.aspects, results, arguments.output)


if __name__ == "__main__":
    main()
