"""OP2 files, and what they share with Nastran's HDF5 results and decks."""

import json

import h5py
import numpy as np
import pytest

import fe_fatigue as ff
from tests.readers import op2_writer as op2
from tests.readers import writers
from tests.readers.samples import PYRAMIDS, SOLIDS, Sample, apart, bricks, check_expected, check_linear, linear, warned

SAMPLE, BRICKS, ORIGIN = apart([*SOLIDS, *PYRAMIDS]), bricks(), [-3.0, -2, 0]


@pytest.fixture
def solved(tmp_path):
    """Writes a sample's geometry and stress. A keyword replaces the table of that name, or adds one."""

    def make(sample=BRICKS, form=None, **tables):
        usual = {"GEOM1": [op2.grids(sample)], "GEOM2": op2.entries(sample)}
        tables = usual | ({"OES1X1": op2.stresses(sample)} if "OES1X1" not in tables else {}) | tables
        return op2.write(tmp_path / "a.op2", [pair for pair in tables.items() if pair[1]], **(form or {}))

    return make


def about_the_centre(sample):
    """Stress in the cylindrical system about ORIGIN, as Nastran gives it."""
    return lambda nodes: writers.in_axes(
        sample.stress[nodes], writers.cylinder_axes(sample.points[nodes].mean(axis=0)[None] - ORIGIN)
    )


@pytest.mark.parametrize("form", [{}, {"order": ">"}, {"size": 8}, {"label": False}, {"block": 7}], ids=str)
def test_every_solid_in_every_form_of_file(form, solved):
    model = ff.read(solved(SAMPLE, form))
    check_linear(model, atol=1e-4)
    assert not model.warnings and list(model.element_sets) == ["property 1"]


@pytest.mark.parametrize("real", [float, op2.Double])
def test_a_cylindrical_system_has_the_axes_of_the_elements_centre(real, solved):
    sample = bricks(21)  # As single or as double precision, its 88 grids fill a whole number of entries.
    stress = op2.stresses(sample, about_the_centre(sample), system=5)
    path = solved(sample, GEOM1=[op2.cylinder(5, ORIGIN, real), op2.grids(sample, real)], OES1X1=stress)
    check_linear(ff.read(path), atol=1e-3)


@pytest.mark.parametrize("system", [-1, 5], ids=["the element's own", "undefined"])
def test_axes_that_the_file_does_not_give_are_not_averaged(system, solved):
    path = solved(OES1X1=op2.stresses(BRICKS, system=system))
    assert warned(ff.read(path), "local axes that") and warned(ff.read(path, axes="global"), "overrules")


def test_results_without_geometry_take_their_axes_from_the_deck(solved, write):
    path = solved(GEOM1=None, GEOM2=None, OES1X1=op2.stresses(BRICKS, about_the_centre(BRICKS), system=5))
    assert warned(ff.read(path), "holds no grids") and warned(ff.read(path), "local axes")
    deck = write("a.bdf", BRICKS)
    assert warned(ff.read(deck, results=path), "local axes")
    deck.write_text(
        deck.read_text().replace("ENDDATA", "PSOLID,1,1,5\nCORD2C,5,,-3.,-2.,0.,-3.,-2.,1.\n,0.,-2.,0.\nENDDATA")
    )
    check_linear(model := ff.read(deck, results=path), atol=1e-4)
    assert not model.warnings
    check_linear(ff.read(deck, results=solved(GEOM1=None, GEOM2=None)), atol=1e-4)  # Its rows say: basic.


def sort2(sample, times):
    records = []
    for number, name, nodes, _ in op2.solids(sample):
        rows = [op2.solid_row(time, 0, sample.ids[nodes], time * sample.stress[nodes]) for time in times]
        records += [op2.header(op2.CARDS[name][2], len(rows[0]), 1, 10 * number + 1, 6, 2005), op2.flat(rows)]
    return records


