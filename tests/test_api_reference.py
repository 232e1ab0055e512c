"""docs/api.md has a section for every public name, with each member and each signature as the code has it."""

import inspect
import re
from typing import get_args, get_type_hints

import pytest
import pyvista as pv

import fe_fatigue as ff
from fe_fatigue import plugin
from fe_fatigue.cli import COMMANDS
from fe_fatigue.core import hookspecs
from fe_fatigue.materials.fitting.scores import Fit
from tests.manual import ROOT

PAGE = (ROOT / "docs" / "api.md").read_text("utf-8")
SECTIONS = dict(re.findall(r"^### (?:class )?(\w+)\n(.*?)(?=^#|\Z)", PAGE, re.MULTILINE | re.DOTALL))


def public_objects():
    """The exported names, and the classes of what they return."""
    found = {name: getattr(module, name) for module in (ff, plugin) for name in module.__all__ if name[0] != "_"}
    returned = [get_type_hints(each)["return"] for each in found.values() if inspect.isfunction(each)]
    (hotspot,) = get_args(get_type_hints(ff.Result.hotspots.fget)["return"])
    within = [each for kind in get_type_hints(hotspot).values() for each in (kind, *get_args(kind))]
    classes = [*returned, hotspot, *within, Fit]
    if pv.version_info >= (0, 48):
        from fe_fatigue.api.accessor import FatigueAccessor

        classes.append(FatigueAccessor)
    return found | {each.__name__: each for each in classes if each.__module__.startswith("fe_fatigue")}


def members(kind):
    """Those of the class itself and its bases in this package, with the attributes that they set on an instance."""
    if hasattr(kind, "model_fields"):
        return set(kind.model_fields)
    names = set()
    for base in (each for each in kind.__mro__ if each.__module__.startswith("fe_fatigue")):
        assigned = re.findall(r"self\.(\w+) = ", inspect.getsource(base))
        names |= {*vars(base), *inspect.get_annotations(base), *assigned}
    return {name for name in names if name[0] != "_"}


def call(name, function):
    """The signature without annotations, `self`, or the catch-all that only serves to refuse unknown keys."""
    given = inspect.signature(function).parameters.values()
    shown = [each.replace(annotation=each.empty) for each in given if each.name not in ("self", "unknown")]
    return f"{name}{inspect.Signature(shown)}"


PUBLIC = public_objects()


@pytest.mark.parametrize("name", PUBLIC)
def test_the_reference_describes(name):
    value, section = PUBLIC[name], " ".join(SECTIONS[name].split())
    if inspect.isfunction(value):
        assert f"```text {call(name, value)} ```" in section
    elif inspect.isclass(value):
        found = {member: getattr(value, member, None) for member in members(value)}
        routines = {key for key, each in found.items() if inspect.isfunction(each) or inspect.ismethod(each)}
        expected = [call(key, each) if key in routines else key for key, each in found.items()]
        assert sorted(each for each in expected if f"`{each}`" not in section) == []


def test_the_reference_names_every_command_and_hook_and_nothing_that_is_gone():
    hooks = [name for name in vars(hookspecs) if name.startswith("fe_fatigue_")]
    assert [name for name in (*COMMANDS, *hooks, "ff.__version__") if f"`{name}`" not in PAGE] == []
    assert set(SECTIONS) - {"FatigueAccessor"} <= set(PUBLIC)
