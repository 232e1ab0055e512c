"""Describes the public surface. After a release: `python -m tests.public_surface > tests/released.json`."""

import inspect
import json
import tempfile
from dataclasses import fields, is_dataclass
from importlib import import_module
from pathlib import Path

import typer

import fe_fatigue as ff
from fe_fatigue import plugin
from fe_fatigue.cli import COMMANDS

JOB = Path(__file__).parents[1] / "example_models" / "bolt_hole" / "job.toml"
TESTS = {"stress_amplitude": [400, 350, 300, 260, 220], "cycles": [1e4, 4e4, 9e4, 4e5, 2e6], "stress_ratio": [-1] * 5}


def surface():
    """A set of facts. A later release may add facts, and may take none away."""
    facts = set()
    for module in (ff, plugin):
        for name in module.__all__:
            facts |= {f"{module.__name__}.{name}", *_of_name(name, getattr(module, name))}
    for name in COMMANDS:
        app = typer.Typer(add_completion=False)
        app.command()(import_module(f"fe_fatigue.cli.{name}").command)
        command = typer.main.get_command(app)
        facts |= {f"command {name} {flag}" for each in command.params for flag in each.opts if flag.startswith("-")}
    result, fits = ff.run(JOB), ff.fit(TESTS, "none")
    spot, model = result.hotspots[0], ff.read(JOB.with_name("bolt_hole.frd"))
    for value in (result, spot, spot.mesh, model, ff.material("TC11"), fits, fits[0]):
        facts |= _of_object(value)
    with tempfile.TemporaryDirectory() as folder:
        result.save(folder, pictures=False)
        summary = json.loads((Path(folder) / "summary.json").read_text("utf-8"))
    summary["features"] = list(summary["features"].values())
    summary["provenance"]["inputs"] = {}
    return facts | set(_keys("summary", summary))  # Its provenance holds the job's keys.


def _of_name(name, value):
    if inspect.isfunction(value):
        return _of_function(name, value)
    if hasattr(value, "model_fields"):
        return {f"key {name}.{key}" for key in value.model_fields}
    if inspect.isclass(value) and hasattr(plugin, name):
        own = [each.name for each in fields(value)] if is_dataclass(value) else []
        return {f"{name}.{each}" for each in {*own, *dir(value)} - {*dir(int), *dir(Exception)} if each[0] != "_"}
    return set()


def _of_object(value):
    kind, facts = type(value).__name__, set()
    for name in dir(value):
        if not name.startswith("_") and name not in dir(list):
            member = getattr(value, name)
            facts |= {f"{kind}.{name}", *(_of_function(f"{kind}.{name}", member) if inspect.isroutine(member) else ())}
    return facts


def _of_function(name, function):
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind is each.POSITIONAL_OR_KEYWORD:
            yield f"{name}({each.name}) is argument {place + 1}"
        yield f"{name}({each.name})" if each.default is each.empty else f"{name}({each.name}={each.default!r})"


def _keys(path, value):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from _keys(f"{path}.{key}", item)
    elif isinstance(value, list) and value:
        yield from _keys(path, value[0])


if __name__ == "__main__":
    print(json.dumps(sorted(surface()), indent=0))
