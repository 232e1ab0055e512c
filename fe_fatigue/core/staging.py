"""Writing files whole or not at all: they are made in a hidden folder, the stage, and then renamed into place.

To replace an earlier run's files, the stage first lists the new ones in `arriving`. The old files are moved into its
folder `earlier`, it gets the mark `cleared`, and the new files are moved out. If the process is killed on the way, the
next writer finds the stage. Those marks tell it how far the swap had got, and it puts the old files back.
"""

import os
import shutil
import signal
import sys
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from fe_fatigue.core.errors import InputError

PNG_MARK = b"Software\0fe-fatigue"
_PREFIX = ".fe-fatigue-partial-"


def write_whole(path: Path, data: bytes) -> None:
    """Write one file, or leave what was there."""
    write_all({path: data})


def write_all(files: Mapping[Path, bytes]) -> None:
    """Write these files, in any folders. None is replaced until all are on the disk; then they are, in order."""
    folders = {path: path.parent.resolve() for path in files}
    staged = {}
    replaced: list[str] = []
    with ExitStack() as stack:
        for folder in sorted(set(folders.values())):  # One order, so that two writers cannot wait for each other.
            here = [path for path in files if folders[path] == folder]
            stage = stack.enter_context(staging(here[0].parent))
            for path in here:
                staged[path] = stage / path.name
                staged[path].write_bytes(files[path])
        with _uninterrupted():
            for path in files:
                try:
                    staged[path].replace(path)
                except OSError as error:
                    done = f"Only {', '.join(replaced)} was written" if replaced else "Nothing has changed"
                    raise InputError(
                        f"Cannot write {path}: {error.strerror or error}. {done}. "
                        "Close any program that holds it open, or choose another name."
                    ) from error
                replaced.append(str(path))


@contextmanager
def staging(directory: Path) -> Iterator[Path]:
    """A scratch folder inside `directory`, which is made if need be. A failure to write becomes an InputError."""
    try:
        directory.mkdir(parents=True, exist_ok=True)
        with _locked(directory):
            for left in directory.glob(f"{_PREFIX}*"):
                _recover(left, directory)
            stage = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=directory))
            try:
                yield stage
            finally:
                _recover(stage, directory)
    except OSError as error:
        cause = "a file has that name" if isinstance(error, FileExistsError) else error.strerror or error
        raise InputError(
            f"Cannot write into {directory}: {cause}. Earlier results there are unchanged. Choose a writable folder "
            "with enough space, and close any program that holds its files open."
        ) from error


def publish(stage: Path, directory: Path, marks: Mapping[str, bytes], inputs: Iterable[Path]) -> None:
    """Put the staged files in the place of an earlier run's. Refuses to replace an input, or anyone else's file.

    `marks` names all that a run can write, each with a mark that its first bytes hold if fe-fatigue wrote it.
    """
    inputs = [path for path in inputs if path.exists()]
    old, new = [], [name for name in marks if (stage / name).exists()]
    for name, mark in marks.items():
        path = directory / name
        is_input = path.exists() and any(path.samefile(each) for each in inputs)
        if not is_input and has_mark(path, mark):
            old.append(name)
        elif name in new and os.path.lexists(path):
            what = "is an input of this job" if is_input else "was not written by fe-fatigue"
            raise InputError(f"{path} {what}, and an output would replace it. Move it, or choose another folder (-o).")
    _swap(stage, directory, old, new)


def has_mark(path: Path, mark: bytes) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return mark in file.read(1024)


def _swap(stage: Path, directory: Path, old: Sequence[str], new: Sequence[str]) -> None:
    """Replace the files `old` of the directory by the files `new` of the stage. `staging` undoes it if it fails.

    All the old leave before any new arrives, so two runs never mix. The last name is the first to go and the last to
    come: while it is there, so are the rest.
    """
    (stage / "earlier").mkdir()
    (stage / "arriving").write_text("\n".join(new), "utf-8")
    with _uninterrupted():
        for name in reversed(old):
            (directory / name).replace(stage / "earlier" / name)
        (stage / "cleared").touch()
        for name in new:
            (stage / name).replace(directory / name)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back a request to stop, such as a scheduler's, until the block is done. Only the main thread can."""
    asked: list[int] = []
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGTERM) is None:
        yield
        return
    handler = signal.signal(signal.SIGTERM, lambda number, _: asked.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, handler)
        if asked:
            signal.raise_signal(signal.SIGTERM)


def _recover(stage: Path, directory: Path) -> None:
    """Undo a swap that did not finish, whether this process's or that of one which was killed, and drop its stage."""
    if (stage / "arriving").exists():
        new = (stage / "arriving").read_text("utf-8").splitlines()
        if new and (stage / new[-1]).exists():  # The last file never left the stage.
            _undo_swap(stage, directory, new)
        (stage / "arriving").unlink()
    shutil.rmtree(stage, ignore_errors=True)


def _undo_swap(stage: Path, directory: Path, new: Sequence[str]) -> None:
    if (stage / "cleared").exists():
        for name in new:
            if not (stage / name).exists():  # It has arrived.
                (directory / Path(name).name).unlink(missing_ok=True)
        (stage / "cleared").unlink()
    for file in sorted((stage / "earlier").iterdir(), key=lambda file: file.name == new[-1]):
        file.replace(directory / file.name)


@contextmanager
def _locked(directory: Path) -> Iterator[None]:
    """Wait for any other process that is writing here. Windows and some network file systems cannot lock a folder."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                handle = os.open(directory, os.O_RDONLY)
                stack.callback(os.close, handle)
                fcntl.flock(handle, fcntl.LOCK_EX)
        yield
