"""report.html says what the result holds, in order, and needs nothing else."""

import re
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest

from fe_fatigue.api.front import behind
from fe_fatigue.outputs.pictures.drawing import Pictures
from fe_fatigue.outputs.report.page import report_text
from tests.outputs.samples import block, lives_around, result_of


class Page(HTMLParser):
    def __init__(self, result, pictures=None):
        super().__init__()
        self.tags, self.addresses, self.text = [], [], ""
        self.source = report_text(behind(result), pictures or Pictures())
        self.feed(self.source)
        self.text = " ".join(self.text.split())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += f" {data}"


def test_the_verdict_comes_first_and_the_hashes_last():
    page = Page(result_of(design_life=20000, load_factor=0.95, inputs={"/runs/part.frd": "ab" * 32}))
    parts = ["Below the design life of 20,000 cycles", "load factor: 0.95", "A warning.", "Hot spots"]
    parts += ["Amplitude 605 MPa", "Refine to 0.2 mm.", "Share of damage", "Made up.", "ab" * 32]
    places = [page.text.index(part) for part in parts]
    assert places == sorted(places)
    assert "9,000; 16,000 12,000 12,000 1 " in page.text  # The tests, their geometric mean, ours, and the ratio.
    assert "img" not in page.tags


def test_it_loads_nothing():
    page = Page(result_of(), Pictures({"life.png": b"a"}, {1: {"Close-up": b"b"}}))
    assert page.tags.count("img") == 2
    assert all(address.startswith(("data:", "#")) for address in page.addresses)
    assert not re.search(r"url\(|@import|<script", page.source)


def test_names_stay_text():
    name = "<script>alert(1)</script>"
    result = result_of(feature=name, model={"file": "<script>.frd"}, inputs={name: "0"}, working=[[name, name]])
    result.warnings.append(f"{name} `{name}`")
    result.provenance["material"] |= {"name": name, "source": name}
    page = Page(result)
    assert "script" not in page.tags
    assert f"Hot spot 1: {name}" in page.text
    assert "<code>&lt;script&gt;" in page.source


@pytest.mark.parametrize(("unknown", "style"), [(0, "passed"), (2, "failed")])
def test_a_pass_is_green_only_where_every_node_was_assessed(unknown, style):
    life = lives_around(block(), (10, 5, 5))
    life[:unknown] = np.nan
    page = Page(result_of(life=life, design_life=1000))
    assert f'class="verdict {style}"' in page.source
    assert ("Not assessed: 2 of the nodes" in page.text) == bool(unknown)
    assert ("Meets the design life" in page.text) == (not unknown)


def test_a_life_just_short_of_the_design_life_is_not_rounded_up_to_it():
    page = Page(result_of(life=lives_around(block(), (10, 5, 5)) - 0.25, design_life=12000))
    assert "Shortest life: 11,999.8 cycles" in page.text


@pytest.mark.parametrize(("life", "said"), [(0.0, "Shortest life: 0 cycles"), (np.inf, "No damage at any")])
def test_the_extremes_of_life(life, said):
    assert said in Page(result_of(life=np.full(len(block().points), life), design_life=1000)).text


def test_the_verdict_gives_the_lowest_load_factor_of_any_spot():
    result = result_of(design_life=1000, load_factor=1.4)
    behind(result).hotspots.append(replace(behind(result).hotspots[0], rank=2, load_factor=1.1))
    assert "Lowest load factor: 1.1, at hot spot 2" in Page(result).text
