"""The [fatigue] table."""

from typing import Annotated, ClassVar

from pydantic import Field

from fe_fatigue.core.settings import Spec, one_of


class Fatigue(Spec):
    _table: ClassVar[str] = "[fatigue]"
    criterion: str | None = None
    reduction: Annotated[str, one_of("reduction", "principal", "von-mises", "critical-plane")] = "principal"
    plasticity: Annotated[str, one_of("plasticity", "none", "neuber", "glinka")] = "none"
    damage: str = "miner"
    design_life: float | None = Field(default=None, gt=0)
    survival: float | None = Field(default=None, gt=0, lt=1)
    strength_factor: float = Field(default=1.0, gt=0)
    life_factor: float = Field(default=1.0, gt=0)
