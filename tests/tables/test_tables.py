import contextlib

import numpy as np
import pytest
from openpyxl import Workbook

from fe_fatigue import InputError
from fe_fatigue.tables import read_table, read_toml


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        path = tmp_path / "file.txt"
        path.write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
        return path

    return save


@pytest.mark.parametrize(
    "text",
    [
        "time,load [MPa]\n0,1.5\n1,-1200\n2,12500.25\n",
        "time;load (MPa)\r\n0;1,5\r\n1;-1200\r\n2;12500,25\r\n",
        "time;load, MPa\r0;1,5\r1;−1 200\r2;12\xa0500,25",
        "time;load [MPa]\n0;1,5\n1;-1.200\n2;12.500,25\n",
        'time,load [MPa]\n0,1.5\n1,"-1,200"\n2,"12,500.25"\n',
        'time,"load\n[MPa]"\n0,"1,5"\n1,-1200\n2,"12500,25"\n',
        "time\tload\ns\tMPa\n0\t1.5\n1\t-1.2E3\n2\t1.250025D4\n",
        "time,load [MPa]\n-,-\n0,１．５\n1,－1200\n2,12500.25\n",
        "  time   load [MPa]\n  0   1.5\n  1   -1200\n  2   12500.25\n",
        "# time, load [MPa]\n0, 1.5\n# a note\n1, -1200\n2, 12500.25\n",
        "sep=;\nFlight 12;;\n;;\ntime;load [MPa];\n0;1.5;\n;;\n1;-1200;\n2;12500.25;\n;;\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_one_table_however_it_is_saved(text, encoding, saved):
    table = read_table(saved(text, encoding))
    assert table.numbers("LOAD").tolist() == [1.5, -1200, 12500.25]
    assert (table.numbers(1).tolist(), table.column("load").unit) == ([0, 1, 2], "MPa")


@pytest.mark.parametrize(("name", "encoding"), [("Нагрузка", "cp1251"), ("Größe", "cp1252"), ("载荷应力", "gb18030")])
def test_legacy_code_pages(name, encoding, saved):
    assert read_table(saved(f"t;{name}\n0;1,5\n1;2\n", encoding)).numbers(name).tolist() == [1.5, 2]


@pytest.mark.parametrize("text", ["1.5\n-2\n3.25\n", "Stress, MPa\n1,5\n-2\n3,25\n", "1,5\n-2\n3,25\n"])
def test_one_column(text, saved):
    table = read_table(saved(text))
    assert (len(table.columns), table.numbers(1).tolist()) == (1, [1.5, -2, 3.25])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no rows of numbers"),
        ("t,load\n", "no rows of numbers"),
        ("t,load\n0,1\n1,abc\n2,3\n", "row 3, column 'load'.*not a number"),
        ("t,load\n0,1\n1,nan\n2,3\n", "row 3, column 'load'"),
        ("t,load\n0,1\n1,\n2,3\n", "row 3, column 'load'.*empty"),
        ("t,load\n0,1\n1,2,5\n2,3\n", "row 3: has 3 cells"),
        ("t,load\n0,1\n\n1,2\n2,3\n", "row 3: is empty"),
        ("load\n1\n2\n\n3\n", "row 4: is empty"),
        ("t;load\n0;1,234\n1;2,500\n", "row 2.*thousands"),
        ("5,1\n3,2\n4,7\n", "one number or two"),
        ("t,lode\n0,1\n1,2\n", "Unknown column 'load'"),
        ("load,load\n0,1\n1,2\n", "both named"),
        (b"\xd0\xcf\x11\xe0\0\0", "old or password-protected"),
        (b"PK\x03\x04broken", "not a readable xlsx"),
        (b"\x89PNG\r\n\x1a\n\0\0", "not a text file"),
    ],
)
def test_a_faulty_history_is_refused_by_name(text, words, saved):
    with pytest.raises(InputError, match=f"file.txt.*{words}"):
        read_table(saved(text), gaps="refuse").numbers("load")


def test_a_workbook_must_hold_one_table(tmp_path):
    book, path = Workbook(), tmp_path / "loads.xlsx"
    rows = (["t", "load"], [0, 1.234], [1, 2000])
    for row in rows:
        book.active.append(row)
    other = book.create_sheet("Notes")
    book.save(path)
    assert read_table(path).numbers("load").tolist() == [1.234, 2000]
    for row in rows:
        other.append(row)
    book.save(path)
    with pytest.raises(InputError, match="'Sheet', 'Notes'"):
        read_table(path)


@pytest.mark.parametrize(
    "path", [r"C:\Users\new\table.frd", r"results\run1.frd", r"..\new\b.csv", r"\\server\new\a.frd"]
)
def test_windows_paths_in_toml(path, saved):
    escaped = path.replace("\\", "\\\\")
    assert read_toml(saved(f'a = "{path}"\nb = \'{path}\'\nc = "{escaped}"\n')) == dict.fromkeys("abc", path)


def test_other_escapes_keep_their_meaning(saved):
    assert read_toml(saved(r'a = "one\ttwo \"3\" \u00b0"')) == {"a": 'one\ttwo "3" °'}


@pytest.mark.parametrize(("text", "words"), [("a = 1\nb = “x”", "line 2.*straight quotes"), ("a = 1\na = 2", "once")])
def test_faulty_toml(text, words, saved):
    with pytest.raises(InputError, match=words):
        read_toml(saved(text))


@pytest.mark.filterwarnings("error")
def test_damaged_files_give_finite_numbers_or_a_message(saved):
    random, read = np.random.default_rng(0), 0
    samples = [
        b'Title\nt;"load [MPa]"\n0;1,5\n1;-1 200\n2;7\n',
        b"t load\n0 1.5\n1 2\n",
        b'a = "C:\\x.frd"\n[b]\nc = 1\n',
    ]
    for _ in range(1500):
        data = bytearray(samples[random.integers(3)])
        for place in random.integers(len(data), size=random.integers(1, 5)):
            data[place] = random.choice(list(b'\n\r\t ,;."#%-e01\\\xff\0'))
        path = saved(bytes(data[: random.integers(len(data) // 2, len(data) + 1)]))
        with contextlib.suppress(InputError):
            read_toml(path)
        with contextlib.suppress(InputError):
            table = read_table(path, gaps="refuse")
            assert all(np.isfinite(table.numbers(column)).all() for column in table.columns)
            read += 1
    assert read > 100


@pytest.mark.parametrize(("text", "row"), [('""\n5\n-3\n4\n', 1), ('5\n-3\n4\n""\n', 4), ('load\n5\n-3\n""\n', 4)])
def test_an_empty_cell_at_either_end_of_a_history_is_a_gap(text, row, saved):
    with pytest.raises(InputError, match=f"row {row}: is empty"):
        read_table(saved(text), gaps="refuse")
    assert len(read_table(saved(text.replace('""', "")), gaps="refuse")) in (2, 3)


def test_selected_rows_keep_the_decimal_mark_of_the_whole_table(saved):
    table = read_table(saved("batch\tstress\n1\t1.250\n1\t950\n2\t450,5\n"))
    assert table.only(np.array([True, True, False])).numbers("stress").tolist() == [1250, 950]
