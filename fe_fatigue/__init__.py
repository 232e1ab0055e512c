"""Fatigue life maps and critical locations from finite-element results.

The names in `__all__` and in `fe_fatigue.plugin` are the public API; every other module is internal.
They load on first use, so that importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fe_fatigue.core.errors import InputError
from fe_fatigue.version import __version__

if TYPE_CHECKING:
    from fe_fatigue.analysis.features import Feature
    from fe_fatigue.api.analyze import analyze, run
    from fe_fatigue.api.calibrate import calibrate
    from fe_fatigue.api.compare import compare
    from fe_fatigue.api.cycle_life import cycle_life
    from fe_fatigue.api.fit import fit
    from fe_fatigue.api.material import Material, material
    from fe_fatigue.api.model import Model, read
    from fe_fatigue.api.result import Result
    from fe_fatigue.api.spectrum import spectrum
    from fe_fatigue.core.registry import load_plugin
    from fe_fatigue.loading.loading_settings import Channel, Loading, Mission
    from fe_fatigue.notch.notch_settings import Notch

_HOMES = {
    "Channel": "loading.loading_settings",
    "Feature": "analysis.features",
    "Loading": "loading.loading_settings",
    "Material": "api.material",
    "Mission": "loading.loading_settings",
    "Model": "api.model",
    "Notch": "notch.notch_settings",
    "Result": "api.result",
    "analyze": "api.analyze",
    "calibrate": "api.calibrate",
    "compare": "api.compare",
    "cycle_life": "api.cycle_life",
    "fit": "api.fit",
    "load_plugin": "core.registry",
    "material": "api.material",
    "read": "api.model",
    "run": "api.analyze",
    "spectrum": "api.spectrum",
}

__all__ = [
    "Channel",
    "Feature",
    "InputError",
    "Loading",
    "Material",
    "Mission",
    "Model",
    "Notch",
    "Result",
    "__version__",
    "analyze",
    "calibrate",
    "compare",
    "cycle_life",
    "fit",
    "load_plugin",
    "material",
    "read",
    "run",
    "spectrum",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fe_fatigue' has no attribute {name!r}")
    return getattr(import_module(f"fe_fatigue.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
