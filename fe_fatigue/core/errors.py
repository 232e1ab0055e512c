"""The one exception that bad input raises, and help in wording it."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the file, the key or row, the cause and the remedy."""


def unknown(what: str, name: str, known: Iterable[str]) -> str:
    """A message for a name that is not one of `known`, with the nearest one."""
    names = {option.casefold(): option for option in known}
    near = get_close_matches(name.casefold(), names, n=1)
    hint = f" Did you mean '{names[near[0]]}'?" if near else ""
    choices = f" Choose from: {', '.join(names.values())}." if names else " There are none to choose from."
    return f"Unknown {what} '{name}'.{hint}{choices}"


def choose(what: str, name: str, known: Iterable[str]) -> str:
    """The spelling in `known` of a name typed in any letter case."""
    options = list(known)
    if name in options:
        return name
    for option in options:
        if option.casefold() == str(name).strip().casefold():
            return option
    raise InputError(unknown(what, str(name), options))
