"""Tables of stress, and the decks that they are joined to."""

import meshio
import numpy as np
import pytest

import fe_fatigue as ff
from fe_fatigue.api.front import behind
from tests.readers import writers
from tests.readers.samples import Sample, apart, bricks, check_linear, linear, warned


@pytest.fixture
def text(tmp_path):
    def save(name, *lines):
        (tmp_path / name).write_text("\n".join([*lines, ""]), encoding="utf-8")
        return tmp_path / name

    return save


@pytest.mark.parametrize("mesh", [*writers.MESHES, "a.frd", "a.vmap"])
@pytest.mark.parametrize("table", writers.TABLES)
def test_any_table_joins_any_mesh(mesh, table, write):
    model = ff.read(write(mesh), results=write(table))
    check_linear(model, atol=1e-4)
    assert model.step_count == 1 and not model.warnings and [file.name for file in behind(model).files] == [mesh, table]


@pytest.mark.parametrize("table", writers.TABLES)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_table_alone_as_windows_saves_it(table, encoding, write):
    path = write(table, sample := bricks())
    path.write_bytes(path.read_text().replace("\n", "\r\n").encode(encoding))
    model = ff.read(path)
    np.testing.assert_allclose(model.stress(), sample.stress)
    assert np.array_equal(model.node_ids, sample.ids) and not behind(model).mesh.dimension


def test_element_nodal_rows_keep_bodies_apart(write, text):
    sample = bricks()
    rows = [(number, sample.ids[node]) for number, nodes in enumerate(sample.blocks[0][1], 1) for node in nodes]
    stress = np.outer(np.repeat([100.0, 300], 8), [1, 0, 0, 0, 0, 0])
    report = text("a.rpt", *writers.rpt_head(), *writers.rpt_table(["Element Label", "Node Label"], rows, stress))
    model = ff.read(mesh := write("a.inp", sample), results=report)
    assert list(model.stress()[::4, 0]) == [100, 200, 300] and list(model.spread()[::4]) == [0, 200, 0]
    np.testing.assert_array_equal(ff.read(mesh, results=report, element_set="e2").stress()[::4, 0], [np.nan, 300, 300])


def test_integration_point_rows_and_appended_frames(write, text):
    sample = bricks()
    gauss = np.array([(x, y, z) for z in (-1, 1) for y in (-1, 1) for x in (-1, 1)]) / 12**0.5 + 0.5
    stress, rows = linear(np.vstack([gauss, gauss + np.eye(3)[0]])), [(e, p) for e in (1, 2) for p in range(1, 9)]
    frames = [writers.rpt_head(n) + writers.rpt_table(["Element Label", "Int Pt"], rows, n * stress) for n in (1, 2)]
    model = ff.read(write("a.inp", sample), results=(report := text("a.rpt", *frames[0], *frames[1])))
    check_linear(model, 1, atol=1e-4)
    check_linear(model, 2, 2, atol=1e-4)
    with pytest.raises(ff.InputError, match="need a mesh"):
        ff.read(report)


def test_instances_are_placed_and_matched_by_name(text):
    sample = bricks(1)
    turned = Sample((sample.points + np.array([5, 0, 0]))[:, [1, 0, 2]] * [-1, 1, 1], sample.blocks)
    text("mesh of disk.inc", *writers.inp_lines(sample), "*Nset, nset=Bore, generate", "10, 19, 3")
    deck = text(
        "a.inp",
        *("*Part, name=Disk", "*INCLUDE, INPUT=mesh of disk.inc", "*End Part", "*Assembly, name=A"),
        *("*Instance, name=One, part=Disk", "*End Instance"),
        *("*Instance, name=Two, part=Disk", "5., 0., 0.", "0,0,0, 0,0,1, 90", "*End Instance"),
        *("*Nset, nset=Tip, instance=Two", "31,", "*End Assembly"),
    )
    tables = [
        writers.rpt_table(["Node Label"], sample.ids[:, None], each.stress, name)
        for name, each in [("TWO", turned), ("ONE", sample)]
    ]
    model = ff.read(deck, results=text("a.rpt", *writers.rpt_head(), *tables[0], *tables[1]))
    check_linear(model, atol=1e-4)
    assert list(model.node_ids[model.node_sets["TIP"]]) == [131] and len(model.node_sets["BORE"]) == 8
    with pytest.raises(ff.InputError, match="parts use the same numbers"):
        ff.read(deck, results=text("a.csv", "node,sx,sy,sz,sxy,syz,sxz", "10,1,2,3,4,5,6"))


