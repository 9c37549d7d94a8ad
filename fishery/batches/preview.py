"""The preview of an uploaded table of scenarios, which shows how it was read."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

from django.utils.translation import gettext as _

from fishery.reports import words
from fishery.scenarios.sheets import headers
from fishery.scenarios.sheets.export import flatten
from fishery.scenarios.sheets.reading import ScenarioReading
from fishery.sheets.errors import Fault
from fishery.sheets.table import Column
from fishery.sheets.writing import Value
from fishery.site.numbers import write_number
from fishery.work.uploads import decimal_questions

MAX_ROWS_SHOWN = 100


def describe(reading: ScenarioReading) -> dict[str, object]:
    """The template context of the preview: the file's format, faults, questions and first rows."""
    return {
        "reading": reading,
        "facts": list(_facts(reading)),
        "faults": _grouped(reading.faults),
        "questions": decimal_questions(reading),
        "columns": [(column, _meaning(column, reading)) for column in reading.columns],
        "rows": list(islice(_rows(reading), MAX_ROWS_SHOWN)),
    }


def _facts(reading: ScenarioReading) -> Iterator[tuple[str, str]]:
    table = reading.table
    yield _("Format"), ", ".join(filter(None, [table.format, table.encoding]))
    if table.sheet:
        yield _("Sheet"), table.sheet
    if table.separator:
        names = {",": _("comma"), ";": _("semicolon"), "\t": _("tab"), " ": _("space")}
        yield _("Separator"), names.get(table.separator, table.separator)
    if reading.decimal:
        yield _("Decimal mark"), _("comma") if reading.decimal == "comma" else _("point")
    yield _("Header"), _("row %(row)d") % {"row": table.header.number}


def _grouped(faults: list[Fault]) -> list[tuple[Fault, list[int]]]:
    """Each distinct fault of a column once, with all the rows that have it."""
    groups = defaultdict(list)
    for fault in faults:
        groups[fault.letter, fault.message].append(fault)
    return [(group[0], [fault.row for fault in group]) for group in groups.values()]


def _meaning(column: Column, reading: ScenarioReading) -> str:
    """What a column holds, in words, if all the file's models that have it agree."""
    meanings = set()
    for name in {scenario["model"] for scenario in reading.scenarios.values() if "model" in scenario}:
        model = reading.families[name].model
        for path in headers.paths_of(column.header, reading.families[name]):
            section, _dot, key = path.partition(".")
            if section == "initial":
                meanings.add(_("At the start: %(state)s") % {"state": words.label(model, key)})
            elif section == "parameters" and key in model.parameters:
                meanings.add(words.in_unit(words.label(model, key), words.unit(model, key)))
    return meanings.pop() if len(meanings) == 1 else ""


def _rows(reading: ScenarioReading) -> Iterator[tuple[int, list[str]]]:
    for number, scenario in reading.scenarios.items():
        values = flatten(scenario) | ({} if "analyses" in scenario else {"analyses": None})
        sources = {column: path for path, column in reading.sources[number].items()}
        yield number, [_shown(values.get(sources.get(column, ""))) for column in reading.columns]


def _shown(value: Value) -> str:
    return write_number(value) if isinstance(value, float) else value or ""
