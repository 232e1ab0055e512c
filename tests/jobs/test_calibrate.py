"""`calibrate`, on Kirsch's holes of two sizes, whose lives at any L are known in closed form."""

from pathlib import Path

import meshio
import numpy as np
import pytest
from scipy import optimize, stats

import fe_fatigue as ff
from fe_fatigue.core.registry import registry
from fe_fatigue.life.method import Method
from fe_fatigue.materials import load_material
from fe_fatigue.materials.criterion_material import CriterionMaterial
from fe_fatigue.materials.files import bundled
from tests.models import basquin, block, kirsch, kirsch_at, kirsch_mean, loaded

RADII = {"blunt.toml": 3.0, "sharp.toml": 0.5}
GH4169 = '[material]\nname = "GH4169"\ntemperature = 650\n'
ELASTIC = {"material.youngs_modulus": 2e5, "material.poissons_ratio": 0.3}
CURVE = ("fatigue_strength_coefficient", "fatigue_strength_exponent")


def hole(radius, shift=0.0, remote=300.0):
    mesh = kirsch("quad8", (24, 4), remote=remote)
    mesh.points = mesh.points * radius / 3 + [shift, 0, 0]
    return mesh


def together(*meshes):
    starts = np.cumsum([0, *(len(mesh.points) for mesh in meshes)])
    cells = np.concatenate([mesh.cells[0].data + start for mesh, start in zip(meshes, starts, strict=False)])
    stress = np.concatenate([mesh.point_data["S"] for mesh in meshes])
    return meshio.Mesh(np.concatenate([mesh.points for mesh in meshes]), [("quad8", cells)], {"S": stress})


def write_job(name, mesh, material=GH4169, more=""):
    meshio.write(Path(name).with_suffix(".vtu"), mesh)
    tables = '[loading]\nratio = -1\n[fatigue]\ncriterion = "swt"\n[notch]\nmethod = "line"\n'
    Path(name).write_text(f'[model]\nfile = "{Path(name).stem}.vtu"\n{material}{tables}{more}')


@pytest.fixture(autouse=True)
def holes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, radius in RADII.items():
        write_job(name, hole(radius))


def stress(job, distance):
    return kirsch_mean(2 * distance * 3 / RADII[job])


def table(rows):
    return dict(zip(("job", "scale", "cycles", "ratio", "runout"), zip(*rows, strict=True), strict=False))


def test_replicates_give_the_known_distance_and_its_node(cli):
    life = basquin(stress("blunt.toml", 0.35))
    found = cli("calibrate", "blunt.toml", "--lives", life / 2, life * 2, "--json").json
    assert (found["critical_distance"], found["exponent"]) == (pytest.approx(0.35, rel=2e-3), None)
    (level,) = found["levels"]
    assert (level["critical_distance"], level["position"]) == (pytest.approx(0.35, rel=2e-3), [3, 0, 0])
    assert (level["tests"], level["life"], level["local_life"]) == pytest.approx((2, life, basquin(900)))
    printed = cli("calibrate", "blunt.toml", "--lives", life / 2, life * 2).out
    assert f" {level['node']} " in printed
    assert printed == ff.calibrate("blunt.toml", lives=[life / 2, life * 2])._sheet().text(with_warnings=False) + "\n"


def test_lives_at_several_loads_give_a_distance_that_depends_on_life(cli):
    lives = np.array([3e3, 4e4, 9e5])
    scales = 2654 * (2 * lives) ** -0.1228 / stress("blunt.toml", 4.0 * lives**-0.22)
    found = cli("calibrate", "blunt.toml", "--lives", *lives, "--scales", *scales, "--json").json
    assert (found["coefficient"], found["exponent"]) == pytest.approx((4.0, -0.22), rel=5e-3)
    assert [level["critical_distance"] for level in found["levels"]] == pytest.approx(4.0 * lives**-0.22, rel=5e-3)
    ff.calibrate("blunt.toml", lives, scales, fit="distance-exponent").save("law.toml")
    again = ff.run("blunt.toml", settings={"material.file": "law.toml", "loading.scale": scales[1]})
    assert again.min_life == pytest.approx(4e4, rel=2e-3)


