"""More load, a higher survival or a spoiled node never turns a fail into a pass."""

import itertools

import meshio
import numpy as np
import pytest

import fe_fatigue as ff
from tests.models import block, cloud, flagged, kirsch, loaded
from tests.verdict.parts import steel

CRITERIA = ["none", "goodman", "soderberg", "gerber", "swt", "walker", "fkm"]
KNEES = [{}, {"fatigue_limit": True}, {"haibach": True}, {"haibach": True, "cutoff_cycles": 1e8}]
OF_STRAIN_OR_SHEAR = ["coffin-manson-morrow", "coffin-manson-swt", "findley", "fatemi-socie", "brown-miller"]
STRAIN_AND_SHEAR = {
    "fatigue_strength_coefficient": 920,
    "fatigue_strength_exponent": -0.106,
    "fatigue_ductility_coefficient": 0.213,
    "fatigue_ductility_exponent": -0.47,
    "findley_k": 0.3,
    "fatemi_socie_k": 0.6,
    "brown_miller_s": 0.3,
}
LOADS = np.geomspace(0.1, 100, 250)


def random_job(seed, folder):
    random = np.random.default_rng(seed)
    pick = lambda choices: choices[random.integers(len(choices))]  # noqa: E731
    steps = random.normal(scale=40, size=(3, 4, 6)) * pick([1, 0.05]) + random.normal(scale=40, size=(4, 6))
    material = steel(folder, pick([None, 140, 300]), gamma=0.6, sensitivity=0.3, **pick(KNEES))
    keys = {
        "criterion": pick(CRITERIA),
        "reduction": pick(["principal", "von-mises"]),
        "plasticity": pick(["none", "none", "neuber", "glinka"]),
        "damage": pick(["miner", "miner", "corrected-linear"]),
        "design_life": 10 ** random.uniform(2, 9),
    }
    return steps, material, ff.Loading(steps=pick([[1, 2], [1, 2, 3, 2, 1, 3]])), keys


def never_recovers(passes):
    return not (np.diff(np.array(passes, int), axis=0) > 0).any()


@pytest.mark.parametrize("seed", range(30))
def test_more_load_or_a_higher_survival(seed, tmp_path):
    assert_no_life_rises(*random_job(seed, tmp_path), LOADS)


@pytest.mark.parametrize(("seed", "criterion"), list(enumerate(OF_STRAIN_OR_SHEAR)))
def test_the_strain_and_shear_criteria(seed, criterion, tmp_path):
    steps, _, loading, _ = random_job(seed, tmp_path)
    material = steel(tmp_path, **STRAIN_AND_SHEAR)
    assert_no_life_rises(steps, material, loading, {"criterion": criterion, "design_life": 1e5}, LOADS[::8])


def assert_no_life_rises(steps, material, loading, keys, loads):
    """Every load at once, as copies of the nodes. If no life rises, the claim holds for any design life."""
    model = cloud(*(np.concatenate([load * step for load in loads]) for step in steps))
    lives = []
    for survival in (0.1, None, 0.9, 0.9999):
        result = ff.analyze(model, material, loading, survival=survival, **keys)
        life = np.where(flagged(result, "overload"), 0, result.life).reshape(len(loads), -1)
        assert (life[1:] <= life[:-1] * (1 + 1e-9)).all()
        assert result.passed is False
        lives.append(life)
    assert all((later <= earlier * (1 + 1e-9)).all() for earlier, later in itertools.pairwise(lives))


@pytest.mark.parametrize("seed", range(9))
def test_the_verdict_itself_and_a_spoiled_node(seed, tmp_path):
    steps, material, loading, keys = random_job(seed, tmp_path)
    verdicts = [ff.analyze(cloud(*load * steps), material, loading, **keys).passed for load in (0.01, 0.3, 1, 3, 30)]
    assert (verdicts[0], verdicts[-1], never_recovers(verdicts)) == (True, False, True)
    for node, value in enumerate((np.nan, np.inf, -np.inf, np.nan)):
        spoiled = steps * [0.01, 1, 30][seed % 3]
        spoiled[seed % 2, node, seed % 6] = value
        result = ff.analyze(cloud(*spoiled), material, loading, **keys)
        assert result.passed is False
        assert f"node {node + 1}." in result.reasons[-1]


@pytest.mark.parametrize("method", ["line", "point"])
def test_a_notched_plate(method, tmp_path):
    plate, material = kirsch("quad8", (16, 6), remote=100), steel(tmp_path, fatigue_limit=True)

    def passed(mesh, scale):
        keys = {"criterion": "goodman", "design_life": 1e5, "notch": ff.Notch(method=method, critical_distance=0.5)}
        return ff.analyze(ff.read(mesh), material, ff.Loading(ratio=0.5, scale=scale), **keys).passed

    for sign in (1, -1):
        verdicts = [passed(plate, sign * scale) for scale in np.geomspace(0.5, 8, 8)]
        assert (verdicts[0], verdicts[-1], never_recovers(verdicts)) == (True, False, True)
    stress = plate.point_data["S"].copy()
    stress[0] = np.nan  # The notch's root.
    assert passed(meshio.Mesh(plate.points, plate.cells, {"S": stress}), 0.5) is False


def test_each_region_is_held_against_its_own_strength(tmp_path):
    """A compressive stress does no damage here, so the weaker half's strength alone decides."""
    weak = {"name": "weak", "box": [[4.9, -1, -1], [11, 5, 5]], "material": steel(tmp_path, ultimate_strength=450)}
    bar, material = ff.read(loaded(block("hexahedron", (4, 1, 1)), xx=-100)), steel(tmp_path)
    for scale in (1, 4.4, 4.6, 7):
        loading = ff.Loading(ratio=0, scale=scale)
        result = ff.analyze(bar, material, loading, criterion="swt", design_life=1e6, regions=[weak])
        assert result.passed is (scale < 4.5)
        assert result.load_factor.min() == pytest.approx(4.5 / scale)
