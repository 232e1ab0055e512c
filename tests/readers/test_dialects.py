"""Open formats as particular programs write them, and the spellings of units."""

import json

import meshio
import numpy as np
import pytest
import pyvista as pv

import fe_fatigue as ff
from fe_fatigue.core.units import STRESS, unit_named
from tests.readers.samples import ABAQUS, apart, bricks, check_linear, warned

SAMPLE = bricks()
DOUBLED = np.array([1, 1, 1, 2, 2, 2])
TENSOR = [400, 50, 20, 30, 10, 80]


@pytest.mark.parametrize(
    ("stress", "strain", "columns", "marks"),
    [
        ("CAUCHY_STRESS_VECTOR", "GREEN_LAGRANGE_STRAIN_VECTOR", range(6), ["KRATOS_NODE_ID"]),
        ("cauchy_stress", "cauchy_strain", ABAQUS, ["node_groups", "mat_id"]),
        ("Cauchy Stress", "Logarithmic Strain", range(6), ["Principal Values of Logarithmic Strain"]),
    ],
    ids=["Kratos", "SfePy", "FElupe"],
)
def test_voigt_vectors(stress, strain, columns, marks, tmp_path):
    arrays = {stress: SAMPLE.stress[:, columns], strain: (SAMPLE.stress * DOUBLED / 1e5)[:, columns]}
    SAMPLE.grid(**arrays, **dict.fromkeys(marks, SAMPLE.ids)).save(path := tmp_path / "a.vtk")
    for options in ({}, {"shear_strain": "engineering"}):
        check_linear(model := ff.read(path, **options))
        np.testing.assert_allclose(model.strain(), SAMPLE.stress / 1e5)


def test_another_measure_of_stress_is_a_second_choice():
    check_linear(ff.read(SAMPLE.grid(PK2_STRESS_VECTOR=2 * SAMPLE.stress, CAUCHY_STRESS_VECTOR=SAMPLE.stress)))
    check_linear(ff.read(SAMPLE.grid(PK2_STRESS_VECTOR=SAMPLE.stress)))


def test_comsol_grid_with_several_times():
    names = ["x", "y", "z", "xy", "yz", "xz"]
    arrays = {
        f"Stress_tensor,_{name}-component_@_t={time}": time * column
        for time in (1, 2.5)
        for name, column in zip(names, SAMPLE.stress.T, strict=True)
    }
    model = ff.read(SAMPLE.grid(**arrays))
    check_linear(model, 1)
    check_linear(model, 2, 2.5)


def table(tmp_path, lines, *rows):
    (path := tmp_path / "a.csv").write_text(
        "\n".join([*lines, *(",".join(map(str, row)) for row in rows), ""]), "utf-8"
    )
    return ff.read(path)


def test_comsol_table(tmp_path):
    names = [f"solid.s{name} (N/m^2) @ t={time}" for time in (0, 1) for name in ("x", "y", "z", "xy", "yz", "xz")]
    values = [*[0] * 6, *np.multiply(TENSOR, 1e6)]
    lines = ["% Model,a.mph", "% Length unit,m", "% X,Y,Z," + ",".join(names)]
    model = table(tmp_path, lines, [0, 0, 0, *values], [0.5, 0, 0, *values])
    assert model.step_count == 2 and model.points.max() == 500 and model.stress(2)[0] == pytest.approx(TENSOR)


def test_comsol_axisymmetric_table(tmp_path):
    lines = ["% R,Z,solid.sr (MPa),solid.sphi (MPa),solid.sz (MPa),solid.srz (MPa)"]
    model = table(tmp_path, lines, [7, 1, 10, 400, 20, 5], [8, 2, 10, 400, 20, 5])
    assert list(model.points[0]) == [7, 1, 0] and list(model.stress()[0]) == [10, 20, 400, 5, 0, 0]


@pytest.mark.parametrize(
    ("above", "unit", "factor"), [("N/m^2", "", 1e6), ("psi", " (N/mm^2 (MPa))", 1), ("", " (kgf/cm^2)", 10.19716)]
)
def test_solidworks_table(above, unit, factor, tmp_path):
    header = "Node," + ",".join(name + unit for name in ("SX", "SY", "SZ", "TXY", "TXZ", "TYZ"))
    values = np.multiply(TENSOR, factor)[ABAQUS]
    for reference in ("N/A", "Axis1"):
        lines = ["Study name:Static 1", f"Units: {above}", f"Selected reference : {reference}", "", header]
        model = table(tmp_path, lines, [1, *values], [2, *values])
        assert model.stress()[0] == pytest.approx(TENSOR) and warned(model, "local axes") == (reference == "Axis1")


@pytest.mark.parametrize(
    ("above", "unit", "doubtful"), [("SI", "", True), ("SI", " (MPa)", False), ("MPa", "", False), ("", "", False)]
)
def test_a_line_of_units_that_is_not_understood_gets_a_warning(above, unit, doubtful, tmp_path):
    header = "Node," + ",".join(name + unit for name in ("SX", "SY", "SZ", "TXY", "TYZ", "TXZ"))
    model = table(tmp_path, [f"Units: {above}", "", header], [1, *TENSOR], [2, *TENSOR])
    assert model.stress()[0] == pytest.approx(TENSOR) and warned(model, "`stress_unit` decides") == doubtful


