"""Blocks and preloaded contact on a model, against closed forms and separate runs."""

import numpy as np
import pytest

import fe_fatigue as ff
from tests.models import assess, basquin, cloud, kirsch, kirsch_mean, tensors

BLOCKS = [(1.0, -0.5, 10), (0.8, 0.2, 300), (0.3, -0.6, 2000)]  # Maximum, minimum and count.


def as_blocks(blocks=BLOCKS):
    return [{"count": count, "ratio": low / high, "scale": high} for high, low, count in blocks]


def as_table(folder, header="max,min,count", blocks=BLOCKS, **keys):
    (folder / "blocks.csv").write_text("\n".join([header, *(",".join(map(str, row)) for row in blocks)]))
    return {"step": 1, "history": folder / "blocks.csv", **keys}


def uniaxial(*stresses):
    return cloud(*(tensors(1, xx=stress) for stress in stresses))


def life(model, material=None, **loading):
    return assess(model, loading=ff.Loading(**loading), material=material, criterion="goodman").min_life


def by_hand(*cycles):
    return 1 / sum(n / basquin((high - low) / 2 / (1 - (high + low) / 2 / 1170)) for high, low, n in cycles)


@pytest.mark.parametrize("reduction", ["principal", "von-mises"])
@pytest.mark.parametrize("plasticity", ["none", "neuber"])
def test_blocks_add_the_damage_of_separate_runs(tmp_path, reduction, plasticity):
    random = np.random.default_rng(1)
    model = cloud(random.uniform(300, 900, (5, 1)) * [1, 0.3, 0, 0.2, 0, 0])
    material = ff.material(
        "GH4169", 650, youngs_modulus=2e5, cyclic_strength_coefficient=1400, cyclic_hardening_exponent=0.1
    )
    keys = {"material": material, "criterion": "swt", "reduction": reduction, "plasticity": plasticity}
    damage = sum(each.pop("count") / assess(model, loading=ff.Loading(**each), **keys).life for each in as_blocks())
    for loading in (ff.Loading(blocks=as_blocks()), ff.Loading(channels=[as_table(tmp_path)])):
        result = assess(model, loading=loading, **keys)
        assert (result.life, result.life_unit) == (pytest.approx(1 / damage), "repeats")


@pytest.mark.parametrize("reduction", ["principal", "von-mises", "critical-plane"])
def test_many_small_twists_are_not_hidden_by_one_large_pull(reduction):
    """The twist has no normal stress on the pull's principal planes, and does nearly all of the damage."""
    blocks = [{"count": count, "steps": [step], "ratio": -1} for step, count in ((1, 1), (2, 1e7))]
    result = assess(
        cloud(tensors(1, xx=600), tensors(1, xy=300)), loading=ff.Loading(blocks=blocks), reduction=reduction
    )
    amplitude = 300 * 3**0.5 if reduction == "von-mises" else 300
    assert result.min_life == pytest.approx(basquin(amplitude) / 1e7, rel=1e-3)


def test_a_shear_criterion_sums_blocks_too(tmp_path):
    model, material = cloud(tensors(1, xx=300, xy=200)), ff.material("GH4169", 650, findley_k=0.3)
    keys = {"material": material, "criterion": "findley"}
    damage = sum(each.pop("count") / assess(model, loading=ff.Loading(**each), **keys).min_life for each in as_blocks())
    table, listed = (
        assess(model, loading=ff.Loading(**form), **keys).min_life
        for form in ({"channels": [as_table(tmp_path)]}, {"blocks": as_blocks()})
    )
    assert table == pytest.approx(listed, rel=1e-3)
    assert 1 <= table * damage < 1.1  # One plane serves all the blocks, where each run alone takes its own.