@pytest.mark.parametrize("sort1_too", [False, True])
def test_a_sort2_transient_has_a_step_for_each_time(sort1_too, solved):
    last = op2.stresses(BRICKS, lambda nodes: 2.5 * BRICKS.stress[nodes], subject=2.5, analysis=6)
    model = ff.read(solved(OES2=sort2(BRICKS, [0.0, 0.5, 2.5]), OES1X1=last[:2] * sort1_too))
    assert model.step_count == 3
    for step, time in enumerate([0, 0.5, 2.5], 1):
        check_linear(model, step, time, atol=1e-4)


def test_an_element_in_two_tables_counts_once(solved):
    def differing(nodes):
        return np.full((8, 6), 10.0 if 0 in nodes else 40.0)

    records = op2.stresses(BRICKS, differing)
    assert ff.read(solved(OES1X1=records, OES1=records[:2])).stress()[4, 0] == 25


def test_subcases_modes_and_design_cycles_are_steps(solved):
    def scaled(factor, **keys):
        return op2.stresses(BRICKS, lambda nodes: factor * BRICKS.stress[nodes], **keys)

    records = scaled(3, subcase=20, subject=1, analysis=2) + scaled(1, subcase=10) + scaled(2, subcase=10)
    model = ff.read(solved(OES1X1=records, OSTR1X=scaled(1e-5, subcase=10)))
    for step in (1, 2, 3):
        check_linear(model, step, step, atol=1e-3)
    np.testing.assert_allclose(model.strain(1), 1e-5 * BRICKS.stress * [1, 1, 1, 0.5, 0.5, 0.5], atol=1e-9)
    assert warned(model, "Step 3 is modal") and not model.has("strain", 2)


def test_the_layout_of_sol_401(solved):
    rows = [
        [10 * number + 1, 0, b"GRID", *op2.flat([BRICKS.ids[node], *BRICKS.stress[node], 7.0] for node in nodes)]
        for number, _, nodes, _ in op2.solids(BRICKS)
    ]
    check_linear(ff.read(solved(OES1X1=[op2.header(300, len(rows[0])), op2.flat(rows)])), atol=1e-4)


def test_tables_and_cards_that_are_not_needed_do_no_harm(solved):
    random = np.random.default_rng(0)
    noise = [random.integers(-9, 9999, size).tolist() for size in random.integers(1, 300, 12)]
    beams = [op2.header(2, 3), [71, 1.0, 2.0, 81, 1.0, 2.0]]
    model = ff.read(solved(EPT=noise, GEOM4=noise, NOVEL=noise, GEOM2=noise + op2.entries(BRICKS), OES1=beams))
    check_linear(model, atol=1e-4)
    assert model.warnings == ["Elements left out, as only solid ones count: 2 CBEAM."]


def test_a_header_may_have_no_rows_or_several_records_of_them(solved):
    header, first, _, second = op2.stresses(BRICKS)
    records = [op2.header(2, 111), op2.header(1, 5), [], op2.header(34, 73), [11] * 146, header, first, second]
    check_linear(ff.read(solved(OES1X1=records)), atol=1e-4)


def test_elements_whose_entries_cannot_be_read_are_rebuilt_from_their_stress(solved):
    first, second = op2.entries(BRICKS)
    model = ff.read(solved(GEOM2=[first, [*second, 0]]))
    check_linear(model, atol=1e-4)
    assert warned(model, "entries of 1 elements are missing") and list(model.element_sets["property 0"]) == [1]


def test_grids_in_an_undefined_system_leave_the_stress_readable(solved):
    grids = op2.grids(BRICKS)
    grids[4] = 77
    model = ff.read(solved(GEOM1=[grids]))
    np.testing.assert_allclose(model.stress(), BRICKS.stress, atol=1e-4)
    assert warned(model, "system 77 is not defined")


def test_repeated_geometry_is_merged_unless_it_clashes(solved):
    assert not ff.read(solved(GEOM1S=[op2.grids(BRICKS)], GEOM2S=op2.entries(BRICKS))).warnings
    moved = ff.read(solved(GEOM1N=[op2.grids(Sample(2 * BRICKS.points, []))]))
    assert moved.points.max() == 4 and warned(moved, "several places")
    with pytest.raises(ff.InputError, match="several elements have the number 1"):
        ff.read(solved(GEOM2S=[[7308, 73, 253, 1, 1, *BRICKS.ids[:8], *[0] * 12]]))


