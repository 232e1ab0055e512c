"""Abaqus's reports on its decks: orientations, and the names of instances."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import fe_fatigue as ff
from tests.readers import writers
from tests.readers.samples import Sample, apart, bricks, check_linear, linear, warned

BRICKS = Sample(bricks().points + np.array([2, 1, 0]), bricks().blocks)
ALL = "*Elset, elset=All\nE1, E2"
CYLINDRICAL = "*Orientation, name=Ori, system=CYLINDRICAL\n0., 0., 0., 0., 0., 1.\n3, 0."
ORIENTED = "*Solid Section, elset=All, material=A, orientation=Ori"


@pytest.fixture
def read(tmp_path):
    def join(deck, *tables, **keys):
        (tmp_path / "a.inp").write_text("\n".join([*deck, ""]))
        (tmp_path / "a.rpt").write_text("\n".join([*writers.rpt_head(), *(line for each in tables for line in each)]))
        return ff.read(tmp_path / "a.inp", results=tmp_path / "a.rpt", **keys)

    return join


def at_nodes(sample, axes=None, region="PART-1-1"):
    return writers.rpt_table(["Node Label"], sample.ids[:, None], writers.in_axes(sample.stress, axes), region)


def spherical_axes(points):
    radial = points / np.linalg.norm(points, axis=1, keepdims=True)
    hoop = writers.cylinder_axes(points)[:, 1]
    return np.stack([radial, hoop, np.cross(radial, hoop)], axis=1)


@pytest.mark.parametrize(
    ("definition", "axes"),
    [
        (CYLINDRICAL, writers.cylinder_axes(BRICKS.points)),
        (CYLINDRICAL.replace("3, 0.", "1, 90."), writers.cylinder_axes(BRICKS.points)[:, [0, 2, 1]] * [[1], [1], [-1]]),
        (CYLINDRICAL.replace("CYLINDRICAL", "SPHERICAL"), spherical_axes(BRICKS.points)),
        ("*Orientation, name=Ori\n1, 3, 1, 0, 7, 1, 1, 1, 1", [[0, 1, 0], [-1, 0, 0], [0, 0, 1]]),
        ("*Orientation, name=Ori, system=Z RECTANGULAR\n2, 0, 0, 5, 1, 0", [[0, 1, 0], [0, 0, 1], [1, 0, 0]]),
        ("*Orientation, name=Ori, definition=NODES\n13, 19, 10", [[0, 1, 0], [0, 0, 1], [1, 0, 0]]),
    ],
    ids=["cylindrical", "turned further", "spherical", "with an origin", "z rectangular", "by nodes"],
)
def test_a_report_is_turned_from_the_decks_orientation(definition, axes, read):
    deck, table = [*writers.inp_lines(BRICKS), ALL, definition, ORIENTED], at_nodes(BRICKS, np.array(axes))
    check_linear(model := read(deck, table), atol=1e-4)
    assert warned(model, '`axes = "global"`') and not warned(read(deck, table, axes="deck"), "orientations")


def test_a_report_in_global_axes_is_left_as_it_is(read):
    for definition in (CYLINDRICAL, "*Orientation, name=Ori, system=USER"):
        model = read([*writers.inp_lines(BRICKS), ALL, definition, ORIENTED], at_nodes(BRICKS), axes="global")
        check_linear(model, atol=1e-4)
        assert not warned(model, "orientations") and not warned(model, "local axes")


@pytest.mark.parametrize(
    "definition",
    [
        "*Orientation, name=Ori, system=USER",
        "*Orientation, name=Ori\nOri-DiscOrient\n3, 0.",
        "*Orientation, name=Ori, definition=OFFSET TO NODES\n2, 3",
    ],
)
def test_orientations_that_the_deck_does_not_spell_out_are_unknown(definition, read):
    assert warned(read([*writers.inp_lines(BRICKS), ALL, definition, ORIENTED], at_nodes(BRICKS)), "local axes")


def test_an_orientation_along_the_global_axes_is_none(read):
    deck = [*writers.inp_lines(BRICKS), ALL, "*Orientation, name=Ori\n1., 0., 0., 0., 1., 0.\n3, 0.", ORIENTED]
    assert not warned(read(deck, at_nodes(BRICKS)), "orientations")


def test_sections_of_different_orientations_need_element_nodal_values(read):
    deck = [*writers.inp_lines(BRICKS), CYLINDRICAL, ORIENTED.replace("All", "E1")]
    assert warned(model := read(deck, at_nodes(BRICKS)), "4 nodes lie between") and warned(model, "local axes")
    first, second = BRICKS.blocks[0][1]
    rows = [(number, BRICKS.ids[node]) for number, nodes in enumerate((first, second), 1) for node in nodes]
    stress = np.vstack(
        [writers.in_axes(BRICKS.stress, writers.cylinder_axes(BRICKS.points))[first], BRICKS.stress[second]]
    )
    check_linear(read(deck, writers.rpt_table(["Element Label", "Node Label"], rows, stress)), atol=1e-4)


def test_a_table_is_in_the_decks_axes_only_if_the_job_says_so(tmp_path, write):
    (deck := tmp_path / "a.inp").write_text("\n".join([*writers.inp_lines(BRICKS), ALL, CYLINDRICAL, ORIENTED]))
    stress = writers.in_axes(BRICKS.stress, writers.cylinder_axes(BRICKS.points))
    np.savetxt(
        table := tmp_path / "a.csv",
        np.column_stack([BRICKS.ids, stress]),
        delimiter=",",
        header="node,sxx,syy,szz,sxy,syz,sxz",
        comments="",
    )
    assert warned(ff.read(deck, results=table), "local axes")
    check_linear(ff.read(deck, results=table, axes="deck"))
    for source, keys in ((table, {}), (write("a.frd", BRICKS), {"results": table})):
        with pytest.raises(ff.InputError, match="needs an Abaqus or Nastran deck"):
            ff.read(source, axes="deck", **keys)


def test_instances_keep_their_whole_names_and_carry_their_orientations(read):
    turn, shift = Rotation.from_rotvec([0, 40, 0], degrees=True).as_matrix(), np.array([9, 0, 2])
    blade = Sample((BRICKS.points + shift) @ turn.T, BRICKS.blocks)
    deck = [
        *("*Part, name=Both", *writers.inp_lines(BRICKS), ALL, CYLINDRICAL, ORIENTED, "*End Part", "*Assembly, name=A"),
        *('*Instance, name="HPT Disk-1", part=Both', "*End Instance"),
        *('*Instance, name="HPT Blade, cooled-1", part=Both', "9, 0, 2", "0, 0, 0, 0, 1, 0, 40", "*End Instance"),
        "*End Assembly",
    ]
    axes = writers.cylinder_axes(BRICKS.points)
    model = read(deck, at_nodes(blade, axes @ turn.T, "HPT BLADE, COOLED-1"), at_nodes(BRICKS, axes, "HPT DISK-1"))
    np.testing.assert_allclose(model.points, np.vstack([BRICKS.points, blade.points]), atol=1e-9)
    np.testing.assert_allclose(model.stress(), linear(model.points), atol=1e-4)
    unquoted = [line.replace('"HPT Disk-1"', "HPT Disk-1") for line in deck]
    assert np.isfinite(
        read(unquoted, at_nodes(BRICKS, axes, "HPTDISK-1"), element_set="HPT DISK-1").stress()[:12]
    ).all()
    assert {"HPT DISK-1", "HPT BLADE, COOLED-1"} < set(model.element_sets)


@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX (ccx) is not installed")
@pytest.mark.parametrize("definition", [", system=CYLINDRICAL\n-1, -2, 0.5, 0, -2.5, 3", "\n1, 2, 3, -1, 1, 0\n2, 35."])
def test_integration_points_are_turned_as_calculix_turns_them(definition, read, tmp_path):
    """CalculiX lists the stress of one solution in the orientation's axes, and then in global axes."""
    sample = apart(["hexahedron20"])
    deck = [*writers.inp_lines(sample), f"*Orientation, name=Ori{definition}", ORIENTED.replace("All", "E1")]
    moved = np.random.default_rng(0).uniform(-1e-3, 1e-3, (20, 3))
    held = [
        f"{node}, {axis + 1}, {axis + 1}, {row[axis]:.6f}"
        for node, row in zip(sample.ids, moved, strict=True)
        for axis in range(3)
    ][3:]
    step = [
        "*Step",
        "*Static",
        "*Boundary",
        *held,
        "*El Print, elset=E1",
        "S",
        "*El Print, elset=E1, global=YES",
        "S",
        "*End Step",
    ]
    (tmp_path / "b.inp").write_text("\n".join([*deck, "*Material, name=A", "*Elastic", "200000, 0.3", *step, ""]))
    subprocess.run(["ccx", "b"], cwd=tmp_path, capture_output=True, check=True)
    rows = [line.split()[:8] for line in (tmp_path / "b.dat").read_text().splitlines() if re.match(r" +1 +\d", line)]
    local, turned = (
        writers.rpt_table(["Element Label", "Int Pt"], half[:, :2].astype(int), half[:, [2, 3, 4, 5, 7, 6]])
        for half in np.split(np.array(rows, float), 2)
    )
    expected = read(deck, turned, axes="global").stress()
    np.testing.assert_allclose(read(deck, local).stress(), expected, atol=1e-5 * np.abs(expected).max())
    assert np.abs(read(deck, local, axes="global").stress() - expected).max() > 0.1 * np.abs(expected).max()


@pytest.mark.parametrize(("name", "keys", "nodes"), [("ori", {"axes": "global"}, 56), ("space", {}, 112)])
def test_typed_decks_and_reports_are_in_one_frame(name, keys, nodes, shared):
    model = ff.read(shared(f"cases/readers/{name}.inp"), results=shared(f"cases/readers/{name}.rpt"), **keys)
    assert np.isfinite(model.stress()).all() and len(model.points) == nodes and not warned(model, "local axes")
    assert not warned(model, "more than once")
