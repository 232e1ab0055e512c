"""The pages on materials, fitting and spectra: each file that they show is saved, and each example is run on it."""

import re

import pytest

from tests.manual import ROOT, assert_python_shown, assert_shown, commands, files


@pytest.mark.parametrize("page", ["materials.md", "fitting.md", "spectrum.md"])
def test_every_example_prints_what_the_page_shows(page, checkout, cli):
    text, saved = (ROOT / "docs" / page).read_text("utf-8"), files(page)
    languages = re.findall(r"^```(.*)$", text, re.MULTILINE)[::2]
    assert len([each for each in languages if each not in ("console", "pycon")]) == len(saved), "a block is not run"
    for name, content in saved.items():
        assert re.search(rf"^\$ .* {re.escape(name)}\b", text, re.MULTILINE), f"no command uses {name}"
        (checkout / name).write_text(content, "utf-8")
    for (program, *arguments), shown in commands(page):
        done = cli(*arguments, *["--no-pictures"] * (arguments[0] in ("run", "fit")))
        assert (program, done.status) == ("fe-fatigue", 0), done.err
        assert_shown(shown, done.out)
    assert_python_shown(page)