def test_the_point_method_and_other_units_give_the_known_distance():
    mesh = hole(3.0)
    mesh.points, mesh.point_data["S"] = mesh.points / 1000, mesh.point_data["S"] * 1e6
    write_job("si.toml", mesh)
    settings = {"notch.method": "point", "model.length_unit": "m", "model.stress_unit": "Pa"}
    found = ff.calibrate("si.toml", basquin(kirsch_at(0.3)), settings=settings)
    assert (found.critical_distance, found.constants["critical_distance"]) == pytest.approx((6e-4, 0.6), rel=5e-3)
    found.save("m.toml")
    life = ff.run("si.toml", settings=settings | {"material.file": "m.toml"}).min_life
    assert life == pytest.approx(basquin(kirsch_at(0.3)), rel=1e-5)


def test_run_outs_give_the_maximum_of_an_independent_likelihood():
    jobs, scales = np.repeat(list(RADII), 8), np.r_[np.geomspace(0.45, 1, 8), np.geomspace(0.7, 1.6, 8)].round(3)

    def log_lives(distance, coefficient, exponent):
        amplitudes = scales * [stress(job, distance) for job in jobs]
        return np.log10(0.5 * (amplitudes / coefficient) ** (1 / exponent))

    drawn = log_lives(0.3, 2654, -0.1228) + np.random.default_rng(1).normal(0, 0.2, 16)
    runout, observed = drawn > 6, np.minimum(drawn, 6)

    def cost(x):
        model = stats.norm(log_lives(*x[:3]), abs(x[3]))
        return -np.where(runout, model.logsf(observed), model.logpdf(observed)).sum()

    best = optimize.minimize(cost, [0.3, 2654, -0.1228, 0.2], method="Nelder-Mead", options={"maxiter": 3000}).x
    columns = {"job": jobs, "scale": scales, "cycles": 10**observed, "runout": runout}
    found = ff.calibrate(tests=columns, fit="curve, distance")
    assert runout.sum() >= 3
    assert list(found.constants.values()) == pytest.approx(best[:3], rel=5e-3)
    assert found.sd == pytest.approx(best[3] * np.sqrt((~runout).sum() / ((~runout).sum() - 3)), rel=5e-3)


def test_the_limits_are_those_of_scipys_regression():
    scales, errors = np.array([1.0, 1.2, 1.4, 1.6, 1.8]), np.array([0.2, -0.25, 0.1, -0.15, 0.3])

    def log_life(scale, log_distance):
        return np.log10(basquin(scale * stress("sharp.toml", 10**log_distance)))

    observed = log_life(scales, -0.6) + errors
    (best,), ((variance,),) = optimize.curve_fit(log_life, scales, observed, [-0.6])
    found = ff.calibrate("sharp.toml", 10**observed, scales, fit="distance")
    limits = 10 ** np.array(stats.t.interval(0.95, 4, best, np.sqrt(variance)))
    assert (found.intervals["critical_distance"], found.warnings) == (pytest.approx(limits, rel=5e-3), [])


def test_jobs_with_no_material_get_a_curve_a_distance_and_then_gamma(cli):
    def row(job, scale, ratio):
        equivalent = scale * stress(job, 0.3) * ((1 - ratio) / 2) ** 0.7
        return f"../{job};" + f"{scale};{ratio};{0.5 * (equivalent / 3000) ** -7:.0f}".replace(".", ",")

    Path("lab").mkdir()
    for name, radius in RADII.items():
        write_job(name, hole(radius), material="")
    for name, rows in {
        "reversed": [row(job, scale, -1) for job in RADII for scale in (0.7, 1.1)],
        "tensile": [row("blunt.toml", scale, 0.1) for scale in (1.1, 1.5)],
    }.items():
        Path(f"lab/{name}.csv").write_text("\n".join(["Job;Scale;R;Nf", *rows]))
    first = cli("calibrate", "--tests", "lab/reversed.csv", "--fit", "curve", "--fit", "distance", "-o", "a.toml")
    assert "0.3 mm is taken, but 1.02 mm fits" in first.err  # There the two holes are in the same proportion.
    assert (first.status, Path("a.png").read_bytes()[:4]) == (0, b"\x89PNG"), first.err
    walker = "--material", "a.toml", "--set", "fatigue.criterion=walker", "--no-pictures"
    assert cli("calibrate", "--tests", "lab/tensile.csv", *walker, "--fit", "gamma", "-o", "b.toml").status == 0
    written = load_material("b.toml").datasets[0].constants("walker")
    keys = ("critical_distance", *CURVE, "gamma")
    assert [written[key] for key in keys] == pytest.approx([0.3, 3000, -1 / 7, 0.7], rel=5e-3)


