import numpy as np
import pytest

from fe_fatigue.api.front import behind
from tests.models import assess, basquin, block, flagged, kirsch, kirsch_mean, loaded


def step_down(x, *_):
    """Its relative gradient is -0.4 sech^2((x - 2) / 0.8), which is lowest at a depth of 2."""
    return 600 * np.exp(-0.32 * np.tanh((x - 2) / 0.8))


@pytest.mark.parametrize(("kind", "cells"), [("quad", 100), ("hexahedron20", 40), ("tetra10", 37), ("triangle", 83)])
def test_a_known_interior_minimum_is_found(kind, cells):
    spot = behind(assess(loaded(block(kind, (cells, 2, 2)), yy=step_down), "effective-distance")).hotspots[0]
    assert spot.averaging_length == pytest.approx(2, rel=0.03)
    assert spot.equivalent == pytest.approx(step_down(np.linspace(0, 2, 2001)).mean(), rel=0.005)
    assert "gradient-unresolved" not in spot.status
    profile = spot.profile
    assert min(profile.relative_gradient) == pytest.approx(-0.4, rel=0.05)
    assert profile.equivalent == pytest.approx(step_down(np.array(profile.distance)), rel=0.005)


@pytest.mark.parametrize("kind", ["quad", "triangle", "hexahedron20", "tetra10", "tetra"])
@pytest.mark.parametrize("cells", [8, 30])
def test_an_elastic_notch_has_none_whatever_the_mesh(kind, cells):
    mesh = kirsch(kind, (cells, 8, 2))
    mesh.point_data["S"] *= np.random.default_rng(cells).normal(1, 0.002, (len(mesh.points), 1))
    spot = assess(mesh, "effective-distance").hotspots[0]
    assert "gradient-unresolved" in spot.status
    assert (spot.averaging_length, spot.life) == (0, spot.local_life)


def test_without_one_the_line_method_is_used_if_the_distance_is_known():
    result = assess(kirsch(), "effective-distance", 0.3)
    assert "gradient-unresolved" in result.hotspots[0].status
    assert result.min_life == pytest.approx(basquin(kirsch_mean(0.6)), rel=0.01)
    assert any("gradient-unresolved" in warning for warning in result.warnings)


@pytest.mark.parametrize("field", [600.0, lambda x, y, z: 900 - 180 * x], ids=["level", "bending"])
def test_level_and_linear_fields_have_none(field):
    result = assess(loaded(block(), yy=field), "effective-distance")
    assert flagged(result, "gradient-unresolved")[0]
    assert result.min_life == np.nanmin(result.local_life)
