"""The catalogue: one TOML file a model."""

import tomllib
from functools import cache
from importlib.resources import files

from models_core.definition.model import Model


@cache
def models() -> dict[str, Model]:
    """Every catalogue model by name, in the order that their files' `order` gives."""
    entries = [
        tomllib.loads(file.read_text(encoding="utf-8"))
        for file in files(__name__).iterdir()
        if file.name.endswith(".toml")
    ]
    entries.sort(key=lambda entry: entry.pop("order"))
    return {entry["name"]: Model.model_validate(entry) for entry in entries}
