"""A solved model, and reading one."""

from collections.abc import Sequence
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

from fe_fatigue.api.front import Front, Shown, behind
from fe_fatigue.api.printing import Printable
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.model.solution import Quantity, Solution
from fe_fatigue.outputs.sheets.model_sheet import model_sheet
from fe_fatigue.outputs.sheets.sheet import Sheet
from fe_fatigue.readers.assembly import read_solution
from fe_fatigue.readers.physics import check_step, warnings_of


class Model(Front[Solution], Printable):
    """What `read` returns. Values are in MPa, mm and deg C, whatever the file's units.

    Steps count from 1, and -1 is the last. Tensors are (nodes, 6), in the order xx, yy, zz, xy, yz, xz, and strains
    have tensor shears.
    """

    node_ids = Shown[Array]()
    points = Shown[Array]()
    step_count = Shown[int]()
    node_sets = Shown[dict[str, Array]]()  # Positions in `node_ids`.
    element_sets = Shown[dict[str, Array]]()  # Positions among the assessed cells.

    def __init__(self, solution: Solution, source: Any) -> None:
        super().__init__(solution)
        self._origin = solution.options | {"source": _absolute(source)}
        self._origin["results"] = _absolute(solution.options.get("results"))

    def __reduce__(self) -> tuple[Any, ...]:
        """An open file does not pickle, so the copy reads the source again."""
        return _read_again, (self._origin, self.node_sets, self.element_sets)

    def __repr__(self) -> str:
        return f"Model({behind(self).name!r}, nodes={len(self.node_ids)}, steps={self.step_count})"

    @cached_property
    def warnings(self) -> list[str]:
        """Those of reading, and of checking the physics of the last step with stress, which is read for that."""
        solution = behind(self)
        try:
            return [*solution.warnings, *warnings_of(check_step(solution))]
        except InputError:  # Asking for the stress raises it.
            return solution.warnings

    def _sheet(self) -> Sheet:
        return model_sheet(behind(self))

    def stress(self, step: int = -1) -> Array:
        return behind(self).stress(step)

    def strain(self, step: int = -1) -> Array:
        """The mechanical strain where the file has it, otherwise its total strain."""
        return behind(self).strain(step)

    def plastic_strain(self, step: int = -1) -> Array:
        """The equivalent plastic strain, (nodes,)."""
        return behind(self).plastic_strain(step)

    def temperature(self, step: int = -1) -> Array:
        return behind(self).temperature(step)

    def spread(self, step: int = -1) -> Array:
        """The largest less the smallest von Mises stress that the elements at each node give it."""
        return behind(self).spread(step)

    def has(self, quantity: Quantity, step: int = -1) -> bool:
        return behind(self).has(quantity, step)


def read(
    source: Any,
    *,
    stress_unit: str = "MPa",
    length_unit: str = "mm",
    temperature_unit: str = "C",
    strain_unit: str | None = None,
    stress_field: str | None = None,
    strain_field: str | None = None,
    temperature_field: str | None = None,
    tensor_order: str | Sequence[str] | None = None,
    shear_strain: str | None = None,
    element_set: str | None = None,
    results: str | PathLike[str] | Sequence[str | PathLike[str]] | None = None,
    axes: str | None = None,
    **unknown: Any,
) -> Model:
    """Read a path, a `meshio.Mesh`, a PyVista dataset, or a list of them that share one mesh.

    The keywords are the [model] keys of a job. A step's fields are read when they are asked for.
    """
    solution = read_solution(
        source,
        stress_unit=stress_unit,
        length_unit=length_unit,
        temperature_unit=temperature_unit,
        strain_unit=strain_unit,
        stress_field=stress_field,
        strain_field=strain_field,
        temperature_field=temperature_field,
        tensor_order=tensor_order,
        shear_strain=shear_strain,
        element_set=element_set,
        results=results,
        axes=axes,
        **unknown,
    )
    return Model(solution, source)


def _read_again(origin: dict[str, Any], node_sets: dict[str, Array], element_sets: dict[str, Array]) -> Model:
    model = read(**origin)
    model.node_sets, model.element_sets = node_sets, element_sets  # The user may have added some.
    return model


def _absolute(source: Any) -> Any:
    if isinstance(source, list | tuple):
        return [_absolute(each) for each in source]
    return Path(source).expanduser().absolute() if isinstance(source, str | PathLike) else source
