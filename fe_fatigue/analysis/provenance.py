"""What a result was made from: the resolved job, the constants and the inputs' hashes."""

import hashlib
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from fe_fatigue.analysis.fatigue_settings import Fatigue
from fe_fatigue.analysis.features import Feature
from fe_fatigue.analysis.fields import Fields
from fe_fatigue.core.errors import InputError
from fe_fatigue.core.formatting import plain
from fe_fatigue.core.registry import registry
from fe_fatigue.loading.loading_settings import channels_of
from fe_fatigue.materials import MaterialData
from fe_fatigue.notch.case import Case
from fe_fatigue.version import __version__


def provenance(
    fields: Fields, material: MaterialData, fatigue: Fatigue, features: Sequence[Feature], case: Case
) -> dict[str, Any]:
    model, loading, method = fields.model, fields.loading, case.evaluators[0].method
    units = {"stress_unit": model.units.stress, "length_unit": model.units.length}
    files = [*model.files, *material.files, *(channel.history for channel in channels_of(loading)), *registry().files]
    constants = [
        {"temperature": dataset.temperature, **evaluator.method.constants}
        for dataset, evaluator in zip(material.datasets, case.evaluators, strict=True)
    ]
    about = {"name": material.label, "source": material.source, "constants": constants}
    job = {
        "model": model.options | units,
        "material": {"name": material.name, "temperature": material.temperature, **material.overrides},
        "loading": loading.model_dump() | ({"steps": fields.load.steps} if loading.ratio is not None else {}),
        "fatigue": fatigue.model_dump() | {"criterion": method.criterion.name, "damage": method.rule.name},
        "notch": case.notch.model_dump(),
        "features": [feature.model_dump() for feature in features],
        "exclude": [exclusion.model_dump() for exclusion in fields.exclusions],
    }
    return {
        "version": __version__,
        "job": _given(plain(job)),
        "material": plain(about | ({"estimated": material.estimated} if material.estimated else {})),
        "inputs": hashes(file for file in files if isinstance(file, Path)),
    }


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