def test_a_section_with_an_orientation_is_not_averaged(write, text):
    deck = text("b.inp", *writers.inp_lines(apart()), "*Solid Section, elset=E1, material=A, orientation=Fibre")
    assert warned(ff.read(deck, results=write("a.rpt")), "local axes")


def test_free_fields_short_exponents_and_coordinate_systems(text):
    deck = text(
        "a.bdf",
        *(
            "$ A deck",
            "CORD2R,1,,10.,0.,0.,10.,0.,1.,+A",
            "+A,11.,0.,0.",
            "CORD2S\t2\t1\t0.\t0.\t0.\t0.\t0.\t1.",
            "\t1.\t0.\t0.",
        ),
        *("GRID,1,1,0.,0.,0.", "grid,2,2,2.+0,90.,0.", "GRID           3       2   20.-1     90.     90."),
        *("GRID,4,2,2.D0,0.,0.", "CTETRA,7,3,1,3,2,4", "CBAR,8,4,1,2"),
    )
    model = ff.read(deck, results=text("a.csv", "grid,xx,yy,zz,xy,yz,zx", *(f"{n},1,2,3,4,5,6" for n in (1, 2, 3, 4))))
    np.testing.assert_allclose(model.points, [[10, 0, 0], [12, 0, 0], [10, 2, 0], [10, 0, 2]], atol=1e-12)
    assert list(behind(model).mesh.connectivity) == [0, 1, 2, 3] and warned(model, "1 CBAR")


def test_a_cylindrical_listing_is_turned_once_it_has_a_mesh(write):
    sample = Sample(apart().points + 1, apart().blocks)
    listing = write("a.lis", sample, system="COORDINATE SYSTEM     1", axes=writers.cylinder_axes(sample.points))
    check_linear(ff.read(write("a.inp", sample), results=listing), atol=1e-4)
    assert warned(ff.read(listing), "local axes")


def test_an_element_listing(write, text):
    sample, lines = bricks(), [" PRINT S    ELEMENT SOLUTION PER ELEMENT"]
    for number, nodes in enumerate(sample.blocks[0][1], 1):
        lines += [f"  ELEMENT=  {number}   SOLID185", "    NODE  SX  SY  SZ  SXY  SYZ  SXZ"]
        lines += [
            f"{node:8d}  {number}.0000  0.0000  0.0000 -0.10000-100  0.0000  0.0000" for node in sample.ids[nodes]
        ]
    stress = ff.read(write("a.inp", sample), results=text("a.lis", *lines)).stress()
    assert list(stress[::4, 0]) == [1, 1.5, 2] and stress[0, 3] == pytest.approx(-1e-101, abs=0)


def test_headers_give_order_units_steps_and_other_fields(text):
    header = "Step;Node ID;Material;tau_yz [Pa];tau_xz [Pa];tau_xy [Pa];sigma_z [Pa];sigma_y [Pa];sigma_x [Pa];T (K)"
    model = ff.read(text("a.csv", header, "a;7;steel;5e6;6e6;4e6;3e6;2e6;1e6;373,15", "b;7;steel;0;0;0;0;0;9e6;273,15"))
    np.testing.assert_allclose([model.stress(1)[0], model.stress(2)[0]], [[1, 2, 3, 4, 5, 6], [9, 0, 0, 0, 0, 0]])
    assert model.temperature(1) == pytest.approx([100])


def test_a_paraview_export_is_a_point_cloud(text):
    model = ff.read(
        text(
            "a.csv",
            ",".join([*(f"S:{n}" for n in range(6)), *(f"Points:{n}" for n in range(3))]),
            *["1,2,3,4,5,6,7,8,9"] * 3,
        )
    )
    assert model.stress().tolist() == [[1, 2, 3, 4, 5, 6]] * 3 and model.points.tolist() == [[7, 8, 9]] * 3


