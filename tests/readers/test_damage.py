"""Truncated, empty, mislabelled, garbled and boastful files."""

import re
import subprocess
import sys

import h5py
import numpy as np
import pytest

import fe_fatigue as ff
from tests.readers import writers
from tests.readers.samples import apart

SAMPLE = apart(["tetra10", "hexahedron"])
OURS = ["a.frd", "a.xdmf", "a.pvd", "a.e", "cdf5.e", *writers.MESHES, *writers.TABLES]


def stress_of(path, write):
    """A deck is read with a table, and a table with a deck."""
    if path.name in writers.RESULTS:
        return lambda: ff.read(path).stress()
    mesh, table = (path, write("a.csv", SAMPLE)) if path.name in writers.MESHES else (write("a.inp", SAMPLE), path)
    return lambda: ff.read(mesh, results=table).stress()


@pytest.mark.parametrize("name", writers.ALL)
def test_a_truncated_file_is_named_or_has_lost_nothing(name, write, capfd):
    path = write(name, SAMPLE)
    load, data = stress_of(path, write), path.read_bytes()
    whole, refused = load(), 0
    for size in [0, 1, 9, *np.random.default_rng(0).integers(len(data), size=25), len(data) - 20]:
        path.write_bytes(data[:size])
        try:
            np.testing.assert_allclose(load(), whole, atol=1e-4, err_msg=f"cut at {size}")
        except ff.InputError as error:
            assert name in str(error)
            refused += 1
    assert refused > 20 and capfd.readouterr() == ("", "")


@pytest.mark.parametrize("name", writers.ALL)
def test_empty_and_mislabelled_files_exit_2(name, write, cli, tmp_path):
    other = write("a.vtu" if name == "a.frd" else "a.frd").read_bytes()
    for data in (b"", other, np.random.default_rng(0).bytes(3000), b"Some words.\n"):
        (tmp_path / name).write_bytes(data)
        outcome = cli("inspect", tmp_path / name)
        assert outcome.status == 2 and name in outcome.err and outcome.err.count("\n") == 1 and not outcome.out


@pytest.mark.parametrize("name", OURS)
def test_garbled_files_give_a_model_or_a_message(name, write, capfd):
    path, random = write(name, SAMPLE), np.random.default_rng(8)
    load, data = stress_of(path, write), path.read_bytes()
    for _ in range(60):
        start, other = random.integers(len(data), size=2)
        patch = [random.bytes(2), b"", b"9" * 12, b"-", b"\n", data[other : other + 80], b"\xff" * 4][
            random.integers(7)
        ]
        path.write_bytes(data[:start] + patch + data[start + random.choice([0, len(patch), 30]) :])
        try:
            assert load().shape[1] == 6
        except ff.InputError as error:
            assert name in str(error) and "MemoryError" not in str(error)
    assert capfd.readouterr() == ("", "")


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is Linux's")
def test_headers_that_claim_too_much_are_refused_under_a_memory_cap(write):
    huge, paths = b"400000000", []
    for name, pattern, claim in [
        ("a.frd", rb"(?<=    2C {21}) +63", huge),
        ("a.vtu", rb'(?<=NumberOfPoints=")63', huge),
        ("text.vtu", rb'(?<=NumberOfCells=")6', huge),
        ("a.vtk", rb"(?<=POINTS )63", huge),
        ("a.xdmf", rb'(?<=Dimensions=")63', huge),
        ("a.e", rb"(?<=num_nodes\0\0\0)\0\0\0\x3f", int(huge).to_bytes(4, "big")),
    ]:
        paths.append(path := write(name))
        data, count = re.subn(pattern, claim, path.read_bytes())
        path.write_bytes(data)
        assert count
    for name, key in [
        ("plain.h5", "points"),
        ("a.vmap", "VMAP/GEOMETRY/1/POINTS/MYCOORDINATES"),
        ("a.rmed", "ENS_MAA/mesh/0/NOE/COO"),
        ("nastran.h5", "NASTRAN/INPUT/NODE/GRID"),
    ]:
        paths.append(path := write(name))
        with h5py.File(path, "r+") as file:
            del file[key]
            file.create_dataset(key, (int(huge), 3), float, compression="gzip" if name == "a.vmap" else None)
    script = """
import resource, sys, h5py, fe_fatigue as ff
resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
for path in sys.argv[1:]:
    try:
        ff.read(path).stress()
    except ff.InputError as error:
        print(error)
"""
    lines = subprocess.run(
        [sys.executable, "-c", script, *paths], capture_output=True, text=True, check=True
    ).stdout.splitlines()
    for path, line in zip(paths, lines, strict=True):
        assert path.name in line and re.search("claims|of its 1,200,000,000 values", line), line