def test_a_lone_block_keeps_its_count(tmp_path):
    model, history = uniaxial(500), [{"step": 1, "history": [1, 0, 0.8, -1]}]
    assert life(model, blocks=as_blocks(BLOCKS[:1])) == pytest.approx(by_hand((500, -250, 10)))
    assert life(model, channels=[as_table(tmp_path, blocks=BLOCKS[:1])]) == pytest.approx(by_hand((500, -250, 10)))
    assert life(model, blocks=[{"count": 7, "channels": history}]) == pytest.approx(
        by_hand((500, -500, 7), (400, 0, 7))
    )


def test_blocks_and_missions_hold_each_other():
    model = uniaxial(500)
    missions = [{"weight": 3, "blocks": as_blocks(BLOCKS[:2])}, {"weight": 1, "ratio": 0}]
    flight = by_hand((500, -250, 7.5), (400, 100, 225), (500, 0, 0.25))
    assert life(model, missions=missions) == pytest.approx(flight)
    year = [{"count": 200, "missions": missions}, {"count": 2, "ratio": 0, "scale": 1.5}]
    assert life(model, blocks=year) == pytest.approx(1 / (200 / flight + 1 / by_hand((750, 0, 2))))


def test_a_table_of_speeds_on_a_preload(tmp_path):
    rows = [(15000, 0, 1, 0, 1), (15000, 7500, 1, 1, 4)]
    header = "max speed [rpm],min speed [rpm],max gradient,min gradient,cycles"
    speed = as_table(tmp_path, header, rows, column="speed", reference=15000, power=2)
    gradient = speed | {"step": 2, "column": "gradient", "reference": 1, "power": 1}
    model = uniaxial(800, 100)
    assert life(model, channels=[speed, {"step": 2}]) == pytest.approx(by_hand((900, 100, 1), (900, 300, 4)))
    assert life(model, channels=[speed, gradient]) == pytest.approx(by_hand((900, 0, 1), (900, 300, 4)))


def test_a_gate_drops_blocks_and_the_rest_keep_their_rows(tmp_path):
    loading = ff.Loading(channels=[as_table(tmp_path, gate=0.7)])
    result = assess(uniaxial(500), loading=loading, criterion="goodman")
    assert result.min_life == pytest.approx(by_hand((500, -250, 10), (150, -300, 2000)))
    assert sorted((cycle.start, cycle.count) for cycle in result.hotspots[0].cycles) == [(2, 10), (4, 2000)]


def test_blocks_with_a_notch_method(tmp_path):
    amplitudes = [(high - low) / 2 * kirsch_mean(0.4) for high, low, _ in BLOCKS]
    expected = 1 / sum(count / basquin(each) for each, (*_, count) in zip(amplitudes, BLOCKS, strict=True))
    model = ff.read(kirsch())
    for loading in (ff.Loading(blocks=as_blocks()), ff.Loading(channels=[as_table(tmp_path)])):
        assert assess(model, "line", 0.2, loading=loading).min_life == pytest.approx(expected, rel=0.03)


CONTACT = {"base_step": 1, "step": 2, "negative_step": 3}


@pytest.mark.parametrize(
    ("steps", "channel", "cycles"),
    [
        ((300, 700, 200), {"history": [1, -1, 0.5, -0.5]}, [(700, 200, 1), (500, 250, 1)]),
        ((300, 700, 200), {"history": [1, -1], "negative_step": None}, [(700, -100, 1)]),
        ((300, 700, 200), {"history": [1, -1], "base_step": None}, [(700, 0, 1), (200, 0, 1)]),
        ((100, 700, 600), {"history": [1, -1]}, [(700, 100, 1), (600, 100, 1)]),  # Both ways pull, as at a lug.
        ((300, 700, 200), {"history": [4, -2], "reference": 4, "power": 2}, [(700, 275, 1)]),
        ((300, 700, 200), {"history": [1, -0.5], "scale": -1}, [(500, 200, 1)]),
    ],
)
def test_contact(steps, channel, cycles):
    assert life(uniaxial(*steps), channels=[CONTACT | channel]) == pytest.approx(by_hand(*cycles))


