"""Finds plugins and looks up what they offer by name.

A plugin that fails is remembered, not raised: it stops only the jobs that ask for a name nobody else offers.
"""

import hashlib
import importlib.util
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from importlib import import_module, metadata
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import pluggy

from fe_fatigue.core import hookspecs
from fe_fatigue.core.errors import InputError, choose

Kind = Literal["readers", "criteria", "damage_rules"]
CORE = "fe-fatigue"
# For each hook: its noun in messages, the module of its built-ins, and the class that its objects derive from.
_KINDS: dict[Kind, tuple[str, str, str]] = {
    "readers": ("reader", "fe_fatigue.readers.builtin", "Reader"),
    "criteria": ("criterion", "fe_fatigue.criteria.builtin", "Criterion"),
    "damage_rules": ("damage rule", "fe_fatigue.damage.builtin", "DamageRule"),
}


@dataclass(frozen=True)
class Entry:
    """One named object, and the package or file that offers it."""

    name: str
    item: Any
    origin: str


class Registry:
    def __init__(self) -> None:
        self.failures: dict[str, str] = {}
        self.files: list[Path] = []
        self._entries: dict[Kind, list[Entry]] = {}
        self._manager = pluggy.PluginManager("fe_fatigue")
        self._manager.add_hookspecs(hookspecs)
        for point in metadata.entry_points(group="fe_fatigue"):
            if point.value == "fe_fatigue_nastran":  # Its release 0.1 would clash with the built-in OP2 reader.
                continue
            origin = f"{point.dist.name if point.dist else point.value}:{point.name}"
            with self._noting_failure(origin):
                self._register(point.load(), origin)

    def add_file(self, path: Path) -> None:
        if path in self.files:
            return
        name = f"fe_fatigue_local_{hashlib.sha256(bytes(path)).hexdigest()[:12]}"
        spec = importlib.util.spec_from_file_location(name, path)
        if not path.is_file() or spec is None or spec.loader is None:
            raise InputError(f"{path}: no such Python file. A plugin is a .py file.")
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        self.failures.pop(str(path), None)
        with self._noting_failure(str(path)):
            spec.loader.exec_module(module)
            self._register(module, str(path))
            self.files.append(path)
        self._entries.clear()

    def entries(self, kind: Kind) -> list[Entry]:
        """Everything that the plugins offer of one kind, built-ins first."""
        if kind not in self._entries:
            _, home, base = _KINDS[kind]
            builtin = import_module(home)
            if not self._manager.is_registered(builtin):
                self._manager.register(builtin, home)
            found: list[Entry] = []
            for hook in getattr(self._manager.hook, f"fe_fatigue_{kind}").get_hookimpls():
                origin = CORE if hook.plugin is builtin else hook.plugin_name
                with self._noting_failure(origin):
                    found += [_entry(item, getattr(builtin, base), origin) for item in hook.function()]
            self._entries[kind] = sorted(found, key=lambda entry: entry.origin != CORE)
        return self._entries[kind]

    def find(self, kind: Kind, name: str) -> Entry:
        noun, entries = _KINDS[kind][0], self.entries(kind)
        try:
            name = choose(noun, name, (entry.name for entry in entries))
        except InputError as error:
            raise InputError(" ".join([str(error), *self.failures.values()])) from None
        matches = [entry for entry in entries if entry.name.casefold() == name.casefold()]
        if len(matches) > 1:
            origins = " and ".join(entry.origin for entry in matches)
            raise InputError(f"The {noun} '{name}' is defined by both {origins}. Rename it in one, or remove one.")
        return matches[0]

    def _register(self, plugin: object, origin: str) -> None:
        try:
            self._manager.register(plugin, origin)
            self._manager.check_pending()
            if not self._manager.get_hookcallers(plugin):
                raise TypeError("it has no function marked with @hookimpl")
        except Exception:
            self._manager.unregister(name=origin)
            raise

    @contextmanager
    def _noting_failure(self, origin: str) -> Iterator[None]:
        try:
            yield
        except (Exception, SystemExit) as error:
            if origin == CORE:
                raise
            self.failures[origin] = f"The plugin {origin} failed to load ({type(error).__name__}: {error})."


def _entry(item: Any, base: type, origin: str) -> Entry:
    if not isinstance(item, base) or not isinstance(getattr(item, "name", None), str):
        raise TypeError(f"its hook returned {item!r}, not an instance of {base.__name__} with a name")
    return Entry(item.name, item, origin)  # type: ignore[attr-defined]


@cache
def registry() -> Registry:
    return Registry()


def load_plugin(path: str | PathLike[str]) -> None:
    """Run a local Python file and register its hooks, as `--plugin` does."""
    resolved = Path(path).resolve()
    registry().add_file(resolved)
    if failure := registry().failures.get(str(resolved)):
        raise InputError(f"{failure} Correct the file, or leave it out.")
