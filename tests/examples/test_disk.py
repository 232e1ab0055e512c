import numpy as np
import pytest
from scipy.integrate import solve_bvp

from tests.examples.reference import EXAMPLES, YY, assert_stated, cycles, nodes_on_line, read, run, walker_life

FEATURES = ["bore", "bolt hole", "run-way hole"]


@pytest.fixture
def disk():
    return read("disk/disk.frd")


def test_the_first_two_steps_add_up_to_the_third(disk):
    assert disk.stress(1) + disk.stress(2) == pytest.approx(disk.stress(3), abs=0.01)


def test_the_bore_stress_is_that_of_thin_disk_theory(disk):
    """Plane stress with a varying thickness and no holes. The unknowns are E u and r h sr."""
    x, y, z = disk.points.T
    side = np.isclose(np.arctan2(y, x), np.pi / 24)
    radii, ring = np.unique(np.hypot(x, y)[side].round(4), return_inverse=True)
    thicknesses = [np.ptp(z[side][ring == each]) for each in range(len(radii))]

    def state(r, unknowns):
        thickness, thermal = np.interp(r, radii, thicknesses), 165_000 * 1.5e-5 * 150 * ((r - 40) / 130) ** 2
        radial = unknowns[1] / (r * thickness)
        return radial, unknowns[0] / r - thermal + 0.3 * radial, thickness, thermal

    def slopes(r, unknowns):
        radial, hoop, thickness, thermal = state(r, unknowns)
        return [radial - 0.3 * hoop + thermal, thickness * (hoop - 8.2e-9 * (15_000 * np.pi / 30 * r) ** 2)]

    solved = solve_bvp(slopes, lambda bore, rim: [bore[1], rim[1] - 170 * 12 * 130], radii, np.zeros((2, len(radii))))
    assert solved.success
    hoop, found = state(40, solved.sol(40))[1], run("disk/job.toml").features["bore"].max_stress
    assert found == pytest.approx(hoop, rel=0.02)
    assert_stated(f"is {found:.0f} MPa, against {hoop:.0f} MPa")


@pytest.mark.parametrize("feature", FEATURES)
def test_each_feature_has_the_life_of_its_own_stress_and_temperature(disk, feature):
    spot = run("disk/job.toml").features[feature]
    xx, yy, zz, xy, yz, xz = disk.stress(3)[disk.node_ids == spot.node][0]
    high = np.linalg.eigvalsh([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]])[-1]
    share = ((np.hypot(*spot.position[:2]) - 40) / 130) ** 2
    assert spot.temperature == pytest.approx(500 + 150 * share, abs=0.01)
    expected = walker_life(high, 0, 500) ** (1 - share) * walker_life(high, 0, 650) ** share
    assert spot.local_life == pytest.approx(expected, rel=1e-4)
    assert spot.life > spot.local_life


def test_the_missions_life_at_the_bore_is_that_of_another_rainflow_counter(disk):
    rainflow = pytest.importorskip("rainflow")
    (bore, *_), _ = nodes_on_line(disk, [40, 0, 0], [1, 0, 0])
    _, rpm, gradient = np.loadtxt(EXAMPLES / "disk/flight.csv", delimiter=",", skiprows=1).T
    hoop = (rpm / 15_000) ** 2 * disk.stress(1)[bore, YY] + gradient * disk.stress(2)[bore, YY]
    counted = rainflow.extract_cycles(hoop)  # It starts and ends at its lowest, so its half cycles pair up.
    damage = sum(count / walker_life(mean + span / 2, mean - span / 2, 500) for span, mean, count, *_ in counted)
    result = run("disk/mission.toml", notch__method="none")
    assert result.life_unit == "repeats"
    assert result.life[bore] == pytest.approx(1 / damage, rel=1e-4)


@pytest.mark.parametrize("job", ["job.toml", "mission.toml"])
def test_the_hot_spots_are_at_the_features_and_not_on_the_cut_faces(job):
    result = run(f"disk/{job}")
    assert {spot.feature for spot in result.hotspots[:5]} == set(FEATURES)
    assert [spot.status for spot in result.hotspots if spot.status] == []  # The showcase is within its range.
    assert result.passed
    assert_stated([f"`{job}`", *(cycles(result.features[name].life) for name in FEATURES)])


def test_the_strength_sets_the_bolt_holes_load_factor():
    """As the tutorial says. From zero to a maximum, Walker's equivalent is that maximum times 0.5^gamma."""
    spot = run("disk/job.toml").features["bolt hole"]
    share = (spot.temperature - 500) / 150
    averaged = spot.equivalent / ((1 - share) * 0.5**0.6772 + share * 0.5**0.5442)
    assert spot.load_factor * averaged == pytest.approx(1230 - 60 * share, rel=2e-3)


def test_the_examples_stay_small():
    assert 0 < sum(path.stat().st_size for path in EXAMPLES.rglob("*.frd")) < 13e6
