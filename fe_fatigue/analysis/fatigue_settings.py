"""The [fatigue] table."""

from collections.abc import Iterator
from typing import Annotated, ClassVar

from pydantic import Field

from fe_fatigue.core.settings import Spec, one_of

_MOST_STRENGTHENING = 2.0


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


def about_factors(fatigue: Fatigue) -> Iterator[str]:
    """Warnings for a factor that looks as if it were meant the other way round."""
    if fatigue.life_factor < 1:
        yield (
            f"`life_factor` divides every life, so {fatigue.life_factor:g} makes them longer. "
            f"To make them shorter by that factor, give {1 / fatigue.life_factor:.4g}."
        )
    if fatigue.strength_factor > _MOST_STRENGTHENING:
        yield (
            f"`strength_factor` = {fatigue.strength_factor:g} multiplies the strength by more than peening does. "
            f"If it is a safety factor or a notch factor, give {1 / fatigue.strength_factor:.4g}."
        )
