"""A centre crack, meshed by gmsh and solved by CalculiX, against Westergaard's field for an infinite plate."""

import re
from pathlib import Path

import numpy as np
import pytest

from tests.models import assess

pytestmark = pytest.mark.usefixtures("ccx")
CRACK, WIDTH, DISTANCE, REMOTE = 2.0, 100.0, 0.2, 100.0  # The crack's and the plate's are half lengths.
EXACT = {
    "line": REMOTE * np.sqrt((CRACK + 2 * DISTANCE) ** 2 - CRACK**2) / (2 * DISTANCE),
    "point": REMOTE * (CRACK + DISTANCE / 2) / np.sqrt((CRACK + DISTANCE / 2) ** 2 - CRACK**2),
}


def solved(folder, size, both_flanks):
    """Half of the plate or a quarter, with elements of this size at the tip."""
    gmsh = pytest.importorskip("gmsh")
    from example_models import calculix

    with calculix.gmsh_model():
        geo = gmsh.model.geo
        corners = [(0, 0), (CRACK, 0), (WIDTH, 0), (WIDTH, WIDTH), (0, WIDTH)]
        points = [geo.addPoint(x, y, 0) for x, y in corners]
        geo.addPlaneSurface([geo.addCurveLoop([geo.addLine(points[n - 1], point) for n, point in enumerate(points)])])
        geo.synchronize()
        gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
        gmsh.model.mesh.setSizeCallback(lambda _, __, x, y, z, ___: size + 0.3 * np.hypot(x - CRACK, y))
        mesh = calculix.generate("CPS6")
    x, y, _ = mesh.points.T
    ligament = (y == 0) & (x >= CRACK)
    if both_flanks:
        mirror = np.where(ligament, np.arange(len(x)), len(x) + np.cumsum(~ligament) - 1)
        points = np.vstack([mesh.points, mesh.points[~ligament] * [1, -1, 1]])
        mesh = calculix.Mesh("CPS6", points, np.vstack([mesh.cells, mirror[mesh.cells][:, [0, 2, 1, 5, 4, 3]]]))
        x, y, _ = points.T
        ligament = (y == 0) & (x == WIDTH)
    result = folder / f"crack-{size}-{both_flanks}.frd"
    held, load = "*BOUNDARY\nMIDDLE, 1\nHELD, 2", "*DLOAD\n" + mesh.tension(np.isclose(abs(y), WIDTH), REMOTE)
    cards = mesh.cards(MIDDLE=x == 0, HELD=ligament), calculix.material(2e5, 0.3) + "\n1.", held, calculix.step(load)
    calculix.solve(result, *cards)
    return result


def error(result, method):
    return 100 * (assess(result, method, DISTANCE).hotspots[0].equivalent / EXACT[method] - 1)


def test_refining_converges_with_one_flank_or_both_as_the_manual_says(tmp_path):
    results = {both: [solved(tmp_path, DISTANCE / parts, both) for parts in (2, 8, 32, 128)] for both in (True, False)}
    page = (Path(__file__).parents[2] / "docs/validation-notches.md").read_text("utf-8").replace("\N{MINUS SIGN}", "-")
    for method in EXACT:
        both, one = (np.array([error(each, method) for each in results[key]]) for key in (True, False))
        assert abs(both[-1]) < 2 and abs(one[-1]) < 2
        assert np.abs(both - one)[1:].max() < 3  # The coarsest mesh is not expected to agree.
        for label, errors in (("both flanks", both), ("one flank", one)):
            printed = re.findall(r"(\S+)%", re.search(rf"^\| `{method}`, {label} .*", page, re.M)[0])
            assert np.array(printed, float) == pytest.approx(errors, abs=1)
