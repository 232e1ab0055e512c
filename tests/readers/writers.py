"""Writes a sample in each format. The first of two steps is zero, as a solver's often is."""

import h5py
import meshio
import netCDF4
import numpy as np

from fe_fatigue.model.cells import BY_NAME
from tests.readers.samples import ABAQUS, linear

# Where the later nodes lie, by number of corners: as CalculiX's .frd, Nastran and Exodus list them, and as the rest do.
UPRIGHT_FIRST = {
    4: "12 23 31 14 24 34",
    5: "12 23 34 41 15 25 35 45",
    6: "12 23 31 14 25 36 45 56 64 1254 2365 3146",
    8: "12 23 34 41 15 26 37 48 56 67 78 85 12345678 1234 5678 1485 2376 1265 3487",
}
TOP_FIRST = UPRIGHT_FIRST | {6: "12 23 31 45 56 64 14 25 36", 8: "12 23 34 41 56 67 78 85 15 26 37 48"}


def elements(sample, order):
    for name, rows in sample.blocks:
        for nodes in rows:
            yield name, sample.ordered(nodes, BY_NAME[name].corners, order[BY_NAME[name].corners])


def frd(path, sample):
    kinds = {"hexahedron": 1, "wedge": 2, "tetra": 3, "hexahedron20": 4, "wedge15": 5, "tetra10": 6}

    def rows(values):
        return [
            f" -1{node:10d}" + "".join(f"{each:12.5E}" for each in row)
            for node, row in zip(sample.ids, values, strict=True)
        ]

    cells, count = list(elements(sample, UPRIGHT_FIRST)), len(sample.ids)
    lines = ["    1C", f"    2C{count:30d}{1:38d}", *rows(sample.points), " -3", f"    3C{len(cells):30d}{1:38d}"]
    for number, (name, nodes) in enumerate(cells, 1):
        lines.append(f" -1{number:10d}{kinds[name]:5d}{0:5d}{1:5d}")
        lines += [
            " -2" + "".join(f"{each:10d}" for each in sample.ids[nodes[at : at + 10]])
            for at in range(0, len(nodes), 10)
        ]
    lines.append(" -3")
    for step in (1, 2):
        lines += [f"  100CL  {100 + step}{step:12.5E}{count:12d}{0:22d}{step:5d}{1:12d}", " -4  STRESS      6    1"]
        lines += [f" -5  {name:8s}    1    4    1    1" for name in ("SXX", "SYY", "SZZ", "SXY", "SYZ", "SZX")]
        lines += [*rows((step - 1) * sample.stress), " -3"]
    path.write_text("\n".join([*lines, " 9999\n"]))


def vtk(path, sample, **options):
    sample.grid(S=sample.stress).save(path, **options)


def pvd(path, sample):
    for step in (0, 1):
        sample.grid(S=step * sample.stress).save(path.with_name(f"step{step}.vtu"))
    entries = "".join(f'<DataSet timestep="{step}" file="step{step}.vtu"/>' for step in (0, 1))
    path.write_text(f'<VTKFile type="Collection"><Collection>{entries}</Collection></VTKFile>')


def xdmf(path, sample, columns=(0, 3, 5, 3, 1, 4, 5, 4, 2), form="XML"):
    with meshio.xdmf.TimeSeriesWriter(path, data_format=form) as writer:
        writer.write_points_cells(sample.points, [each for each in sample.blocks if each[0] != "wedge15"])
        for step in (0, 1):
            writer.write_data(step, point_data={"stress": step * sample.stress[:, columns]})


def plain(path, sample):
    with h5py.File(path, "w") as file:
        file.attrs["fe_fatigue_model"] = 1
        file["points"], file["node_ids"] = sample.points, sample.ids
        for name, nodes in sample.blocks:
            file[f"cells/{name}"] = sample.ids[nodes]
        for step in (2, 10):
            file[f"steps/{step}/stress"] = (step == 10) * sample.stress[:, ABAQUS]
            file[f"steps/{step}/stress"].attrs["components"] = "xx,yy,zz,xy,xz,yz"


