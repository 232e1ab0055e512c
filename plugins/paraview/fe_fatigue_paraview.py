"""ParaView's Fatigue Life filter. Load this file with Tools > Manage Plugins > Load New.

ParaView has a Python of its own, so nothing here imports fe_fatigue. The filter saves its input as one .vtu for each
step, runs the installed `fe-fatigue run` on them in another process, and reads the lives and the hot spots back.
It keeps to Python 3.9, which ParaView 5.11 bundles.
"""

from __future__ import annotations

import csv
import json
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from paraview.modules.vtkRemotingServerManager import vtkSMSettings
from paraview.util.vtkAlgorithm import VTKPythonAlgorithmBase, smdomain, smproperty, smproxy
from vtkmodules.vtkCommonCore import vtkDoubleArray, vtkIdTypeArray, vtkOutputWindow, vtkStringArray
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkGenericCell, vtkTable, vtkUnstructuredGrid
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline
from vtkmodules.vtkFiltersCore import vtkAppendFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader, vtkXMLUnstructuredGridWriter

AUTOMATIC = "Automatic"
ONE_STEP, SEVERAL_STEPS = "Ratio", "Time steps"


class Failure(Exception):
    """Its message is for the user."""


# The colours. ParaView's own draw a short life blue, and an unknown one yellow or green.


def _offer_colours() -> None:
    """As defaults for arrays of these names. They last until ParaView closes, and yield to any that the user saved."""
    red, yellow, blue, magenta = (0.7, 0.04, 0.13), (0.98, 0.91, 0.51), (0.26, 0.44, 0.75), (1, 0.17, 0.84)
    common = {"ColorSpace": 0, "NanColor": magenta}  # The colours blend as RGB.
    low_is_bad = {**common, "RGBPoints": [0, *red, 0.25, *yellow, 1, *blue]}
    high_is_bad = {**common, "RGBPoints": [0, *blue, 0.75, *yellow, 1, *red]}
    tables = {name: {"PVLookupTable": low_is_bad} for name in ("log10_life", "life", "local_life", "load_factor")}
    tables.update({name: {"PVLookupTable": high_is_bad} for name in ("damage", "equivalent")})
    vtkSMSettings.GetInstance().AddCollectionFromString(json.dumps({"array_lookup_tables": tables}), 0.0)


_offer_colours()


# The panel. Each property reaches the filter as SetField(name, text).


def _property(name: str, about: str, default: str = "", inside: str = "", advanced: bool = False) -> str:
    return f"""
        <StringVectorProperty name="{name.replace(" ", "")}" label="{name}" command="SetField" initial_string="{name}"
            number_of_elements="1" default_values="{default}" animateable="0"
            panel_visibility="{"advanced" if advanced else "default"}">
          {inside}
          <Documentation>{about}</Documentation>
        </StringVectorProperty>"""


def _choices(*names: str) -> str:
    strings = "".join(f'<String value="{name}"/>' for name in names)
    return f'<StringListDomain name="list">{strings}</StringListDomain>'


def _shown(while_property: str, has_value: str) -> str:
    return (
        f'<PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="{while_property}" '
        f'value="{has_value}"/>'
    )


def _without_job(*also: str) -> str:
    return f"<Hints>{_shown('JobFile', '')}{''.join(also)}</Hints>"


_FILE = '<FileListDomain name="files"/>'
_ARRAYS = f"""
    <ArrayListDomain name="array_list" none_string="{AUTOMATIC}" input_domain_name="input_array">
      <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
    </ArrayListDomain>
    <Hints><NoDefault/></Hints>"""
