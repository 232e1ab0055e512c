"""The README and the page on job files: their examples run, and every link leads somewhere."""

import re
import shlex
import shutil
from dataclasses import fields
from pathlib import Path

import pytest

import fe_fatigue as ff
from fe_fatigue.analysis.fatigue_settings import Fatigue
from fe_fatigue.analysis.regions import Region
from fe_fatigue.loading.loading_settings import Block
from fe_fatigue.readers.options import Options
from tests.manual import ROOT, blocks

README, JOB_FILE = "README.md", "docs/job-file.md"


@pytest.fixture
def clone(tmp_path, monkeypatch):
    for name in ("disk", "bolt_hole"):
        shutil.copytree(ROOT / "example_models" / name, tmp_path / "example_models" / name)
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("clone")
@pytest.mark.parametrize(("page", "folder"), [(README, "."), (JOB_FILE, "example_models/disk")], ids=["README", "job"])
def test_the_commands_run(page, folder, cli, monkeypatch):
    monkeypatch.chdir(folder)
    lines = "".join(blocks(page, "console")).splitlines()
    assert lines
    for line in lines:
        arguments = shlex.split(line)[2:]
        outcome = cli(*arguments, *["--no-pictures"] * (arguments[0] == "run"))
        assert outcome.status == 0, outcome.err


@pytest.mark.usefixtures("clone")
def test_the_readmes_python_gives_the_life_of_the_disks_job():
    names = {}
    exec(blocks(README, "python")[0].replace('"disk-results"', '"disk-results", pictures=False'), names)
    assert ff.Result.open("disk-results").min_life == ff.run("example_models/disk/job.toml").min_life


@pytest.mark.usefixtures("clone")
def test_each_table_on_the_job_page_runs():
    first, *tables = blocks(JOB_FILE, "toml")
    job = Path("example_models/disk/page.toml")
    for table in ("", *tables):
        job.write_text((first.replace("ratio = 0.1", "") if "[[loading" in table else first) + table)
        result = ff.run(job)
        assert 1 < result.min_life < 1e9
        assert (len(result.features), result.life_unit == "repeats") == (table.count("[[feat"), "[[loading" in table)


def test_the_job_page_has_every_key():
    specs = ff.Loading, ff.Channel, ff.Mission, Block, Fatigue, ff.Notch, ff.Feature, Region
    keys = [*(each.name for each in fields(Options)), *(key for spec in specs for key in spec.model_fields)]
    page = (ROOT / JOB_FILE).read_text("utf-8")
    assert [key for key in keys if not re.search(rf"`{key}\b|^{key} =", page, re.MULTILINE)] == []


def test_the_readme_links_every_page():
    readme = (ROOT / README).read_text("utf-8")
    assert [page.name for page in ROOT.glob("docs/*.md") if f"(docs/{page.name})" not in readme] == []


def test_every_link_leads_to_a_file_and_a_heading():
    for page in (*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("plugins/*/README.md")):
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / file if file else page
            assert target.exists(), (page.name, file)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings], anchor