@pytest.mark.parametrize(
    ("settings", "fit"),
    [
        ({"notch.method": "volume", "fatigue.strength_factor": 0.9}, "distance"),
        ({"notch.method": "point", "fatigue.criterion": "walker"}, "distance,gamma"),
        ({"fatigue.criterion": "walker-strain", **ELASTIC}, "distance,curve,w"),
        ({"notch.method": "none"}, "curve"),
    ],
    ids=["volume", "point", "strain", "unaveraged"],
)
def test_run_gives_the_reported_lives_with_the_written_material(settings, fit):
    rows = [("blunt.toml", 1, 2.5e4, -1), ("sharp.toml", 1.2, 2e5, -1), ("sharp.toml", 1.6, 2e4, -1)]
    rows += [("blunt.toml", 1.3, 9e4, 0.1), ("blunt.toml", 1.6, 2e4, 0.1)]
    found = ff.calibrate(tests=table(rows), fit=fit, settings=settings)
    assert found.save("m.toml") == []
    for test in found.tests:
        load = {"loading.scale": test["scale"], "loading.ratio": test["ratio"], "material.file": "m.toml"}
        assert ff.run(test["job"], settings=settings | load).min_life == pytest.approx(test["predicted_life"], rel=1e-9)


@pytest.mark.parametrize("name", [*bundled(), "table"])
def test_a_material_keeps_its_curve_under_every_criterion(name):
    extra = {"sn_table": [[1e3, 900], [1e6, 300]], "haibach": True} if name == "table" else {"cutoff_cycles": 1e9}
    material = load_material("GH4169" if name == "table" else name, "field", extra)
    for criterion in (each.item for each in registry().entries("criteria")):
        if all(each.supports(criterion) for each in material.datasets):
            merged = CriterionMaterial.of(material, criterion, criterion.constants, with_curve=True).data
            for one, other in zip(material.datasets, merged.datasets, strict=True):
                first, second = Method.of(one, criterion.name), Method.of(other, criterion.name)
                assert first.curve.formula == second.curve.formula
                assert second.constants.items() <= first.constants.items()


def test_the_fit_follows_the_notch_that_governs_unless_told_which():
    """The small hole has the higher stress, but after averaging the large one has the shorter life."""
    places = '[[features]]\nname = "small"\nsphere = { center = [100.5, 0], radius = 0.3 }\n'
    write_job("both.toml", together(hole(3.0), hole(0.5, 100, 330)), more=places)
    found = ff.calibrate("both.toml", basquin(stress("blunt.toml", 0.3)))
    assert (found.critical_distance, found.levels[0]["position"][0]) == pytest.approx((0.3, 3), rel=5e-3)
    life, exclude = basquin(1.1 * stress("sharp.toml", 0.3)), "[[exclude]]\nbox = [[-1, -1, -1], [30, 30, 1]]\n"
    write_job("one.toml", together(hole(3.0), hole(0.5, 100, 330)), more=exclude)
    for found in (ff.calibrate("both.toml", life, feature="small"), ff.calibrate("one.toml", life)):
        assert (found.critical_distance, found.levels[0]["position"][0]) == pytest.approx((0.3, 100.5), rel=5e-3)


def test_a_fit_at_a_point_load_is_warned_of():
    def pressed(component):
        """Flamant's field of a line load, which stands just outside a straight edge."""
        return lambda x, y, z: 200 * component(x + 0.1, y - 2) * (x + 0.1) / ((x + 0.1) ** 2 + (y - 2) ** 2) ** 2

    field = {"xx": pressed(lambda x, y: x * x), "yy": pressed(lambda x, y: y * y), "xy": pressed(lambda x, y: x * y)}
    write_job("pressed.toml", loaded(block("quad8", (16, 16), (4.0, 4.0, 0.0)), **field))
    found = ff.calibrate("pressed.toml", 1e4)
    assert found.levels[0]["position"] == pytest.approx([0, 2, 0], abs=0.2)
    assert any("looks like a support" in text and "[[exclude]]" in text for text in found.warnings)


