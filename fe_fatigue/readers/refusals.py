"""How a file is refused: as damaged, as not understood, or as too large. `blaming` adds the name of the file."""

import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.etree.ElementTree import ParseError

import numpy as np

from fe_fatigue.core.errors import InputError

MAX_ITEMS = 500_000_000  # Nodes, or elements.
MAX_STEPS = 1_000_000
MAX_COMPRESSION = 10_000  # Deflate cannot pass 1,032, and LZMA about 7,000.
AGAIN = "Copy it again, or write it again from the solver."
_BROKEN = (EOFError, zlib.error, ParseError)  # Any other exception may as well be the reader's fault as the file's.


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


class _NamedError(InputError):
    """An error whose message already names its file."""


@contextmanager
def blaming(name: str, doing: str = "it cannot be read") -> Iterator[None]:
    """Make any failure an InputError that names the file, and keep libraries' warnings off the terminal."""
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            yield
    except _NamedError:
        raise
    except InputError as error:
        text, whole = str(error), str(Path(name).absolute())
        text = name + text.removeprefix(whole) if text.startswith(whole) else text
        raise _NamedError(text if text.startswith(name) else f"{name}: {text}") from None
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise _NamedError(f"{name}: {doing} ({error}). Check the path and its permissions.") from None
    except (Exception, SystemExit) as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())[:300]
        broken = isinstance(error, _BROKEN) or (isinstance(error, OSError) and "truncated file" in cause)
        raise _NamedError(f"{name}: {(damaged if broken else unreadable)(f'{doing} ({cause})')}") from error
