"""The terminal, summary.json, the report, jobs.csv and the exit status give one verdict."""

import csv
import os
import subprocess
import sys
from datetime import date
from pathlib import Path

import meshio
import numpy as np
import pytest

import fe_fatigue as ff
from tests.models import block, loaded
from tests.verdict.parts import STEEL

STRAIN_LIFE = """
fatigue_strength_coefficient = 920
fatigue_strength_exponent = -0.106
fatigue_ductility_coefficient = 0.213
fatigue_ductility_exponent = -0.47
"""


@pytest.fixture
def run(cli, tmp_path, monkeypatch):
    """Assesses a table of stresses along x, one for each node, from zero and back."""
    monkeypatch.chdir(tmp_path)

    def run(stresses, *options, material=STEEL):
        Path("steel.toml").write_text(material)
        rows = "".join(f"{node},{stress},0,0,0,0,0\n" for node, stress in enumerate(stresses, 1))
        Path("part.csv").write_text("node,sxx,syy,szz,sxy,syz,sxz\n" + rows)
        return cli("run", "part.csv", *OPTIONS, *options)

    return run


OPTIONS = ["--material", "steel.toml", "--ratio", "0", "--criterion", "swt", "--no-pictures", "-o", "out"]


@pytest.mark.parametrize(
    ("stresses", "options", "reason"),
    [
        ([100, 50], [], None),
        ([590, 50], [], "The shortest life, 6,010 cycles, is below the design life of 10,000."),
        ([100, -700], [], "At node 2 the stress reaches 700 MPa, against an ultimate strength of 600."),
        ([100, "nan"], [], "at 1 node of the body, such as node 2."),
        ([100, 50], ["--set", "material.max_life=1e6"], None),
        ([100, 50], ["--set", "material.max_life=1e6", "--strict"], "hot spot 1, flagged extrapolated"),
        ([300, 50], ["--set", "material.max_life=1e6", "--strict"], None),  # Only a life that cannot govern is flagged.
    ],
)
def test_every_output_gives_the_same_verdict(stresses, options, reason, run):
    done = run(stresses, "--design-life", "1e4", *options)
    summary, page = (
        run(stresses, "--design-life", "1e4", *options, "--json").json,
        Path("out/report.html").read_text("utf-8"),
    )
    reopened = ff.Result.open("out")
    assert done.status == (3 if reason else 0)
    assert summary["passed"] is reopened.passed is (reason is None)
    assert summary["reasons"] == reopened.reasons
    assert len(summary["reasons"]) == bool(reason)
    assert f'class="verdict {"failed" if reason else "passed"}"' in page
    for text in (done.out, page):
        assert ("Meets the design life" in text) == (reason is None)
        assert reason is None or reason in text


def test_without_a_design_life_only_a_strict_run_can_fail(run):
    assert (run([-700]).status, run([-700], "--strict").status, run([100], "--strict").status) == (0, 3, 0)
    assert run([100], "--strict", "--json").json["passed"] is None


def test_a_batch_says_why_a_job_did_not_pass(run, cli):
    run([-700, 100])
    Path("crushed.csv").write_bytes(Path("part.csv").read_bytes())
    run([100])
    assert cli("run", "part.csv", "crushed.csv", *OPTIONS, "--design-life", "1000").status == 3
    rows = list(csv.DictReader(Path("out/jobs.csv").read_text().splitlines()))
    assert [(row["status"], row["message"][:8]) for row in rows] == [("done", ""), ("not-passed", "Overload")]


def test_the_nodes_of_a_beam_that_is_left_out_do_not_count(tmp_path):
    solid = loaded(block("hexahedron", (2, 1, 1)), xx=100)
    points, stress = np.vstack([solid.points, [20, 0, 0]]), np.vstack([solid.point_data["S"], np.full(6, np.nan)])
    mesh = meshio.Mesh(points, [*solid.cells, ("line", [[0, len(points) - 1]])], {"S": stress})
    result = ff.analyze(ff.read(mesh), ff.material("AISI5140"), ff.Loading(ratio=0), criterion="swt", design_life=10)
    assert (result.passed, np.isnan(result.life).sum()) == (True, 1)


def test_a_table_without_coordinates_has_no_position(run):
    done = run([100, 50], "--design-life", "1e4")
    texts = done.out, Path("out/hotspots.csv").read_text(), Path("out/report.html").read_text("utf-8")
    assert [word for text in texts for word in ("nan", "osition", "coarse-mesh") if word in text] == []


def test_the_report_is_dated_and_says_what_a_life_is(run):
    today = date.today()
    run([300])
    page = Path("out/report.html").read_text("utf-8")
    assert any(f"run on {day}" in page for day in (today, date.today()))
    assert "Median life" in page
    assert "177,000" in page
    assert "176,777" not in page
    run([300], "--set", "fatigue.survival=0.99")
    assert "edian" not in Path("out/report.html").read_text("utf-8")


def test_a_survival_below_a_half_is_warned_of(run):
    assert "`survival` = 0.9987" in run([100], "--set", "fatigue.survival=0.0013").err
    assert "survival" not in run([100], "--set", "fatigue.survival=0.9987").err


def test_a_strain_criterion_on_an_elastic_stress_past_yield_is_warned_of(run):
    def warned(stress, *options, material=STEEL + STRAIN_LIFE):
        return "`plasticity`" in run([stress], "--criterion", "coffin-manson", *options, material=material).err

    assert (warned(590), warned(-590), warned(390)) == (True, True, False)
    assert not warned(590, "--set", "fatigue.plasticity=neuber")
    assert warned(390, material=STEEL.replace("yield_strength = 400", "") + STRAIN_LIFE)  # The cyclic curve's is 289.


def test_a_verdict_says_where_it_has_no_strength_to_check(run):
    material = STEEL.replace("ultimate_strength = 600", "")
    assert "`ultimate_strength`" in run([-5000, 100], "--design-life", "10", material=material).err
    assert run([100], "--design-life", "10", material=material).err.count("warning") == 0


def test_a_strict_run_fails_where_it_has_no_strength_to_check(run):
    material = STEEL.replace("ultimate_strength = 600", "")
    assert run([100], "--strict", material=material).status == 0
    assert run([-5000, 100], "--strict", material=material).status == 3
    (reason,) = ff.Result.open("out").reasons
    assert "the peak stress of 5000 MPa" in reason


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_output_that_cannot_be_written(run):
    run([-700])
    command = [sys.executable, "-c", "from fe_fatigue.cli import main; main()"]
    job = [*command, "run", "part.csv", *OPTIONS, "--design-life", "10", "--json"]
    with Path("/dev/full").open("w") as full:
        for arguments in (job, [*command, "--version"]):
            done = subprocess.run(arguments, stdout=full, stderr=subprocess.PIPE, text=True)
            assert (done.returncode, "Traceback" in done.stderr, "Exception" in done.stderr) == (2, False, False)
            assert "No space left" in done.stderr
        reader, writer = os.pipe()
        os.close(reader)
        assert subprocess.run(job, stdout=writer, stderr=full).returncode == 3
        os.close(writer)
