"""Saving a result, and its short form in the terminal."""

from pathlib import Path
from typing import TYPE_CHECKING

from fe_fatigue.cli.common import print_document, warn

if TYPE_CHECKING:
    from fe_fatigue.analysis.assessment import Assessment

NOT_PASSED = 3


def finish(result: "Assessment", output: Path, pictures: bool, as_json: bool) -> int:
    """Returns the exit status."""
    from fe_fatigue.outputs.folder import save
    from fe_fatigue.outputs.sheets.result_sheet import result_sheet

    warn([*result.warnings, *save(result, output, pictures)])
    if as_json:
        print_document((output / "summary.json").read_text("utf-8").rstrip())
    else:
        print(result_sheet(result).text(with_warnings=False))
        print(f"Saved in {output}: open {'life.png or ' * (output / 'life.png').exists()}report.html.")
    return NOT_PASSED if result.passed is False else 0