_PANEL = [
    _property("Stress Array", "The stress tensor. Automatic finds it by its name.", AUTOMATIC, _ARRAYS),
    _property(
        "Job File",
        "A job, whose settings replace the panel's. Its steps are the input's time steps, counted from 1.",
        inside=_FILE + '<Hints><FileChooser extensions="toml" file_description="Job files"/></Hints>',
    ),
    _property(
        "Stress Unit",
        "The unit of the input's stresses.",
        "MPa",
        _choices("MPa", "Pa", "kPa", "GPa", "psi", "ksi") + _without_job(),
    ),
    _property(
        "Length Unit", "The unit of the input's coordinates.", "mm", _choices("mm", "m", "cm", "in") + _without_job()
    ),
    _property("Material", "A name from `fe-fatigue materials`, or a material file.", inside=_FILE + _without_job()),
    _property("Temperature", "In deg C, or `field` for the input's own.", inside=_without_job()),
    _property(
        "Loading",
        "Cycle between the time shown and a ratio of it, or through several time steps.",
        ONE_STEP,
        _choices(ONE_STEP, SEVERAL_STEPS) + _without_job(),
    ),
    _property("Ratio", "The minimum load over the maximum.", inside=_without_job(_shown("Loading", ONE_STEP))),
    _property(
        "Steps",
        "Time steps, counted from 1, such as `2, 3`; or `all`.",
        "all",
        _without_job(_shown("Loading", SEVERAL_STEPS)),
    ),
    _property("Scale", "A factor on every stress.", "1", _without_job()),
    _property("Criterion", "A name from `fe-fatigue plugins`, such as swt or walker.", inside=_without_job()),
    _property(
        "Notch Method",
        "How the stress is averaged below the surface.",
        "none",
        _choices("none", "point", "line", "volume", "effective-distance") + _without_job(),
    ),
    _property("Critical Distance", "L, in the unit of length. By default the material's.", inside=_without_job()),
    _property("Design Life", "The life that every node must reach.", inside=_without_job()),
    _property(
        "More Settings",
        "Any other keys of a job, one `table.key=value` on each line.",
        inside='<Hints><Widget type="multi_line"/></Hints>',
        advanced=True,
    ),
    _property(
        "Program",
        "The fe-fatigue program, if it is not found by itself.",
        inside=_FILE + "<Hints><AcceptAnyFile/></Hints>",
        advanced=True,
    ),
]
_JOB_KEYS = {
    "Stress Unit": "model.stress_unit",
    "Length Unit": "model.length_unit",
    "Temperature": "material.temperature",
    "Scale": "loading.scale",
    "Criterion": "fatigue.criterion",
    "Design Life": "fatigue.design_life",
    "Notch Method": "notch.method",
    "Critical Distance": "notch.critical_distance",
}


