"""Results built by hand, so that the outputs are tested apart from the analysis."""

from dataclasses import replace
from itertools import product

import numpy as np

from fe_fatigue import Result
from fe_fatigue.analysis.assessment import Assessment, Findings
from fe_fatigue.analysis.hotspot import DamagingCycle, DetailedHotspot, MeshQuality, Profile
from fe_fatigue.core.status import Status
from fe_fatigue.core.units import Units
from fe_fatigue.model.cells import BY_NAME
from fe_fatigue.model.mesh import Mesh


def mesh_of(points, cell=None, connectivity=()):
    count = len(connectivity)
    types = np.full(count, BY_NAME[cell].vtk if cell else 0, np.uint8)
    offsets = np.arange(count + 1) * (len(connectivity[0]) if count else 0)
    ids = 10 * np.arange(1, len(points) + 1)
    return Mesh(np.asarray(points, float), ids, types, offsets, np.array(connectivity, np.int64).ravel())


def block(cell="hexahedron20", shape=(4, 4, 4), place=lambda unit: 10 * unit):
    """A grid of bricks or quads over the unit cube, moved by `place`."""
    kind = BY_NAME[cell]
    shape = np.array([*shape, 1][:3])
    lattice = (2 * (np.array(list(product(*map(range, shape))))[:, None] + kind.nodes)).round().astype(int)
    nodes, connectivity = np.unique(lattice.reshape(-1, 3), axis=0, return_inverse=True)
    return mesh_of(place(nodes / (2 * shape)), cell, connectivity.reshape(-1, len(kind.nodes)))


def ring(cell="hexahedron20", turn=1.0, height=4.0, shape=(5, 24, 4)):
    """Part of a ring about z, with radii of 3 and 12 mm."""

    def place(unit):
        radius, angle = 3 * 4 ** unit[:, 0], 2 * np.pi * turn * unit[:, 1]
        return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), height * unit[:, 2]])

    return block(cell, shape[: BY_NAME[cell].dimension], place)


def lives_around(mesh, centre):
    """12,000 cycles at the node nearest to `centre`, and ten times more every 2 mm from it."""
    nearest = mesh.points[np.linalg.norm(mesh.points - centre, axis=1).argmin()]
    return 12000 * 10 ** (np.linalg.norm(mesh.points - nearest, axis=1) / 2)


def result_of(
    mesh=None, life=None, *, feature="bolt hole", design_life=None, units=None, model=None, inputs=None, **spot
):
    mesh, units = mesh or block(), units or Units()
    life = lives_around(mesh, (10, 5, 5)) if life is None else np.asarray(life, float)
    index = int(np.nanargmin(life))
    depth = np.linspace(0, 1, 11)
    first = DetailedHotspot(
        rank=1,
        node=int(mesh.node_ids[index]),
        position=(mesh.points[index] / units.factor("length")).tolist(),
        feature=feature,
        life=float(life[index]),
        local_life=float(life[index] / 2),
        equivalent=800.0,
        max_stress=1100.0,
        min_stress=-110.0,
        averaging_length=0.4,
        direction=[-1.0, 0.0, 0.0],
        status=["coarse-mesh"],
        temperature=650.0,
        mesh=MeshQuality(0.5, 0.2, None, 0.01, "Refine to 0.2 mm."),
        cycles=[DamagingCycle("flight", 1, 2, 1.0, 1100.0, -110.0, 800.0, 1.0)],
        index=index,
        profile=Profile(depth.tolist(), (880 / (1 + depth / 2)).tolist(), (-1 / (2 + depth)).tolist()),
        working=[["Amplitude", "605 MPa"], ["Equivalent", "800 MPa"]],
        curve=[[n, 800 * (n / 12000) ** -0.1] for n in (1e2, 1e4, 1e7)],
        curve_life=12000.0,
    )
    hotspots = [replace(first, **spot)] if np.isfinite(life[index]) else []
    provenance = {
        "version": "0.1.0",
        "job": {
            "model": {"file": "part.frd", "stress_unit": units.stress, **(model or {})},
            "material": {"name": "alloy"},
            "loading": {"steps": [1], "ratio": -0.1},
            "fatigue": {"criterion": "swt", "reduction": "principal"},
            "notch": {"method": "line", "critical_distance": 0.2},
            "features": [{"name": feature, "test_lives": [9000, 16000]}] if feature else [],
        },
        "material": {"name": "alloy", "source": "Made up.", "constants": [{"temperature": 650, "exponent": -0.1}]},
        "inputs": inputs or {},
    }
    assessment = Assessment(
        life=life,
        local_life=life / 2,
        equivalent=800 * (np.maximum(life, 1) / 12000) ** -0.1,
        status=Status.NOT_ASSESSED.where(np.isnan(life)),
        life_unit="cycles",
        design_life=design_life,
        provenance=provenance,
        mesh=mesh,
        units=units,
        equivalent_unit=units.stress,
        find=lambda: Findings(hotspots, ["A warning."]),
    )
    return Result(assessment)
