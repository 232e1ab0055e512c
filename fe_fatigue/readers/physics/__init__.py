"""Tests of a result against its own physics, which show whether it was read as its writer meant."""

from fe_fatigue.readers.physics.stage import check_physics, check_step, warnings_of
from fe_fatigue.readers.physics.verdicts import Check

__all__ = ["Check", "check_physics", "check_step", "warnings_of"]
