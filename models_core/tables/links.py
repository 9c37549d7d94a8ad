"""Which variables belong together: a value and its years, an index and its error, an effort and its catch."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

import numpy as np

from models_core.tables import headers
from models_core.tables.variables import MEASURES, Role, Table, Variable, fold

Roles = Mapping[str, Role]
_KINDS: dict[Role, Role] = {"part": "catch", "cpue": "effort", "error": "index"}


@lru_cache(maxsize=1024)
def dated_role(header: str) -> Role | None:
    """The role whose dates a header says that it holds, as `timeI` and "Survey year" do an index's."""
    role = headers.role_of(" ".join(sorted(headers.besides_time(header))))
    return role if role in ("catch", "index", "effort") else None


def blocks(table: Table, roles: Roles) -> dict[Variable, list[Variable]]:
    """Each column of years that is in use, with the variables that it dates."""
    years, measures = table.having(roles, "year"), table.having(roles, *MEASURES)
    if len(years) < 2 or not measures:
        return dict.fromkeys(years, measures) if measures else {}
    place = table.variables.index
    # The years come after their values only if the table both starts with a value and ends with years.
    side = -1 if place(measures[0]) < place(years[0]) and place(measures[-1]) < place(years[-1]) else 1
    kinds = {one: _KINDS.get(roles[one.key], roles[one.key]) for one in measures}
    dated = {}
    for one in measures:
        suited = [dates for dates in years if dated_role(dates.header) in (None, kinds[one])] or years
        dated[one] = _closest(one, suited, headers.besides_time, place, side)
    for spare in [dates for dates in years if dates not in dated.values()]:
        alike = [one for one in measures if kinds[one] == dated_role(spare.header)] or [
            one for one in measures if _same_rows(one, spare) and not _same_rows(one, dated[one])
        ]
        if alike:
            dated[min(alike, key=lambda one: abs(place(one) - place(spare)))] = spare
    found = {dates: [one for one in measures if dated[one] is dates] for dates in years}
    return {dates: members for dates, members in found.items() if members}


def month_of(one: Variable, table: Table, roles: Roles) -> Variable | None:
    """The variable that says when in the year this one was measured, if there is any."""
    kind, place = _KINDS.get(roles[one.key], roles[one.key]), table.variables.index
    peers, suited = table.having(roles, roles[one.key]), []
    for month in table.having(roles, "month"):
        named, role = headers.besides_time(month.header), dated_role(month.header)
        if role == kind == "index":
            # The date of one survey is not that of the others.
            matching = [peer for peer in peers if named <= headers.terms(peer.header)]
            if one in (matching or [min(peers, key=lambda peer: abs(place(peer) - place(month) - 0.1))]):
                suited.append(month)
        elif role != "index":
            suited.append(month)
    return _closest(one, suited, headers.besides_time, place, 1) if suited else None


def errors(tables: Sequence[Table], roles: Roles) -> dict[Variable, Variable]:
    """The errors of each index that has them: a column beside it, or its namesake in a table of errors."""
    found: dict[Variable, Variable] = {}
    everywhere = [one for table in tables for one in table.having(roles, "index")]
    for table in tables:
        place, beside = table.variables.index, table.having(roles, "index")
        for error in table.having(roles, "error"):
            named, index = headers.besides_error(error.header), None
            matching = [one for one in beside or everywhere if named and named <= headers.terms(one.header)]
            if not beside:
                matching = [one for one in everywhere if fold(one.name) == fold(error.name)] or matching
                alike = [t.having(roles, "index") for t in tables if t.having(roles, "index")]
                own = table.having(roles, "error")
                if not matching and len(alike) == 1 and len(alike[0]) == len(own):
                    matching = [alike[0][own.index(error)]]
            if matching:
                index = min(
                    matching,
                    key=lambda one: (
                        len(headers.terms(one.header)),
                        _distance(place(one), place(error), 1) if beside else 0,
                    ),
                )
            elif beside and not named - {"index", "cpue", "survey", "indice", "i"}:
                before = [
                    one
                    for one in table.having(roles, "index", "catch", "effort")
                    if place(one) < place(error)
                ]
                index = before[-1] if before and (named or before[-1] in beside) else None
                index = beside[0] if named and len(beside) == 1 else index
            if index in everywhere:
                found.setdefault(index, error)
    return found


def own_catches(effort: Variable, catches: Sequence[Variable]) -> list[Variable]:
    """The catches of the fleet that an effort's header names, if any."""
    named = headers.qualifiers(effort.header)
    others = [headers.qualifiers(one.header) for one in catches]
    # A word that every catch has, such as the name of the species, tells no fleet from another.
    common = set.intersection(*others) if len(catches) > 1 else set()
    shared = [
        len(named & (own - common)) if own - common <= named or named - common <= own else 0 for own in others
    ]
    return [one for one, count in zip(catches, shared, strict=True) if count and count == max(shared)]


def _closest(
    one: Variable,
    candidates: Sequence[Variable],
    naming: Callable[[str], set[str]],
    place: Callable[[Variable], int],
    side: int,
) -> Variable:
    """The candidate whose header names this variable most fully, or else the nearest on the given side."""

    def rank(candidate: Variable) -> tuple[int, float]:
        named = naming(candidate.header)
        matched = len(named) if named <= headers.terms(one.header) else 0
        return -matched, _distance(place(candidate), place(one), side)

    return min(candidates, key=rank)


def _distance(first: int, second: int, side: int) -> float:
    """How far the first place is from the second, with all those on the wrong side counted as far."""
    return abs(second - first) + 1000 * ((second - first) * side < 0)


def _same_rows(one: Variable, other: Variable) -> bool:
    return bool(np.array_equal(one.filled, other.filled))
