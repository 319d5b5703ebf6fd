"""Imports point one way."""

import ast
import sys

import pytest

from tests.support import ROOT

# Each may import only from those after it. Modules at the top of `mse` come last.
LAYERS = [
    "cli",
    "api",
    "verification",
    "report",
    "execution",
    "inputs",
    "risk",
    "management",
    "estimation",
    "population",
    "biology",
    "uncertainty",
]
NUMERICAL = LAYERS[LAYERS.index("risk") :]
EDGE_LIBRARIES = {"xarray", "pandas", "matplotlib", "pydantic", "rich", "typer", "pathlib"}
FILES = [path for path in (ROOT / "mse").rglob("*.py") if not path.name.startswith("__")]


def imported(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def depth(name):
    return LAYERS.index(name) if name in LAYERS else sys.maxsize


@pytest.mark.parametrize("layer", [*LAYERS, "base"])
def test_a_layer_imports_only_from_those_below(layer):
    for path in FILES:
        own = path.relative_to(ROOT / "mse").with_suffix("").parts[0]
        if depth(own) != depth(layer):
            continue
        for name in imported(path):
            package, inner, *_ = [*name.split("."), ""]
            assert package != "mse" or depth(inner) >= depth(own), f"{path} imports {name}"
            assert own not in NUMERICAL or package not in EDGE_LIBRARIES, f"{path} imports {name}"
