"""Export an Abaqus .odb for fe-fatigue: the mesh, sets, stress, strain and temperature, in global axes.

    abaqus python export_odb.py disk.odb
    abaqus python export_odb.py disk.odb --steps Takeoff Cruise --instances DISK-1 --output disk.odbz

It runs in Abaqus's Python 2.7 or 3, needs only numpy, and does not change the .odb. It was written from the Abaqus
Scripting Reference and tested on a stand-in. It has not been run in Abaqus: compare its peak stress with the viewer's.

The output is a zip archive of numpy arrays. Its first member gives the layout's version, and `contents.json` names the
rest. Tensors are element-nodal, with the components 11, 22, 33, 12, 13, 23 and engineering shear strains.
"""

from __future__ import print_function

import argparse
import io
import json
import os
import re
import sys
import zipfile

import numpy as np

VERSION = 1
CONTINUUM = re.compile(r"C3D|CP[SE]|CG?AX\d")
COMPONENTS = ("11", "22", "33", "12", "13", "23")
TENSORS = ("S", "E", "LE", "EE", "PE", "CE", "THE")
ELEMENT_SCALARS = ("PEEQ", "TEMP")
NODAL_FIELDS = ("NT11", "U")


class Refusal(Exception):
    """A fault of the arguments or of the .odb, with its remedy."""


class Archive(object):
    """Arrays are written as they come, so that only one field is in memory at a time."""

    def __init__(self, path):
        self.file = zipfile.ZipFile(path, "w", zipfile.ZIP_STORED, allowZip64=True)
        self.file.writestr("fe_fatigue_odb", str(VERSION))
        self.count = 0

    def add(self, values, dtype):
        """Returns the member's name."""
        self.count += 1
        name, stream = "%d.npy" % self.count, io.BytesIO()
        np.save(stream, np.ascontiguousarray(values, dtype))
        self.file.writestr(name, stream.getvalue())
        return name


def text(name):
    """Python 2's names are bytes."""
    if not isinstance(name, bytes):
        return name
    try:
        return name.decode("utf-8")
    except UnicodeDecodeError:
        return name.decode("latin-1")


def chosen(wanted, names, noun):
    """The names that were asked for, in any letter case or by their numbers from 1; or else all."""
    known = {str(number): name for number, name in enumerate(names, 1)}
    known.update((name.upper(), name) for name in names)
    for name in wanted or ():
        if name.upper() not in known:
            raise Refusal("there is no %s %s. Choose from: %s." % (noun, name, ", ".join(names)))
    picked = {known[name.upper()] for name in wanted} if wanted else names
    return [name for name in names if name in picked]


def export_mesh(instance, archive):
    """Returns the instance's entry, and the labels of its continuum elements."""
    groups, materials, left_out = {}, {}, {}
    for element in instance.elements:
        if CONTINUUM.match(element.type):
            category = element.sectionCategory  # A solid's is named after its material.
            material = text(category.name) if category is not None else ""
            row = [element.label, materials.setdefault(material, len(materials))] + list(element.connectivity)
            groups.setdefault((element.type, len(row)), []).append(row)
        else:
            left_out[element.type] = left_out.get(element.type, 0) + 1
    entry = {"name": text(instance.name), "left_out": left_out, "materials": sorted(materials, key=materials.get)}
    entry["elements"] = [{"type": key[0], "rows": archive.add(groups[key], np.int32)} for key in sorted(groups)]
    nodes = [(node.label, (list(node.coordinates) + [0.0])[:3]) for node in instance.nodes] if groups else []
    entry["nodes"] = archive.add([label for label, _ in nodes], np.int32)
    entry["points"] = archive.add([point for _, point in nodes], np.float64)
    return entry, {row[0] for rows in groups.values() for row in rows}


