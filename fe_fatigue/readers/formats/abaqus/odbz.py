"""What plugins/abaqus/export_odb.py writes from an .odb: a zip archive of arrays, which `contents.json` describes."""

import io
import json
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.readers.base import Cells, Content, Field, Numbering, Reader, State, Values
from fe_fatigue.readers.formats.abaqus.elements import ONE_POINT, cell_type
from fe_fatigue.readers.formats.parts import gather_sets, joined
from fe_fatigue.readers.refusals import damaged

FORMAT = 1
_MARKER = "fe_fatigue_odb"
_COMPONENTS = ("xx", "yy", "zz", "xy", "xz", "yz")
_REDUCED = re.compile(r"(C3D8|CP[SE]G?4|CG?AX4)P?R")


def odb_refusal(path: Path) -> str:
    """An installed package holds the script, and a checkout has it among the plugins."""
    package = Path(__file__).parents[3]
    script = package / "abaqus" / "export_odb.py"
    script = script if script.exists() else package.parent / "plugins" / "abaqus" / script.name
    return (
        f'only Abaqus can open an .odb file. Run `abaqus python "{script}" "{path}"`, and give the file that it '
        f"writes, {path.with_suffix('.odbz').name}. Or write S with Report > Field Output, and give the .inp as "
        "`file` and the .rpt as `results`."
    )


@dataclass(frozen=True)
class _Instance:
    nodes: Numbering
    cells: Numbering
    first_node: int
    first_cell: int


class Odbz(Reader):
    name = "odbz"
    description = "An Abaqus .odb, as export_odb.py exports it"
    suffixes = (".odbz",)

    def recognises(self, path: Path, head: bytes) -> bool:
        return head.startswith(b"PK\3\4") and head.startswith(_MARKER.encode(), 30)  # The first member's name.

    def read(self, path: Path) -> Content:
        with _opened(path) as archive:
            if (version := int(archive.read(_MARKER))) != FORMAT:
                raise InputError(
                    f"its layout is version {version}, and this release reads {FORMAT}. Upgrade fe-fatigue."
                )
            contents = json.loads(archive.read("contents.json"))
            entries = [entry for entry in contents["instances"] if entry["elements"]]
            materials = sorted({name for entry in entries for name in entry["materials"]})
            meshes = {entry["name"]: _mesh(archive, entry, materials) for entry in entries}
        content, instances, nodes, cells = joined(meshes), {}, 0, 0
        gather_sets(content, meshes)
        for name, mesh in meshes.items():
            numberings = Numbering(np.asarray(mesh.node_ids)), Numbering(np.asarray(mesh.cell_ids), "element")
            instances[name] = _Instance(*numberings, nodes, cells)
            nodes, cells = nodes + len(mesh.points), cells + len(mesh.cells)
        for frame in contents["frames"]:
            fields = [_field(path, name, blocks, instances) for name, blocks in frame["fields"].items()]
            content.states.append(State(frame["label"], fields, frame["time"], frame["modal"]))
        content.shear_strain = "engineering"
        content.left_out = dict(sum((Counter(entry["left_out"]) for entry in contents["instances"]), Counter()))
        if any(_REDUCED.match(group["type"]) for entry in entries for group in entry["elements"]):
            content.warnings.append(ONE_POINT)
        return content


@contextmanager
def _opened(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except zipfile.BadZipFile as error:
        raise damaged(f"it is not a whole archive ({error})") from None


def _array(archive: zipfile.ZipFile, name: str) -> Array:
    """Made from the bytes that are there, whatever size the header claims."""
    stream = io.BytesIO(data := archive.read(name))
    np.lib.format.read_magic(stream)
    shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
    return np.frombuffer(data, dtype, offset=stream.tell()).reshape(shape)


def _mesh(archive: zipfile.ZipFile, entry: dict[str, Any], materials: list[str]) -> Content:
    """An element's row is its number, its material and its nodes."""
    mesh = Content(_array(archive, entry["points"]), node_ids=_array(archive, entry["nodes"]))
    nodes, blocks, heads = Numbering(np.asarray(mesh.node_ids)), [], []
    for group in entry["elements"]:
        if (cell := cell_type(group["type"])) is None:
            raise InputError(
                f"it has elements of the type {group['type']}, which cannot be assessed. Export without them."
            )
        rows = _array(archive, group["rows"])
        blocks.append((cell.name, nodes.positions(rows[:, 2 : 2 + len(cell.nodes)], blank=0)))
        heads.append(rows[:, :2])
    mesh.cells, (mesh.cell_ids, own) = Cells.from_blocks(blocks), np.concatenate(heads).T
    mesh.materials = np.array([materials.index(name) for name in entry["materials"]])[own]
    mesh.local_frames, cells = np.zeros(len(mesh.cells), bool), Numbering(mesh.cell_ids, "element")
    mesh.node_sets = {name: nodes.members(_array(archive, each)) for name, each in entry["node_sets"].items()}
    mesh.element_sets = {name: cells.members(_array(archive, each)) for name, each in entry["element_sets"].items()}
    return mesh


def _field(path: Path, name: str, blocks: list[dict[str, Any]], instances: dict[str, _Instance]) -> Field:
    width, load = blocks[0]["width"], partial(_load, path, blocks, instances)
    if "elements" in blocks[0]:
        return Field(name, "element-node", load, _COMPONENTS if width == 6 else width)
    return Field(name, "node", load, width)


def _load(path: Path, blocks: list[dict[str, Any]], instances: dict[str, _Instance]) -> list[Values]:
    parts = []
    with _opened(path) as archive:
        for block in blocks:
            instance, cells = instances[block["instance"]], None
            nodes = instance.first_node + instance.nodes.positions(_array(archive, block["nodes"]))
            if "elements" in block:
                cells = instance.first_cell + instance.cells.positions(_array(archive, block["elements"]))
            parts.append(Values(_array(archive, block["values"]), nodes, cells))
    return parts
