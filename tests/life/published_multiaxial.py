"""The published tests in ../shared/data/tests, predicted through the product from axial constants alone."""

import csv
from pathlib import Path

import meshio
import numpy as np

import fe_fatigue as ff
from tests.models import tensors

FOLDER = Path(__file__).parents[3] / "shared" / "data" / "tests"
_KEYS = ["youngs_modulus", "poissons_ratio", "yield_strength"]
_KEYS += [f"fatigue_{part}_{term}" for part in ("strength", "ductility") for term in ("coefficient", "exponent")]
STEELS = {  # The last four of each are fitted to its axial tests.
    "sae1045": dict(zip(_KEYS, (202e3, 0.2785, 382, 1053.5, -0.1107, 0.3316, -0.4932), strict=True)),
    "ss304": dict(zip(_KEYS, (185e3, 0.3, 325, 1151.2, -0.1320, 0.1727, -0.3999), strict=True)),
}
_ANGLE = np.radians(np.arange(0, 360, 5))


def _rows(name):
    with (FOLDER / f"{name}.csv").open() as file:
        for row in csv.DictReader(file):
            words = {key: row.pop(key) for key in ("row", "material", "note") if key in row}
            if all(row.values()):
                yield {key: float(value) for key, value in row.items()} | words


def _analyze(steps, phase, material, criterion):
    """`steps` are the fields of the axial amplitude, the torsional amplitude, and the mean."""
    names = {"strain_field": "E", "shear_strain": "tensor"} if "E" in steps[0] else {}
    model = ff.read([meshio.Mesh(np.zeros((1, 3)), [], fields) for fields in steps], **names)
    histories = np.sin(_ANGLE), np.sin(_ANGLE - np.radians(phase)), None
    channels = [ff.Channel(step=step, history=each) for step, each in enumerate(histories, 1)]
    return ff.analyze(model, material, ff.Loading(channels=channels), criterion=criterion, reduction="critical-plane")


def tube_lives(criterion):
    """For each tube that failed: its steel, its kind of loading, and its tested and predicted lives."""
    for steel, constants in STEELS.items():
        material = ff.material(None, fatemi_socie_k=1.0, brown_miller_s=0.5, **constants)
        for test in _rows(f"{steel}-tubes"):
            if test["runout"]:
                continue
            axial, elastic = test["eps_a"], test["sigma_a"] / constants["youngs_modulus"]
            lateral = -constants["poissons_ratio"] * elastic - 0.5 * (axial - elastic)
            steps = [
                {"S": tensors(1, xx=test["sigma_a"]), "E": tensors(1, xx=axial, yy=lateral, zz=lateral)},
                {"S": tensors(1, xy=test["tau_a"]), "E": tensors(1, xy=test["gamma_a"] / 2)},
                {"S": tensors(1, xx=test["sigma_m"]), "E": tensors(1)},
            ]
            combined = "out of phase" if test["phase_deg"] else "in phase"
            kind = "axial" if not test["gamma_a"] else combined if axial else "torsion"
            yield steel, kind, test["cycles"], _analyze(steps, test["phase_deg"], material, criterion).min_life


def limit_ratios(criterion):
    """For each state at a fatigue limit: whether it has a mean stress, and its equivalent over the axial limit."""
    for test in _rows("fatigue-limits"):
        ratio = test["axial_limit"] / test["torsion_limit"]
        curve = {"fatigue_strength": test["axial_limit"], "knee_cycles": 1e6, "slope": 10}
        material = ff.material(None, findley_k=(2 - ratio) / (2 * np.sqrt(ratio - 1)), **curve)
        parts = {"xx": test["sigma_a"]}, {"xy": test["tau_a"]}, {"xx": test["sigma_m"], "xy": test["tau_m"]}
        result = _analyze([{"S": tensors(1, **each)} for each in parts], test["phase_deg"], material, criterion)
        yield bool(test["sigma_m"] or test["tau_m"]), result.equivalent[0] / test["axial_limit"]
