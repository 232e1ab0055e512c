"""Imports run one way, the public names are deliberate, and starting up loads nothing heavy."""

import ast
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import fe_fatigue as ff

PACKAGE = Path(ff.__file__).parent
LAYERS = """
    version core model geometry tables loading criteria damage materials life readers notch analysis outputs jobs
    api plugin cli
""".split()  # noqa: SIM905
MODULES = {file.relative_to(PACKAGE): ast.parse(file.read_text("utf-8")) for file in PACKAGE.rglob("*.py")}


def test_imports_run_one_way():
    wrong = set()
    for file, tree in MODULES.items():
        layer = file.parts[0].removesuffix(".py")
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("fe_fatigue") and layer != "__init__":
                used = node.module.split(".")[1:2] or [name.name for name in node.names]
                wrong |= {(layer, each) for each in used if LAYERS.index(each) > LAYERS.index(layer)}
    assert wrong == set()


def test_the_root_of_the_package_holds_only_the_public_names():
    assert {file.name for file in PACKAGE.glob("*.py")} == {"__init__.py", "plugin.py", "version.py"}


def test_no_module_reaches_for_the_underscore_names_of_another():
    reaches = set()
    for file, tree in MODULES.items():
        own, used = {"_replace", "_asdict", "_fields"}, set()  # These three are public in a named tuple.
        for node in ast.walk(tree):
            if isinstance(node, ast.FunctionDef):
                own.add(node.name)
            elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                own.add(node.id)
            elif isinstance(node, ast.Attribute):
                (own if ast.unparse(node.value) in ("self", "cls", "super()") else used).add(node.attr)
            elif isinstance(node, ast.ImportFrom) and node.module.startswith("fe_fatigue"):
                used |= {name.name for name in node.names}
        reaches |= {(str(file), name) for name in used - own if name.startswith("_") and not name.endswith("__")}
    assert reaches == set()


def test_the_page_on_architecture_names_the_layers_in_order_and_only_files_that_exist():
    page = (PACKAGE.parent / "docs" / "architecture.md").read_text("utf-8")
    named = [name for name in re.findall(r"`(\w+)/`", page) if name in LAYERS]
    assert list(dict.fromkeys(named)) == [layer for layer in LAYERS if (PACKAGE / layer).is_dir()]
    files = re.findall(r"`(\w+/[\w/]+\.py)`", page)
    assert [file for file in files if not (PACKAGE / file).exists() and not (PACKAGE.parent / file).exists()] == []


def test_help_imports_nothing_heavy():
    script = "import sys, atexit; atexit.register(lambda: print(*sys.modules)); from fe_fatigue.cli import main; main()"
    loaded = subprocess.run([sys.executable, "-c", script, "--help"], capture_output=True, text=True, check=True).stdout
    assert {"typer", "numpy", "numba", "pyvista", "scipy"} & set(loaded.split()) == {"typer"}


def test_compiled_code_runs_where_no_cache_can_be_written(tmp_path):
    """Files stand where the cache's folders would be, which stops root too."""
    copy = shutil.copytree(PACKAGE, tmp_path / "fe_fatigue", ignore=shutil.ignore_patterns("__pycache__"))
    for blocked in (copy / "loading" / "__pycache__", tmp_path / "home"):
        blocked.touch()
    home = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"), str(tmp_path / "home"))
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"} | home
    script = "import fe_fatigue.loading.principal as p; print(p.__file__, p.largest_principal((1.,) * 6))"
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True, text=True)
    file, value = done.stdout.rsplit(maxsplit=1)
    assert (Path(file).is_relative_to(tmp_path), round(float(value), 6)) == (True, 3)
