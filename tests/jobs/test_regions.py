"""[[regions]], against closed forms and against separate runs."""

import json
from pathlib import Path

import h5py
import meshio
import numpy as np
import pytest

import fe_fatigue as ff
from tests.models import assess, basquin, block, cloud, flagged, kirsch, kirsch_mean, loaded, tensors

STEEL = {"fatigue_strength": 150, "knee_cycles": 1e6, "slope": 5, "ultimate_strength": 600}
RIGHT = {"name": "right", "element_set": "RIGHT", "material": STEEL}
MISSION = [1, -0.4, 0.7, 0.1]
JOB = """
[model]
file = "bar.h5"
[material]
name = "GH4169"
temperature = 650
[loading]
ratio = -1
[fatigue]
criterion = "none"
design_life = 1e4
[[regions]]
name = "right"
element_set = "RIGHT"
material = { fatigue_strength = 150, knee_cycles = 1e6, slope = 5, ultimate_strength = 600 }
strength_factor = 0.9
"""


def steel(amplitude):
    return 1e6 * (np.asarray(amplitude) / 150) ** -5.0


def write_bar(path, left=lambda x: 800 - 40 * x, right=lambda x: 350 - 10 * x):
    """10 long, of two materials that meet at x = 5, where the stress along y jumps."""
    mesh = block("hexahedron", (20, 2, 2))
    cells = mesh.cells[0].data
    x = mesh.points[cells, 0]
    is_left = x.mean(axis=1) < 5
    with h5py.File(path, "w") as file:
        file.attrs["fe_fatigue_model"] = 1
        file["points"], file["cells/hexahedron"] = mesh.points, cells
        file["steps/1/stress"] = tensors(x.size, yy=np.where(is_left[:, None], left(x), right(x)).ravel()).reshape(
            -1, 8, 6
        )
        file["steps/1/stress"].attrs.update(components="xx,yy,zz,xy,yz,xz", location="element-node")
        file["element_sets/LEFT"], file["element_sets/RIGHT"] = np.flatnonzero(is_left), np.flatnonzero(~is_left)
    return path


@pytest.fixture
def bar(tmp_path):
    return write_bar(tmp_path / "bar.h5")


def at(x, **keys):
    return {"name": f"at {x}", "sphere": {"center": [x, 0, 0], "radius": 1}, **keys}


def test_stress_is_not_averaged_across_a_joint(bar):
    model = ff.read(bar)
    result, x = assess(model, regions=[RIGHT]), model.points[:, 0]
    left, right = basquin(800 - 40 * x), steel(350 - 10 * x)
    assert result.life == pytest.approx(np.select([x < 5, x > 5], [left, right], np.minimum(left, right)))
    assert [(spot.rank, spot.region, spot.equivalent) for spot in result.hotspots] == [
        (1, None, 800),
        (2, "right", 300),
    ]
    assert not any("share" in text for text in result.warnings)


def test_a_path_stays_in_its_own_material(bar):
    result = assess(ff.read(bar), "line", 4.0, "normal", regions=[RIGHT | {"critical_distance": 0.5}])
    middle = np.flatnonzero((ff.read(bar).points == [0, 2, 2]).all(axis=1))[0]
    assert result.equivalent[middle] == pytest.approx(700, rel=1e-3)
    assert flagged(result, "path-truncated")[middle]


@pytest.mark.parametrize(
    ("method", "history"),
    [("none", MISSION), ("line", MISSION), ("point", [1, -1]), ("volume", [1, -1]), ("effective-distance", [1, -1])],
)
def test_two_materials_give_the_lives_of_two_runs(bar, method, history):
    keys = {
        "loading": ff.Loading(channels=[ff.Channel(step=1, history=history)]),
        "criterion": "goodman",
        "design_life": 1e4,
    }
    both = assess(
        ff.read(bar), method, 0.3, regions=[RIGHT | {"critical_distance": 0.6, "strength_factor": 0.8}], **keys
    )
    left = assess(ff.read(bar, element_set="LEFT"), method, 0.3, **keys)
    right = assess(
        ff.read(bar, element_set="RIGHT"), method, 0.6, material=ff.material(STEEL), strength_factor=0.8, **keys
    )
    assert np.array_equal(both.life, np.fmin(left.life, right.life))
    assert np.array_equal(both.load_factor, np.fmin(left.load_factor, right.load_factor))
    worst = next(spot for spot in both.hotspots if spot.region)
    assert (worst.node, worst.life, worst.load_factor) == tuple(
        getattr(right.hotspots[0], key) for key in ("node", "life", "load_factor")
    )


def test_a_shape_chooses_what_the_set_does(bar):
    box = {"name": "right", "box": [[5, 0, 0], [10, 4, 4]], "material": ff.material(STEEL)}
    assert np.array_equal(*(assess(ff.read(bar), "line", 0.3, regions=[each]).life for each in (box, RIGHT)))