def export_sets(assembly, instance, kind, archive):
    """The instance's own sets, and its share of the assembly's. `kind` is "node" or "element"."""
    found = {}
    own, shared = getattr(instance, kind + "Sets"), getattr(assembly, kind + "Sets")
    for name in own.keys():
        found[name] = [member.label for member in getattr(own[name], kind + "s")]
    for name in shared.keys():
        members = getattr(shared[name], kind + "s")
        if not members or name.startswith(" "):  # Abaqus adds " ALL NODES" and " ALL ELEMENTS".
            continue
        groups = [members] if hasattr(members[0], "label") else members
        for owner, group in zip(shared[name].instanceNames, groups):
            if owner == instance.name:
                found.setdefault(name, []).extend(member.label for member in group)
    return {text(name): archive.add(labels, np.int32) for name, labels in found.items()}


def six_components(block):
    data = np.asarray(block.data)
    tensors = np.zeros((len(data), 6), data.dtype)
    if len(block.componentLabels) != data.shape[1]:
        raise Refusal("the components %s do not fit their values. Use a report instead." % (block.componentLabels,))
    for column, label in enumerate(block.componentLabels):
        tensors[:, COMPONENTS.index(label[-2:])] = data[:, column]
    return tensors


class Exporter(object):
    def __init__(self, odb, archive):
        import abaqusConstants

        self.odb, self.archive, self.constants = odb, archive, abaqusConstants
        self.global_axes = None

    def in_global_axes(self, field):
        """Abaqus stores a tensor in the material's orientation, where there is one."""
        if all(block.localCoordSystem is None for block in field.bulkDataBlocks):
            return field
        if self.global_axes is None:
            self.global_axes = self.odb.rootAssembly.DatumCsysByThreePoints(
                name="FE-FATIGUE-GLOBAL",
                coordSysType=self.constants.CARTESIAN,
                origin=(0.0, 0.0, 0.0),
                point1=(1.0, 0.0, 0.0),
                point2=(0.0, 1.0, 0.0),
            )
        return field.getTransformedField(datumCsys=self.global_axes)

    def element_field(self, field, is_tensor, continuum):
        """The axes are turned first, at the integration points, where each value has its own."""
        if not len(field.bulkDataBlocks):
            return
        field = self.in_global_axes(field) if is_tensor else field
        for block in field.getSubset(position=self.constants.ELEMENT_NODAL).bulkDataBlocks:
            elements = np.asarray(block.elementLabels)
            if not len(elements) or int(elements[0]) not in continuum:  # A block's elements are all of one type.
                continue
            if block.sectionPoint is not None:
                raise Refusal("it has layered solids, which are not exported. Leave them out with --instances.")
            data = six_components(block) if is_tensor else np.asarray(block.data).reshape(-1, 1)
            yield {
                "elements": self.archive.add(np.repeat(elements, len(data) // len(elements)), np.int32),
                "nodes": self.archive.add(block.nodeLabels, np.int32),
                "values": self.archive.add(data, data.dtype),
                "width": data.shape[1],
            }

    def nodal_field(self, field):
        """Nodal output may be in double precision, which only the single values offer."""
        double, labels, rows = self.constants.DOUBLE_PRECISION, [], []
        for value in field.values:
            labels.append(value.nodeLabel)
            rows.append(value.dataDouble if value.precision == double else value.data)
        if labels:
            values = np.array(rows, np.float64).reshape(len(labels), -1)
            yield {
                "nodes": self.archive.add(labels, np.int32),
                "values": self.archive.add(values, np.float64),
                "width": values.shape[1],
            }

    def frame(self, step, frame, meshes):
        """`meshes` pairs each instance with the labels of its continuum elements."""
        fields, held = {}, frame.fieldOutputs.keys()
        for name in TENSORS + ELEMENT_SCALARS + NODAL_FIELDS:
            if name not in held or (name == "E" and "LE" in held):
                continue
            for instance, continuum in meshes:
                field = frame.fieldOutputs[name].getSubset(region=instance)
                if name in NODAL_FIELDS:
                    blocks = self.nodal_field(field)
                else:
                    blocks = self.element_field(field, name in TENSORS, continuum)
                for block in blocks:
                    fields.setdefault(name, []).append(dict(block, instance=text(instance.name)))
        modal = step.domain == self.constants.MODAL
        time = frame.frameValue + (step.totalTime if step.domain == self.constants.TIME else 0)
        label = text(step.name) + ", " + " ".join(text(frame.description).split())
        return {"label": label, "time": float(time), "modal": bool(modal), "fields": fields}

    def frames_of(self, step, every):
        """The last frame that has stress. Modes and load cases are separate solutions, so each of those is taken."""
        frames = [frame for frame in step.frames if "S" in frame.fieldOutputs.keys()]
        if not frames or frames[-1].fieldOutputs["S"].isComplex:
            print("Step %s is left out: its stress is %s." % (step.name, "complex" if frames else "missing"))
            return []
        if step.domain == self.constants.MODAL:
            return [frame for frame in frames if frame.mode]  # Mode 0 is the base state.
        return frames if every or step.loadCases.keys() else frames[-1:]

    def export(self, steps, instances, every_frame):
        assembly, contents, meshes = self.odb.rootAssembly, {"instances": [], "frames": []}, []
        steps = chosen(steps, list(self.odb.steps.keys()), "step")
        for name in chosen(instances, list(assembly.instances.keys()), "instance"):
            instance = assembly.instances[name]
            entry, continuum = export_mesh(instance, self.archive)
            for kind in ("node", "element"):
                entry[kind + "_sets"] = export_sets(assembly, instance, kind, self.archive) if continuum else {}
            contents["instances"].append(entry)
            meshes += [(instance, continuum)] if continuum else []
            print("Instance %s: %d continuum elements" % (name, len(continuum)))
        if not meshes:
            raise Refusal("it has no solid, plane or axisymmetric elements, and only those are assessed.")
        for step in (self.odb.steps[name] for name in steps):
            for frame in self.frames_of(step, every_frame):
                contents["frames"].append(self.frame(step, frame, meshes))
                print("Step %d of the export: %s, %s" % (len(contents["frames"]), step.name, frame.description))
        if not any("S" in frame["fields"] for frame in contents["frames"]):
            raise Refusal("the chosen steps and instances have no stress. Request S under *ELEMENT OUTPUT.")
        self.archive.file.writestr("contents.json", json.dumps(contents))


def export(odb, output, arguments):
    """An export that fails leaves no file, and does not spoil an earlier one."""
    unfinished = output + ".part"
    archive = Archive(unfinished)
    try:
        Exporter(odb, archive).export(arguments.steps, arguments.instances, arguments.all_frames)
        archive.file.close()
        if os.path.exists(output):
            os.remove(output)
        os.rename(unfinished, output)
    finally:
        archive.file.close()
        if os.path.exists(unfinished):
            os.remove(unfinished)


def run(arguments):
    try:
        import odbAccess
    except ImportError:
        raise Refusal("only Abaqus can open it. Run this script with `abaqus python`.")
    output = arguments.output or os.path.splitext(arguments.odb)[0] + ".odbz"
    if not output.lower().endswith(".odbz"):
        raise Refusal("the name after --output must end in .odbz.")
    try:
        odb = odbAccess.openOdb(path=arguments.odb, readOnly=True)
    except odbAccess.OdbError as error:
        raise Refusal("Abaqus cannot open it (%s)." % str(error).strip())
    try:
        export(odb, output, arguments)
    finally:
        odb.close()
    print('Wrote %s. Next: fe-fatigue inspect "%s"' % (output, output))


def main():
    parser = argparse.ArgumentParser(description="Export an Abaqus .odb for fe-fatigue.")
    parser.add_argument("odb")
    parser.add_argument("--steps", nargs="+", metavar="STEP", help="names or numbers; all if not given")
    parser.add_argument("--instances", nargs="+", metavar="NAME", help="all if not given")
    parser.add_argument("--all-frames", action="store_true", help="every frame of a step, not only its last")
    parser.add_argument("--output", metavar="FILE.odbz", help="beside the .odb if not given")
    arguments = parser.parse_args()
    try:
        run(arguments)
    except (Refusal, EnvironmentError) as error:
        print("error: %s: %s" % (arguments.odb, error), file=sys.stderr)
        sys.exit(2)


if __name__ == "__main__":
    main()