def test_contact_under_a_table_of_blocks(tmp_path):
    channel = as_table(tmp_path, blocks=[(1, -1, 3), (1, 0.5, 50)]) | CONTACT
    expected = by_hand((700, 100, 3), (600, 100, 3), (700, 400, 50))
    assert life(uniaxial(100, 700, 600), channels=[channel]) == pytest.approx(expected)


def test_channels_share_one_preload():
    channels = [{"base_step": 1, "step": step, "history": [0, 1]} for step in (2, 3)]
    assert life(uniaxial(300, 500, 600), channels=channels) == pytest.approx(by_hand((800, 300, 1)))


@pytest.mark.parametrize(
    ("loading", "words"),
    [
        ({"blocks": [{"ratio": 0}]}, r"blocks\]\]: `count` is missing"),
        ({"blocks": [{"ratio": 0, "count": 0}]}, "`count` cannot be 0"),
        ({"blocks": [{"count": 5}]}, "not a cycle"),
        ({"blocks": [{"count": 5, "amplitude": 2}]}, "no `amplitude`.*table of blocks"),
        ({"blocks": as_blocks(), "ratio": 0}, "inside each block"),
        ({"blocks": as_blocks(), "missions": [{"weight": 1, "ratio": 0}]}, "not both"),
        ({"channels": [CONTACT]}, "need a `history`"),
        ({"channels": [{"step": -1, "base_step": 3, "history": [0, 1]}]}, "both step 3"),
        ({"channels": [CONTACT | {"history": [0, 1], "negative_step": 9}]}, "9"),
        ({"channels": [{"step": 3, "base_step": each, "history": [0, 1]} for each in (1, 2)]}, "different base steps"),
        ({"channels": [{"step": 1, "history": [0, 1], "gate": -1}]}, "gate cannot be"),
    ],
)
def test_refusals(loading, words):
    with pytest.raises(ff.InputError, match=words):
        life(uniaxial(100, 700, 600), **loading)


def test_a_history_cannot_run_beside_blocks(tmp_path):
    with pytest.raises(ff.InputError, match="is a table of blocks"):
        life(uniaxial(500), channels=[as_table(tmp_path), {"step": 1, "history": [0, 1] * 3}])


@pytest.mark.parametrize(
    ("text", "others", "words"),
    [
        ("time,load\n0,0\n2,1\n1,0.5\n", [], "time runs backwards"),
        ("force [kN]\n0\n1\n", [], "solved for 1 kN"),
        ("load\n0\n1\n", [{"step": 1}], "in the load already"),
        ("load\n0\n1\n", [{"step": 3, "history": [0, 1]}], "whole of step 3"),
    ],
)
def test_a_channels_doubts_reach_the_result(tmp_path, text, others, words):
    (tmp_path / "load.csv").write_text(text)
    loading = ff.Loading(channels=[{"base_step": 1, "step": 2, "history": tmp_path / "load.csv"}, *others])
    assert words in " ".join(assess(uniaxial(100, 300, 200), loading=loading).warnings)


def test_a_job_finds_and_records_the_tables_of_its_blocks(tmp_path, cli):
    as_table(tmp_path)
    (tmp_path / "unit.csv").write_text("node,sxx,syy,szz,sxy,syz,sxz\n1,500,0,0,0,0,0\n")
    (tmp_path / "job.toml").write_text(
        '[model]\nfile = "unit.csv"\n[material]\nname = "GH4169"\ntemperature = 650\n'
        '[[loading.blocks]]\ncount = 2\n[[loading.blocks.channels]]\nstep = 1\nhistory = "blocks.csv"\n'
    )
    expected = by_hand(*((500 * high, 500 * low, 2 * count) for high, low, count in BLOCKS))
    compared = {
        row["criterion"]: row["min_life"] for row in cli("compare", tmp_path / "job.toml", "--json").json["criteria"]
    }
    assert compared["goodman"] == pytest.approx(expected)
    assert str(tmp_path / "blocks.csv") in ff.run(tmp_path / "job.toml").provenance["inputs"]
