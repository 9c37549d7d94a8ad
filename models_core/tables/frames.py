"""Reading a pandas DataFrame as a series."""

import sys
import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from models_core.definition.errors import InvalidScenario, Problem
from models_core.language import Text, joined, say
from models_core.tables.assembly import assemble, no_column
from models_core.tables.dates import are_years, year_in
from models_core.tables.outcome import Cells
from models_core.tables.roles import guess
from models_core.tables.rows import find_column
from models_core.tables.units import BRACKETS
from models_core.tables.variables import Options, Question, Role, Table, Variable, printable

if TYPE_CHECKING:
    import pandas as pd

_ROLES: dict[str, Role] = {
    "year": "year",
    "catch": "catch",
    "index": "index",
    "effort": "cpue",
    "error": "error",
}


def is_frame(data: Any) -> bool:
    """Whether this is a DataFrame. Without pandas loaded it cannot be one, so pandas is not imported here."""
    return "pandas" in sys.modules and isinstance(data, sys.modules["pandas"].DataFrame)


def read_frame(
    frame: "pd.DataFrame", named: Mapping[str, Any], where: Mapping[str, Any], by_year: bool, unit: str
) -> dict[str, Any]:
    """The keys of the series in a frame. `Series.from_frame` describes the arguments."""
    import pandas as pd

    if frame.empty:
        raise InvalidScenario([Problem("series", say("The series has no years."))])
    labels = list(map(str, frame.columns))
    if are_years(labels) and all(map(year_in, labels)):
        frame = frame.T
    levels = [(name or "", frame.index.get_level_values(i)) for i, name in enumerate(frame.index.names)]
    columns = [(name, frame.iloc[:, place]) for place, name in enumerate(frame.columns)]
    # An index without a name holds either the years or the mere numbers of the rows.
    table = Table([_variable(f"#{place}", *column) for place, column in enumerate([*columns, *levels])])
    if not levels[0][0] and "year" in guess([own := Table(table.variables[: len(columns)])]).roles.values():
        table = own
    roles: dict[str, Role] = {}
    for argument, names in named.items():
        for name in names if pd.api.types.is_list_like(names) else [names]:
            if not (one := find_column(printable(str(name)), table)):
                raise InvalidScenario([Problem(argument, no_column(str(name), table.variables))])
            roles[one.key] = _ROLES[argument]
    kept = [
        (str(name), _text(value))
        for name, values in where.items()
        for value in (values if pd.api.types.is_list_like(values) else [values])
    ]
    guessed = guess([table]).answered(roles, replacing=True)
    outcome = assemble([table], guessed, Options(kept, by_year, unit=unit), gaps=True, catches_alone=True)
    if outcome.series is None:
        messages = [
            *(_fault(cells, frame.index) for cells in outcome.faults),
            *map(_advice, outcome.questions),
        ]
        raise InvalidScenario(Problem("series", message) for message in messages)
    for warning in outcome.warnings:
        warnings.warn(warning.en, stacklevel=3)
    return outcome.series


def _variable(key: str, name: Any, values: Any) -> Variable:
    import pandas as pd

    codes, distinct = pd.factorize(values)
    header = printable(" ".join(map(str, name)) if isinstance(name, tuple) else str(name))
    brackets, texts = BRACKETS.search(header), [*map(_text, distinct.tolist()), ""]
    codes = np.where(codes < 0, len(distinct), codes)
    return Variable(
        key, header or "index", header, brackets[1].strip()[:40] if brackets else "", texts, codes
    )


def _text(value: Any) -> str:
    return repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value).strip()


def _fault(cells: Cells, labels: Sequence[Any]) -> Text:
    return say(
        "“{name}”, row {row} ({count} in all): {fault}",
        name=cells.variable.name,
        row=printable(str(labels[cells.records[0]]), 40),
        count=len(cells.records),
        fault=cells.message or say("This is not a number."),
    )


def _advice(question: Question) -> Text:
    if question.role:
        return joined(
            [question.message, say("Name the columns in Series.from_frame, as in catch=[…] or index=[…].")]
        )
    if question.choices:
        return joined([question.message, say("Give Series.from_frame the rows in where=, or by_year=True.")])
    return question.message