@pytest.mark.parametrize(
    ("job", "distance", "scales", "fit", "undetermined"),
    [
        ("sharp.toml", 0.2, [0.8, 1.1, 1.5, 2.0], "distance-exponent", []),
        ("sharp.toml", 0.2, [1.0, 1.02, 1.04, 1.06], "distance-exponent", ["critical_distance_exponent"]),
        ("blunt.toml", 0.02, [0.6, 0.8, 1.0], "distance", ["critical_distance"]),
    ],
)
def test_what_the_tests_do_not_determine_is_warned_of(job, distance, scales, fit, undetermined):
    found = ff.calibrate(job, basquin(np.multiply(scales, stress(job, distance))), scales, fit=fit)
    assert [text.split("`")[1] for text in found.warnings if "do not determine" in text] == undetermined


def test_a_failure_below_the_fatigue_limit_gives_no_limits():
    limit = {"material.knee_cycles": 1e6, "material.fatigue_limit": True}
    found = ff.calibrate("sharp.toml", [3e6, 4e6], settings=limit)
    assert (found.intervals, "fatigue limit" in found.warnings[0]) == ({}, True)
    assert stress("sharp.toml", found.critical_distance) == pytest.approx(2654 * 2e6**-0.1228, rel=2e-3)


def test_a_persons_files_are_kept_and_a_jobs_own_distance_is_pointed_out(cli):
    write_job("own.toml", hole(3.0), more="critical_distance = 0.1\n")
    command = "calibrate", "own.toml", "--lives", 2e4, "--no-pictures", "-o"
    assert "Remove [notch] `critical_distance`" in cli(*command, "m.toml").err
    assert cli(*command, "m.toml").status == 0
    Path("m.toml").write_text(Path("m.toml").read_text().replace("[[data]]", "[[data]]\nyield_strength = 900"))
    for name in ("m.toml", "own.toml"):
        before, outcome = Path(name).read_text(), cli(*command, name)
        assert (outcome.status, "not replaced" in outcome.err, Path(name).read_text()) == (2, True, before)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("blunt.toml --lives 100", "already lasts"),
        ("blunt.toml --lives 1e12", "No critical distance"),
        ("blunt.toml --lives 1e4 2e4 3e4 --scales 1 2", "one for each"),
        ("blunt.toml", "--tests"),
        ("blunt.toml --tests t.csv", "Leave out"),
        ("blunt.toml --lives 1e4 --feature hole", "[[features]]"),
        ("blunt.toml --lives 1e4 --fit curve", "--fit distance"),
        ("regions.toml --lives 1e4", "[[regions]]"),
        ("blunt.toml --lives 1e4 --fit gamma", "`criterion`"),
        ("blunt.toml --lives 1e4 2e4 9e4 2e5 --scales 1 .9 .8 .7 --fit curve,distance", "two notches"),
        ("blunt.toml --lives 1e4 2e4 9e4 --scales .8 .9 1 --fit curve --set notch.method=none", "life falling"),
        ("blunt.toml --lives 1e4 2e4 --fit gamma --set fatigue.criterion=walker --set notch.method=none", "ratios"),
        ("blunt.toml --lives 1e4 --set material.name= --set material.yield_strength=900", "--fit curve"),
    ],
)
def test_what_cannot_be_fitted_is_refused(cli, arguments, words):
    region = '[[regions]]\nname = "peened"\nbox = [[0, 0, -1], [4, 4, 1]]\nstrength_factor = 1.1\n'
    Path("regions.toml").write_text(Path("blunt.toml").read_text() + region)
    outcome = cli("calibrate", *arguments.split())
    assert (outcome.status, words in outcome.err) == (2, True), outcome.err


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("model,cycles\nblunt.toml,2e4", "no column `job`"),
        ("job,cycles\nblunt.toml,2e4\nblunter.toml,3e4", "row 3"),
        ("job,scale,cycles\nblunt.toml,-1,2e4", "positive"),
        ("job,scale [MPa],cycles\nblunt.toml,300,2e4", "no unit"),
        ("job,ratio,cycles\nblunt.toml,1,2e4", "steady"),
        ("job,scale,cycles\nblunt.toml,1,>1e7", "Every test is a run-out"),
    ],
)
def test_a_bad_table_is_refused(cli, text, words):
    Path("t.csv").write_text(text)
    outcome = cli("calibrate", "--tests", "t.csv")
    assert (outcome.status, words in outcome.err) == (2, True), outcome.err
