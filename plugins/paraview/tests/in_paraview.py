"""Run by pvpython: applies the filter as each case of a JSON file says, and saves what comes out.

pvpython in_paraview.py PLUGIN.py CASES.json OUTCOMES.json
"""

import inspect
import json
import sys
from pathlib import Path

from paraview import servermanager, simple
from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow

plugin, cases, outcomes = sys.argv[1:]
if servermanager.vtkSMProxyManager.GetVersionMajor() == 5 and not hasattr(inspect, "getargspec"):
    inspect.getargspec = inspect.getfullargspec  # Debian's 5.11 loads no Python plugin without it.
simple.LoadPlugin(plugin, remote=False, ns=globals())


def columns(data):
    arrays = (data.GetAbstractArray(index) for index in range(data.GetNumberOfArrays()))
    scalars = [array for array in arrays if array.GetNumberOfComponents() == 1]
    return {array.GetName(): [array.GetValue(row) for row in range(array.GetNumberOfTuples())] for array in scalars}


def outcome(fatigue, panel, time):
    for name, value in panel.items():
        setattr(fatigue, name, value)
    console, messages = vtkOutputWindow.GetInstance(), vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(messages)
    fatigue.UpdatePipeline(time)
    vtkOutputWindow.SetInstance(console)
    lives, spots = (fatigue.GetClientSideObject().GetOutputDataObject(port) for port in (0, 1))
    return {"lives": columns(lives.GetPointData()), "spots": columns(spots.GetRowData()), "said": messages.GetOutput()}


found = {}
for name, case in json.loads(Path(cases).read_text("utf-8")).items():
    if "file" in case:  # Otherwise the case changes the panel of the filter before it.
        source = simple.OpenDataFile(case["file"])
        source.UpdatePipeline()
        fatigue = globals()["FatigueLife"](Input=source)
    found[name] = outcome(fatigue, case["panel"], case.get("time", 0.0))
table = simple.GetColorTransferFunction("log10_life")
found["colours"] = {"shortest": table.RGBPoints[1:4], "longest": table.RGBPoints[-3:], "none": list(table.NanColor)}
Path(outcomes).write_text(json.dumps(found), "utf-8")
