"""A load as a table gives it."""

from dataclasses import dataclass, field

from fe_fatigue.core.arrays import Array


@dataclass(frozen=True, eq=False)
class Record:
    """A history; or, with `counts`, blocks of cycles, whose maxima and minima take turns in `values`."""

    values: Array
    source: str  # What messages call it.
    quantity: str = ""  # The header's name for it.
    unit: str | None = None  # As the header states it.
    times: Array | None = None  # For blocks, their rows in the table.
    counts: Array | None = None
    warnings: list[str] = field(default_factory=list)
