"""One job under every criterion."""

from dataclasses import dataclass
from os import PathLike
from typing import Any

from fe_fatigue.api.printing import Printable
from fe_fatigue.core.parallel import Progress, Workers
from fe_fatigue.jobs import comparison
from fe_fatigue.jobs.overrides import Overrides, as_settings
from fe_fatigue.outputs.sheets.comparison_sheet import comparison_sheet
from fe_fatigue.outputs.sheets.sheet import Sheet


@dataclass(frozen=True)
class Comparison(Printable):
    """The keys of `fe-fatigue compare --json`. `criteria` has a dict for each criterion, ready for a data frame."""

    life_unit: str
    criteria: list[dict[str, Any]]
    warnings: list[str]

    def _sheet(self) -> Sheet:
        return comparison_sheet(self.life_unit, self.criteria, self.warnings)


def compare(
    job: str | PathLike[str],
    *,
    settings: Overrides | None = None,
    threads: int | None = None,
    client: Any = None,
    progress: Progress | None = None,
) -> Comparison:
    """The job's hot spots and features under every criterion that its material supports. Keywords are as in `run`."""
    return Comparison(**comparison.compare(job, as_settings(settings), Workers(threads, client, progress)))
