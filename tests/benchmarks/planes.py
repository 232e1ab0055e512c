"""The example sector's mission with each search over planes, beside the same job with `principal`.

The work is the whole job without pictures: lives, paths, load factors and hot spots. It is timed in a process that is
already running, and as a command.
"""

import tempfile
from functools import partial

import fe_fatigue as ff
from tests.benchmarks.measure import COMMAND, process, seconds
from tests.manual import ROOT

JOB = ROOT / "example_models" / "disk" / "mission.toml"
STRAIN_LIFE = {  # Illustrative: the bundled alloy has no such constants.
    "youngs_modulus": 180e3,
    "poissons_ratio": 0.3,
    "yield_strength": 1000,
    "fatigue_ductility_coefficient": 0.3,
    "fatigue_ductility_exponent": -0.7,
    "fatemi_socie_k": 1,
}
SETTINGS = {
    "principal": ["fatigue.reduction=principal"],
    "critical-plane": ["fatigue.reduction=critical-plane"],
    "fatemi-socie": ["fatigue.criterion=fatemi-socie", *(f"material.{key}={x}" for key, x in STRAIN_LIFE.items())],
}


def in_python(settings):
    return ff.run(JOB, settings=settings).hotspots


def as_command(settings):
    with tempfile.TemporaryDirectory() as folder:
        flags = [word for each in [*settings, "fatigue.design_life=1000"] for word in ("--set", each)]
        process([*COMMAND, "run", JOB, *flags, "--no-pictures", "-o", folder], 1)


if __name__ == "__main__":
    for work, where in ((in_python, "in a running process"), (as_command, "as a command")):
        # In turn, so that every side meets the same state of the machine.
        rounds = [[seconds(partial(work, each), 1) for each in SETTINGS.values()] for _ in range(5)]
        best = dict(zip(SETTINGS, map(min, zip(*rounds, strict=True)), strict=True))
        principal = best.pop("principal")
        print(f"{where}: principal {principal:.2f} s")
        for name, own in best.items():
            print(f"    {name} {own:.2f} s: {own / principal:.2f} times as long")
