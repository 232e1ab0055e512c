"""The nodes that have no life, counted by the reason."""

import numpy as np

from fe_fatigue.analysis.assessment import Assessment
from fe_fatigue.core.status import Status, has_flag


def not_assessed(result: Assessment) -> int:
    """The nodes that have no life, though the job did not exclude them."""
    return int(np.isnan(result.life).sum()) - excluded(result)


def excluded(result: Assessment) -> int:
    return int(np.count_nonzero(has_flag(result.status, Status.EXCLUDED)))


def without_life(result: Assessment) -> list[str]:
    """What the maps' magenta stands for."""
    counts = {"not assessed": not_assessed(result), "excluded": excluded(result)}
    return [f"{why}: {count:,} node{'s' * (count > 1)}" for why, count in counts.items() if count]
