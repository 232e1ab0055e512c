import json

import meshio
import numpy as np
import pytest

import fe_fatigue as ff
from tests.models import assess, block, flagged, kirsch, kirsch_mean, loaded

JOB = """
[model]
file = "plate.vtu"
[material]
name = "GH4169"
temperature = 650
[loading]
ratio = -1
[fatigue]
criterion = "none"
design_life = 10000
[notch]
method = "line"
critical_distance = 0.4
[[exclude]]
name = "grip"
sphere = { center = [0, 24], radius = 9 }
"""


def gripped():
    """Kirsch's plate, with a far higher peak at the corner where it is held."""
    mesh = kirsch("quad8")
    mesh.point_data["S"][:, 1] += 3000 * np.exp(-np.hypot(mesh.points[:, 0], mesh.points[:, 1] - 24) / 2)
    return mesh


def test_excluded_nodes_cannot_govern_and_look_excluded_in_every_file(tmp_path):
    meshio.write(tmp_path / "plate.vtu", gripped())
    (tmp_path / "job.toml").write_text(JOB)
    assert (
        ff.run(tmp_path / "job.toml", settings={"exclude.1.sphere": {"center": [24, 0], "radius": 1}}).passed is False
    )
    result = ff.run(tmp_path / "job.toml")
    held = np.hypot(gripped().points[:, 0], gripped().points[:, 1] - 24) <= 9
    assert result.hotspots[0].equivalent == pytest.approx(kirsch_mean(0.8), rel=0.002)
    assert (result.passed, result.warnings) == (True, [])
    assert (flagged(result, "excluded") == held).all()
    assert (np.isnan(result.life) == held).all()

    result.save(tmp_path / "out", pictures=False)
    summary, grid = json.loads((tmp_path / "out/summary.json").read_text()), meshio.read(tmp_path / "out/life.vtu")
    assert (summary["excluded"], summary["not_assessed"]) == (held.sum(), 0)
    assert all(np.isnan(grid.point_data[name][held]).all() for name in ("life", "local_life", "damage", "load_factor"))
    assert "grip, sphere = {center = [0, 24, 0], radius = 9}" in (tmp_path / "out/report.html").read_text("utf-8")
    assert ff.Result.open(tmp_path / "out").passed


def test_a_path_still_crosses_excluded_nodes():
    below = ff.Feature(name="below the root", box=[[3.2, 0], [5, 1]])
    result = assess(kirsch("quad8"), "line", 0.4, exclude=[below])
    assert result.hotspots[0].equivalent == pytest.approx(kirsch_mean(0.8), rel=0.002)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"exclude": [{"box": [[90, 90], [99, 99]]}]}, "number 1 holds no node"),
        ({"exclude": [{"box": [[-1, -1], [99, 99]]}]}, "leaves no node"),
        ({"exclude": [{"name": "grip"}]}, "exactly one of"),
        (
            {"exclude": [{"box": [[0, 0], [9, 9]]}], "features": [{"name": "a", "box": [[0, 0], [4, 4]]}]},
            "only excluded",
        ),
    ],
)
def test_a_region_that_misses_or_takes_everything_is_refused(keys, message):
    with pytest.raises(ff.InputError, match=message):
        assess(kirsch("quad8"), **keys)


@pytest.mark.parametrize("method", ["none", "line"])
def test_a_point_load_is_named_and_a_notch_or_a_bent_beam_is_not(method):
    def flamant(across, down):
        """Radial from a line load at x = 5, whose own node has the stress of a little way down."""

        def stress(x, y, z):
            x, y = x - 5, np.where(np.hypot(x - 5, y) < 0.01, 0.1, y)
            return -100 * y * x**across * y**down / (x * x + y * y) ** 2

        return stress

    beam = block("quad", (60, 16))
    for mesh, named in (
        (loaded(beam, xx=flamant(2, 0), xy=flamant(1, 1), yy=flamant(0, 2)), True),
        (loaded(beam, xx=lambda x, y, z: 300 * y - 600), False),
        (kirsch(), False),
    ):
        assert any("[[exclude]]" in warning for warning in assess(mesh, method, 0.2).warnings) == named
