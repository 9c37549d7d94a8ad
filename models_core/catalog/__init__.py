"""The catalogue of published models, each in one TOML file."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

from models_core.definition.model import Model


@cache
def models() -> dict[str, Model]:
    """The catalogue's models by name, in the order in which they are listed. The dictionary is shared.

    Example:
        >>> models()["logistic"].levers
        ['F', 'H']
    """
    return {name: Model.model_validate(entry) for name, entry in read_definitions(__name__).items()}


def read_definitions(package: str) -> dict[str, dict[str, Any]]:
    """The TOML files of a package, by `name` and sorted by their `order`, which is removed."""
    paths = [file for file in files(package).iterdir() if file.name.endswith(".toml")]
    entries = [tomllib.loads(file.read_text(encoding="utf-8")) for file in paths]
    return {entry["name"]: entry for entry in sorted(entries, key=lambda entry: entry.pop("order"))}
