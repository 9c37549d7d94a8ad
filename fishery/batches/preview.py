"""How a file was read, in words and as a table."""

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

MOST_ROWS, MOST_QUESTIONS = 100, 10


def describe(reading: ScenarioReading) -> dict[str, object]:
    questions = [
        (fault, error.text, write_number(error.readings["comma"]), write_number(error.readings["point"]))
        for fault, error in islice(reading.questions.items(), MOST_QUESTIONS)
    ]
    return {
        "reading": reading,
        "facts": list(_facts(reading)),
        "faults": _grouped(reading.faults),
        "questions": questions,
        "columns": [(column, _meaning(column, reading)) for column in reading.columns],
        "rows": list(islice(_rows(reading), MOST_ROWS)),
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
    """A fault that repeats down a column is told once, with all of its rows."""
    groups = defaultdict(list)
    for fault in faults:
        groups[fault.letter, fault.message].append(fault)
    return [(group[0], [fault.row for fault in group]) for group in groups.values()]


def _meaning(column: Column, reading: ScenarioReading) -> str:
    """In words, if every model in the file that has the column agrees."""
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
