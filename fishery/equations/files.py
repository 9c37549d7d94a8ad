"""Writing a model as JSON, and reading one from JSON or TOML."""

import json
from typing import Any

from django.utils.translation import gettext as _

from fishery.equations import library
from fishery.sheets.errors import UnreadableFile
from fishery.sheets.files import is_document, read_document
from fishery.sheets.limits import MEGABYTE
from models_core import Model

MAX_BYTES = 4 * MEGABYTE


def definition_of(model: Model) -> dict[str, Any]:
    return model.model_dump(mode="json", exclude_defaults=True)


def write(model: Model) -> bytes:
    return (json.dumps(definition_of(model), ensure_ascii=False, indent=2) + "\n").encode()


def read(name: str, data: bytes) -> Model:
    """The model in a file. Raises `UnreadableFile`, or `InvalidScenario` with the definition's faults."""
    if len(data) > MAX_BYTES:
        message = _("A model's file may have up to %(limit)d MB.")
        raise UnreadableFile(message % {"limit": MAX_BYTES // MEGABYTE})
    if not is_document(name, data):
        raise UnreadableFile(_("A model's file is JSON or TOML, and its name ends in .json or .toml."))
    content, *others = read_document(name, data) if data.strip() else [None]
    if isinstance(content, dict) and "model" in content:
        if content.keys() - {"model", "name"} or not isinstance(content["model"], dict):
            message = _("This is a scenario. A model's file has “states” and “parameters” at its top.")
            raise UnreadableFile(message)
        content = content["model"]
    if others or not isinstance(content, dict):
        raise UnreadableFile(_("The file must hold one model, with “states” and “parameters” at its top."))
    # A catalogue file also has its position in the lists, which is not part of a model.
    content.pop("order", None)
    return library.checked(content)
