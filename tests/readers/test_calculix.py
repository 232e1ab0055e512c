"""Files that CalculiX writes during the test."""

import shutil
import subprocess

import numpy as np
import pytest

import fe_fatigue as ff
from fe_fatigue.api.front import behind
from tests.readers import writers
from tests.readers.samples import apart, bricks, check_cells, warned

pytestmark = pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX (ccx) is not installed")
STEEL = "*Material, name=Steel\n*Elastic\n200000, 0.3\n*Expansion\n1e-5\n*Density\n7.8e-9"


def solve(folder, sample, *lines):
    deck = [
        line.replace("*Node", "*Node, nset=All").replace("elset=E1", "elset=Body") for line in writers.inp_lines(sample)
    ]
    (folder / "a.inp").write_text("\n".join([*deck, STEEL, *lines, ""]))
    subprocess.run(["ccx", "a"], cwd=folder, capture_output=True, check=True)
    return ff.read(folder / "a.frd")


@pytest.mark.parametrize("card", ["FILE", "OUTPUT"], ids=["text", "binary"])
def test_a_hot_bar_that_yields(card, tmp_path):
    """Stretched by 1%, of which 0.1% is thermal, with yield at 400 MPa and no hardening."""
    model = solve(
        tmp_path,
        bricks(1),
        "*Plastic\n400, 0\n400.001, 1\n*Solid Section, elset=Body, material=Steel",
        "*Initial Conditions, type=temperature\nAll, 0\n*Boundary\n10, 1, 3\n13, 1, 1\n13, 3, 3\n16, 1, 1\n19, 1, 1",
        "*Step\n*Static, direct\n0.5, 1\n*Temperature\nAll, 100\n*Boundary",
        *(f"{node}, 1, 1, 0.01" for node in (22, 25, 28, 31)),
        f"*NODE {card}\nNT\n*{'EL FILE' if card == 'FILE' else 'ELEMENT OUTPUT'}\nS, E, ME, PEEQ\n*End Step",
    )
    assert model.step_count == 2 and not behind(model).total_strain and list(model.element_sets) == ["STEEL"]
    found = [model.stress()[0, 0], model.strain()[0, 0], model.plastic_strain()[0], model.temperature(1)[0]]
    assert found == pytest.approx([400, 0.009, 0.007, 50], rel=0.01)


def test_modes_get_a_warning(tmp_path):
    lines = "*Solid Section, elset=Body, material=Steel\n*Boundary\n10,1,3\n13,1,3\n16,1,3\n19,1,3"
    model = solve(tmp_path, bricks(1), lines, "*Step\n*Frequency\n3\n*EL FILE\nS\n*End Step")
    assert model.step_count == 3 and warned(model, "modal")


@pytest.mark.parametrize("name", ["tetra10", "wedge", "wedge15", "hexahedron", "hexahedron20"])
def test_abaqus_numbering_of_integration_points(name, tmp_path):
    """CalculiX numbers them as Abaqus does, and lists where they lie. Those must extrapolate to the nodes."""
    sample = apart([name])
    lines = "*Solid Section, elset=Body, material=Steel\n*Step\n*Static\n*Boundary"
    held = [f"{node}, 1, 3, {0.001 * place}" for place, node in enumerate(sample.ids[:-1])]
    check_cells(solve(tmp_path, sample, lines, *held, "*EL FILE\nS\n*EL PRINT, elset=Body\nCOORD\n*End Step"))
    listed = np.array(
        [line.split() for line in (tmp_path / "a.dat").read_text().splitlines() if line.split()[:1] == ["1"]], float
    )
    table = writers.rpt_table(["Element Label", "Int Pt"], listed[:, :2].astype(int), np.tile(listed[:, 2:], 2))
    (tmp_path / "a.rpt").write_text("\n".join(writers.rpt_head() + table))
    found, expected = ff.read(tmp_path / "a.inp", results=tmp_path / "a.rpt").stress()[:, :3], sample.points
    if name == "wedge":  # Its two points show only the change from one end to the other.
        expected = np.repeat([expected[:3].mean(axis=0), expected[3:].mean(axis=0)], 3, axis=0)
    np.testing.assert_allclose(found, expected, atol=1e-4)


@pytest.mark.parametrize("card", ["EL FILE", "ELEMENT OUTPUT"], ids=["text", "binary"])
def test_a_composite_shell_is_a_brick_for_each_layer(card, tmp_path):
    """A strip of 1 by 0.2 in section, pulled by 30."""
    corners = [(0, 0), (2, 0), (2, 1), (0, 1), (1, 0), (2, 0.5), (1, 1), (0, 0.5)]
    nodes = [f"{number}, {x}, {y}, 0" for number, (x, y) in enumerate(corners, 1)]
    deck = ["*Node", *nodes, "*Element, type=S8R, elset=Body\n1, 1, 2, 3, 4, 5, 6, 7, 8", STEEL.replace("0.3", "0")]
    deck += ["*Shell Section, elset=Body, composite\n0.1,,Steel\n0.1,,Steel\n*Boundary\n1,1,6\n4,1,6\n8,1,6"]
    deck += [f"*Step\n*Static\n*Cload\n2,1,5\n3,1,5\n6,1,20\n*{card}\nS\n*End Step\n"]
    (tmp_path / "a.inp").write_text("\n".join(deck))
    subprocess.run(["ccx", "a"], cwd=tmp_path, capture_output=True, check=True)
    model = ff.read(tmp_path / "a.frd")
    assert len(behind(model).mesh.cell_types) == 2 and model.stress()[:, 0] == pytest.approx(150, rel=1e-3)


def test_elements_that_are_added_later_are_named_as_missing(tmp_path):
    lines = "*Elset, elset=End\n2\n*Elset, elset=Body\n2\n*Solid Section, elset=Body, material=Steel"
    lines += "\n*Boundary\n10,1,3\n13,1,3\n16,1,3\n19,1,3"
    steps = [
        f"*Step, nlgeom\n*Static\n*Model Change, type=element, {change}\nEnd\n*Cload\n22,1,10\n*EL FILE\nS\n*End Step"
        for change in ("remove", "add")
    ]
    model = solve(tmp_path, bricks(2), lines, *steps)
    assert model.stress().shape == (8, 6) and np.isfinite(model.stress()).all() and warned(model, "4 nodes have")