@smproxy.filter(name="FatigueLife", label="Fatigue Life")
@smproperty.xml('<OutputPort index="0" name="Lives"/> <OutputPort index="1" name="Hot Spots"/>')
@smproperty.input(name="Input")
@smdomain.xml('<InputArrayDomain name="input_array" attribute_type="any"/>')
@smdomain.datatype(dataTypes=["vtkDataSet", "vtkCompositeDataSet"], composite_data_supported=True)
class FatigueLife(VTKPythonAlgorithmBase):
    def __init__(self) -> None:
        super().__init__(nInputPorts=1, nOutputPorts=2, inputType="vtkDataObject")
        self._panel: dict[str, str] = {}
        self._times: list[float] = []  # Those to assess. Empty for the time that is shown.
        self._steps: list[vtkUnstructuredGrid] = []  # Those fetched so far.

    @smproperty.xml("".join(_PANEL))
    def SetField(self, name: str, text: str | None) -> None:
        self._panel[name] = (text or "").strip()
        self.Modified()

    def FillOutputPortInformation(self, port: int, info: Any) -> int:
        info.Set(vtkDataObject.DATA_TYPE_NAME(), "vtkTable" if port else "vtkUnstructuredGrid")
        return 1

    def RequestInformation(self, request: Any, inputs: Any, outputs: Any) -> int:
        self._times, self._steps = [], []
        if self._panel["Job File"] or self._panel["Loading"] == SEVERAL_STEPS:
            self._times = list(inputs[0].GetInformationObject(0).Get(Pipeline.TIME_STEPS()) or ())
            for port in range(2):  # One life stands for all the times.
                outputs.GetInformationObject(port).Remove(Pipeline.TIME_STEPS())
                outputs.GetInformationObject(port).Remove(Pipeline.TIME_RANGE())
        return 1

    def RequestUpdateExtent(self, request: Any, inputs: Any, outputs: Any) -> int:
        if self._times:
            inputs[0].GetInformationObject(0).Set(Pipeline.UPDATE_TIME_STEP(), self._times[len(self._steps)])
        return 1

    def RequestData(self, request: Any, inputs: Any, outputs: Any) -> int:
        """The pipeline calls this once for each time step. After a failure the outputs are empty, never stale."""
        lives, spots = vtkUnstructuredGrid.GetData(outputs, 0), vtkTable.GetData(outputs, 1)
        lives.Initialize()
        spots.Initialize()
        request.Remove(Pipeline.CONTINUE_EXECUTING())
        try:
            if (outputs.GetInformationObject(0).Get(Pipeline.UPDATE_NUMBER_OF_PIECES()) or 1) > 1:
                raise Failure("A life needs the whole mesh in one process. Run pvserver without MPI.")
            grid, warnings = _one_grid(vtkDataObject.GetData(inputs[0], 0))
            self._steps.append(grid)
            if len(self._steps) < len(self._times):
                request.Set(Pipeline.CONTINUE_EXECUTING(), 1)
                return 1
            for message in warnings:
                _warn(message)
            _assess(self._steps, self._panel, lives, spots)
        except (Failure, OSError) as error:
            vtkOutputWindow.GetInstance().DisplayErrorText(f"Fatigue Life: error: {error}\n")
        self._steps = []
        return 1


def _warn(message: str) -> None:
    vtkOutputWindow.GetInstance().DisplayWarningText(f"Fatigue Life: warning: {message}\n")


# The input, as one grid.


def _one_grid(data: Any) -> tuple[vtkUnstructuredGrid, list[str]]:
    """And warnings. Blocks are joined by global node numbers alone: coincident nodes may be a crack or a contact."""
    blocks = [_joined([block]) for block in _blocks(data) if block.GetNumberOfPoints()]
    if not blocks:
        raise Failure("The input has no points.")
    highest = max(map(_dimension, blocks))
    bodies = [block for block in blocks if _dimension(block) == highest]
    warnings = []
    if left_out := len(blocks) - len(bodies):
        warnings.append(f"Left out: {left_out} of the input's blocks, such as side sets, shells or beams.")
    if len(bodies) == 1:
        return bodies[0], warnings
    numbered = all(block.GetPointData().GetGlobalIds() is not None for block in bodies)
    if not numbered:
        warnings.append(
            f"The input's {len(bodies)} blocks have no global node numbers, so each is a body of its own, and a notch "
            "method stops at its faces. If they are one body, apply Merge Blocks first."
        )
    return _joined(bodies, merge=numbered), warnings


def _joined(blocks: list[Any], merge: bool = False) -> vtkUnstructuredGrid:
    joiner = vtkAppendFilter()
    joiner.SetMergePoints(merge)
    for block in blocks:
        joiner.AddInputData(block)
    joiner.Update()
    grid = vtkUnstructuredGrid()
    grid.DeepCopy(joiner.GetOutput())  # A reader may use its arrays again for the next time step.
    numbers = grid.GetPointData().GetGlobalIds()
    if numbers is not None and not grid.GetPointData().HasArray("node_id"):  # Whatever a reader calls them.
        named = numbers.NewInstance()
        named.DeepCopy(numbers)
        named.SetName("node_id")
        grid.GetPointData().AddArray(named)
    return grid


