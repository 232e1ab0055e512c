"""Standard output and error that cannot be written: a full disk, or a pipe whose reader has gone."""

import errno
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any, TextIO, cast

from fe_fatigue.core.errors import InputError


class _Guarded:
    """Notes the first failure and discards the rest, so that the command still saves its files."""

    def __init__(self, stream: TextIO) -> None:
        self.stream = stream
        self.failure: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)

    def write(self, text: str) -> int:
        self._attempt(lambda: self.stream.write(text))
        return len(text)

    def flush(self) -> None:
        self._attempt(self.stream.flush)

    def _attempt(self, action: Callable[[], object]) -> None:
        try:
            action()
        except OSError as error:
            self.failure = self.failure or error
            with suppress(OSError), Path(os.devnull).open("w") as nowhere:  # Or Python would fail again as it exits.
                os.dup2(nowhere.fileno(), self.stream.fileno())


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Lost output is an error. A reader that stopped early, as `head` does, leaves the exit status as it is."""
    if sys.stdout is None or sys.stderr is None:  # Closed by the caller. Printing to them does nothing.
        yield
        return
    output = _Guarded(sys.stdout)
    with redirect_stdout(cast(TextIO, output)), redirect_stderr(cast(TextIO, _Guarded(sys.stderr))):
        try:
            yield
        except SystemExit:
            output.flush()
            if output.failure and output.failure.errno != errno.EPIPE:
                raise InputError(
                    f"Standard output could not be written ({output.failure.strerror}), so what it holds is "
                    "incomplete. Any files were saved as usual. Free some space, or send it elsewhere."
                ) from None
            raise


def print_error(message: str) -> None:
    if sys.stderr is not None:
        print(f"error: {message}", file=cast(TextIO, _Guarded(sys.stderr)))
