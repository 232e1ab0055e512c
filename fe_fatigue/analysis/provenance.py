"""What a result was made from: the resolved job, the constants and the inputs' hashes."""

import hashlib
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from fe_fatigue.analysis.features import Feature
from fe_fatigue.analysis.regions import Region, Zone
from fe_fatigue.analysis.zone_lives import Solved
from fe_fatigue.core.errors import InputError
from fe_fatigue.core.formatting import plain
from fe_fatigue.core.registry import registry
from fe_fatigue.loading.loading_settings import channels_of
from fe_fatigue.materials import MaterialData
from fe_fatigue.version import __version__


def provenance(
    whole: Zone, features: Sequence[Feature], regions: Sequence[Region], parts: Sequence[Solved]
) -> dict[str, Any]:
    """`whole` has the job's own settings."""
    fields, method = whole.fields, parts[0].case.evaluators[0].method
    model, loading = fields.model, fields.loading
    units = {"stress_unit": model.units.stress, "length_unit": model.units.length}
    materials = [whole.material, *(region.material for region in regions if region.material)]
    files = [*model.files, *(file for material in materials for file in material.files)]
    files += [*(channel.history for channel in channels_of(loading)), *registry().files]
    job = {
        "model": model.options | units,
        "material": _keys(whole.material),
        "loading": loading.model_dump() | ({"steps": fields.load.steps} if loading.ratio is not None else {}),
        "fatigue": whole.fatigue.model_dump() | {"criterion": method.criterion.name, "damage": method.rule.name},
        "notch": whole.notch.model_dump(),
        "features": [feature.model_dump() for feature in features],
        "exclude": [exclusion.model_dump() for exclusion in fields.exclusions],
        "regions": [
            region.model_dump(exclude={"material"}) | {"material": region.material and _keys(region.material)}
            for region in regions
        ],
    }
    used = {part.zone.material_region and part.zone.material_region.name: part for part in parts}
    of_regions = {name: _about(part.zone.material, part) for name, part in used.items() if name}
    return {
        "version": __version__,
        "job": _given(plain(job)),
        "material": _about(whole.material, used.get(None)),
        **({"region_materials": of_regions} if of_regions else {}),
        "inputs": hashes(file for file in files if isinstance(file, Path)),
    }


def _keys(material: MaterialData) -> dict[str, Any]:
    return {"name": material.name, "temperature": material.temperature, **material.overrides}


def _about(material: MaterialData, part: Solved | None) -> Any:
    """A material that no zone has is given no constants."""
    about: dict[str, Any] = {"name": material.label, "source": material.source, "constants": []}
    if part:
        pairs = zip(material.datasets, part.case.evaluators, strict=True)
        about["constants"] = [{"temperature": data.temperature, **each.method.constants} for data, each in pairs]
        about |= {"estimated": material.estimated} if material.estimated else {}
    return plain(about)


def hashes(files: Iterable[Path]) -> dict[str, str]:
    found = {}
    for path in dict.fromkeys(file.resolve() for file in files):
        try:
            with path.open("rb") as file:
                found[str(path)] = hashlib.file_digest(file, "sha256").hexdigest()
        except OSError as error:
            raise InputError(
                f"{path}: cannot be read again ({error.strerror}). Keep it in place during a run."
            ) from None
    return found


def _given(value: Any) -> Any:
    """Without the keys that were left out."""
    if isinstance(value, dict):
        return {
            key: _given(item) for key, item in value.items() if item is not None and (item != [] or key == "features")
        }
    return [_given(item) for item in value] if isinstance(value, list) else value
