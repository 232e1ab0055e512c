"""Runs blocks of nodes on threads or on a Dask cluster. Blocks never depend on who runs them, so nor do results."""

import os
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from math import ceil
from typing import Any, TypeVar

import numpy as np

from fe_fatigue.core.errors import InputError

Progress = Callable[[str, int, int], None]  # The stage, the blocks done, and their total.
_Block = TypeVar("_Block")
_Value = TypeVar("_Value")
_TASKS_PER_THREAD = 16  # Enough to balance the load, and to lose little with a worker.


@dataclass(frozen=True)
class Workers:
    threads: int | None = None
    client: Any = None
    progress: Progress | None = None

    def __post_init__(self) -> None:
        if self.threads is not None and self.threads < 1:
            raise InputError(f"`threads` cannot be {self.threads}. Give 1 or more, or leave it out to use every core.")

    @property
    def cores(self) -> int:
        """How many to use on this machine."""
        available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return self.threads or available or 1

    def map(self, stage: str, function: Callable[[_Block], _Value], blocks: Sequence[_Block]) -> Iterator[_Value]:
        """The function's value for each block, in order."""
        values = self._on_threads(function, blocks) if self.client is None else self._on_cluster(function, blocks)
        report = self.progress or (lambda *_: None)
        report(stage, 0, len(blocks))
        try:
            for done, value in enumerate(values, 1):
                report(stage, done, len(blocks))
                yield value
        finally:
            values.close()

    def here(self, function: Callable[[_Block], _Value], blocks: Sequence[_Block]) -> list[_Value]:
        """The same on this machine's threads, for work too short to send or to report."""
        return list(self._on_threads(function, blocks))

    @contextmanager
    def meanwhile(self, work: Callable[[], object]) -> Iterator[None]:
        """Does the work beside the block, if there is a core for it."""
        if self.cores == 1:
            yield
            work()
            return
        with ThreadPoolExecutor(1) as pool:
            future = pool.submit(work)
            yield
            future.result()

    def _on_threads(self, function: Callable[[Any], Any], blocks: Sequence[Any]) -> Any:
        threads = min(self.cores, len(blocks))
        # Freeing one large array raises the size up to which glibc reuses memory. The blocks' arrays are then not
        # fetched from the system again and again, which is slow.
        np.empty(30_000_000, np.uint8)
        if threads <= 1:
            yield from map(function, blocks)
            return
        pool = ThreadPoolExecutor(threads)
        try:
            yield from pool.map(function, blocks)
        finally:
            pool.shutdown(wait=False, cancel_futures=True)

    def _on_cluster(self, function: Callable[[Any], Any], blocks: Sequence[Any]) -> Any:
        tasks = _TASKS_PER_THREAD * max(1, sum(self.client.nthreads().values()))
        size = ceil(len(blocks) / tasks) or 1
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # The function is sent as a task, which the scheduler can run again. Scattered data die with their worker.
            shared = self.client.submit(_unpack, _pack(function), pure=False)
            futures = [
                self.client.submit(_run, shared, _Batch(blocks[start : start + size]), pure=False)
                for start in range(0, len(blocks), size)
            ]
        try:
            for future in futures:
                yield from future.result()
        finally:
            self.client.cancel([shared, *futures])


class _Batch:
    """Keeps Dask from searching the blocks for tasks of its own."""

    def __init__(self, blocks: Sequence[Any]) -> None:
        self.blocks = blocks


class _Shared:
    """The function that all tasks share.

    It goes from worker to worker as the bytes that it came in, since a local plugin's classes cannot be imported there.
    """

    def __init__(self, packed: bytes) -> None:
        import pickle

        self.packed, self.function = packed, pickle.loads(packed)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Shared, (self.packed,)


def _pack(function: Callable[[Any], Any]) -> bytes:
    import cloudpickle

    for name, module in list(sys.modules.items()):
        if name.startswith("fe_fatigue_local_"):
            cloudpickle.register_pickle_by_value(module)
    return cloudpickle.dumps(function)


def _unpack(packed: bytes) -> _Shared:
    return _Shared(packed)


def _run(shared: _Shared, batch: _Batch) -> list[Any]:
    return [shared.function(block) for block in batch.blocks]


@contextmanager
def connect(address: str | None) -> Iterator[Any]:
    """A client of the Dask scheduler at `address`, or None without one."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. Install fe-fatigue with its `dask` extra.") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address} ({error}). Check --scheduler.") from None
    with client:
        yield client


def slices(total: int, size: int) -> list[slice]:
    return [slice(start, min(start + size, total)) for start in range(0, total, size)]
