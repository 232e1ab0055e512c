"""Timing and memory for the benchmarks. Every figure is a ratio within one run."""

import os
import subprocess
import sys
import time
import tracemalloc

COMMAND = [sys.executable, "-c", "from fe_fatigue.cli import main; main()"]


def seconds(work, repeats=3):
    """The best of a few runs, so that the first may warm the compiled code."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def process(command, repeats=3):
    """The best wall time of a command, and its peak resident memory in MB (on Linux)."""
    peaks = []

    def run():
        child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        assert status == 0, f"{command} failed"
        peaks.append(usage.ru_maxrss / 1024)

    return seconds(run, repeats), peaks[-1]


def in_turn(commands, rounds):
    """What `process` gives for each command. They take turns, so that all meet the same state of the machine."""
    found = [[process(command, 1) for command in commands] for _ in range(rounds)]
    return [min(each) for each in zip(*found, strict=True)]


def allocated(work):
    """The peak, in MB, of what the work allocates."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6
