"""Histories on a mesh, against a plain reference made of eigh and the rainflow package."""

from itertools import combinations

import numpy as np
import pytest
import rainflow

import fe_fatigue as ff
from fe_fatigue.api.front import behind
from fe_fatigue.core.registry import registry
from fe_fatigue.model.tensors import to_matrix, von_mises
from tests.models import assess, basquin, cloud, kirsch, tensors


def closed(signal):
    """The cycles of a repeating signal, as pairs of instants and counts."""
    order = np.roll(np.arange(len(signal)), -np.argmax(signal))
    order = np.append(order, order[0])
    return [(order[start], order[end], count) for _, _, count, start, end in rainflow.extract_cycles(signal[order])]


def goodman_damage(amplitude, mean):
    return 1 / basquin(amplitude / (1 - mean / 1170))


def on_plane(history, normal):
    signal = to_matrix(history) @ normal @ normal
    return sum(
        n * goodman_damage(abs(signal[a] - signal[b]) / 2, (signal[a] + signal[b]) / 2) for a, b, n in closed(signal)
    )


def widest(history):
    changes = to_matrix(np.array([a - b for a, b in combinations(history, 2)]))
    values, normals = np.linalg.eigh(changes[np.abs(np.linalg.eigvalsh(changes)).max(axis=1).argmax()])
    return normals.T[np.argsort(-np.abs(values))]


def random_case(nodes, samples=40, channels=3, seed=0):
    random = np.random.default_rng(seed)
    steps, factors = random.normal(0, 60, (channels, nodes, 6)), random.normal(0.3, 0.7, (channels, samples))
    loading = ff.Loading(channels=[ff.Channel(step=step, history=row) for step, row in enumerate(factors, 1)])
    return cloud(*steps), loading, np.einsum("ct,cnk->ntk", factors, steps)


@pytest.mark.parametrize("channels", [1, 2, 3, 6])
def test_principal_counts_on_the_directions_of_the_largest_range(channels):
    model, loading, histories = random_case(12, channels=channels)
    result = assess(model, loading=loading, criterion="goodman")
    assert result.life == pytest.approx([1 / max(on_plane(each, n) for n in widest(each)) for each in histories])
    assert result.life_unit == "repeats"


def test_von_mises_evaluates_the_pairs_of_that_plane():
    model, loading, histories = random_case(12)

    def damage(history):
        normal = widest(history)[0]
        for a, b, count in closed(to_matrix(history) @ normal @ normal):
            mean = (history[a] + history[b]) / 2
            yield count * goodman_damage(
                von_mises(history[a] - history[b]) / 2, von_mises(mean) * np.sign(mean[:3].sum())
            )

    result = assess(model, loading=loading, criterion="goodman", reduction="von-mises")
    assert result.life == pytest.approx([1 / sum(damage(each)) for each in histories])


def test_a_repeated_history_gives_the_same_life_wherever_it_starts():
    model, sequence = random_case(20, channels=5)[0], [1, 2, 3, 2, 4, 5, 3]
    lives = [assess(model, loading=ff.Loading(steps=np.roll(sequence, by)), criterion="swt").life for by in range(7)]
    assert np.array(lives) == pytest.approx(np.array([lives[0]] * 7), rel=1e-9)


@pytest.mark.parametrize("method", ["none", "point", "line", "effective-distance"])
def test_a_two_step_mission_equals_the_single_cycle(method):
    model = ff.read([kirsch("quad8", remote=remote) for remote in (330, 33)])
    cycle = assess(model, method, 0.3, loading=ff.Loading(steps=[1], ratio=0.1), criterion="modified-walker")
    channel = ff.Loading(channels=[ff.Channel(step=1, history=[0.1, 1])])
    for loading, cycles in ((ff.Loading(steps="all"), 1), (ff.Loading(steps=[2, 1, 2, 1]), 2), (channel, 1)):
        mission = assess(model, method, 0.3, loading=loading, criterion="modified-walker")
        assert mission.life * cycles == pytest.approx(cycle.life, rel=1e-5)
        assert (cycle.life_unit, mission.life_unit) == ("cycles", "repeats")


CONSTANTS = {"youngs_modulus": 2e5, "poissons_ratio": 0.3, "yield_strength": 900, "true_fracture_strength": 1500}
CONSTANTS |= {"gamma": 0.6, "m": 1.5, "n": -0.3, "sensitivity": 0.3, "w": 0.7}
CONSTANTS |= {"findley_k": 0.3, "fatemi_socie_k": 1.0, "brown_miller_s": 0.5}


