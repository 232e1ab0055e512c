"""`--help` and the second `demo --no-pictures`, beside importing PyVista; and the first `demo` beside the second.

The first is given an empty folder for numba's cache, as after installing.
"""

import os
import sys
import tempfile

from tests.benchmarks.measure import COMMAND, process

if __name__ == "__main__":
    peer = process([sys.executable, "-c", "import pyvista"], 7)[0]
    print(f"import pyvista: {peer:.2f} s")
    print(f"--help: {process([*COMMAND, '--help'], 7)[0] / peer:.2f} times as long")
    with tempfile.TemporaryDirectory() as folder:
        print(f"demo: {process([*COMMAND, 'demo', '--no-pictures', '-o', folder], 5)[0] / peer:.2f} times as long")
    for flags in ([], ["--no-pictures"]):
        rounds = []
        for _ in range(3):
            with tempfile.TemporaryDirectory() as cache, tempfile.TemporaryDirectory() as folder:
                os.environ["NUMBA_CACHE_DIR"] = cache
                rounds.append([process([*COMMAND, "demo", *flags, "-o", folder], 1)[0] for _ in range(2)])
        first, second = map(min, zip(*rounds, strict=True))
        print(
            f"the first {' '.join(['demo', *flags])}: {first:.1f} s, {first / second:.2f} times as long as the second"
        )