@pytest.mark.parametrize(
    ("spelling", "megapascals"),
    [("N/m²", 1e-6), ("n / mm**2", 1), ("kN/m2", 1e-3), ("kN/mm^2", 1e3), ("lbf/in^2", 0.006894757), ("МПа", 1)],
)
def test_spellings_of_units(spelling, megapascals):
    assert STRESS[unit_named("stress", spelling)] == pytest.approx(megapascals)
    check_linear(ff.read(SAMPLE.grid(S=SAMPLE.stress), stress_unit=spelling), scale=megapascals, atol=1e-4)
    assert unit_named("stress", "N/mm") is unit_named("stress", "N/m^3") is None


def test_dolfinx_pads_a_plane_tensor():
    sample = apart(["triangle"])
    for row in ([400, 30, 30, 50, 0, 0, 0, 0, 0], [400, 30, 0, 30, 50, 0, 0, 0, 0]):
        steps = [sample.grid(stress=np.tile(row, (3, 1)) * factor) for factor in (1.0, 0.0)]
        assert list(ff.read(steps).stress(1)[0]) == [400, 50, 0, 30, 0, 0]


def test_dolfinx_tags_are_sets(tmp_path):
    meshio.write(path := tmp_path / "a.xdmf", meshio.Mesh(SAMPLE.points, SAMPLE.blocks, {"S": SAMPLE.stress}))
    tags = "".join(
        f'<Grid Name="{name}"><Topology TopologyType="{kind}"><DataItem Dimensions="1 {len(nodes)}" NumberType="Int">'
        f'{" ".join(map(str, nodes))}</DataItem></Topology><Attribute Name="{name}" Center="Cell">'
        '<DataItem Dimensions="1 1">7</DataItem></Attribute></Grid>'
        for name, kind, nodes in [("cells", "Hexahedron", SAMPLE.blocks[0][1][1]), ("faces", "Quadrilateral", range(4))]
    )
    path.write_text(path.read_text().replace("</Domain>", tags + "</Domain>"))
    model = ff.read(path, tensor_order="xx,yy,zz,xy,yz,xz")
    assert list(model.element_sets["cells=7"]) == [1] and list(model.node_sets["faces=7"]) == [0, 1, 2, 3]


@pytest.mark.parametrize(("kind", "count"), [("Hexahedron", 27), ("Wedge", 18)])
def test_quadratic_lagrange_cells_in_vtks_own_order(kind, count):
    from vtkmodules import vtkCommonDataModel

    cell = getattr(vtkCommonDataModel, f"vtkLagrange{kind}")()
    cell.GetPoints().SetNumberOfPoints(count)
    cell.GetPointIds().SetNumberOfIds(count)
    cell.SetUniformOrderFromNumPoints(count)
    points = np.reshape(cell.GetParametricCoords(), (count, 3))
    grid = pv.UnstructuredGrid([count, *range(count)], [cell.GetCellType()], points)
    grid.point_data["S"] = type(SAMPLE)(points, []).stress
    check_linear(ff.read(grid))


def test_six_columns_marked_as_vectors_are_not_damage(write):
    path = write("text.vtu", SAMPLE)
    name = next(iter(pv.read(path).point_data))
    text = path.read_text()
    start = text.index("<PointData")
    path.write_text(f'{text[:start]}<PointData Vectors="{name}"{text[text.index(">", start) :]}')
    check_linear(ff.read(path))


def test_a_step_without_stress_names_those_that_have_it():
    steps = [SAMPLE.grid(**{name: SAMPLE.stress}) for name in "SSSQSQ"]
    with pytest.raises(ff.InputError, match=r"no stress in step 6\. It is in steps 1 to 3, 5:"):
        ff.read(steps).stress()


def test_what_a_reader_does_not_know_is_not_called_damage(tmp_path):
    (path := tmp_path / "a.xdmf").write_text('<Xdmf><Domain><Grid><Topology Type="Triangle"/></Grid></Domain></Xdmf>')
    with pytest.raises(ff.InputError, match="export the results another way") as refusal:
        ff.read(path)
    assert "damaged" not in str(refusal.value)
    path.write_text(path.read_text()[:-9])
    with pytest.raises(ff.InputError, match="truncated or damaged"):
        ff.read(path)


@pytest.mark.parametrize(
    "name",
    [
        *("composite.frd", "add.frd", "facettags.xdmf", "tri22.xdmf", "hex_p2.pvd", "voigt.pvd", "comsol.csv"),
        *("solidworks.csv", "../fetched/beam_2d_squ_lin_and_quad.vmap"),
    ],
)
def test_files_from_other_programs(name, shared):
    path = shared(f"cases/readers/{name}")
    case = next(each for each in json.loads(path.with_name("cases.json").read_text()) if each.get("read") == path.name)
    model = ff.read(path, **case.get("options", {}))
    row = list(model.node_ids).index(case["node"]) if "node" in case else np.abs(model.points).sum(axis=1).argmin()
    assert model.stress(case.get("step", -1))[row] == pytest.approx(case["stress"], abs=1e-3)


@pytest.mark.parametrize("name", ["thermal_E.frd", "shell2D.frd", "sfepy.vtk", "felupe.vtu"])
def test_files_that_are_easily_misread(name, shared, cli, tmp_path):
    path = shared(f"cases/readers/{name}")
    case = next(
        each for each in json.loads(path.with_name("cases.json").read_text()) if name in each.get("command", "")
    )
    outcome = cli("run", path, *case["command"].split()[2:], "-o", tmp_path / "out", "--no-pictures", "--json")
    if name == "shell2D.frd":
        assert "shell" in outcome.err
    else:
        assert outcome.json["min_life"] == pytest.approx(case["min_life"], rel=case.get("tolerance", 0.01))
