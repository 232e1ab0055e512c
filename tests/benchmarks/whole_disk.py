"""The example's flight on the whole disk, beside a process that reads its two files and saves one with PyVista.

The sector is turned 24 times and merged: 637,000 nodes, in two VTU files as PyVista saves them. The job is the sector's
`mission.toml`, with its temperature field, line method and design life.
Ten times the nodes are ten such disks in a row.
"""

import re
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np

import fe_fatigue as ff
from fe_fatigue.model.tensors import from_matrix, to_matrix
from tests.benchmarks.measure import COMMAND, in_turn, process
from tests.manual import ROOT

EXAMPLE = ROOT / "example_models" / "disk"
SECTORS, PITCH = 24, 20.0  # The disks' pitch along their axis, in mm.
FILES = ["speed.vtu", "gradient.vtu"]


def whole_disk():
    """A grid with the stress and temperature of both steps."""
    import pyvista
    from scipy.spatial import KDTree
    from scipy.spatial.transform import Rotation

    model = ff.read(EXAMPLE / "disk.frd")
    sector = ff.run(EXAMPLE / "job.toml", settings=["notch.method=none"]).to_pyvista()
    turns = Rotation.from_rotvec(np.outer(np.arange(SECTORS), [0, 0, 2 * np.pi / SECTORS])).as_matrix()
    points = np.concatenate([sector.points @ turn.T for turn in turns])
    original = np.arange(len(points))
    first, second = KDTree(points).query_pairs(0.01, output_type="ndarray").T
    original[second] = first
    kept, merged = np.unique(original, return_inverse=True)
    cells = np.concatenate([sector.cell_connectivity + sector.n_points * index for index in range(SECTORS)])
    disk = pyvista.UnstructuredGrid({sector.celltypes[0]: merged[cells].reshape(-1, 20)}, points[kept])
    for step, name in enumerate(FILES, 1):
        stress = to_matrix(model.stress(step))
        disk[f"S {name}"] = np.concatenate([from_matrix(turn @ stress @ turn.T) for turn in turns])[kept]
        disk[f"NT {name}"] = np.tile(model.temperature(step), SECTORS)[kept]
    return disk


def write(folder, disks):
    """The files and the job."""
    import pyvista

    folder, disk = Path(folder), whole_disk()
    row = pyvista.merge([disk.translate((0, 0, PITCH * index)) for index in range(disks)], merge_points=False)
    for name in FILES:
        grid = pyvista.UnstructuredGrid(row.cells, row.celltypes, row.points)
        grid["S"], grid["NT"] = row[f"S {name}"], row[f"NT {name}"]
        grid.save(folder / name)
    job = re.sub(r'file = .*\nsectors = .*\naxis = "z"', f"file = {FILES}", (EXAMPLE / "mission.toml").read_text())
    (folder / "job.toml").write_text(job)
    shutil.copy(EXAMPLE / "flight.csv", folder)


def run_in(folder, disks):
    """The command, with its files made by another process, since a child's peak memory starts at its parent's."""
    folder.mkdir()
    process([sys.executable, "-c", f"from tests.benchmarks.whole_disk import write; write(r'{folder}', {disks})"], 1)
    return [*COMMAND, "run", folder / "job.toml", "-o", folder / "out"]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name, "one")
        run, (first, second) = run_in(folder, 1), (folder / each for each in FILES)
        script = f"import pyvista; grids = pyvista.read(r'{first}'), pyvista.read(r'{second}'); "
        script += f"grids[0].save(r'{folder / 'copy.vtu'}')"
        peer, bare, drawn = in_turn([[sys.executable, "-c", script], [*run, "--no-pictures"], run], 5)
        print(f"PyVista: {peer[0]:.2f} s")
        for title, (own, peak) in (("no pictures", bare), ("with the maps and the report", drawn)):
            print(f"{title}: {own:.2f} s and {peak:.0f} MB: {own / peer[0]:.2f} times as long", flush=True)
        own, peak = process([*run_in(Path(name, "ten"), 10), "--no-pictures"], 2)
        print(f"ten times the nodes: {own:.1f} s and {peak:.0f} MB: {own / bare[0]:.1f} times as long")