def _blocks(data: Any) -> Iterator[Any]:
    if data.IsA("vtkDataSet"):
        yield data
        return
    leaves = data.NewIterator()
    while not leaves.IsDoneWithTraversal():
        if leaves.GetCurrentDataObject().IsA("vtkDataSet"):
            yield leaves.GetCurrentDataObject()
        leaves.GoToNextItem()


def _dimension(grid: Any) -> int:
    kinds, cell, highest = grid.GetDistinctCellTypesArray(), vtkGenericCell(), 0
    for index in range(kinds.GetNumberOfValues()):
        cell.SetCellType(int(kinds.GetTuple1(index)))
        highest = max(highest, cell.GetCellDimension())
    return highest


# The run.


def _assess(steps: list[Any], panel: dict[str, str], lives: Any, spots: Any) -> None:
    with tempfile.TemporaryDirectory(prefix="fe-fatigue-") as scratch:
        files = [Path(scratch, f"input-{number}.vtu") for number in range(1, len(steps) + 1)]
        command = [_program(panel["Program"]), "run", *_arguments(panel, files)]
        for grid, file in zip(steps, files):  # noqa: B905
            _write(grid, file)
        results = Path(scratch, "results")
        printed = _run([*command, "--no-pictures", "--output", str(results)], scratch)
        summary = json.loads((results / "summary.json").read_text("utf-8"))
        _read_lives(results / "life.vtu", steps[0], lives)
        _read_hotspots(results / "hotspots.csv", spots)
    vtkOutputWindow.GetInstance().DisplayText(f"Fatigue Life: {printed.splitlines()[0]}\n")
    if summary["excluded"]:
        _warn(f"Excluded nodes: {summary['excluded']:,}. They have no life, and their status is 4096.")
    for message in summary["warnings"]:
        _warn(_tidy(message, scratch))
    for reason in summary["reasons"]:
        _warn(f"Not passed. {reason}")


def _arguments(panel: dict[str, str], files: list[Path]) -> list[str]:
    """What `fe-fatigue run` needs to assess these files as the panel says."""
    settings = {"model.file": _toml([str(file) for file in files])}
    if panel["Stress Array"] not in ("", AUTOMATIC):
        settings["model.stress_field"] = _toml(panel["Stress Array"])
    if panel["Job File"]:
        if Path(panel["Job File"]).suffix.lower() != ".toml":
            raise Failure(f"{panel['Job File']} is not a job. Choose a .toml file, or clear Job File.")
        source = panel["Job File"]
        settings["model.results"] = ""
    else:
        source = str(files[0])
        settings.update(_panel_settings(panel))
    lines = [f"{key}={value}" for key, value in settings.items()] + panel["More Settings"].splitlines()
    return [str(Path(source).absolute()), *(f"--set={line}" for line in lines if line.strip())]


def _panel_settings(panel: dict[str, str]) -> dict[str, str]:
    if not panel["Material"]:
        raise Failure("Give a Material, or a Job File. `fe-fatigue materials` lists the bundled materials.")
    settings = {key: panel[name] for name, key in _JOB_KEYS.items() if panel[name]}
    settings["material.file" if os.path.isfile(panel["Material"]) else "material.name"] = _toml(panel["Material"])
    if panel["Loading"] == SEVERAL_STEPS:
        numbers = panel["Steps"].strip("[]").replace(",", " ").split()
        settings["loading.steps"] = "all" if panel["Steps"].lower() == "all" else f"[{', '.join(numbers)}]"
    elif panel["Ratio"]:
        settings["loading.ratio"] = panel["Ratio"]
    else:
        raise Failure("Give the Ratio of the minimum load to the maximum: 0 for zero to full load, -1 for reversed.")
    return settings


def _toml(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)


