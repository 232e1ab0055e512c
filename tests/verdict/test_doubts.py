"""Doubts about a whole run fail a strict one, and tests are held against the median life."""

import re
import tomllib
from pathlib import Path

import meshio
import pytest

import fe_fatigue as ff
from fe_fatigue.api.front import behind
from fe_fatigue.model.tensors import hooke
from tests.models import assess, cloud, kirsch
from tests.readers.test_physics import read, thick_tube
from tests.verdict.parts import STEEL
from tests.verdict.test_command import STRAIN_LIFE

JOB = """
model = { file = "plate.vtu" }
material = { file = "steel.toml", fatigue_limit = true }
loading = { ratio = -1, scale = 0.25 }
fatigue = { criterion = "swt", design_life = 10 }
features = [{ name = "hole", sphere = { center = [0, 0], radius = 4 }, test_lives = [1e4, 4e4] }]
"""


@pytest.fixture
def job(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    meshio.write("plate.vtu", kirsch("quad8", (36, 8)))
    Path("steel.toml").write_text(STEEL)
    Path("job.toml").write_text(JOB)
    return "job.toml"


def test_a_failed_physics_check_fails_a_strict_run(job, cli):
    run = "run", job, "--no-pictures", "--json", "-o", "out"
    misread = "--set", "model.tensor_order=xx,yy,zz,yz,xz,xy"
    assert (cli(*run, "--strict").status, cli(*run, *misread).status) == (0, 0)
    strict = cli(*run, *misread, "--strict")
    (reason,) = strict.json["reasons"]
    assert strict.status == 3 and "fails the physics check 'component order'" in reason
    assert ff.Result.open("out").reasons == [reason]


@pytest.mark.parametrize("scale", [0.25, 0.16])  # The root's amplitude is 225, or 144: just below the fatigue limit.
@pytest.mark.parametrize("margin", [{"life_factor": 4}, {"survival": 0.99}, {"life_factor": 4, "survival": 0.99}])
def test_tests_are_held_against_the_median_life(job, margin, scale):
    settings = {"loading.scale": scale} | {f"fatigue.{key}": value for key, value in margin.items()}
    median = 1e6 * (900 * scale / 150) ** -5 if 900 * scale > 150 else float("inf")
    result = ff.run(job, settings=settings)
    for row in ff.compare(job, settings=settings).criteria:
        hole = row["features"]["hole"]
        assert (hole["life"], hole["median_life"]) == pytest.approx((result.min_life, median))
        assert hole["relative_error"] == pytest.approx(median / 2e4 - 1)


def test_the_report_and_the_table_show_the_median_beside_the_tests(job, cli):
    margin = "--set", "fatigue.survival=0.99", "--set", "fatigue.life_factor=4"
    assert "(median 132,000, +558%)" in cli("compare", job, *margin).out
    cli("run", job, *margin, "--no-pictures", "-o", "out")
    assert '>132,000</td><td class="n">6.58<' in Path("out/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("spoilt", "criterion", "subject"),
    [
        ("axes", "swt", "axes"),
        ("shear", "coffin-manson", "shear strain"),
        ("shear", "swt", None),  # It uses no strain.
        ("heat", "coffin-manson", None),  # The run takes the expansion out.
        ("nothing", "coffin-manson", None),
    ],
)
def test_only_a_fault_that_reaches_the_life_is_a_doubt(spoilt, criterion, subject):
    grid, stress, displacement, polar = thick_tube()
    strain = hooke(stress, 2e5, 0.3)
    strain[:, 3:] *= 2 if spoilt == "shear" else 1
    strain[:, :3] += 1e-3 if spoilt == "heat" else 0
    arrays = {"stress": polar if spoilt == "axes" else stress, "strain": strain, "U": displacement}
    model = read(grid, {"shear_strain": "tensor"}, **arrays)
    material = ff.material(tomllib.loads(STRAIN_LIFE), youngs_modulus=2e5, poissons_ratio=0.3)
    doubts = behind(ff.analyze(model, material, ff.Loading(ratio=-1), criterion=criterion)).doubts
    assert [re.search(r"check '(.*?)'", text)[1] for text in doubts] == ([subject] if subject else [])


@pytest.mark.parametrize(("normal", "warned"), [(-10, True), (10, False)])
def test_von_mises_is_warned_of_where_a_little_compression_hides_pulsating_shear(normal, warned):
    model, loading = cloud([[normal, 0, 0, 650, 0, 0], [400, 0, 0, 0, 0, 0]]), ff.Loading(ratio=0)
    result = assess(model, loading=loading, criterion="swt", reduction="von-mises")
    assert any("'von-mises' gives over ten times" in warning for warning in result.warnings) == warned
