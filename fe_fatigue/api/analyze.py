"""An assessment, from objects or from a job file."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from fe_fatigue.analysis.assess import Plan, assess
from fe_fatigue.analysis.exclusions import Exclusion
from fe_fatigue.analysis.fatigue_settings import Fatigue
from fe_fatigue.analysis.features import Feature
from fe_fatigue.analysis.fields import Fields
from fe_fatigue.analysis.regions import Region
from fe_fatigue.api.front import behind
from fe_fatigue.api.material import Material
from fe_fatigue.api.model import Model
from fe_fatigue.api.result import Result
from fe_fatigue.core.errors import InputError
from fe_fatigue.core.parallel import Progress, Workers
from fe_fatigue.core.settings import as_spec
from fe_fatigue.core.units import Units
from fe_fatigue.jobs.overrides import Overrides, as_settings
from fe_fatigue.jobs.running import run_file
from fe_fatigue.loading.loading_settings import Loading
from fe_fatigue.notch.notch_settings import Notch


def analyze(
    model: Model,
    material: Material,
    loading: Loading,
    *,
    criterion: str | None = None,
    reduction: str = "principal",
    plasticity: str = "none",
    damage: str = "miner",
    design_life: float | None = None,
    survival: float | None = None,
    strength_factor: float = 1.0,
    life_factor: float = 1.0,
    notch: Notch | None = None,
    features: Sequence[Feature] = (),
    exclude: Sequence[Feature | Mapping[str, Any]] = (),
    regions: Sequence[Mapping[str, Any]] = (),
    threads: int | None = None,
    client: Any = None,
    progress: Progress | None = None,
) -> Result:
    """The life of every node. The keywords up to `life_factor` are the [fatigue] keys of a job.

    `exclude` takes features, or dicts with the keys of [[exclude]].
    `regions` takes dicts with the keys of [[regions]], whose `material` is what `material()` takes or returns.
    Work runs on `threads` (by default every core), or on the cluster of a Dask `client`.
    `progress(stage, done, total)` is called as it advances.
    """
    for value, kind, maker in ((model, Model, "read"), (material, Material, "material")):
        if not isinstance(value, kind):
            raise InputError(f"The {kind.__name__.lower()} is a {type(value).__name__}. Make it with `{maker}()`.")
    fatigue = Fatigue(
        criterion=criterion,
        reduction=reduction,
        plasticity=plasticity,
        damage=damage,
        design_life=design_life,
        survival=survival,
        strength_factor=strength_factor,
        life_factor=life_factor,
    )
    fields = Fields(behind(model), as_spec(Loading, loading), [_exclusion(each) for each in _listed(exclude)])
    named = [as_spec(Feature, each) for each in _listed(features)]
    zones = [_region(each) for each in _listed(regions)]
    plan = Plan(fields, behind(material), fatigue, as_spec(Notch, notch or {}), named, zones)
    return Result(assess(plan, Workers(threads, client, progress)))


def _listed(given: Any) -> Any:
    """One table may stand for a list of one, as it may in a job."""
    return [given] if isinstance(given, Mapping | Feature | str) else given


def _exclusion(keys: Feature | Mapping[str, Any]) -> Exclusion:
    if isinstance(keys, Feature):
        return Exclusion(**keys.model_dump(exclude={"test_lives"}))
    if not isinstance(keys, Mapping):
        raise InputError(f"`exclude` holds {keys!r}. Give a `Feature`, or a dict with the keys of [[exclude]].")
    return Exclusion(**keys)


def _region(keys: Mapping[str, Any]) -> Region:
    if not isinstance(keys, Mapping):
        raise InputError(f"A region is given as {keys!r}. Give a dict with the keys of [[regions]].")
    inner: dict[str, Any] = {key: behind(each) if isinstance(each, Material) else each for key, each in keys.items()}
    return Region(**inner).with_material(Path(), Units())


def run(
    job: str | PathLike[str],
    *,
    settings: Overrides | None = None,
    threads: int | None = None,
    client: Any = None,
    progress: Progress | None = None,
) -> Result:
    """The result of a job file, not yet saved.

    `settings` act as `--set` does: {"loading.ratio": 0.1}, or ["loading.ratio=0.1"].
    The other keywords are those of `analyze`.
    """
    return Result(run_file(Path(job), as_settings(settings), Workers(threads, client, progress)))
