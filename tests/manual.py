"""The checkout's root, and the examples on its pages."""

import doctest
import re
import shlex
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page, language):
    """`page` is a path from the root."""
    found = re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    assert found, (page, language)
    return found


def files(page):
    """The text of each file that a page under docs/ shows, by the name that ends the sentence above it."""
    pattern = r"`([\w-]+\.\w+)`[^`]*:\n\n```(?:csv|toml|text)\n(.*?)```"
    return dict(re.findall(pattern, (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL))


def commands(page):
    """Each command's words, and the output that is shown under it."""
    for block in blocks(f"docs/{page}", "console"):
        for entry in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
            command, _, shown = entry.partition("\n")
            yield shlex.split(command), shown


def assert_shown(shown, printed):
    assert doctest.OutputChecker().check_output(shown or "...", printed, LOOSELY), f"{shown}\nis now\n{printed}"


def assert_python_shown(page):
    session = doctest.DocTestParser().get_doctest("\n".join(blocks(f"docs/{page}", "pycon")), {}, page, "", 0)
    failed, attempted = doctest.DocTestRunner(optionflags=LOOSELY).run(session)
    assert attempted
    assert not failed
