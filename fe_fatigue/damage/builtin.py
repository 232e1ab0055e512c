"""Registers the built-in damage rules."""

from fe_fatigue.core.hookspecs import hookimpl
from fe_fatigue.damage.base import DamageRule
from fe_fatigue.damage.energy import EnergyLinear, EnergyNonlinear, EnergyPlastic
from fe_fatigue.damage.linear import CorrectedLinear, Miner, SpectrumFullness


@hookimpl
def fe_fatigue_damage_rules() -> list[DamageRule]:
    return [Miner(), CorrectedLinear(), SpectrumFullness(), EnergyPlastic(), EnergyLinear(), EnergyNonlinear()]
