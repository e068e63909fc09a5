"""The package's modules import each other in one direction only."""

import ast
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name

import pytest
from conftest import ROOT


def imports_of(package):
    """Maps each module to those that it imports anywhere: within a function or for a type, too."""
    files = {
        ".".join(path.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__"): path
        for path in package.rglob("*.py")
    }
    graph = {module: set() for module in files}
    for module, path in files.items():
        home = ".".join(path.parent.relative_to(package.parent).parts)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                graph[module] |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                source = resolve_name("." * node.level + (node.module or ""), home)
                names = [f"{source}.{alias.name}" for alias in node.names]
                graph[module] |= {name if name in files else source for name in names}
    return {module: imported & files.keys() for module, imported in graph.items()}


def test_no_modules_import_each_other_in_a_circle():
    graph = imports_of(ROOT / "python" / "gridfront")
    assert "gridfront._engine" in graph["gridfront._result"]
    TopologicalSorter(graph).prepare()


def test_a_circle_is_found_within_a_function_or_a_type(tmp_path):
    package = tmp_path / "package"
    package.mkdir()
    (package / "a.py").write_text("def f():\n    from . import b\n")
    (package / "b.py").write_text("if TYPE_CHECKING:\n    from .a import f\n")
    with pytest.raises(CycleError):
        TopologicalSorter(imports_of(package)).prepare()