def test_what_is_passed_over_is_named(solved):
    nonlinear, harmonic = [op2.header(93, 146), [11] * 146], [op2.header(67, 121, analysis=5), [11] * 121]
    model = ff.read(solved(OESNLXR=nonlinear, OES1=harmonic, OES1X1=op2.stresses(BRICKS)[:2]))
    assert all(
        warned(model, words) for words in ("nonlinear tables (OESNLXR)", "complex results", "1 of the 2 elements")
    )
    shells = {"GEOM1": None, "OES1": [op2.header(33, 17), [11] * 17]}
    for tables, words in (
        ({"OESNLXR": nonlinear}, "only in nonlinear"),
        ({"OES1": harmonic}, "complex"),
        (shells, "1 CQUAD4"),
    ):
        with pytest.raises(ff.InputError, match=words) as refusal:
            ff.read(solved(OES1X1=None, **tables))
        assert "damaged" not in str(refusal.value)


def test_stress_at_other_places_than_the_grids_is_refused(solved):
    row = op2.solid_row(11, 0, BRICKS.ids[4:], BRICKS.stress[4:])
    with pytest.raises(ff.InputError, match="element 1 is not at its grids"):
        ff.read(solved(OES1X1=[op2.header(67, len(row)), row]))


def test_temperature_sets(solved):
    model = ff.read(
        solved(GEOM3=[[5701, 57, 27, 4, 10, 600.0, 3, 13, 1.0], [5641, 65, 98, 4, 20.0]]),
        temperature_field="TEMP set 4",
    )
    assert list(model.temperature()[:3]) == [600, 20, 20]


def test_a_cut_file_is_refused_unless_it_has_lost_only_its_end_mark(solved):
    data = (path := solved()).read_bytes()
    for size in range(12, len(data) - 12, 28):
        path.write_bytes(data[:size])
        with pytest.raises(ff.InputError, match=r"a\.op2.*truncated"):
            ff.read(path)
    path.write_bytes(data[:-12])
    assert warned(ff.read(path), "lacks its end mark")