def test_repeated_nodes_are_joined_within_each_material_alone(bar):
    mesh = block("hexahedron", (20, 2, 2))
    points = mesh.points[mesh.cells[0].data]
    x = points[..., 0]
    stress = np.where(x.mean(axis=1, keepdims=True) < 5, 800 - 40 * x, 350 - 10 * x).ravel()
    loose = meshio.Mesh(
        points.reshape(-1, 3), [("hexahedron", np.arange(x.size).reshape(-1, 8))], {"S": tensors(x.size, yy=stress)}
    )
    regions = [
        {"name": "right", "box": [[5, 0, 0], [10, 4, 4]], "material": STEEL},
        {"name": "end", "box": [[0, 0, 0], [1, 4, 4]], "strength_factor": 1.1},
    ]
    result, whole = (assess(each, "line", 0.3, regions=regions) for each in (loose, ff.read(bar)))
    away = x.ravel() != 5
    assert result.life[away] == pytest.approx(whole.life[mesh.cells[0].data.ravel()][away])
    assert result.local_life[~away] == pytest.approx(np.where(stress[~away] > 500, basquin(600), steel(300)))


def test_each_region_is_held_against_its_own_strength(tmp_path):
    model = ff.read(write_bar(tmp_path / "bar.h5", right=lambda x: 700 - 10 * x))
    result = assess(model, regions=[RIGHT], design_life=1)
    x = model.points[:, 0]
    assert np.array_equal(flagged(result, "overload"), (x >= 5) & (x < 10))
    assert result.passed is False and "650 MPa, against an ultimate strength of 600" in result.reasons[0]
    assert np.nanmin(result.load_factor) == pytest.approx(600 / 650)


def test_a_later_region_wins_and_keeps_the_material_that_it_finds():
    model = cloud(tensors(5, xx=300))
    regions = [
        {"name": "steel", "box": [[10, 0, 0], [40, 0, 0]], "material": STEEL, "strength_factor": 0.5},
        {"name": "peened", "box": [[0, 0, 0], [20, 0, 0]], "strength_factor": 1.2},
        at(20),
        at(40, material="TC11"),
    ]
    titanium = assess(model, material=ff.material("TC11"), strength_factor=0.9).min_life
    result = assess(model, regions=regions, strength_factor=0.9)
    assert result.life == pytest.approx([basquin(250), steel(250), steel(600), steel(600), titanium])
    assert {spot.node: spot.region for spot in result.hotspots} == {
        1: "peened",
        2: "peened",
        3: "at 20",
        4: "steel",
        5: "at 40",
    }


@pytest.mark.parametrize("keys", [{"strength_factor": 1}, {"material": {"name": "GH4169", "temperature": 650}}])
def test_a_region_that_changes_nothing_changes_no_life(keys):
    plate, region = ff.read(kirsch("quad8")), {"name": "slope", "box": [[3.1, 0.2, 0], [9, 9, 0]], **keys}
    result, plain = (assess(plate, "line", 0.4, regions=each) for each in ([region], []))
    assert np.array_equal(result.life, plain.life) and result.hotspots[0].node == plain.hotspots[0].node


def test_a_peened_wall_needs_no_depth_to_strengthen_its_notch():
    wall = {"name": "bore", "cylinder": {"center": [0, 0, 0], "axis": "z", "radius": 3}}
    result = assess(kirsch("quad8"), "line", 0.1, regions=[wall | {"strength_factor": 1.1, "critical_distance": 0.4}])
    assert (result.hotspots[0].region, result.hotspots[0].averaging_length) == ("bore", pytest.approx(0.8))
    assert result.min_life == pytest.approx(basquin(kirsch_mean(0.8) / 1.1), rel=0.02)


def test_a_weak_region_below_a_notch_is_not_hidden_by_it():
    inclusion = {"name": "weak", "box": [[3.2, 0.1, 0], [3.6, 0.6, 0]], "strength_factor": 0.7}
    result = assess(kirsch("quad8"), "line", 0.4, regions=[inclusion])
    assert result.hotspots[0].region == "weak" and result.min_life <= basquin(kirsch_mean(0.8) / 0.7) * 1.02


@pytest.mark.parametrize("seed", range(4))
def test_the_first_hot_spot_governs_and_the_load_factor_reaches_the_design_life(seed):
    random, plate = np.random.default_rng(seed), ff.read(kirsch("quad8", (16, 8), remote=200))
    regions = [
        {
            "name": f"number {number}",
            "sphere": {"center": plate.points[random.integers(60)], "radius": random.uniform(0.3, 3)},
            "strength_factor": random.uniform(0.8, 1.3),
            "critical_distance": random.uniform(0.1, 0.6),
            "material": [None, "TC11"][number == seed % 4],
        }
        for number in range(3)
    ]

    def scaled(scale):
        return assess(
            plate,
            "line",
            0.3,
            loading=ff.Loading(ratio=0, scale=scale),
            criterion="swt",
            regions=regions,
            design_life=3e6,
        )

    result = scaled(1)
    assert result.hotspots[0].life == result.min_life
    factor = min(spot.load_factor for spot in result.hotspots if spot.load_factor)
    assert (scaled(factor * 0.99).passed, scaled(factor * 1.01).passed) == (True, False)


