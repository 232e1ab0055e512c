"""Size limits, and the check that a header claims no more than its file can hold."""

from fe_fatigue.core.errors import InputError

MAX_ITEMS = 500_000_000  # Nodes, or elements.
MAX_STEPS = 1_000_000
MAX_COMPRESSION = 10_000  # Deflate cannot pass 1,032, and LZMA about 7,000.
AGAIN = "Copy it again, or write it again from the solver."


def damaged(cause: str) -> InputError:
    return InputError(f"{cause}, so the file is truncated or damaged. {AGAIN}")


def check_claim(count: int, what: str, room: float, limit: float = MAX_ITEMS) -> None:
    """Refuse a count, before anything is allocated for it. `room` is the most that the file could hold."""
    if not 0 <= count <= room:
        raise damaged(f"it claims {count:,} {what}, which it cannot hold")
    if count > limit:
        raise InputError(f"it has {count:,} {what}, and the limit is {limit:,.0f}. Export a part of the results.")
