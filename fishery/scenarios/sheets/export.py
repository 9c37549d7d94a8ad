"""Writing scenarios as a table that `read_sheet` turns back into the same scenarios."""

import json
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from django.utils.translation import gettext as _

from fishery.scenarios.families import catalogue
from fishery.scenarios.sheets import headers
from fishery.scenarios.sheets.reading import EVERY_ANALYSIS, NO_ANALYSIS, Finder
from fishery.sheets.writing import Value

ORDER = ["name", "model", "preset", *headers.SECTIONS, "horizon", "objective"]


def flatten(scenario: Mapping[str, Any]) -> dict[str, Value]:
    """A scenario's values by path. Whatever has no column of its own is JSON under its key."""
    values: dict[str, Value] = {}
    for key, value in scenario.items():
        if key in (*headers.SECTIONS, "objective"):
            values |= {f"{key}.{name}": _cell(inner) for name, inner in value.items()}
        else:
            values[key] = json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value
    # The analyses are always written, because a batch takes an empty cell to mean the verdict alone.
    analyses = scenario.get("analyses")
    values["analyses"] = EVERY_ANALYSIS[0] if analyses is None else " ".join(analyses) or NO_ANALYSIS[0]
    return values


def _cell(value: Value | bool) -> Value:
    return (_("yes") if value else _("no")) if isinstance(value, bool) else value


def tabulate(
    scenarios: Iterable[Mapping[str, Any]], find: Finder | None = None
) -> tuple[list[str], list[list[Value]]]:
    """The header and rows for some scenarios. `find` looks up a model by its key.

    Models that use the same name for a value share its column.
    """
    find = cache(find or catalogue().get)
    ranks = {"name": 0, "model": 1}
    rows = []
    for scenario in scenarios:
        row = {}
        for path, value in flatten(scenario).items():
            header, section = headers.header_of(path, find(scenario["model"])), path.partition(".")[0]
            ranks.setdefault(header, ORDER.index(section) if section in ORDER else len(ORDER))
            row[header] = value
        rows.append(row)
    names = sorted(ranks, key=ranks.__getitem__)
    return names, [[row.get(name) for name in names] for row in rows]