def test_a_table_without_a_header_needs_the_order(text):
    with pytest.raises(ff.InputError, match="tensor_order"):
        ff.read(path := text("a.csv", "7,1.5,2,3,4,5,6"))
    assert ff.read(path, tensor_order="xx,yy,zz,xy,xz,yz").stress().tolist() == [[1.5, 2, 3, 4, 6, 5]]


@pytest.mark.parametrize(
    ("kept", "extra", "words"),
    [(slice(0, -3), [], "seems truncated"), (slice(None), ["999,1,1,1,1,1,1"], "node 999, are not in")],
)
def test_a_table_must_fit_its_mesh(kept, extra, words, write, text):
    lines = write("a.csv", bricks()).read_text().splitlines()
    with pytest.raises(ff.InputError, match=words):
        ff.read(write("a.inp", bricks()), results=text("b.csv", *lines[kept], *extra))


def test_a_selection_of_nodes_is_reported(write, text):
    lines = write("a.csv", bricks()).read_text().splitlines()
    model = ff.read(write("a.inp", bricks()), results=text("b.csv", lines[0], *lines[3:]))
    assert warned(model, "2 of the 12 corner nodes") and np.isnan(model.stress()[:2]).all()


def test_an_empty_stress_column_is_refused(text):
    with pytest.raises(ff.InputError, match="'sxz' is empty"):
        ff.read(text("a.csv", "node,sx,sy,sz,sxy,syz,sxz", "1,1.5,2,3,4,5,", "2,1.5,2,3,4,5,"))


@pytest.mark.parametrize("header", ["S:0,S:1,S:2,S:3,S:4,S:5", "S11,S22,S33,S12,S23,S13"])
def test_one_row_under_a_header_with_digits(header, text):
    assert ff.read(text("one.csv", f"node,{header}", "7,1,2,3,4,5,6")).stress(1).tolist() == [[1, 2, 3, 4, 5, 6]]


def test_a_message_names_a_relative_path_once(text, monkeypatch):
    monkeypatch.chdir(text("bad.csv", "node,sxx").parent)
    with pytest.raises(ff.InputError, match=r"^bad\.csv: holds no rows"):
        ff.read("bad.csv")


COMPONENTS = "sxx,syy,szz,sxy,syz,sxz"


def test_coordinates_take_the_unit_of_their_header(text):
    path = text("a.csv", f"node,x [m],y [m],{COMPONENTS}", "1,0,0,1,2,3,4,5,6", "2,0.25,0.5,1,2,3,4,5,6")
    for unit in ("mm", "m", "in"):
        assert ff.read(path, length_unit=unit).points[1] == pytest.approx([250, 500, 0])


def test_steps_follow_their_numbers_and_not_the_rows(text):
    model = ff.read(text("a.csv", f"step,node,{COMPONENTS}", *(f"{step},1,{step},0,0,0,0,0" for step in (1, 10, 2))))
    assert [model.stress(step)[0, 0] for step in (1, 2, 3)] == [1, 2, 10]


def test_a_solvers_nan_leaves_a_node_not_assessed(text):
    path = text("a.csv", f"node,{COMPONENTS}", "1,-inf,2,3,4,5,6", "2,1,2,3,4,5,6", "3,NaN,nan,nan,nan,nan,nan")
    assert np.isfinite(ff.read(path).stress(1)).all(axis=1).tolist() == [False, True, False]


def test_coordinates_reveal_a_table_that_is_numbered_otherwise(text):
    sample = bricks()
    mesh = meshio.Mesh(sample.points, sample.blocks)
    for points, expected in ((sample.points / 25.4 + 7, False), (np.roll(sample.points, 1, axis=0), True)):
        rows = (",".join(map(str, [node, *point, 1, 2, 3, 4, 5, 6])) for node, point in enumerate(points, 1))
        model = ff.read(mesh, results=text("a.csv", f"node,x,y,z,{COMPONENTS}", *rows))
        assert warned(model, "may be on the wrong nodes") == expected