@pytest.mark.parametrize(
    "criterion", [entry.name for entry in registry().entries("criteria") if entry.origin == "fe-fatigue"]
)
@pytest.mark.parametrize("method", ["none", "point", "line", "effective-distance"])
def test_under_a_history_every_criterion_and_method_sums_its_cycles(criterion, method):
    """On the hole's axis the stress is nearly uniaxial, so averaging tensors or equivalents is nearly the same."""
    model = ff.read(kirsch("quad8", (16, 6), remote=250))
    material = ff.material("AISI5140", **CONSTANTS)
    if not behind(material).datasets[0].supports(registry().find("criteria", criterion).item):
        coefficient = 30.0 if criterion in ("swt-strain", "mswt") else 0.04
        material = ff.material("AISI5140", coefficient=coefficient, exponent=-0.2, **CONSTANTS)

    def life(loading):
        return assess(model, method, 0.05, loading=loading, material=material, criterion=criterion).life[0]

    damage = 1 / life(ff.Loading(ratio=-0.5)) + 2 / life(ff.Loading(ratio=-0.5, scale=0.9))
    history = ff.Loading(channels=[ff.Channel(step=1, history=[1, -0.5, 0.9, -0.45, 0.9, -0.45])])
    assert life(history) == pytest.approx(1 / damage, rel=1e-9 if method in ("none", "point") else 0.02)


@pytest.mark.parametrize("criterion", ["goodman", "modified-walker"])
def test_adding_a_cycle_never_lengthens_an_averaged_life(criterion):
    model = ff.read(kirsch("quad8", remote=360))
    alone, more = (
        assess(
            model, "line", 0.3, loading=ff.Loading(channels=[ff.Channel(step=1, history=history)]), criterion=criterion
        )
        for history in ([0.1, 1], [0.1, 1, 0.1, 0.11])
    )
    assert more.min_life == pytest.approx(alone.min_life, rel=1e-9)
    assert more.hotspots[0].status == alone.hotspots[0].status
    assert more.hotspots[0].cycles[0].equivalent == pytest.approx(alone.hotspots[0].equivalent)


def test_shaft_speed_a_preload_and_the_cycles_that_do_the_damage(tmp_path):
    flight = tmp_path / "flight.csv"
    flight.write_text("time,rpm\n0,0\n10,12000\n20,6000\n30,10800\n40,0\n")
    speed = ff.Channel(step=1, history=flight, column="rpm", reference=12000, power=2)
    model = cloud(tensors(1, xx=1000), tensors(1, xx=-50))
    spot = assess(model, loading=ff.Loading(channels=[speed, ff.Channel(step=2, scale=2)]), criterion="swt").hotspots[0]
    damages = 1 / basquin(np.sqrt([900 * 500, 710 * 280]))
    assert spot.life == pytest.approx(1 / damages.sum())
    assert [s for cycle in spot.cycles for s in (cycle.max_stress, cycle.min_stress)] == pytest.approx(
        [900, -100, 710, 150]
    )
    assert [cycle.share for cycle in spot.cycles] == pytest.approx(damages / damages.sum())
    assert {spot.cycles[1].start, spot.cycles[1].end} == {20, 30}
    assert 10 in (spot.cycles[0].start, spot.cycles[0].end)


def test_a_duty_mix_weights_the_damage_of_its_missions():
    model = random_case(10, channels=1)[0]
    short, long = {"ratio": 0.0}, {"channels": [ff.Channel(step=1, history=[0, 1.2, 0.3, 1.1])]}
    missions = [ff.Mission(name="short", weight=3, **short), ff.Mission(name="long", weight=1, **long)]
    mixed = assess(model, loading=ff.Loading(missions=missions))
    each = [assess(model, loading=ff.Loading(**keys)).life for keys in (short, long)]
    assert mixed.life == pytest.approx(1 / (0.75 / each[0] + 0.25 / each[1]))
    assert [(cycle.mission, cycle.count) for cycle in mixed.hotspots[0].cycles[:2]] == [("long", 0.25), ("short", 0.75)]


@pytest.mark.parametrize("reduction", ["principal", "von-mises", "critical-plane"])
def test_a_constant_history_does_no_damage(reduction):
    loading = ff.Loading(channels=[ff.Channel(step=1, history=[1, 1, 1]), ff.Channel(step=2)])
    result = assess(random_case(3)[0], loading=loading, criterion="goodman", reduction=reduction)
    assert (result.life.tolist(), result.hotspots[0].cycles) == ([np.inf] * 3, [])


def test_loading_far_from_proportional_is_flagged():
    angle, model = np.linspace(0, 2 * np.pi, 24), cloud(tensors(1, xx=600), tensors(1, xy=300))
    for phase, expected in ((0.0, []), (np.pi / 2, ["non-proportional"])):
        channels = [ff.Channel(step=1, history=np.sin(angle)), ff.Channel(step=2, history=np.sin(angle + phase))]
        assert assess(model, loading=ff.Loading(channels=channels)).hotspots[0].status == expected


def test_a_damage_rule_is_refused_by_name_without_its_constants():
    with pytest.raises(ff.InputError, match=r"'energy-plastic'.*`fracture_energy`"):
        assess(cloud(tensors(1, xx=600)), damage="energy-plastic")
