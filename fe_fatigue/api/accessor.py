"""`grid.fatigue`. PyVista imports this module, through its entry point, when that attribute is first asked for."""

import warnings
from inspect import signature
from typing import Any

import numpy as np
import pyvista

from fe_fatigue.api.analyze import analyze
from fe_fatigue.api.front import behind
from fe_fatigue.api.material import Material, MaterialLike
from fe_fatigue.api.material import material as make_material
from fe_fatigue.api.model import read
from fe_fatigue.core.errors import InputError
from fe_fatigue.loading.loading_settings import Loading
from fe_fatigue.outputs.files.grid import point_arrays
from fe_fatigue.outputs.pictures.scale import NOT_ASSESSED, life_scale

_OF_A_DESIGN_LIFE = ("damage", "load_factor")


@pyvista.register_dataset_accessor("fatigue", pyvista.DataSet)
class FatigueAccessor:
    """Fatigue lives of a dataset that holds a stress tensor."""

    def __init__(self, grid: pyvista.DataSet) -> None:
        self._grid = grid

    def analyze(self, material: MaterialLike, loading: Loading, **keywords: Any) -> pyvista.DataSet:
        """A shallow copy of the dataset, with the point arrays of life.vtu added.

        The keywords are those of `fe_fatigue.analyze`, such as `criterion`, and of `fe_fatigue.read`, such as
        `stress_field`. `temperature` goes with a material's name, file or dict.
        The result's warnings, and any reasons why it does not pass, become Python warnings.
        """
        temperature = keywords.pop("temperature", None)
        if not isinstance(material, Material):
            material = make_material(material, temperature)
        elif temperature is not None:
            raise InputError("This material has its temperature already. Give `temperature` to `material()`.")
        reading = {key: keywords.pop(key) for key in signature(read).parameters if key in keywords}
        result = analyze(read(self._grid, **reading), material, loading, **keywords)
        for message in [*result.warnings, *(f"Not passed. {reason}" for reason in result.reasons)]:
            warnings.warn(message, stacklevel=2)
        grid = self._grid.copy(deep=False)
        if "log10_life" in grid.point_data:  # An earlier analysis's arrays must not pass for this one's.
            for name in _OF_A_DESIGN_LIFE:
                grid.point_data.pop(name, None)
        for name, values in point_arrays(behind(result)).items():
            grid.point_data[name] = values.copy()
        grid.set_active_scalars("log10_life", preference="point")
        return grid

    def plot(self, **keywords: Any) -> Any:
        """Draw `log10_life`: red is the shortest life, grey a long one or no damage, and magenta no life at all.

        The dataset's own `plot`, to which the keywords go, finds no colour range once a life is infinite.
        """
        if "log10_life" not in self._grid.point_data:
            raise InputError("The dataset has no lives. Plot the one that `fatigue.analyze` returns.")
        logs = np.asarray(self._grid.point_data["log10_life"])
        scale = life_scale(10**logs, "", None)
        low, high = keywords.pop("clim", scale.edges[[0, -1]])
        margin = 0.01 * (high - low)  # A value far outside the range would colour the whole of its cells.
        colours = [pyvista.Color(each).hex_rgb for each in scale.colours]
        style = {
            "scalars": np.clip(logs, low - margin, high + margin),
            "clim": (low, high),
            "cmap": colours[1:-1],
            "below_color": colours[0],
            "above_color": colours[-1],
            "nan_color": NOT_ASSESSED,
            "scalar_bar_args": {"title": "log10_life", "vertical": True},
        }
        return self._grid.copy(deep=False).plot(**style | keywords)
