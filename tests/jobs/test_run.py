import hashlib
import json
import shutil
from pathlib import Path

import meshio
import numpy as np
import pytest

import fe_fatigue as ff
from fe_fatigue.api.front import behind
from tests.models import assess, basquin, kirsch, kirsch_mean, loaded

LIFE = pytest.approx(basquin(kirsch_mean(0.4)), rel=2e-3)


def test_a_job_gives_every_output_and_a_short_table(job, cli):
    outcome = cli("run", job, "--no-pictures")
    assert (outcome.status, outcome.err) == (0, "")
    summary = json.loads(Path("job-results/summary.json").read_text())
    assert (summary["format"], summary["min_life"], summary["life_unit"]) == (1, LIFE, "cycles")
    assert f"{round(summary['min_life'], -2):,.0f} cycles" in outcome.out
    assert summary["provenance"]["inputs"][str(job)] == hashlib.sha256(job.read_bytes()).hexdigest()
    assert summary["provenance"]["job"]["loading"] == {"steps": [1], "ratio": -1, "scale": 1}
    assert meshio.read("job-results/life.vtu").point_data["life"] == pytest.approx(ff.run(job).life)


def test_a_result_file_runs_from_flags_alone(job, cli):
    flags = ["--material", "gh4169", "--temperature", 650, "--ratio", -1, "--notch", "line", "--critical-distance", 0.2]
    outcome = cli("run", "plate.vtu", *flags, "--json", "--no-pictures")
    assert outcome.json["min_life"] == LIFE
    assert "'swt' is used" in outcome.err
    assert "--material" in cli("run", "plate.vtu").err


def test_set_replaces_adds_and_removes_keys(job, cli):
    settings = ["notch.method=none", "Loading.Scale = 0.5", "notch.critical_distance=", "loading.steps=[1]"]
    outcome = cli("run", job, *(part for text in settings for part in ("--set", text)), "--json", "--no-pictures")
    assert outcome.json["min_life"] == pytest.approx(basquin(450))
    assert (
        ff.run(job, settings={"material.fatigue_strength_coefficient": 2 * 2654, "loading.scale": 2}).min_life == LIFE
    )


def test_demo_runs_the_bundled_example(cli, tmp_path):
    assert cli("demo", "-o", tmp_path, "--no-pictures").status == 0
    spot = ff.Result.open(tmp_path).hotspots[0]
    assert spot.position[:2] == pytest.approx([3, 0])
    assert spot.life > spot.local_life


def test_design_life_sets_the_exit_status_and_the_factor_on_load(job, cli):
    passed, failed = (cli("run", job, "--design-life", life, "--no-pictures", "--json") for life in (1000, 1e5))
    assert (passed.status, passed.json["passed"], failed.status, failed.json["passed"]) == (0, True, 3, False)
    settings = {"loading.ratio": 0.1, "fatigue.criterion": "goodman", "fatigue.design_life": 5000}
    for method in ("none", "line"):
        factor = ff.run(job, settings=settings | {"notch.method": method}).hotspots[0].load_factor
        scaled = ff.run(job, settings=settings | {"notch.method": method, "loading.scale": factor})
        assert scaled.min_life == pytest.approx(5000, rel=1e-4)


def test_features_are_chosen_by_set_box_sphere_or_cylinder():
    mesh = kirsch(divisions=(12, 6, 2))
    x, y, z = mesh.points.T
    radius, cells = np.hypot(x, y), mesh.cells[0].data
    outer = np.flatnonzero(radius[cells].min(axis=1) > 10)
    mesh.point_sets, mesh.cell_sets = {"CROWN": np.flatnonzero(x < 1)}, {"Outer": [outer]}
    chosen = {
        "node_set": ("crown", x < 1),
        "element_set": ("OUTER", np.isin(np.arange(len(x)), cells[outer])),
        "box": ([[9, 9, 4], [4, 2, 1]], (x >= 4) & (x <= 9) & (y >= 2) & (y <= 9) & (z >= 1)),
        "sphere": ({"center": [8, 8, 0], "radius": 3}, np.hypot(np.hypot(x - 8, y - 8), z) <= 3),
        "cylinder": ({"center": [0, 0, 4], "axis": "z", "radius": 3, "length": 2}, (radius < 3.001) & (z >= 3)),
    }
    result = assess(mesh, "line", 0.2, features=[ff.Feature(name=key, **{key: chosen[key][0]}) for key in chosen])
    for name, (_, mask) in chosen.items():
        assert result.features[name].life == result.life[mask].min()
        assert mask[result.features[name].node - 1]
    assert [spot.life for spot in result.hotspots] == sorted(spot.life for spot in result.hotspots)


def test_job_values_and_outputs_are_in_the_jobs_units(job):
    mesh = meshio.read("plate.vtu")
    meshio.write("plate.vtu", meshio.Mesh(mesh.points / 25.4, mesh.cells, {"S": mesh.point_data["S"] / 6.894757293}))
    settings = {"model.stress_unit": "ksi", "model.length_unit": "in", "notch.critical_distance": 0.2 / 25.4}
    result = ff.run(job, settings=settings | {"material.fatigue_strength_coefficient": 2654 / 6.894757293})
    spot = behind(result).hotspots[0]
    assert spot.life == LIFE
    assert (spot.max_stress, spot.averaging_length) == pytest.approx((900 / 6.894757293, 0.4 / 25.4))
    assert spot.profile.equivalent[0] == pytest.approx(spot.max_stress)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