def exodus(path, sample, form="NETCDF3_64BIT_OFFSET"):
    with netCDF4.Dataset(path, "w", format=form) as file:

        def add(name, values, *dimensions):
            for dimension, size in zip(dimensions, values.shape, strict=True):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, None if dimension == "time_step" else size)
            variable = file.createVariable(name, values.dtype, dimensions)
            variable[:] = values
            return variable

        def names(name, words, dimension):
            add(name, np.array(words, "S33").view("S1").reshape(-1, 33), dimension, "len_string")

        file.setncatts(
            {"version": np.float32(5), "api_version": np.float32(5), "floating_point_word_size": np.int32(8)}
        )
        file.setncatts({"title": "sample", "file_size": np.int32(1)})
        add("time_whole", np.array([0.0, 1]), "time_step")
        names("coor_names", ["x", "y", "z"], "num_dim")
        for axis, values in zip("xyz", sample.points.T, strict=True):
            add(f"coord{axis}", values, "num_nodes")
        add("node_num_map", np.int32(sample.ids), "num_nodes")
        cells = list(elements(sample, UPRIGHT_FIRST))
        file.createDimension("num_elem", len(cells))
        add("eb_prop1", np.int32(10 * np.arange(1, len(cells) + 1)), "num_el_blk").setncattr("name", "ID")
        add("eb_status", np.ones(len(cells), np.int32), "num_el_blk")
        for number, (name, nodes) in enumerate(cells, 1):
            block = add(
                f"connect{number}", np.int32(nodes[None] + 1), f"num_el_in_blk{number}", f"num_nod_per_el{number}"
            )
            block.elem_type = f"{name.rstrip('0123456789').replace('hexahedron', 'hex').upper()}{len(nodes)}"
        names("name_nod_var", [f"stress_{each}" for each in ("xx", "yy", "zz", "xy", "zx", "yz")], "num_nod_var")
        for number, values in enumerate(sample.stress[:, ABAQUS].T, 1):
            add(f"vals_nod_var{number}", np.array([0 * values, values]), "time_step", "num_nodes")


def med(path, sample):
    """Element-nodal stress; every type but the first has it through a profile."""
    kinds = {
        "tetra": "TE4",
        "tetra10": "T10",
        "wedge": "PE6",
        "wedge15": "P15",
        "hexahedron": "HE8",
        "hexahedron20": "H20",
    }
    mirror = {4: [0, 2, 1, 3], 6: [0, 2, 1, 3, 5, 4], 8: [0, 3, 2, 1, 4, 7, 6, 5]}
    with h5py.File(path, "w") as file:
        file.create_group("INFOS_GENERALES").attrs["MAJ"] = 4
        file.create_group("ENS_MAA/mesh").attrs["ESP"] = 3
        file["ENS_MAA/mesh/0/NOE/COO"], file["ENS_MAA/mesh/0/NOE/NUM"] = sample.points.T.ravel(), sample.ids
        file["PROFILS/first/PFL"] = [1]
        names = "".join(f"SI{each:14s}" for each in ("XX", "YY", "ZZ", "XY", "XZ", "YZ")) + f"{'VY':16s}"
        field = file.create_group("CHA/RESU____SIEF_ELNO")
        field.attrs.update(MAI=np.bytes_("mesh"), NCO=7, NOM=np.bytes_(names))
        for place, (name, (nodes,)) in enumerate(sample.blocks):
            corners = BY_NAME[name].corners
            nodes = sample.ordered(np.r_[nodes[mirror[corners]], nodes[corners:]], corners, TOP_FIRST[corners])
            file[f"ENS_MAA/mesh/0/MAI/{kinds[name]}/NOD"] = nodes + 1
            for step in (0, 1):
                field.require_group(str(step)).attrs.update(NDT=step, NOR=step, PDT=step)
                part = field.create_group(f"{step}/NOE.{kinds[name]}/{'first' if place else 'MED_NO_PROFILE_INTERNAL'}")
                part.attrs["NGA"] = len(nodes)
                part["CO"] = step * sample.stress[nodes][:, [*ABAQUS, 0]].T.ravel()


