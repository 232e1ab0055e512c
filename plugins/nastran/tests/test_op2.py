"""The OP2 reader against pyNastran: on files that pyNastran writes, and on solvers' files that both read."""

from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest
from cpylog import SimpleLogger
from pyNastran.op2.op2 import read_op2
from pyNastran.op2.op2_geom import OP2Geom, read_op2_geom
from pyNastran.op2.tables.oes_stressStrain.real.oes_solids import RealSolidStressArray

import fe_fatigue as ff

SHARED = Path(__file__).resolve().parents[4] / "shared"
QUIET = SimpleLogger("critical")
MATRIX = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]
CUBE = np.array([(x, y, z) for z in (0, 1) for x, y in [(1, 1), (2, 1), (2, 2), (1, 2)]], float)
EDGES = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 4), (1, 5), (2, 6), (3, 7), (4, 5), (5, 6), (6, 7), (7, 4)]


def linear(points):
    return 50 + points @ np.random.default_rng(0).integers(-9, 9, (3, 6))


def shared(name):
    if not (SHARED / name).exists():
        pytest.skip(f"../shared/{name} is not beside this checkout")
    return SHARED / name


def test_a_quadratic_brick_in_a_cylindrical_system(tmp_path):
    model = OP2Geom(log=QUIET, mode="msc")
    for number, point in enumerate([*CUBE, *(CUBE[list(edge)].mean(axis=0) for edge in EDGES)], 1):
        model.add_grid(number, point)
    model.add_cord2c(5, [0.0, 0, 0], [0.0, 0, 1], [1.0, 0, 0])
    model.add_chexa(7, 3, list(range(1, 21)))
    model.add_psolid(3, 1, cordm=5)
    model.add_mat1(1, 2e5, None, 0.3)
    model.add_temp(4, {1: 600.0})
    axes = np.array([[1, 1, 0], [-1, 1, 0], [0, 0, 2**0.5]]) / 2**0.5  # At the centre, 45 degrees round from x.
    data = np.zeros((1, 9, 10), np.float32)
    data[0, 1:, :6] = (axes @ linear(CUBE)[:, MATRIX] @ axes.T)[:, [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]
    pairs = np.array([(7, grid) for grid in range(9)], np.int32)
    table = RealSolidStressArray.add_static_case("OES1X1", "CHEXA", pairs, np.array([[7, 5]], np.int32), data, 1)
    table.num_wide = 4 + 21 * 9  # pyNastran leaves the words in a row at 3.
    model.op2_results.stress.chexa_stress[1] = table
    model.write_op2(str(tmp_path / "a.op2"), nastran_format="msc")
    found = ff.read(tmp_path / "a.op2", temperature_field="TEMP set 4")
    np.testing.assert_allclose(found.stress(), linear(found.points), atol=1e-4)
    assert found.temperature()[0] == 600 and list(found.element_sets) == ["property 3"] and not found.warnings


@pytest.mark.parametrize(
    ("name", "mode"),
    [
        ("solver-files/nastran/solid_bending.op2", None),
        ("solver-files/nastran/static_solid_shell_bar.op2", None),
        ("cases/fetched/rs321h.op2", None),
        ("cases/fetched/9zk6b5uuo.op2", "autodesk"),
    ],
)
def test_every_corner_of_every_subcase(name, mode):
    ours, theirs = ff.read(shared(name)), read_op2(str(shared(name)), log=QUIET, mode=mode, build_dataframe=False)
    given = defaultdict(lambda: defaultdict(list))
    for quantity in ("stress", "strain"):
        for card in ("ctetra", "cpenta", "chexa"):
            for subcase, table in theirs.get_result(f"{quantity}.{card}_{quantity}").items():
                for (_, grid), row in zip(table.element_node, table.data[0, :, :6], strict=True):
                    given[quantity, subcase][grid].append(row)
    assert len({subcase for _, subcase in given}) == ours.step_count
    for (quantity, subcase), rows in given.items():
        grids = sorted(set(rows) - {0})
        expected = np.array([np.mean(rows[grid], axis=0, dtype=float) for grid in grids])
        expected[:, 3:] /= 2 if quantity == "strain" else 1
        found = getattr(ours, quantity)(subcase)[[list(ours.node_ids).index(grid) for grid in grids]]
        np.testing.assert_allclose(found, expected, atol=1e-9 * np.abs(expected).max())


@pytest.mark.parametrize("name", ["solver-files/nastran/static_solid_shell_bar.op2", "cases/fetched/tr1091x.op2"])
def test_the_grids(name):
    ours, theirs = ff.read(shared(name)), read_op2_geom(str(shared(name)), log=QUIET, build_dataframe=False)
    np.testing.assert_allclose(ours.points, [theirs.nodes[each].get_position() for each in ours.node_ids], atol=1e-6)
