"""The shear criteria's constants, recovered from axial and torsion tests that follow their closed forms."""

import numpy as np
import pytest

import fe_fatigue as ff
from fe_fatigue.materials.specimens.torsion_tests import read_tests
from fe_fatigue.tables import table_of
from tests.models import assess, cloud, tensors

LIVES = np.geomspace(300, 1e6, 6).round()
E, NU, YIELD = 2e5, 0.3, 400.0
STRESS, PLASTIC = 1000 * (2 * LIVES) ** -0.1, 0.4 * (2 * LIVES) ** -0.55
GIVEN = {"youngs_modulus": E, "poissons_ratio": NU, "yield_strength": YIELD, "strain_ratio": -1}
NONE = [0.0] * len(LIVES)


def strain_table(gamma, header="shear_strain_amplitude"):
    axial = {"strain_amplitude": [*(STRESS / E + PLASTIC), *NONE], "stress_amplitude": [*STRESS, *NONE]}
    return axial | {"mean_stress": NONE * 2, header: [*NONE, *gamma], "cycles": [*LIVES, *LIVES]}


@pytest.mark.parametrize("header", ["shear_strain_amplitude", "gamma_a", "γa", "Torsional strain amplitude"])
def test_fatemi_and_socies_k(header):
    gamma = ((1 + NU) * STRESS / E + 1.5 * PLASTIC) * (1 + 0.6 * STRESS / (2 * YIELD))
    (fit,) = ff.fit(strain_table(gamma, header), "fatemi-socie", **GIVEN)
    assert fit.constants["fatemi_socie_k"] == pytest.approx(0.6, rel=1e-4)
    assert fit.constants["fatigue_ductility_exponent"] == pytest.approx(-0.55)
    assert (fit.tests, fit.sd) == (12, pytest.approx(0, abs=1e-4))


def test_brown_and_millers_s():
    gamma = (1 + NU + 1.2 * (1 - NU)) * STRESS / E + (1.5 + 0.5 * 1.2) * PLASTIC
    (fit,) = ff.fit(strain_table(gamma), "brown-miller", **GIVEN)
    assert fit.constants["brown_miller_s"] == pytest.approx(1.2, rel=1e-4)
    assert fit.sd == pytest.approx(0, abs=1e-4)


def test_findleys_k_from_a_file_with_blank_cells_predicts_the_torsion_tests(tmp_path):
    rows = [f"{stress},,{life}" for stress, life in zip(STRESS, LIVES, strict=True)]
    rows += [f",{2 * stress / 1.6},{life}" for stress, life in zip(STRESS, LIVES, strict=True)]
    table = tmp_path / "tests.csv"
    table.write_text("\n".join(["sigma_a [MPa],shear stress range [MPa],cycles", *rows, "200,200,5432"]))
    fits = ff.fit(table, stress_ratio=-1)
    assert fits[0].constants["findley_k"] == pytest.approx((2 - 1.6) / (2 * np.sqrt(1.6 - 1)), rel=1e-3)
    assert [fit.tests for fit in fits if fit.criterion in ("findley", "swt")] == [12, 6]
    assert any("both axial load and shear are left out: row 14" in text for text in fits.warnings)
    fits.save(tmp_path / "steel.toml")
    torsion = cloud(tensors(1, xy=STRESS[2] / 1.6))
    result = assess(torsion, material=ff.material(tmp_path / "steel.toml"), criterion="findley")
    assert result.life == pytest.approx(LIVES[2], rel=1e-3)


@pytest.mark.parametrize(
    ("table", "criterion", "given", "message"),
    [
        ({"stress_amplitude": STRESS, "cycles": LIVES}, "findley", {}, "needs torsion tests"),
        ({"tau_a": STRESS, "cycles": LIVES}, "findley", {}, "Add axial tests"),
        (strain_table(PLASTIC), "findley", {}, "`shear_stress_amplitude`"),
        (strain_table(PLASTIC), "fatemi-socie", {"youngs_modulus": E}, "poissons_ratio"),
        (strain_table(PLASTIC), "fatemi-socie", {"youngs_modulus": E, "poissons_ratio": NU}, "yield_strength"),
    ],
)
def test_what_is_missing_is_named(table, criterion, given, message):
    with pytest.raises(ff.InputError, match=message):
        ff.fit(table, criterion, **given)


@pytest.mark.parametrize(("axial_unit", "shear_unit"), [("%", "%"), ("mm/mm", "%"), ("microstrain", "mm/mm")])
def test_a_combined_test_is_told_from_the_others_in_any_units(axial_unit, shear_unit):
    per_strain = {"mm/mm": 1, "%": 100, "microstrain": 1e6}
    axial, shear = np.array([0.006, 0.004, 0, 0.003]), np.array([0, 0, 0.008, 0.005])
    columns = {
        f"strain_amplitude [{axial_unit}]": axial * per_strain[axial_unit],
        f"shear_strain_amplitude [{shear_unit}]": shear * per_strain[shear_unit],
        "cycles": [1234, 23456, 3456, 5432],
    }
    pulled, twisted, warnings = read_tests(table_of(columns), {})
    assert (pulled[None].life.tolist(), twisted[None].life.tolist()) == ([1234, 23456], [3456])
    assert any("both axial load and shear are left out: row 4" in text for text in warnings)