def vmap(path, sample, parts=1, axes=None):
    """Element-nodal stress, in global or the given axes. A second part has the same numbers and twice the stress."""
    text, cells = h5py.string_dtype(), list(elements(sample, TOP_FIRST))
    with h5py.File(path, "w") as file:
        file["VMAP/SYSTEM/METADATA"] = np.array([["ExporterName", "Abaqus"]], text)
        keys = [("myTypeName", text), ("myTypeDescription", text), ("myNumberOfNodes", int), ("myDimension", int)]
        rows = [
            (place, f"VMAP_ELEM_3D_{name.upper()}", "", len(nodes), 3, -1) for place, (name, nodes) in enumerate(cells)
        ]
        file["VMAP/SYSTEM/ELEMENTTYPES"] = np.array(rows, [("myIdentifier", int), *keys, ("myIntegrationType", int)])
        keys = [("myIdentifier", int), ("myReferencePoint", float, 3), ("myAxisVectors", float, 9)]
        file["VMAP/SYSTEM/COORDINATESYSTEM"] = np.array([(7, 0, np.ravel(np.eye(3) if axes is None else axes))], keys)
        keys = [
            (f"my{key}", int)
            for key in ("Identifier", "ElementType", "CoordinateSystem", "MaterialType", "SectionType")
        ]
        rows = [(place + 1, place, -1, 0, 0, sample.ids[nodes]) for place, (_, nodes) in enumerate(cells)]
        stress = sample.stress[np.concatenate([nodes for _, nodes in cells[::-1]])]
        for part in range(1, parts + 1):
            group = file.create_group(f"VMAP/GEOMETRY/{part}")
            group.attrs["MYNAME"] = f"PART-{part}"
            group["POINTS/MYCOORDINATES"], group["POINTS/MYIDENTIFIERS"] = sample.points, sample.ids[:, None]
            group["ELEMENTS/MYELEMENTS"] = np.array(rows, [*keys, ("myConnectivity", h5py.vlen_dtype(int))])[:, None]
            for state in (2, 10):
                variable = file.create_group(f"VMAP/VARIABLES/STATE-{state}/{part}/STRESS_CAUCHY")
                variable.attrs.update(MYLOCATION=6, MYCOORDINATESYSTEM=-1 if axes is None else 7)
                variable["MYGEOMETRYIDS"] = np.arange(len(cells), 0, -1)[:, None]
                variable["MYVALUES"] = part * (state == 10) * in_axes(stress, axes)


