"""[[features]]: named parts of a model, each of which gets its own critical location."""

from collections.abc import Sequence
from typing import Annotated, Any, ClassVar

from pydantic import Field

from fe_fatigue.analysis.selection import Selection, chosen_nodes, how_to_place
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.model.solution import Solution
from fe_fatigue.notch.case import Case


class Feature(Selection):
    """Nodes chosen by one of a set, a box (two opposite corners), a sphere or a cylinder, in the model's units."""

    _table: ClassVar[str] = "[[features]]"
    name: str = Field(min_length=1)
    test_lives: list[Annotated[float, Field(gt=0)]] = Field(default_factory=list)

    def _plain(self, key: str, value: Any) -> Any:
        value = super()._plain(key, value)
        return [value] if key == "test_lives" and isinstance(value, int | float) else value


def feature_masks(features: Sequence[Feature], model: Solution, case: Case) -> dict[str, Array]:
    """Each feature's nodes that get a life in this case."""
    masks = select(features, model, case.body.with_copies(case.assessed))
    return {name: case.body.at_originals(mask) for name, mask in masks.items()}


def select(features: Sequence[Feature], model: Solution, assessed: Array) -> dict[str, Array]:
    """Each feature's assessed nodes, as a mask."""
    masks: dict[str, Array] = {}
    for feature in features:
        if feature.name in masks:
            raise InputError(f"[[features]]: two are named '{feature.name}'. Rename one.")
        masks[feature.name] = chosen_nodes(feature, model)
    return narrowed(masks, model, assessed)


def narrowed(masks: dict[str, Array], model: Solution, assessed: Array) -> dict[str, Array]:
    """The features' masks, without the nodes that are not assessed."""
    masks = {name: mask & assessed for name, mask in masks.items()}
    for name, mask in masks.items():
        if not mask.any():
            raise InputError(
                f"[[features]]: '{name}' holds no assessed node of {model.name}, or only excluded ones. "
                f"{how_to_place(model)}"
            )
    return masks