def test_an_exodus_step_that_was_not_finished(write):
    import netCDF4

    with netCDF4.Dataset(path := write("a.e"), "r+") as file:
        file["time_whole"][2] = 2
    with pytest.raises(ff.InputError, match="begun but not written"):
        ff.read(path).stress()


def test_a_deck_that_includes_itself(tmp_path):
    (tmp_path / "a.inp").write_text("*INCLUDE, INPUT=a.inp\n")
    with pytest.raises(ff.InputError, match="includes itself"):
        ff.read(tmp_path / "a.inp")


@pytest.mark.parametrize(("name", "words"), [("a.odb", "abaqus python"), ("a.f06", "PARAM,POST,-1")])
def test_formats_that_need_something_else(name, words, tmp_path, cli):
    (tmp_path / name).write_bytes(b"\4\0\0\0\3\0\0\0\4\0\0\0")
    assert (outcome := cli("inspect", tmp_path / name)).status == 2 and words in outcome.err


@pytest.mark.parametrize(
    "body",
    [
        "return None",
        "raise KeyError('oops')",
        "return content(np.zeros((4, 5)), np.ones((4, 6)))",
        "return content(np.zeros((4, 3)), np.ones((3, 6)))",
        "return content(np.zeros((4, 3)), np.ones((4, 5)))",
        "return content(np.zeros((4, 3)), np.ones((4, 2, 6)))",
        "return content(np.zeros((4, 3)), [Values(np.ones((1, 6)), nodes=np.array([9]))])",
        "return content(np.zeros((4, 3)), np.ones((4, 6)), node_sets={'A': [7]})",
        "return content(np.zeros((4, 3)), np.ones((4, 6)), cells=Cells.from_blocks([('tetra', [[0, 1, 2]])]))",
    ],
)
def test_a_reader_plugin_that_returns_the_wrong_thing_is_named(body, tmp_path, cli):
    (plugin := tmp_path / "vendor_plugin.py").write_text(f"""
import numpy as np
from fe_fatigue.plugin import Cells
from fe_fatigue.plugin import Content
from fe_fatigue.plugin import Field
from fe_fatigue.plugin import Reader
from fe_fatigue.plugin import State
from fe_fatigue.plugin import Values
from fe_fatigue.plugin import hookimpl

def content(points, stress, **more):
    return Content(points, states=[State("", [Field("stress", "node", lambda: stress, 6)])], **more)

class Vendor(Reader):
    name, suffixes = "vendor", (".xyz",)

    def read(self, path):
        {body}

@hookimpl
def fe_fatigue_readers():
    return [Vendor()]
""")
    (tmp_path / "a.xyz").write_text("data")
    outcome = cli("inspect", tmp_path / "a.xyz", "--plugin", plugin)
    assert outcome.status == 2 and "vendor_plugin.py" in outcome.err and "a.xyz" in outcome.err


@pytest.mark.parametrize("name", ["a.rpt", "a.lis"])
def test_a_listing_alone_that_is_cut_anywhere_in_a_row(name, write):
    text = (path := write(name, SAMPLE)).read_text()
    row = re.search(r"^ +49[ -].*", text, re.MULTILINE)
    for size in range(row.start() + 1, row.end()):
        path.write_text(text[:size])
        with pytest.raises(ff.InputError):
            ff.read(path)
