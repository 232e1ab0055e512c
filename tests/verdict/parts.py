"""A steel whose lives are known in closed form, and parts that are a few points of stress."""

import numpy as np

import fe_fatigue as ff
from tests.models import cloud, tensors

STEEL = """\
format = 1
name = "steel"
youngs_modulus = 200000
poissons_ratio = 0.3
ultimate_strength = 600
yield_strength = 400
fatigue_strength = 150
knee_cycles = 1e6
slope = 5
sd = 0.2
cyclic_strength_coefficient = 1000
cyclic_hardening_exponent = 0.2
"""
WARM_AND_HOT = """
[[data]]
temperature = 100

[[data]]
temperature = 500
ultimate_strength = 400
yield_strength = 300
fatigue_strength = 60
"""


def steel(folder, temperature=None, **keys):
    """With a temperature, it also has weaker data at 500 C."""
    path = folder / "steel.toml"
    path.write_text(STEEL + (WARM_AND_HOT if temperature else ""))
    return ff.material(path, temperature, **keys)


def point(**components):
    return tensors(max(np.size(each) for each in components.values()), **components)


def between(material, high, low, **keys):
    """One cycle between two states."""
    return ff.analyze(cloud(high, low), material, ff.Loading(steps=[1, 2]), **{"criterion": "swt"} | keys)
