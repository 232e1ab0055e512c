import subprocess
import sys

import numpy as np
import pytest


@pytest.mark.usefixtures("ccx")
def test_the_loop_finds_inglis_stress_and_a_life_that_rises_as_the_hole_lengthens(checkout):
    script = "example_models/design_loop/hole_shape.py"
    done = subprocess.run([sys.executable, script, "0.8", "2"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    aspect, peak, life = np.loadtxt(done.stdout.splitlines(), skiprows=1).T
    assert peak == pytest.approx(290 * (1 + 2 / aspect), rel=0.02)  # An elliptical hole in an infinite plate.
    assert life[1] > 10 * life[0]
    assert (checkout / "hole-shape.png").read_bytes().startswith(b"\x89PNG")
