"""Size limits, and the refusals of a file that is damaged or is not understood."""

from fe_fatigue.core.errors import InputError

MAX_ITEMS = 500_000_000  # Nodes, or elements.
MAX_STEPS = 1_000_000
MAX_COMPRESSION = 10_000  # Deflate cannot pass 1,032, and LZMA about 7,000.
AGAIN = "Copy it again, or write it again from the solver."


def damaged(cause: str) -> InputError:
    """For a file that breaks its own format: it stops short, or contradicts its header."""
    return InputError(f"{cause}, so the file is truncated or damaged. {AGAIN}")


def unreadable(cause: str) -> InputError:
    """For a file that may well be whole, but holds something that the reader does not expect."""
    return InputError(
        f"{cause}. If the program that wrote the file can open it, export the results another way, as docs/formats.md "
        "describes. Otherwise write it again."
    )


def check_claim(count: int, what: str, room: float, limit: float = MAX_ITEMS) -> None:
    """Refuse a count, before anything is allocated for it. `room` is the most that the file could hold."""
    if not 0 <= count <= room:
        raise damaged(f"it claims {count:,} {what}, which it cannot hold")
    if count > limit:
        raise InputError(f"it has {count:,} {what}, and the limit is {limit:,.0f}. Export a part of the results.")
