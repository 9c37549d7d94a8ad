"""Import-linter holds the layers between modules. This holds what it cannot see: the names imported."""

import ast
from importlib import import_module
from pathlib import Path

SERVICE = Path(__file__).parents[1] / "fishery"
PACKAGES = {path.parent.name for path in SERVICE.with_name("models_core").glob("*/__init__.py")}


def names_taken_from_the_core(source):
    """Each (module, name) that the source imports from the core, or reads from a module that it imported."""
    nodes, modules = list(ast.walk(ast.parse(source))), {"models_core": "models_core"}
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from ((one.name, "") for one in node.names if one.name.startswith("models_core."))
        elif isinstance(node, ast.ImportFrom) and (node.module or "").startswith("models_core"):
            for one in node.names:
                if node.module == "models_core" and one.name in PACKAGES:
                    modules[one.asname or one.name] = f"models_core.{one.name}"
                else:
                    yield node.module, one.name
    for node in nodes:
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") in modules:
            yield modules[node.value.id], node.attr


def not_exported(source):
    taken = names_taken_from_the_core(source)
    return {
        f"{module}.{name}"
        for module, name in taken
        if name not in getattr(import_module(module), "__all__", ())
    }


def test_the_service_uses_only_what_the_core_exports():
    found = {str(path): not_exported(path.read_text(encoding="utf-8")) for path in SERVICE.rglob("*.py")}
    assert {name: names for name, names in found.items() if names} == {}


def test_each_way_round_the_exports_is_noticed():
    source = (
        "from models_core.validation import resolve\nfrom models_core import workbench, fit\nworkbench.roots"
    )
    assert not_exported(source) == {"models_core.validation.resolve", "models_core.workbench.roots"}
