"""`grid.fatigue`. PyVista imports this module, through its entry point, when that attribute is first asked for."""

import warnings
from inspect import signature
from typing import Any

import pyvista

from fe_fatigue.api.analyze import analyze
from fe_fatigue.api.front import behind
from fe_fatigue.api.material import MaterialLike, as_material
from fe_fatigue.api.model import read
from fe_fatigue.loading.loading_settings import Loading
from fe_fatigue.outputs.files.grid import point_arrays

_OF_A_DESIGN_LIFE = ("damage", "load_factor")


@pyvista.register_dataset_accessor("fatigue", pyvista.DataSet)
class FatigueAccessor:
    """Fatigue lives of a dataset that holds a stress tensor."""

    def __init__(self, grid: pyvista.DataSet) -> None:
        self._grid = grid

    def analyze(self, material: MaterialLike, loading: Loading, **keywords: Any) -> pyvista.DataSet:
        """A shallow copy of the dataset, with the point arrays of life.vtu added.

        The keywords are those of `fe_fatigue.analyze`, such as `criterion`, and of `fe_fatigue.read`, such as
        `stress_field`. The result's warnings, and any reasons why it does not pass, become Python warnings.
        """
        reading = {key: keywords.pop(key) for key in signature(read).parameters if key in keywords}
        result = analyze(read(self._grid, **reading), as_material(material), loading, **keywords)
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
