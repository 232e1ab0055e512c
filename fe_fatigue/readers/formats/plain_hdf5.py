"""The project's own HDF5 layout, for a vendor's script to write. docs/formats.md describes it."""

import re
from functools import partial
from pathlib import Path
from typing import Any, get_args

import numpy as np

from fe_fatigue.core.errors import InputError, choose
from fe_fatigue.model.cells import BY_NAME
from fe_fatigue.readers.base import Cells, Content, Field, Location, Numbering, State
from fe_fatigue.readers.formats.hdf5 import SUFFIXES, Hdf5Reader, fetch, opened, stored, text

FORMAT = 1


class PlainHdf5(Hdf5Reader):
    name = "hdf5"
    description = "The plain HDF5 layout of fe-fatigue"
    suffixes = SUFFIXES
    marker = "fe_fatigue_model"

    def read(self, path: Path) -> Content:
        with opened(path) as file:
            if (version := file.attrs[self.marker]) != FORMAT:
                raise InputError(
                    f"its layout is version {version}, and this release reads {FORMAT}. Upgrade fe-fatigue."
                )
            if "points" not in file:
                raise InputError("it has no dataset `points`. Write the nodes' coordinates there.")
            content = Content(stored(file["points"]), shear_strain="unknown")
            content.node_ids = stored(file["node_ids"]) if "node_ids" in file else None
            nodes = Numbering(np.arange(len(content.points)) if content.node_ids is None else content.node_ids)
            content.cells = Cells.from_blocks(
                (choose("cell type", name, BY_NAME), nodes.positions(stored(block)))
                for name, block in sorted(file.get("cells", {}).items())
            )
            content.node_sets = {
                name: nodes.positions(stored(each)) for name, each in file.get("node_sets", {}).items()
            }
            content.element_sets = {name: stored(each) for name, each in file.get("element_sets", {}).items()}
            if "shear_strain" in file.attrs:
                stated = choose("shear_strain", text(file.attrs["shear_strain"]), ("tensor", "engineering"))
                content.shear_strain = "tensor" if stated == "tensor" else "engineering"
            steps = file.get("steps", {})
            if not all(name.isdecimal() for name in steps):
                raise InputError("the groups in `steps` must be named by their numbers: 1, 2 and so on. Rename them.")
            for name in sorted(steps, key=int):
                step = steps[name]
                fields = [_field(path, key, dataset) for key, dataset in step.items()]
                time = float(step.attrs["time"]) if "time" in step.attrs else None
                content.states.append(State(text(step.attrs.get("label", "")), fields, time))
        return content


def _field(path: Path, name: str, dataset: Any) -> Field:
    location: Any = choose("location", text(dataset.attrs.get("location", "node")), get_args(Location))
    given = dataset.attrs.get("components", [])
    names = re.findall(r"\w+", text(given)) if isinstance(given, str | bytes) else [text(each) for each in given]
    width = dataset.shape[-1] if dataset.ndim > 1 else 1
    return Field(name, location, partial(fetch, path, dataset.name), names or width, assumed=not names)
