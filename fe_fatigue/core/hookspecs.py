"""The hooks through which every reader, criterion and damage rule arrives, the built-in ones too."""

from collections.abc import Iterable
from typing import Any

import pluggy

hookspec = pluggy.HookspecMarker("fe_fatigue")
hookimpl = pluggy.HookimplMarker("fe_fatigue")


@hookspec
def fe_fatigue_readers() -> Iterable[Any]:
    """Return `Reader` instances."""
    return ()


@hookspec
def fe_fatigue_criteria() -> Iterable[Any]:
    """Return `Criterion` instances."""
    return ()


@hookspec
def fe_fatigue_damage_rules() -> Iterable[Any]:
    """Return `DamageRule` instances."""
    return ()
