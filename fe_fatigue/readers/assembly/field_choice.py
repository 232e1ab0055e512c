"""Which of a step's fields are its stress, strain and temperature."""

from collections.abc import Sequence
from typing import get_args

from fe_fatigue.core.errors import InputError, unknown
from fe_fatigue.readers.base import Field, Location
from fe_fatigue.readers.names import choice_rank, role, width, word


class AmbiguousError(InputError):
    """Several fields fit equally well."""


class Choice:
    """The fields of one step. A role is what a field holds, such as "stress"; `names` tells it from the name."""

    def __init__(self, fields: Sequence[Field]) -> None:
        self.fields = fields

    def has(self, *roles: str) -> bool:
        return any(role(field) in roles for field in self.fields)

    def best(self, wanted: str, key: str) -> Field:
        """The field of that role that lies nearest the nodes. A tie is for the user to settle with `key`."""
        return _nearest([field for field in self.fields if role(field) == wanted], wanted, key)

    def named(self, name: str, key: str) -> Field | None:
        exact = [field for field in self.fields if field.name == name]
        alike = exact or [field for field in self.fields if field.name.casefold() == name.strip().casefold()]
        return _nearest(alike, key.removesuffix("_field"), key) if alike else None

    def pick(self, wanted: str, name: str | None) -> Field | None:
        """The field that the user names, or else the best of that role, if there is one."""
        key = f"{wanted}_field"
        if name is not None:
            return self.named(name, key)
        return self.best(wanted, key) if self.has(wanted) else None

    def strain_terms(self) -> list[tuple[int, str]]:
        """The signs and roles of the fields that add up to the mechanical strain, or else the total strain alone."""
        inelastic = [(1, each) for each in ("plastic strain", "creep strain") if self.has(each)]
        parts_are_complete = self.has("plastic strain") or not self.has("equivalent plastic strain")
        if self.has("mechanical strain"):
            return [(1, "mechanical strain")]
        if self.has("total strain") and self.has("thermal strain"):
            return [(1, "total strain"), (-1, "thermal strain")]
        if self.has("elastic strain") and (parts_are_complete or not self.has("total strain")):
            return [(1, "elastic strain"), *inelastic]
        return [(1, "total strain")] if self.has("total strain") else []


def _nearest(fields: list[Field], what: str, key: str) -> Field:
    def rank(field: Field) -> tuple[int, int, bool]:
        # Code_Aster's SIEF is its SIGM with beam forces, and ODB2VTK's only integration point is its centroid.
        repeats = word(field.name) == "sief" or field.name.endswith("_IntegrationPoints")
        return choice_rank(field), get_args(Location).index(field.location), repeats

    best = [field for field in fields if rank(field) == min(map(rank, fields))]
    if len(best) > 1:
        names = ", ".join(f"'{field.name}'" for field in best)
        raise AmbiguousError(f"the {what} is ambiguous: it could be any of {names}. Name one with `{key}`.")
    return best[0]


def no_stress(fields: Sequence[Field]) -> InputError:
    """The refusal of a file without stress, with what it does hold."""
    held = dict.fromkeys(f"{field.name} ({width(field)} per {field.location.replace('-', ' ')})" for field in fields)
    if not held:
        return InputError(
            "it holds no results. Have the solver write the stress tensor, or name a table of it with `results`."
        )
    return InputError(
        f"no stress tensor was recognised. It holds: {', '.join(held)}. "
        "Have the solver write every stress component, or name the field with `stress_field`."
    )


def no_such_field(key: str, name: str, fields: Sequence[Field]) -> InputError:
    return InputError(unknown(f"`{key}`", name, dict.fromkeys(field.name for field in fields)))
