"""The package's shape: which part may import which."""

import ast
import re
import subprocess
import sys
from collections import Counter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import hetcaching

PACKAGE = Path(hetcaching.__file__).parent
MODULES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts): path
    for path in sorted(PACKAGE.rglob("*.py"))
}

LIBRARY = {"api", "model", "solvers", "spatial", "readers", "util"}
MAY_IMPORT = {  # besides itself. "api" is the package's __init__, and "model" the rest of its top.
    "util": set(),
    "model": {"util"},
    "solvers": {"model", "util"},
    "spatial": {"model", "util"},
    "readers": {"model", "spatial", "util"},
    "api": LIBRARY,
    "controls": {"util"},
    "paper": LIBRARY | {"controls"},
    "pictures": LIBRARY | {"controls", "paper"},
    "__main__": {"api", "paper"},
}


def part(module):
    first = module.split(".")[0]
    return "api" if first == "__init__" else first if first in MAY_IMPORT else "model"


def imports(module):
    """Yield the modules of the package that this one imports, anywhere in its code."""
    home = f"hetcaching.{module}".rpartition(".")[0]
    for node in ast.walk(ast.parse(MODULES[module].read_bytes())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            source = (
                resolve_name("." * node.level + (node.module or ""), home) + "."
                if isinstance(node, ast.ImportFrom)
                else ""
            )
            for name in (source + alias.name for alias in node.names):
                if name.startswith("hetcaching"):
                    parent = name.rpartition(".")[0]
                    files = name, f"{name}.__init__", parent, f"{parent}.__init__"
                    known = (file.removeprefix("hetcaching.") for file in files)
                    yield next(file for file in known if file in MODULES)


def test_imports_run_one_way():
    backwards = {
        (module, imported)
        for module in MODULES
        for imported in imports(module)
        if part(imported) not in {part(module), *MAY_IMPORT[part(module)]}
    }
    assert not backwards


def test_decoding_does_not_guess():
    used = {name for module in MODULES if "decode" in module for name in imports(module)}
    assert used and all(name.startswith(("readers.decode.", "util.")) for name in used)


def test_a_folder_can_be_taken_in_at_a_glance():
    assert max(Counter(path.parent for path in MODULES.values()).values()) <= 12


@pytest.mark.slow
def test_the_package_loads_no_drawing_until_asked():
    code = "import sys, hetcaching; assert not {'matplotlib', 'ipywidgets'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_no_underscore_name_is_used_outside_its_module():
    for path in MODULES.values():
        nodes = list(ast.walk(ast.parse(path.read_bytes())))
        used = [node.name for node in nodes if isinstance(node, ast.alias)]
        used += [
            node.attr
            for node in nodes
            if isinstance(node, ast.Attribute) and ast.unparse(node.value) not in ("self", "cls")
        ]
        private = {name for name in used if re.match("_[a-z]", name, re.IGNORECASE)}
        assert private <= {"_make", "_replace"}, path  # a named tuple's public methods
