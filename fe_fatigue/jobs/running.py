"""Runs a job."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fe_fatigue.analysis.assess import Plan, assess
from fe_fatigue.analysis.assessment import Assessment
from fe_fatigue.analysis.fields import Fields
from fe_fatigue.analysis.provenance import hashes
from fe_fatigue.core.errors import InputError
from fe_fatigue.core.formatting import plain
from fe_fatigue.core.parallel import Workers
from fe_fatigue.jobs.compiling import compile_ahead
from fe_fatigue.jobs.job_file import Job, read_job
from fe_fatigue.readers.assembly import read_solution


def run_file(path: Path, settings: Mapping[str, Any], workers: Workers) -> Assessment:
    with naming(path):
        result = run_job(read_job(path, settings), workers)
    result.provenance["inputs"] = hashes([path]) | result.provenance["inputs"]
    return result


def run_job(job: Job, workers: Workers) -> Assessment:
    if job.notch.method != "none":
        compile_ahead(workers)
    result = assess(plan_of(job), workers)
    resolved = result.provenance["job"]
    resolved["model"] = resolved["model"] | plain({"file": job.file, **job.drawing})
    return result


def plan_of(job: Job) -> Plan:
    fields = Fields(read_solution(job.file, **job.options), job.loading, job.exclusions)
    return Plan(fields, job.material, job.fatigue, job.notch, job.features, job.regions)


@contextmanager
def naming(job: Path) -> Iterator[None]:
    """Begin every message about bad input with the job's name."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(str(job)):
            raise
        raise InputError(f"{job}: {error}") from error.__cause__