def test_a_region_may_be_excluded_or_carry_no_load(bar, tmp_path):
    x = ff.read(bar).points[:, 0]
    result = assess(ff.read(bar), "line", 0.3, regions=[RIGHT], exclude=[{"element_set": "RIGHT"}], design_life=1)
    assert np.array_equal(flagged(result, "excluded"), x >= 5) and result.passed
    assert {spot.region for spot in result.hotspots} == {None}
    idle = ff.read(write_bar(tmp_path / "idle.h5", right=lambda x: 0 * x))
    result = assess(idle, "line", 0.3, regions=[RIGHT], design_life=1)
    assert np.array_equal(np.isinf(result.life), x > 5) and result.passed
    assert not any("absurd" in text or "No node" in text for text in result.warnings)


@pytest.mark.parametrize(
    ("regions", "words"),
    [
        ([at(0, critical_distance=1)], "no `method` that uses it"),
        ([at(0, strength_factor=0.5), at(0.1)], "Later regions take every node of 'at 0'"),
        ([at(0, material="TC11")], "assessed at 300 C"),
        ([{"name": "skin", "box": [[0, 0, 0], [0, 4, 4]], "material": STEEL}], "fills no element"),
        ([{"name": "end", "box": [[0, 0, 0], [2, 4, 4]], "material": STEEL}], "already averaged there"),
        ([at(0, strength_factor=3)], "In 'at 0': `strength_factor` = 3"),
    ],
)
def test_warnings(regions, words):
    assert words in " ".join(assess(loaded(block("hexahedron"), yy=400), regions=regions).warnings)


@pytest.fixture
def bar_job(bar, monkeypatch):
    monkeypatch.chdir(bar.parent)
    Path("bar.toml").write_text(JOB)
    return "bar.toml"


def test_the_outputs_name_the_region_and_its_material(bar_job, cli):
    done = cli("run", bar_job, "-o", "out", "--no-pictures", "--set", "regions.1.strength_factor=0.5")
    summary = json.loads(Path("out/summary.json").read_text())
    assert done.status == 3 and "region" in done.out and summary["min_life"] == pytest.approx(steel(600))
    assert summary["load_factor"] == pytest.approx(75 * 100**0.2 / 300)
    assert summary["provenance"]["region_materials"]["right"]["constants"][0]["slope"] == 5
    assert Path("out/hotspots.csv").read_text().splitlines()[1].endswith(",right")
    reopened = ff.Result.open("out")
    reopened.save("again", pictures=False)
    report = Path("again/report.html").read_text("utf-8")
    assert [spot.region for spot in reopened.hotspots] == ["right", None]
    first = report[report.index('id="spot-1"') : report.index('id="spot-2"')]
    assert "Strength factor 0.5" in first and "ultimate strength of 600" in first and "GH4169" not in first
    assert "Material of the region <bdi>right</bdi>" in report and "Material: GH4169" in report


def test_compare_keeps_to_the_criteria_of_every_material(bar_job):
    rows = {row["criterion"]: row for row in ff.compare(bar_job, settings={"loading.ratio": 0}).criteria}
    assert "walker" not in rows
    for name in ("goodman", "swt"):
        result = ff.run(bar_job, settings={"loading.ratio": 0, "fatigue.criterion": name})
        assert rows[name]["min_life"] == result.min_life
        assert sorted(each["life"] for each in rows[name]["hotspots"]) == [spot.life for spot in result.hotspots]


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("regions.1.element_set=RIHGT", "[[regions]] 'right': "),
        ("regions.1.strength_factor=0", "`strength_factor` cannot be 0"),
        ("regions.1.name=", "`name` is missing"),
        ("regions.1.criterion=swt", "criterion"),
        ("regions.1.material=5", "`material` cannot be 5"),
        ("regions.1.material=GH4169", "[[regions]] 'right': GH4169 has data at 500 and 650 C"),
        ("regions.1.material.file=lost.toml", "[[regions]] 'right': "),
        ("fatigue.criterion=walker", "[[regions]] 'right': "),
    ],
)
def test_bad_input(bar_job, cli, setting, words):
    done = cli("run", bar_job, "--no-pictures", "--set", setting)
    assert done.status == 2 and words in done.err


def test_regions_need_nodes_and_distinct_names():
    for regions, words in (([at(99)], "holds no node"), ([at(0), at(0)], "two are named"), (["bore"], "Give a dict")):
        with pytest.raises(ff.InputError, match=words):
            assess(cloud(tensors(2, xx=300)), regions=regions)


def test_the_shared_case(shared):
    assert ff.run(shared("cases/inputs/regions.toml")).min_life == pytest.approx(12559, rel=1e-4)
