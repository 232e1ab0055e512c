"""An excluded node takes no part in the verdict, and hides nothing outside its region."""

import numpy as np
import pytest

import fe_fatigue as ff
from tests.models import block, loaded
from tests.verdict.parts import steel

END = {"box": [[-1, -1, -1], [1.2, 5, 5]]}
NOTCHES = [None, *(ff.Notch(method=method, critical_distance=0.5) for method in ("line", "point", "volume"))]


def bar(at_end):
    """Under 100 MPa, but for the nodes of one end face."""
    mesh = loaded(block("hexahedron", (10, 2, 2)), xx=100)
    mesh.point_data["S"][mesh.points[:, 0] == 0, 0] = at_end
    return ff.read(mesh)


def assess(model, folder, **keys):
    return ff.analyze(model, steel(folder), ff.Loading(ratio=0), criterion="swt", design_life=1e6, **keys)


@pytest.mark.parametrize("notch", NOTCHES, ids=lambda notch: notch and notch.method)
@pytest.mark.parametrize("at_end", [590, 5000, -5000, np.nan], ids=["short life", "overload", "crushed", "missing"])
def test_a_fault_in_an_excluded_region_does_not_count(at_end, notch, tmp_path):
    assert assess(bar(at_end), tmp_path, notch=notch).passed is False
    result = assess(bar(at_end), tmp_path, notch=notch, exclude=[END])
    assert (result.passed, result.reasons) == (True, [])
    assert result.min_life == pytest.approx(1e6 * (150 / (100 * 0.5**0.5)) ** 5)
    assert np.nanmin(result.load_factor) == pytest.approx(150 / (100 * 0.5**0.5), rel=2e-3)
    assert not [warning for warning in result.warnings if "overload" in warning or "not assessed" in warning]
    result.save(tmp_path / "out", pictures=False)
    assert ff.Result.open(tmp_path / "out").passed is True


@pytest.mark.parametrize("at_end", [590, -5000, np.nan])
def test_a_fault_that_reaches_beyond_the_region_still_counts(at_end, tmp_path):
    assert assess(bar(at_end), tmp_path, exclude=[{"box": [[-1, -1, -1], [1.2, 3, 5]]}]).passed is False