def test_a_garbled_file_gives_a_model_or_a_message(solved):
    data, random = (path := solved()).read_bytes(), np.random.default_rng(1)
    for start in 4 * random.integers(len(data) // 4, size=150):
        path.write_bytes(data[:start] + random.bytes(4) + data[start + 4 :])
        try:
            assert ff.read(path).stress().shape[1] == 6
        except ff.InputError as error:
            assert "a.op2" in str(error) and "MemoryError" not in str(error)


# Each card's cell, its code, its type in a table of stress, the order of its grids, and the words that follow THETA.
RINGS = {
    "CTRIAX6": ("triangle6", (6108, 61, 107), 53, [0, 3, 1, 4, 2, 5], 2),
    "CTRAX3": ("triangle", (6111, 61, 996), 242, range(3), 0),
    "CQUADX4": ("quad", (6112, 61, 997), 243, range(4), 0),
    "CTRAX6": ("triangle6", (6113, 61, 998), 244, range(6), 0),
    "CQUADX8": ("quad8", (6114, 61, 999), 245, range(8), 0),
}


def section(cell):
    """One cell in the x-z plane, and its radial, hoop, axial and shear stress."""
    flat = apart([cell])
    sample = Sample(flat.points[:, [0, 2, 1]] + [5, 0, 0], flat.blocks)
    return sample, sample.stress[:, [0, 1, 2, 5]]


def check_section(model):
    np.testing.assert_allclose(model.stress(), linear(model.points) * [1, 1, 1, 0, 0, 1], atol=1e-4)


@pytest.mark.parametrize("name", RINGS)
def test_axisymmetric_elements(name, tmp_path):
    cell, code, kind, order, spare = RINGS[name]
    sample, stress = section(cell)
    places = [[sample.ids[node], *stress[node], 7.0, 7.0, 7.0] for node in range(4 if "QUAD" in name else 3)]
    row = [11, *[b"CEN/"] * (kind != 53), 0, *[9e9] * 7, *op2.flat(places)]
    results, grids = ("OES1X1", [op2.header(kind, len(row)), row]), sample.ids[list(order)]

    def read(angle):
        geometry = [("GEOM1", [op2.grids(sample)]), ("GEOM2", [[*code, 1, 1, *grids, angle, *[0] * spare]])]
        return ff.read(op2.write(tmp_path / "a.op2", [*geometry, results]))

    check_section(read(0.0))
    assert not read(0.0).warnings and warned(read(30.0), "local axes")
    lines = [f"GRID,{node},,{x},{y},{z}" for node, (x, y, z) in zip(sample.ids, sample.points, strict=True)]
    (tmp_path / "a.bdf").write_text("\n".join([*lines, ",".join(map(str, [name, 1, 1, *grids]))]))
    check_section(ff.read(tmp_path / "a.bdf", results=op2.write(tmp_path / "b.op2", [results])))


def test_axisymmetric_elements_and_nonlinear_tables_in_hdf5(tmp_path):
    sample, stress = section("triangle6")
    with h5py.File(tmp_path / "a.h5", "w") as file:
        grids = [(node, 0, at) for node, at in zip(sample.ids, sample.points, strict=True)]
        file["NASTRAN/INPUT/NODE/GRID"] = np.array(grids, [("ID", int), ("CP", int), ("X", float, 3)])
        keys = [("EID", int), ("MID", int), ("G", int, 6), ("THETA", float)]
        file["NASTRAN/INPUT/ELEMENT/CTRIAX6"] = np.array([(1, 1, sample.ids[RINGS["CTRIAX6"][3]], 0)], keys)
        keys = [("ID", int), ("SUBCASE", int), ("ANALYSIS", int), ("MODE", int), ("TIME_FREQ_EIGR", float)]
        file["NASTRAN/RESULT/DOMAINS"] = np.array([(1, 1, 1, 0, 0)], keys)
        keys = [
            ("EID", int),
            ("LOC", int, 4),
            *((key, float, 4) for key in ("RS", "AZS", "AS", "SS")),
            ("DOMAIN_ID", int),
        ]
        row = (1, [0, *sample.ids[:3]], *np.vstack([np.full(4, 9e9), stress[:3]]).T, 1)
        file["NASTRAN/RESULT/ELEMENTAL/STRESS/TRIAX6"] = np.array([row], keys)
        file["NASTRAN/RESULT/ELEMENTAL/STRESS/HEXA_NL"] = [1]
    check_section(model := ff.read(tmp_path / "a.h5"))
    assert warned(model, "nonlinear tables (STRESS/HEXA_NL)")


@pytest.mark.parametrize("name", ["tr1091x.op2", "gpst17.op2", "rs321h.op2", "9zk6b5uuo.op2"])
def test_solvers_files_with_known_values(name, shared):
    case = next(each for each in json.loads(shared("cases/fetched/cases.json").read_text()) if each["read"] == name)
    model = ff.read(shared(f"cases/fetched/{name}"))
    found = model.stress(case["step"])[list(model.node_ids).index(case["node"])]
    np.testing.assert_allclose(found, case["stress"], atol=1e-6 * np.abs(case["stress"]).max())


def test_a_solvers_cube_under_uniform_load_in_a_cylindrical_system(shared):
    stress = ff.read(shared("cases/fetched/gpst17.op2")).stress(1)
    np.testing.assert_allclose(stress, np.tile([-1e4, 0, 0, 0, 0, 0], (54, 1)), atol=1e-2)


@pytest.mark.parametrize("name", ["nastran/solid_bending.op2", "nastran/static_solid_shell_bar.op2"])
def test_the_manifest(name, shared, manifest):
    check_expected(ff.read(shared(f"solver-files/{name}")), manifest[name]["expected"])


def test_an_op2_agrees_with_its_hdf5_twin_and_joins_its_deck(shared):
    folder = shared("solver-files/nastran")
    one, other = (ff.read(folder / f"static_solid_shell_bar.{suffix}") for suffix in ("op2", "h5"))
    np.testing.assert_allclose(one.strain(), other.strain(), atol=1e-9)
    joined = ff.read(folder / "solid_bending.bdf", results=folder / "solid_bending.op2")
    np.testing.assert_allclose(joined.stress(), ff.read(folder / "solid_bending.op2").stress())
