"""A stand-in for Abaqus's odbAccess, after the Scripting Reference. Its ".odb" is JSON. It runs in Python 2.7 and 3.

An object has only members that the reference lists. Element output is held at the integration points, in the material's
axes and in single precision, and is extrapolated in whatever axes it then has.
"""

import json

import abaqusConstants as constants
import numpy as np


class OdbError(Exception):
    pass


class Members(object):
    def __init__(self, **members):
        self.__dict__.update(members)


class Repository(object):
    def __init__(self, pairs=()):
        self._pairs = [(str(key), value) for key, value in pairs]

    def keys(self):
        return [key for key, _ in self._pairs]

    def __getitem__(self, key):
        return dict(self._pairs)[key]


class FieldValue(object):
    def __init__(self, label, data, double):
        self.nodeLabel, self._data = label, data[0] if len(data) == 1 else np.array(data)
        self.precision = constants.DOUBLE_PRECISION if double else constants.SINGLE_PRECISION

    def _in(self, precision):
        if self.precision is not precision:
            raise OdbError("The underlying data are in the other precision")
        return self._data

    data = property(lambda self: self._in(constants.SINGLE_PRECISION))
    dataDouble = property(lambda self: self._in(constants.DOUBLE_PRECISION))


class FieldOutput(object):
    """A block is one element's values at its `points`, in the `axes` at each; or the values at some `nodes`."""

    def __init__(self, name, blocks, instances):
        self.name, self._blocks, self._instances = name, blocks, instances
        self.isComplex = any(block.get("complex") for block in blocks)
        self.isEngineeringTensor = name != "S"

    def _with(self, blocks):
        return FieldOutput(self.name, blocks, self._instances)

    def getSubset(self, region=None, position=None):
        if region is not None:
            return self._with([block for block in self._blocks if block["instance"] == region.name])
        assert position is constants.ELEMENT_NODAL
        return self._with([self._extrapolated(block) for block in self._blocks])

    def _extrapolated(self, block):
        instance = self._instances[block["instance"]]
        (nodes,) = [each.connectivity for each in instance.elements if each.label == block["element"]]
        where = {node.label: node.coordinates for node in instance.nodes}
        slopes = np.dot(np.linalg.pinv([[1] + list(point) for point in block["points"]], 1e-9), block["data"])
        return dict(block, nodes=nodes, data=np.dot([[1] + list(where[node]) for node in nodes], slopes))

    def getTransformedField(self, datumCsys):
        if any(block["instance"] is None for block in self._blocks):
            raise OdbError("Cannot apply transformation to field containing assembly level nodes")
        return self._with(
            [self._turned(block, datumCsys._axes) if "axes" in block else block for block in self._blocks]
        )

    def _turned(self, block, new_axes):
        places = [(int(label[-2]) - 1, int(label[-1]) - 1) for label in block["labels"]]
        factors = np.array([2.0 if i != j and self.isEngineeringTensor else 1.0 for i, j in places])
        rows = []
        for axes, values in zip(block["axes"], block["data"]):
            matrix, turn = np.zeros((3, 3)), np.dot(new_axes, np.transpose(axes))
            for (i, j), value in zip(places, values / factors):
                matrix[i, j] = matrix[j, i] = value
            matrix = np.dot(np.dot(turn, matrix), turn.T)
            rows.append(factors * [matrix[place] for place in places])
        return dict(block, data=rows, axes=[new_axes] * len(rows))

    @property
    def values(self):
        return [
            FieldValue(node, row, block.get("double"))
            for block in self._blocks
            for node, row in zip(block["nodes"], block["data"])
        ]

    @property
    def bulkDataBlocks(self):
        return [self._bulk(block) for block in self._blocks]

    def _bulk(self, block):
        if block.get("double"):
            raise OdbError("The underlying data are in double precision")
        count = len(block["data"])
        return Members(
            data=np.array(block["data"], np.float32),
            elementLabels=np.array([block["element"]] * count),
            nodeLabels=np.array(block["nodes"]) if "nodes" in block else None,
            componentLabels=tuple(str(label) for label in block.get("labels", ())),
            sectionPoint=Members(number=1) if block.get("layered") else None,
            localCoordSystem=np.array([_quaternion(axes) for axes in block["axes"]]) if "axes" in block else None,
        )


def _quaternion(axes):
    axes = np.array(axes)
    scalar = np.sqrt(1 + np.trace(axes)) / 2
    return np.append((axes - axes.T)[[1, 2, 0], [2, 0, 1]] / (4 * scalar), scalar)


def _datum(name, coordSysType, origin, point1, point2):
    assert coordSysType is constants.CARTESIAN
    first = np.subtract(point1, origin)
    third = np.cross(first, np.subtract(point2, origin))
    return Members(
        name=name, _axes=np.array([each / np.linalg.norm(each) for each in (first, np.cross(third, first), third)])
    )


def _instance(name, given):
    nodes = [Members(label=label, coordinates=np.array(point, np.float32)) for label, point in given["nodes"]]
    elements = [
        Members(label=label, type=str(kind), connectivity=tuple(connectivity), sectionCategory=Members(name=category))
        for label, kind, connectivity, category in given["elements"]
    ]
    instance = Members(name=str(name), nodes=nodes, elements=elements)
    for kind in ("node", "element"):
        sets = [
            (key, Members(**{"instanceNames": None, kind + "s": _members(instance, kind, labels)}))
            for key, labels in given.get(kind + "Sets", {}).items()
        ]
        setattr(instance, kind + "Sets", Repository(sets))
    return instance


def _members(instance, kind, labels):
    return [each for each in getattr(instance, kind + "s") if each.label in labels]


def _assembly_sets(given, instances, kind):
    for key, shares in given.get(kind + "Sets", {}).items():
        groups = [_members(instances[name], kind, labels) for name, labels in shares]
        names = tuple(str(name) for name, _ in shares)
        yield key, Members(**{"instanceNames": names, kind + "s": groups if len(groups) > 1 else groups[0]})


def _step(name, given, instances):
    frames = [
        Members(
            frameValue=frame["value"],
            mode=frame.get("mode"),
            description=str(frame["description"]),
            fieldOutputs=Repository((key, FieldOutput(key, each, instances)) for key, each in frame["fields"].items()),
        )
        for frame in given["frames"]
    ]
    domain, cases = getattr(constants, given["domain"]), Repository((key, None) for key in given.get("loadCases", ()))
    return Members(name=str(name), domain=domain, totalTime=given["totalTime"], frames=frames, loadCases=cases)


def openOdb(path, readOnly=False):
    assert readOnly
    try:
        with open(path) as file:
            given = json.load(file)
    except (IOError, ValueError):
        raise OdbError("Cannot open file %s" % path)
    instances = Repository((name, _instance(name, each)) for name, each in given["instances"])
    assembly = Members(instances=instances, DatumCsysByThreePoints=_datum)
    assembly.nodeSets = Repository(_assembly_sets(given, instances, "node"))
    assembly.elementSets = Repository(_assembly_sets(given, instances, "element"))
    steps = Repository((name, _step(name, each, instances)) for name, each in given["steps"])
    return Members(rootAssembly=assembly, steps=steps, close=lambda: None)