def in_axes(stress, axes):
    if axes is None:
        return stress
    matrices = np.einsum("...ia,...ab,...jb->...ij", axes, stress[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]], axes)
    return matrices[:, [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]


def cylinder_axes(points):
    radial = points * [1, 1, 0] / np.hypot(points[:, :1], points[:, 1:2])
    return np.stack([radial, np.cross([0, 0, 1], radial), 0 * radial + [0, 0, 1]], axis=1)


def card(name):
    return {4: "TETRA", 5: "PYRAM", 6: "PENTA", 8: "HEXA"}[BY_NAME[name].corners]


def nastran(path, sample, system=0, analysis=1):
    """System 5 is cylindrical, about the line along z through (-3, -2), and the grids are given in it."""
    arms = sample.points - [-3, -2, 0]
    polar = np.column_stack(
        [np.hypot(arms[:, 0], arms[:, 1]), np.degrees(np.arctan2(arms[:, 1], arms[:, 0])), arms[:, 2]]
    )

    def stress(corners):  # In the axes at the element's centre.
        return in_axes(sample.stress[corners], cylinder_axes(arms[corners].mean(axis=0)[None]) if system == 5 else None)

    with h5py.File(path, "w") as file:
        grids = [(node, 5, at) for node, at in zip(sample.ids, polar, strict=True)]
        file["NASTRAN/INPUT/NODE/GRID"] = np.array(grids, [("ID", int), ("CP", int), ("X", float, 3)])
        keys = [("CID", int), ("RID", int), *((a + b, float) for a in "ABC" for b in "123")]
        file["NASTRAN/INPUT/COORDINATE_SYSTEM/CORD2C"] = np.array([(5, 0, -3, -2, 0, -3, -2, 1, 9, -2, 4)], keys)
        keys = [("ID", int), ("SUBCASE", int), ("ANALYSIS", int), ("MODE", int), ("TIME_FREQ_EIGR", float)]
        file["NASTRAN/RESULT/DOMAINS"] = np.array([(step, 10 * step, analysis, step, 0) for step in (1, 2)], keys)
        file["NASTRAN/INPUT/PARAMETER/CASECC/SUBCASE"] = np.array([(20, 4)], [("SID", int), ("THLDSET", int)])
        file["NASTRAN/INPUT/LOAD/TEMPD"] = np.array([(4, 20), (3, 99)], [("SID", int), ("T", float)])
        file["NASTRAN/INPUT/LOAD/TEMP"] = np.array([(4, sample.ids[0], 600)], [("SID", int), ("G", int), ("T", float)])
        cells = list(enumerate(elements(sample, UPRIGHT_FIRST), 1))
        for kind in {card(name) for _, (name, _) in cells}:
            own = [(number, nodes, BY_NAME[name].corners) for number, (name, nodes) in cells if card(name) == kind]
            rows = [(number, 1, np.pad(sample.ids[nodes], (0, 20 - len(nodes)))) for number, nodes, _ in own]
            file[f"NASTRAN/INPUT/ELEMENT/C{kind}"] = np.array(rows, [("EID", int), ("PID", int), ("G", int, 20)])
            size = own[0][2] + 1
            keys = [(key, float, size) for key in ("X", "Y", "Z", "TXY", "TYZ", "TZX")]
            rows = [
                (
                    number,
                    system,
                    [0, *sample.ids[nodes[:corners]]],
                    *(step - 1) * np.vstack([np.full(6, 9e9), stress(nodes[:corners])]).T,
                    step,
                )
                for step in (1, 2)
                for number, nodes, corners in own
            ]
            keys = [("EID", int), ("CID", int), ("GRID", int, size), *keys, ("DOMAIN_ID", int)]
            file[f"NASTRAN/RESULT/ELEMENTAL/STRESS/{kind}"] = np.array(rows, keys)


def inp_lines(sample):
    lines = ["*Node", *(f"{node}, {x}, {y}, {z}" for node, (x, y, z) in zip(sample.ids, sample.points, strict=True))]
    for number, (_, nodes) in enumerate(elements(sample, TOP_FIRST), 1):
        words = list(map(str, [number, *sample.ids[nodes]]))
        lines += [
            f"*Element, type=C3D{len(nodes)}, elset=E{number}",
            ",\n".join(", ".join(words[at : at + 16]) for at in range(0, len(words), 16)),
        ]
    return lines


def inp(path, sample):
    path.write_text("\n".join(["*Heading", *inp_lines(sample), ""]))


def bdf(path, sample):
    lines = ["SOL 101", "CEND", "BEGIN BULK"]
    for node, (x, y, z) in zip(sample.ids, sample.points, strict=True):
        lines += [f"GRID*   {node:16d}{'':16s}{x:16.8f}{y:16.8f}", f"*       {z:16.8f}"]
    for number, (name, nodes) in enumerate(elements(sample, UPRIGHT_FIRST), 1):
        words = [f"{each:8d}" for each in (number, 1, *sample.ids[nodes])]
        lines += [
            f"{'+' if at else 'C' + card(name):8s}" + "".join(words[at : at + 8]) for at in range(0, len(words), 8)
        ]
    path.write_text("\n".join([*lines, "ENDDATA\n"]))


def rpt_table(labels, rows, stress, region="PART-1-1"):
    tops = [*labels, *(f"S.S{each}" for each in (11, 22, 33, 12, 13, 23))]
    return [
        f"Field Output reported at nodes for region: {region}.Region_1\n",
        "".join(f"{each:>16s}" for each in tops),
        " " * 16 * len(labels) + f"{'@Loc 1':>16s}" * 6,
        "-" * 16 * len(tops),
        *(
            "".join(f"{each:16d}" for each in keys) + "".join(f"{each:16.7E}" for each in row)
            for keys, row in zip(rows, stress[:, ABAQUS], strict=True)
        ),
        "\n\n  Minimum" + f"{'-1.':>16s}" * 6,
        "      At Node" + f"{7:16d}" * 6 + "\n\n",
    ]


def rpt_head(increment=1):
    return [
        "*" * 80,
        "Field Output Report\n",
        "   Step: Step-1",
        f"   Frame: Increment {increment}: Step Time = {increment}.000\n",
    ]


def rpt(path, sample):
    path.write_text("\n".join(rpt_head() + rpt_table(["Node Label"], sample.ids[:, None], sample.stress)))


def prnsol(path, sample, system="GLOBAL COORDINATES", axes=None):
    """Corner nodes only, in pages, with numbers that touch."""
    corners = np.unique(np.concatenate([nodes[:, : BY_NAME[name].corners].ravel() for name, nodes in sample.blocks]))
    lines, stress = [" PRINT S    NODAL SOLUTION PER NODE"], in_axes(linear(sample.points), axes)
    for place, node in enumerate(corners):
        if place % 7 == 0:
            lines += ["1", "  ***** POST1 NODAL STRESS LISTING *****", "  LOAD STEP=     1  SUBSTEP=     1"]
            lines += ["   TIME=    1.0000      LOAD CASE=   0", f"  THE FOLLOWING X,Y,Z VALUES ARE IN {system}"]
            lines.append("    NODE    SX          SY          SZ          SXY         SYZ         SXZ")
        lines.append(f"{sample.ids[node]:8d}" + "".join(f"{each:14.7E}" for each in stress[node]))
    path.write_text(
        "\n".join([*lines, "", " MINIMUM VALUES", " NODE  1  2  3  4  5  6", " VALUE  -1. -1. -1. -1. -1. -1.\n"])
    )


def csv(path, sample):
    rows = np.column_stack([sample.ids, sample.stress[:, ABAQUS]])
    np.savetxt(path, rows, ["%d"] + ["%.7e"] * 6, ",", header="Node,S11,S22,S33,S12,S13,S23", comments="")


MESHES = {"a.inp": inp, "a.bdf": bdf}
TABLES = {"a.rpt": rpt, "a.lis": prnsol, "a.csv": csv}
RESULTS = {
    "a.frd": frd,
    "a.vtu": vtk,
    "text.vtu": lambda path, sample: vtk(path, sample, binary=False),
    "a.vtk": vtk,
    "text.vtk": lambda path, sample: vtk(path, sample, binary=False),
    "a.pvd": pvd,
    "a.xdmf": xdmf,
    "plain.h5": plain,
    "a.e": exodus,
    "classic.exo": lambda path, sample: exodus(path, sample, "NETCDF3_CLASSIC"),
    "cdf5.e": lambda path, sample: exodus(path, sample, "NETCDF3_64BIT_DATA"),
    "netcdf4.e": lambda path, sample: exodus(path, sample, "NETCDF4"),
    "a.rmed": med,
    "a.vmap": vmap,
    "nastran.h5": nastran,
}
ALL = RESULTS | MESHES | TABLES
