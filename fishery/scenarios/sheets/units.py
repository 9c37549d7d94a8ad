"""Nothing is converted, so a column must not be in other units than its model."""

import re

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from fishery.scenarios.sheets.headers import BRACKETS
from fishery.sheets.errors import BadCell
from fishery.sheets.table import Column
from fishery.site.folding import fold
from models_core import Model, Text

PERIODS = [
    re.compile(rf"\b({words})\b")
    for words in (
        "anos?|anual|years?|yr",
        "mes(es)?|mensual|months?",
        "semanas?|weeks?",
        "dias?|diari[ao]|days?",
    )
]
SCALES = re.compile(r"\b(miles|mil|millones|thousands?|millions?|x ?10+)\b")


def unit_of(path: str, model: Model) -> Text | None:
    section, _dot, name = path.partition(".")
    if path == "horizon":
        return model.time_unit
    part = model.states.get(name) if section == "initial" else model.parameters.get(name)
    return part.unit if part else None


def check_unit(column: Column, path: str, model: Model) -> None:
    """Refuse a header or a row of units that names another period of time, or a multiple."""
    brackets = BRACKETS.fullmatch(column.header)
    given = f"{brackets[2] if brackets else ''} {column.unit}".strip()
    if not given or (unit := unit_of(path, model)) is None:
        return
    ours, theirs = fold(f"{unit.en} {unit.es}"), fold(given)
    other_period = _periods(ours) and _periods(theirs) - _periods(ours)
    if other_period or (SCALES.search(theirs) and not SCALES.search(ours)):
        message = _("The column is in “%(given)s”, but the model uses “%(unit)s”. Convert its numbers.")
        raise BadCell(message % {"given": given.strip("()[]"), "unit": unit.into(get_language())})


def _periods(text: str) -> set[int]:
    return {index for index, period in enumerate(PERIODS) if period.search(text)}
