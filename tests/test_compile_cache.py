import os
import subprocess
import sys

SCRIPT = """
import sys
from fe_fatigue.core import arrays
import helper

arrays.compiled_sources_digest = lambda: sys.argv[1]


@arrays.compiled
def loop():
    return helper.value()


print(loop(), sum(loop.stats.cache_hits.values()))
"""


def test_a_loop_is_compiled_again_when_only_what_it_calls_has_changed(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)

    def run(value):
        helper = f"from fe_fatigue.core.arrays import inner\n@inner\ndef value(): return {value}"
        (tmp_path / "helper.py").write_text(helper)
        command = [sys.executable, "-B", tmp_path / "script.py", str(value)]
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout.split()

    assert [run(1), run(1), run(2)] == [["1", "0"], ["1", "1"], ["2", "0"]]
