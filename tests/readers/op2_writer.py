"""Writes OP2 files, word by word, in either byte order and either word size."""

import struct

import numpy as np

from fe_fatigue.model.cells import BY_NAME
from tests.readers.writers import UPRIGHT_FIRST, card, elements

# Each card's code, the words of its entry, and its type in a table of stress.
CARDS = {
    "TETRA": ((5508, 55, 217), 12, 39),
    "PYRAM": ((17200, 172, 1000), 16, 255),
    "PENTA": ((4108, 41, 280), 17, 68),
    "HEXA": ((7308, 73, 253), 22, 67),
}


class Double(float):
    """A real that takes 8 bytes whatever the size of a word."""


def grids(sample, real=float):
    rows = [[node, 0, *map(real, point), 0, 0, 0] for node, point in zip(sample.ids, sample.points, strict=True)]
    return [4501, 45, 1, *flat(rows)]


def cylinder(number, origin, real=float):
    points = np.add(origin, [[0, 0, 0], [0, 0, 1], [1, 0, 0]])
    return [2001, 20, 9, number, 2, 2, 0, *map(real, points.ravel())]


def flat(rows):
    return [word for row in rows for word in row]


def solids(sample):
    """Each element's number, card and nodes."""
    return [
        (number, card(name), nodes, BY_NAME[name].corners)
        for number, (name, nodes) in enumerate(elements(sample, UPRIGHT_FIRST), 1)
    ]


def entries(sample):
    records = []
    for number, name, nodes, _ in solids(sample):
        code, width, _ = CARDS[name]
        records.append([*code, *[number, 1, *sample.ids[nodes], *[0] * 20][:width]])
    return records


def header(kind, width, subcase=1, subject=0, analysis=1, code=5):
    return [10 * analysis + 1, code, kind, subcase, subject, 0, 0, 1, 1, width, 1, *[0] * 135]


def solid_row(first, system, numbers, tensors):
    """The centre comes first, with values that must not be used."""
    row = [first, system, b"GRID", len(numbers)]
    for grid, tensor in zip([0, *numbers], [np.full(6, 9e9), *tensors], strict=True):
        xx, yy, zz, xy, yz, xz = map(float, tensor)
        row += [grid, xx, xy, *[7.0] * 6, yy, yz, *[7.0] * 4, zz, xz, *[7.0] * 4]
    return row


def stresses(sample, stress=None, system=0, **keys):
    """The records of a SORT1 table. `stress` gives the tensors at an element's corners."""
    records = []
    for number, name, nodes, corners in solids(sample):
        tensors = stress(nodes[:corners]) if stress else sample.stress[nodes[:corners]]
        row = solid_row(10 * number + 1, system, sample.ids[nodes[:corners]], tensors)
        records += [header(CARDS[name][2], len(row), **keys), row]
    return records


def write(path, tables, order="<", size=4, block=60, label=True):
    """`tables` pairs names with records. A record is split into blocks of `block` words."""

    def word(value):
        if isinstance(value, bytes):
            return value.ljust(size)
        real = "d" if size == 8 or isinstance(value, Double) else "f"
        return struct.pack(order + (real if isinstance(value, float) else {4: "i", 8: "q"}[size]), value)

    def framed(data):
        return struct.pack(f"{order}i", len(data)) + data + struct.pack(f"{order}i", len(data))

    def keys(*values):
        return b"".join(framed(word(value)) for value in values)

    def record(words):
        data = b"".join(map(word, words))
        pieces = [data[at : at + block * size] for at in range(0, len(data), block * size)]
        return b"".join(keys(len(piece) // size) + framed(piece) for piece in pieces)

    def name(text):
        return record([text.ljust(8)[:4].encode(), text.ljust(8)[4:].encode()])

    data = record([1, 1, 25]) + record([b"NAST"] * 7) + name("XXXXXXXX") + keys(-1, 0) if label else b""
    for title, records in tables:
        data += name(title) + keys(-1) + record([101, 0, 0, 0, 0, 0, 0]) + keys(-2, 1, 0) + name(title)
        for number, words in enumerate(records, 3):
            data += keys(-number, 1, 0) + record(words)
        data += keys(-len(records) - 3, 1, 0, 0)
    path.write_bytes(data + keys(0) * label)
    return path
