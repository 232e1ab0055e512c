"""The report of a real analysis: its arithmetic, its sections and its plot of a history."""

import math
import re

import numpy as np
import pytest

import fe_fatigue as ff
from fe_fatigue.api.front import behind
from fe_fatigue.outputs import wording
from tests.models import assess, cloud, kirsch, tensors


def numbers(text):
    return [
        float(each) for each in re.findall(r"-?\d+\.?\d*(?:e[+-]?\d+)?", text.replace("log10", "").replace(",", ""))
    ]


def test_the_arithmetic_leads_to_the_life_between_two_temperatures():
    result = assess(
        cloud(tensors(1, xx=1000)),
        material=ff.material("GH4169", 560),
        loading=ff.Loading(ratio=0),
        criterion="modified-walker",
    )
    rows = behind(result).hotspots[0].working
    gammas = [numbers(value)[-1] for what, value in rows if what.startswith("gamma")]
    assert gammas == pytest.approx([9.5177 - 3 * 2.8557, 19.0449 - 3 * 6.0689], abs=1e-4)
    curves = (5187, -0.1729), (2654, -0.1228)
    logs = [math.log10(0.5 * (1000 * 0.5**g / a) ** (1 / b)) for g, (a, b) in zip(gammas, curves, strict=True)]
    blend = numbers(dict(rows)["log10 of the life"])
    assert blend == pytest.approx([0.6, logs[0], 0.4, logs[1], math.log10(result.min_life)], abs=2e-4)
    assert numbers(rows[-1][1]) == [float(f"{result.min_life:.3g}")]


def test_a_clamped_exponent_is_shown_before_and_after():
    result = assess(cloud(tensors(1, xx=500)), loading=ff.Loading(ratio=0), criterion="modified-walker")
    assert dict(behind(result).hotspots[0].working)["gamma at the node"].endswith("= 2.6651, so 1 is used")


def test_mirror_images_share_a_section(tmp_path):
    result = assess(kirsch("quad8", (12, 16), quarters=2))
    result.save(tmp_path, pictures=False)
    assert [[spot.rank for spot in group] for group in wording.sections(behind(result))] == [[1, 2], [3]]
    assert (tmp_path / "report.html").read_text("utf-8").count("From tensor to life") == 2


def test_a_long_history_keeps_its_extremes_and_marks_its_damaging_cycles(tmp_path):
    history = np.random.default_rng(0).uniform(0.4, 0.5, 9000)
    history[[1234, 4321, 6000, 6001]] = 1.0, -0.5, 0.9, -0.2
    loading = ff.Loading(channels=[ff.Channel(step=1, history=history.tolist())])
    result = assess(cloud(tensors(1, yy=900)), material=ff.material("GH4169", 600), loading=loading)
    assert result.save(tmp_path) == []
    spot = behind(ff.Result.open(tmp_path)).hotspots[0]
    (trace,) = spot.traces
    assert len(trace.times) < 2010
    assert (min(trace.stress), max(trace.stress)) == (-450, 900)
    assert [sorted(mark[3:]) for mark in trace.marks] == [[-450, 900], [-180, 810]]
    assert sorted(trace.marks[0][1:3]) == sorted([spot.cycles[0].start, spot.cycles[0].end])
    # Each temperature's table gives its life, and their blend the spot's.
    hot, warm = (cycles[0].share * cycles[0].life / cycles[0].count for cycles in (spot.cycles, spot.other_cycles))
    assert (spot.cycles[0].temperature, spot.other_cycles[0].temperature) == (650, 500)
    assert spot.life == pytest.approx(hot ** (2 / 3) * warm ** (1 / 3))
    page = (tmp_path / "report.html").read_text("utf-8")
    assert all(text in page for text in ('alt="Stress history"', "data for 650 °C", "data for 500 °C"))
