"""What the names of fields and components mean.

A field's name is reduced to a `word`, so that "Nodal Stress", "stress_avg" and "STRESS" are alike. The word gives the
field's `role`: stress, elastic strain, temperature and so on.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from fe_fatigue.readers.base import Field, Values

_NAMES = {
    "stress": "s stress stresses sigma sig sigm sief cauchy",
    "mechanical strain": "mestrain mechanicalstrain strainmechanical mechstrain me epme epmg epto",
    "elastic strain": "ee epel elasticstrain strainelastic",
    "plastic strain": "pe eppl epsp plasticstrain strainplastic",
    "creep strain": "ce epcr creepstrain straincreep",
    "thermal strain": "the epth thstrain thermalstrain strainthermal",
    "total strain": "e le eps epsi epsg epsilon strain strains tostrain totalstrain straintotal logarithmicstrain eptt",
    "equivalent plastic strain": "peeq eqps epeq nlepeq equivalentplasticstrain effectiveplasticstrain "
    "plasticstrainequivalent eqplasticstrain",
    "temperature": "t temp temperature temperatures ndtemp nt nt11 bfe bfetemp",
    "displacement": "u disp displ depl displacement displacements",
}
# COMSOL's and Kratos's names, and other measures, which are used only where a file has none of those above.
_SECOND_CHOICES = {
    "stress": "solids solidsgp stressvector pk2stress pk2stressvector",
    "total strain": "solide strainvector greenlagrangestrain greenlagrangestrainvector almansistrainvector",
}
ROLES = {name: role for table in (_NAMES, _SECOND_CHOICES) for role, names in table.items() for name in names.split()}
# Words that say where or how a field is stored, not what it is.
_FILLER = re.compile(
    r"nodal|nodes?|points?|cells?|elements?|elemental|tensor|field|avg|average|averaged|centroid|integration"
    r"|cauchy|elno|elga|noeu|elem|gauss|evaluation"
)
_COMPONENT = r"(.*?)[\s_.,:\-\[(]*({})(?:[\])]|[\s_-]component)?"
_PAIR = re.compile(_COMPONENT.format(r"[xyz]{2}|(?<!\d)[0-3]{2}"), re.IGNORECASE)
_SINGLE = re.compile(_COMPONENT.format("[xyz]"), re.IGNORECASE)
_SHEAR_STEMS = {"tau": "sigma", "t": "s", "τ": "σ", "gm": "eps"}


@lru_cache(maxsize=4096)
def word(name: str) -> str:
    """A field's name, less case, punctuation and filler. Code_Aster puts the result's name in front of it."""
    aster = re.search(r"(SIEF|SIGM|EPSI|EPSG|EPME|EPMG|EPSP|TEMP|DEPL)(_(ELNO|ELGA|NOEU))?$", name)
    if aster and (aster[2] or "__" in name or aster.start() == 8):
        return aster[1].lower()
    name = re.sub(r"^(comp\d+\.)?solid\d*\.", "solid.", name)  # COMSOL numbers its components and its physics.
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name.partition("@")[0]).lower()
    parts = re.findall(r"[^\W_]+", name.replace("σ", "sigma").replace("ε", "epsilon"))
    return "".join(dict.fromkeys(part for part in parts if not _FILLER.fullmatch(part))) or "".join(parts)


def width(field: Field) -> int:
    return field.components if isinstance(field.components, int) else len(field.components)


def role(field: Field) -> str | None:
    """What a field holds, if both its name and its width say so."""
    named, scalar = ROLES.get(word(field.name)), width(field) == 1
    if named == "plastic strain" and scalar:
        return "equivalent plastic strain"
    return named if scalar == (named in ("temperature", "equivalent plastic strain")) else None


def choice_rank(field: Field) -> int:
    """Zero for a usual name, and more for each second choice in turn."""
    later = " ".join(_SECOND_CHOICES.values()).split()
    return 1 + later.index(word(field.name)) if word(field.name) in later else 0


def displacement_parts(fields: Sequence[Field]) -> list[Field]:
    """The nodal displacement: one field, or a field for each axis in order, or none."""
    nodal = [field for field in fields if field.location == "node"]
    if whole := [field for field in nodal if role(field) == "displacement"]:
        return whole[:1]
    axes = {}
    for field in nodal:
        found = _SINGLE.fullmatch(field.name) or re.fullmatch(r"(.*?)[_.]?([123])", field.name)
        if found and width(field) == 1 and ROLES.get(word(found[1])) == "displacement":
            axes[found[2].lower().translate(str.maketrans("123", "xyz"))] = field
    return [axes[axis] for axis in sorted(axes)] if {"x", "y"} <= axes.keys() else []


def stem_and_axes(name: str) -> tuple[str, str] | None:
    """A component's name in two: "S" and "XY" for SXY. A shear's stem is that of its tensor: tau becomes sigma."""
    match = _PAIR.fullmatch(name) or _SINGLE.fullmatch(name)
    return (_SHEAR_STEMS.get(match[1].lower(), match[1]), match[2]) if match else None


def may_be_stress(name: str) -> bool:
    """Whether the name is that of a stress, or of one of its components."""
    stem = (parts[0] or "stress") if (parts := stem_and_axes(name)) else name  # A bare "xx" is a stress.
    return "stress" in (ROLES.get(word(name)), ROLES.get(word(stem)))


def component(name: str) -> str | None:
    """The axes that a name such as S12, SIXY, stress_zx or SX ends in."""
    if pair := _PAIR.fullmatch(name.strip()):
        return None if "0" in pair[2] else pair[2].lower().translate(str.maketrans("123", "xyz"))
    single = _SINGLE.fullmatch(name.strip())
    return single[2].lower() * 2 if single else None


def loaded(field: Field) -> list[Values]:
    """A field's parts, each with its components on the last axis."""
    result = field.load()
    parts = [Values(result)] if isinstance(result, np.ndarray) else list(result)
    parts = [replace(part, data=part.data[:, None]) if part.data.ndim == 1 else part for part in parts]
    for part in parts:
        if part.data.shape[-1] != width(field):
            raise ValueError(f"'{field.name}' has the shape {part.data.shape}, not {width(field)} components")
    return parts
