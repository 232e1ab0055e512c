"""Tensors from files that store each component as a field of its own."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from fe_fatigue.core.errors import InputError
from fe_fatigue.readers.base import Field, Values
from fe_fatigue.readers.names import ROLES, loaded, stem_and_axes, width, word


def with_tensors(fields: Sequence[Field]) -> list[Field]:
    """The same fields, with separate components such as SXX, SYY and SXY gathered into one tensor."""
    fields = [part for field in fields for part in _unfolded(field)]
    groups: dict[tuple[str, str], list[tuple[str, str, Field]]] = defaultdict(list)
    for field in fields:
        name, at, place = field.name.partition("@")
        if width(field) == 1 and (parts := stem_and_axes(name)):
            stem, axes = parts[0] + at + place, parts[1]
            groups[stem.casefold(), field.location].append((stem, axes, field))
    tensors, taken = [], set[Field]()
    for group in groups.values():
        stems, endings, members = zip(*group, strict=True)
        if len(group) < 3 or all(len(ending) == 1 for ending in endings):  # Too few, or a vector.
            continue
        if "00" in endings:  # Counted from 0.
            endings = tuple(ending.translate(str.maketrans("012", "xyz")) for ending in endings)
        if len({member.unit for member in members}) > 1:
            raise InputError(f"the components of '{stems[0]}' are in different units. Give them all in one.")
        name = re.sub(r"^(\w+)[.\-]\1(?=@|$)", r"\1", stems[0]) or "stress"  # Abaqus's S.S is S.
        tensors.append(
            replace(members[0], name=name, load=partial(_stacked, members), components=endings, assumed=False)
        )
        taken.update(members)
    return [field for field in fields if field not in taken] + tensors


def _unfolded(field: Field) -> list[Field]:
    """The components of a tensor's row. VTK's Exodus readers fold stress_xx and stress_xy into a vector, stress_x."""
    row = re.fullmatch(r"(.+)_([xyz])", field.name, re.IGNORECASE)
    if not row or width(field) not in (2, 3) or not ROLES.get(word(row[1]), "").endswith(("stress", "strain")):
        return [field]
    axes = "xyz"[: width(field)]
    if not isinstance(field.components, int) and "".join(field.components).lower() != axes:
        return [field]
    return [
        replace(field, name=field.name + axis, load=partial(_column, field, place), components=1)
        for place, axis in enumerate(axes)
    ]


def _column(field: Field, place: int) -> list[Values]:
    return [replace(part, data=part.data[..., place : place + 1]) for part in loaded(field)]


def _stacked(members: Sequence[Field]) -> list[Values]:
    parts = []
    for same in zip(*(loaded(member) for member in members), strict=True):
        for key in ("nodes", "cells"):
            if not all(np.array_equal(getattr(each, key), getattr(same[0], key)) for each in same):
                raise InputError(
                    f"'{members[0].name}' and its fellow components cover different {key}. Export them alike."
                )
        parts.append(replace(same[0], data=np.concatenate([each.data for each in same], axis=-1)))
    return parts
