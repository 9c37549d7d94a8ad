"""Classic dynamical systems to open in the workbench, each in one TOML file."""

from copy import deepcopy
from functools import cache
from typing import Any

from models_core.catalog import read_definitions
from models_core.definition.model import Model


@cache
def examples() -> dict[str, Model]:
    """The example models by name, in the order in which they are listed. A request's `model` may name one.

    Example:
        >>> list(examples()["lorenz"].states)
        ['x', 'y', 'z']
    """
    return {name: Model.model_validate(entry) for name, (entry, _) in _entries().items()}


def suggestions(name: str) -> dict[str, dict[str, Any]]:
    """The analyses worth opening for the example of this name, best first, with options that suit each.

    Example:
        >>> "cobweb" in suggestions("logistic-map"), suggestions("no-such-example")
        (True, {})
    """
    return deepcopy(_entries()[name][1]) if name in _entries() else {}


@cache
def _entries() -> dict[str, tuple[dict[str, Any], dict[str, Any]]]:
    return {name: (entry, entry.pop("analyses", {})) for name, entry in read_definitions(__name__).items()}