def _program(given: str) -> str:
    """The one named in the panel, else the one installed with this file, else the one on the PATH."""
    if given:
        if found := shutil.which(given):
            return found
        raise Failure(f"{given} is not a program. Correct Program, among the advanced properties, or clear it.")
    here = Path(__file__).absolute()
    homes = list(here.parents)[2:6] if here.parent.parent.name == "fe_fatigue" else []  # Above site-packages.
    folders = [str(home / name) for home in homes for name in ("bin", "Scripts")]
    if found := shutil.which("fe-fatigue", path=os.pathsep.join([*folders, os.environ.get("PATH", "")])):
        return found
    raise Failure("fe-fatigue is not on the PATH. Install it, and give its path as Program, an advanced property.")


def _environment() -> dict[str, str]:
    """This process's, without what would lead another Python to ParaView's modules and libraries."""
    environment = {key: value for key, value in os.environ.items() if key not in ("PYTHONHOME", "PYTHONPATH")}
    if "LD_LIBRARY_PATH" in environment:
        folders = environment["LD_LIBRARY_PATH"].split(os.pathsep)
        others = [folder for folder in folders if not any(Path(folder).glob("libvtkRemotingCore*"))]
        environment["LD_LIBRARY_PATH"] = os.pathsep.join(others)
    return {**environment, "PYTHONIOENCODING": "utf-8"}


def _run(command: list[str], scratch: str) -> str:
    """Returns what it printed. Status 3 is a finished run that did not pass."""
    done = subprocess.run(
        command,
        env=_environment(),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        check=False,
    )
    if done.returncode not in (0, 3):
        said = done.stderr.partition("error: ")[2] if done.returncode == 2 else ""
        raise Failure(_tidy(said or f"fe-fatigue ended with status {done.returncode}.\n{done.stderr}", scratch))
    return done.stdout


def _tidy(message: str, scratch: str) -> str:
    """The user knows nothing of the scratch folder."""
    return message.replace(scratch + os.sep, "").strip()


# The files.


def _write(grid: Any, file: Path) -> None:
    writer = vtkXMLUnstructuredGridWriter()
    writer.SetFileName(str(file))
    writer.SetInputData(grid)
    writer.SetCompressorTypeToNone()
    writer.SetHeaderTypeToUInt64()
    writer.EncodeAppendedDataOff()
    if not writer.Write() or writer.GetErrorCode():
        raise Failure(f"Cannot write {file}. Free some space there, or set TMPDIR to another folder.")


def _read_lives(file: Path, grid: Any, lives: Any) -> None:
    """`lives` becomes the grid with the file's arrays. The file has the grid's points, in their order."""
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(file))
    reader.Update()
    if reader.GetOutput().GetNumberOfPoints() != grid.GetNumberOfPoints():
        raise Failure("The lives are of another mesh than the input. Leave `model.file` out of More Settings.")
    lives.ShallowCopy(grid)
    found, arrays = reader.GetOutput().GetPointData(), lives.GetPointData()
    if arrays.HasArray("log10_life"):  # An earlier analysis's arrays must not pass for this one's.
        arrays.RemoveArray("damage")
        arrays.RemoveArray("load_factor")
    for index in range(found.GetNumberOfArrays()):
        arrays.AddArray(found.GetArray(index))
    arrays.SetActiveScalars("log10_life")


def _read_hotspots(file: Path, table: Any) -> None:
    with file.open(encoding="utf-8", newline="") as stream:
        header, *rows = csv.reader(stream)
    for place, name in enumerate(header):
        table.AddColumn(_column(name, [row[place] for row in rows]))


def _column(name: str, texts: list[str]) -> Any:
    column: Any
    values: list[Any]
    if name in ("rank", "node"):
        column, values = vtkIdTypeArray(), [int(text) for text in texts]
    elif name in ("feature", "region", "status") or not all(map(_is_number, texts)):
        column, values = vtkStringArray(), texts
    else:
        column, values = vtkDoubleArray(), [float(text or "nan") for text in texts]
    column.SetName(name)
    for value in values:
        column.InsertNextValue(value)
    return column


def _is_number(text: str) -> bool:
    try:
        float(text or "nan")
    except ValueError:
        return False
    return True