def test_a_job_as_windows_leaves_it(job, encoding):
    Path("новые данные").mkdir()
    shutil.move("plate.vtu", "новые данные/Plate 2.vtu")
    text = job.read_text().replace("plate.vtu", r".\новые данные\plate 2.VTU").replace("[notch]", "[Notch]")
    job.write_bytes(text.replace('"line"', '"Line"').replace("ratio", "RATIO").replace("\n", "\r\n").encode(encoding))
    assert ff.run(job).min_life == LIFE


def test_the_stored_job_of_format_1_still_runs(job):
    """Later releases must open this sample unchanged."""
    shutil.copy(Path(__file__).with_name("format-1.toml"), job)
    Path("flight.csv").write_text("rpm\n0\n100\n")
    result = ff.run(job)
    reversed_, pulsating = basquin(kirsch_mean(0.4)), basquin(0.5**0.5 * kirsch_mean(0.4))
    assert result.min_life == pytest.approx(1 / (0.25 / reversed_ + 0.75 / pulsating), rel=2e-3)
    assert (result.passed, list(result.features)) == (True, ["hole", "far"])


def test_one_bad_job_does_not_lose_the_others(job, cli):
    Path("bad.toml").write_text("[model\n")
    Path("sub").mkdir()
    Path("sub/job.toml").write_text(
        job.read_text().replace("plate", "../plate").replace('"swt"', '"swt"\ndesign_life = 1e9')
    )
    outcome = cli("run", "job.toml", "bad.toml", "sub/job.toml", "-o", "all", "--no-pictures", "--json")
    assert outcome.status == 2
    assert [row["status"] for row in outcome.json] == ["done", "error", "below-design-life"]
    assert [ff.Result.open(Path("all", row["folder"])).min_life for row in outcome.json[::2]] == [LIFE, LIFE]
    assert "bad.toml, line 1" in Path("all/jobs.csv").read_text()
    assert cli("run", "job.toml", "sub/job.toml", "-o", "all", "--no-pictures").status == 3


def test_compare_gives_what_each_criterion_gives_alone(job, cli):
    feature = '[[features]]\nname = "hole"\nsphere = { center = [0, 0], radius = 4 }\ntest_lives = [1e4, 4e4]\n'
    job.write_text(job.read_text().replace("ratio = -1", "ratio = 0.1\nscale = 1.3") + feature)
    rows = {row["criterion"]: row for row in cli("compare", job, "--json").json["criteria"]}
    assert set(rows) == {"none", "goodman", "gerber", "morrow", "swt", "walker", "modified-walker"}
    for name, row in rows.items():
        life, hole = ff.run(job, settings={"fatigue.criterion": name}).min_life, row["features"]["hole"]
        assert (row["min_life"], hole["life"], row["hotspots"][0]["life"]) == pytest.approx([life] * 3)
        assert (hole["error"], hole["relative_error"]) == pytest.approx((np.log10(2e4 / life), life / 2e4 - 1))
    assert "20,000" in cli("compare", job).out


def test_compare_gives_each_criterion_the_life_of_its_own_run(job, cli):
    meshio.write("preload.vtu", loaded(kirsch("quad8", (36, 8)), yy=lambda x, y, z: 500 - 20 * x + 15 * y, xx=0.0))
    probe = '[[features]]\nname = "flank"\nsphere = { center = [2.1, 2.1], radius = 0.2 }\n'
    text = job.read_text().replace('"plate.vtu"', '["plate.vtu", "preload.vtu"]')
    job.write_text(text.replace("ratio = -1", "steps = [1, 2]") + probe)
    for row in cli("compare", job, "--json").json["criteria"]:
        alone = ff.run(job, settings={"fatigue.criterion": row["criterion"]})
        assert row["features"]["flank"]["life"] == pytest.approx(alone.features["flank"].life, rel=1e-6)


def test_the_table_of_a_batch_never_points_at_an_earlier_runs_results(job, cli, monkeypatch):
    Path("other.toml").write_text(job.read_text())
    batch = "run", "job.toml", "other.toml", "-o", "all", "--no-pictures"
    assert cli(*batch).status == 0
    job.write_text("[model\n")
    outcome = cli(*batch, "--json")
    assert [row["folder"] for row in outcome.json] == [None, "other"]
    assert f"{Path('all/job')} still holds the results of an earlier run" in outcome.err

    def stop(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("fe_fatigue.cli.batch.save", stop)
    assert cli(*batch).status == 130
    assert [row.split(",")[1] for row in Path("all/jobs.csv").read_text().splitlines()[1:]] == ["error", "not-run"]


def test_set_reads_values_alike_in_every_command(job, cli):
    Path("history.csv").write_text("stress\n0\n1000\n")
    shared = "--criterion", "walker", "--set", "material.gamma=.5", "--set", "material.haibach=False", "--json"
    spectrum = cli("spectrum", "history.csv", "--material", "GH4169", "--set", "material.temperature=650", *shared)
    assert spectrum.json["lives"]["miner"] == pytest.approx(basquin(np.sqrt(1000 * 500)))
    summary = cli("run", job, "--no-pictures", *shared).json
    assert summary["provenance"]["job"]["material"]["gamma"] == 0.5
    assert "Cannot set `features.1.name`" in cli("run", job, "--set", "features.1.name=hole").err
