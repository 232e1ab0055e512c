"""The [notch] table."""

from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from fe_fatigue.core.errors import InputError
from fe_fatigue.core.settings import Spec, one_of


class Notch(Spec):
    """How to average below the surface.

    `critical_distance` is L, in the model's length unit; by default the material's.
    With `critical_distance_exponent` B it is the A of L = A N^B.
    """

    _table: ClassVar[str] = "[notch]"
    method: Annotated[str, one_of("notch method", "none", "point", "line", "volume", "effective-distance")] = "none"
    critical_distance: float | None = Field(default=None, gt=0)
    critical_distance_exponent: float | None = Field(default=None, ge=-1, le=1)
    path: Annotated[str, one_of("path", "gradient", "normal")] = "gradient"

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.critical_distance_exponent is not None and self.critical_distance is None:
            raise InputError("`critical_distance_exponent` is the B of L = A N^B. Give A as `critical_distance`.")
        return self
