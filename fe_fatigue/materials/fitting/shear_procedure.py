"""How a shear criterion is fitted to axial and torsion tests together.

Each test becomes the two states of stress and strain at the ends of its cycle, and the criterion is taken on their
planes. A criterion with a curve of its own gets that curve and its constant in one regression. One that stands on the
strain-life constants takes those from the reversed axial tests, and then its constant from the torsion tests.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.constants import POISSONS_RATIO, YOUNGS_MODULUS, Constants
from fe_fatigue.criteria.base import Criterion, Cycles
from fe_fatigue.criteria.strain import STRAIN_LIFE, CoffinManson
from fe_fatigue.materials.fitting.estimation import Estimate, fit_to_lives
from fe_fatigue.materials.fitting.planning import check_needs, plan
from fe_fatigue.materials.fitting.procedure import Procedure
from fe_fatigue.materials.fitting.regression import Undetermined
from fe_fatigue.materials.specimens.specimens import Specimens

_ANGLES = {"largest-shear": np.radians([45.0]), "most-damage": np.radians(np.linspace(0, 90, 361))}


@dataclass
class ShearProcedure(Procedure):
    axial: Procedure | None = None  # For the strain-life constants, where those are to be found.

    @property
    def takes_intercept(self) -> bool:
        return False

    def evaluated(self, tests: Specimens, constants: Constants, vary: str) -> Array:
        from fe_fatigue.loading.shear_counting import shear_cycle  # It loads numba, which no other fit needs.

        constants = Constants({**constants, **self.given}, constants.material)  # One modulus, not each test's own.
        angles = _ANGLES[self.criterion.plane]
        normals = np.tile(np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]), (len(tests), 1, 1))
        ends = shear_cycle(_states(tests, constants, vary, self.criterion.uses_strain), normals)
        extremes = [pick(*pair) for pair in (ends[:2], ends[2:4]) for pick in (np.maximum, np.minimum)]
        cycles = Cycles(*[*extremes, ends.shear_stress, ends.shear_strain])
        return self.criterion.equivalent(cycles, constants).max(axis=1)

    def estimate(self, tests: Specimens) -> Estimate:
        if not _on_strain_life(self.criterion):
            return super().estimate(tests)
        twisted = tests.values["torsion"] > 0
        found = self.axial.estimate(tests[~twisted]) if self.axial else Estimate()
        if not self.free:
            return found

        def life(values: Mapping[str, float]) -> Array:
            known = {**found.values, **values}
            return self.curve(known).life(self.equivalent(tests[twisted], known))

        return found | fit_to_lives(life, tests[twisted], self.free)


def plan_shear(
    criterion: Criterion, axial: Specimens, torsion: Specimens | None, given: Mapping[str, Any], shape: str
) -> tuple[Procedure, Specimens]:
    """The procedure, and the tests that it takes. Raises `Undetermined` where they cannot serve the criterion."""
    free = [each for each in criterion.constants if each.fit is not None and each.name not in given]
    if torsion is None or torsion.runout.all():
        raise Undetermined(
            "it needs torsion tests that failed. Add rows with `shear_stress_amplitude` or `shear_strain_amplitude`",
            "torsion tests",
        )
    for kind in ["strain"] * criterion.uses_strain + ["stress"] * (criterion.quantity != "strain"):
        if f"{kind}_amplitude" not in torsion.values:
            key = f"`shear_{kind}_amplitude`"
            raise Undetermined(f"the torsion tests do not give {key}. Add that column", key)
    strain_life, tests = _on_strain_life(criterion), _together(axial, torsion)
    knee = shape == "knee" and not strain_life
    procedure = ShearProcedure(criterion, dict(given), "power" if shape == "knee" else shape, free, None, [], knee)
    for each in (YOUNGS_MODULUS, POISSONS_RATIO) * criterion.uses_strain:
        if each.name not in given:
            raise Undetermined(f"`{each.name}` is not known. Give it (--set {each.name}=...)", f"`{each.name}`")
    check_needs(procedure, tests, strain_life)
    if strain_life and any(each.name not in given for each in STRAIN_LIFE):
        procedure.axial = plan(CoffinManson(), axial, given, shape, None)
    procedure.notes.append(f"It is fitted to {len(axial)} axial and {len(torsion)} torsion tests, and scored on both.")
    if not {"max_stress", "max_strain"} & torsion.values.keys():
        procedure.notes.append("The torsion tests give no ratio, and are taken as fully reversed.")
    return procedure, tests


def _on_strain_life(criterion: Criterion) -> bool:
    return set(STRAIN_LIFE) <= set(criterion.constants)


def _together(axial: Specimens, torsion: Specimens) -> Specimens:
    """In the rows that `torsion` marks, the stresses and strains are shears. What they do not give is 0."""
    values = {"ratio": np.full(len(torsion), -1.0)}
    for kind in ("stress", "strain"):
        amplitude = torsion.values.get(f"{kind}_amplitude", np.zeros(len(torsion)))
        values |= {f"max_{kind}": amplitude, f"min_{kind}": -amplitude, f"{kind}_ratio": values["ratio"]}
    values |= torsion.values
    values.setdefault("youngs_modulus", np.full(len(torsion), np.nan))
    joined = {key: np.append(each, values.get(key, np.zeros(len(torsion)))) for key, each in axial.values.items()}
    joined["torsion"] = np.append(np.zeros(len(axial)), np.ones(len(torsion)))
    columns = ((each.rows, each.life, each.runout) for each in (axial, torsion))
    rows, life, runout = map(np.concatenate, zip(*columns, strict=True))
    return Specimens(rows, life, runout, joined)


def _states(tests: Specimens, constants: Constants, vary: str, with_strain: bool) -> Array:
    """(tests, 2, 6 or 12), in principal axes. Sideways, elastic strain follows Poisson's ratio, and the rest a half."""
    cycles, twisted = tests.cycles(vary), tests.values["torsion"][:, None, None] > 0
    stress = np.column_stack([cycles.max_stress, cycles.min_stress])[..., None]
    along, sideways, shear = np.array([[1, 0, 0, 0, 0, 0], [0, 1, 1, 0, 0, 0], [1, -1, 0, 0, 0, 0]], float)
    parts = [stress * np.where(twisted, shear, along)]
    if with_strain:
        strain = np.column_stack([cycles.max_strain, cycles.min_strain])[..., None]
        lateral = (0.5 - constants["poissons_ratio"]) * stress / constants["youngs_modulus"] - 0.5 * strain
        parts.append(np.where(twisted, strain / 2 * shear, strain * along + lateral * sideways))
    return np.concatenate(parts, axis=2)
