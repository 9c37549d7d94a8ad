"""Which rows of a table count: those that were chosen, have a year, and are not totals of others."""

import re
from collections.abc import Iterator, Sequence
from difflib import get_close_matches

import numpy as np

from models_core.language import joined, say
from models_core.tables import headers, species
from models_core.tables.outcome import Outcome
from models_core.tables.units import tonnes_in
from models_core.tables.variables import (
    MEASURES,
    Choice,
    Options,
    Question,
    Table,
    Variable,
    fold,
    label_key,
    quoted,
)

SUMMARY = re.compile(
    r"\d{4} ?[-–] ?(\d\d){1,2}$|.*\b(sub)?total|suma?\b|promedio"
    r"|median?a?\b|mean\b|average|m(ax|in)|desv|(sd|cv)\b"
)
_TOTAL = re.compile(
    r"((grand|gran|sub) ?)?total(es|s)?\b.*|.* total|suma?|all( [a-z]+s)?|tod[oa]s( l[oa]s .*)?|ann?ual"
    r"|promedio|average|mean"
)
_MAX_CHOICES, _MAX_LISTED, _MAX_LABELS = 8, 24, 5000


def find_column(name: str, table: Table) -> Variable | None:
    """The variable with this name or key. A name may lack its brackets or group, if none is like it."""
    for matches in (
        lambda one: fold(one.name) == fold(name) or fold(one.shown) == fold(name),
        lambda one: one.key == name.upper(),
        lambda one: fold(re.sub(r"\(.*\)", "", one.name)) == fold(name),
        lambda one: fold(one.name).endswith(f" {fold(name)}") and not one.is_numeric,
    ):
        if len(found := list(filter(matches, table.variables))) == 1:
            return found[0]
    return None


def conditions(table: Table, options: Options) -> dict[Variable, list[str]]:
    """The values that are wanted in each of this table's variables."""
    wanted: dict[Variable, list[str]] = {}
    for name, value in options.where:
        if one := find_column(name, table):
            wanted.setdefault(one, []).append(value)
    return wanted


def matching(one: Variable, values: Sequence[str]) -> np.ndarray:
    """For each record, whether its cell is one of the values, whatever its case, accents or spacing."""
    names, codes = one.labels
    wanted = {label_key(value) for value in values}
    return np.array([label_key(name) in wanted for name in names])[codes]


def labels_in(one: Variable, kept: np.ndarray) -> list[str]:
    """The values of a variable in these records, in the order in which they first come."""
    names, codes = one.labels
    return [names[code] for code in np.flatnonzero(np.bincount(codes[kept], minlength=len(names)))]


def dimensions(table: Table, outcome: Outcome) -> list[Variable]:
    """The variables that sort the rows into groups, such as species, port and month. A stock comes first."""
    found = [
        one
        for one in table.having(outcome.roles, "none", "month", "unit")
        if 0 < len(one.texts) <= _MAX_LABELS
        and (not one.is_numeric or outcome.roles[one.key] != "none" or _holds_codes(one))
    ]
    return sorted(
        found, key=lambda one: (not is_stock(one), outcome.roles[one.key] != "none", one.is_numeric)
    )


def _holds_codes(one: Variable) -> bool:
    if headers.DIMENSION.search(headers.words(one.header)) and not tonnes_in(one.unit):
        return len(one.texts) < len(one.codes)
    return 4 * len(one.texts) <= len(one.codes) and all(map(str.isdigit, one.sample))


def is_stock(one: Variable) -> bool:
    said = headers.words(one.header)
    if headers.STOCK.search(said):
        return True
    return not (one.is_numeric or headers.DIMENSION.search(said)) and species.are_several(one.sample[:60])


def chosen(table: Table, outcome: Outcome) -> np.ndarray:
    """For each record, whether it has the values that were asked for."""
    kept = np.ones(len(table.variables[0].codes), dtype=bool)
    for one, values in conditions(table, outcome.options).items():
        present = labels_in(one, kept)
        folded, wanted = {label_key(name): name for name in present}, {label_key(value) for value in values}
        if absent := [value for value in values if label_key(value) not in folded]:
            near = [folded[n] for n in get_close_matches(label_key(absent[0]), folded, n=3, cutoff=0.6)]
            message = say(
                "No row has {values} in “{name}”. It has {present}.",
                values=quoted(absent),
                name=one.shown,
                present=quoted(dict.fromkeys([*near, *filter(None, present)])) or say("no values"),
            )
            outcome.questions.append(Question(message, list(_value_choices(one, near or present))))
            return kept & False
        outcome.account.append(
            say("Rows: those with {values} in “{name}”.", values=quoted(values), name=one.shown)
        )
        near = [
            folded[name]
            for value in wanted
            for name in get_close_matches(value, folded, n=5, cutoff=0.88)
            if name not in wanted and re.findall(r"\d+|\b\w\b", name) == re.findall(r"\d+|\b\w\b", value)
        ]
        # A rare value that contains the one wanted is likely that one with something added.
        counts = dict(
            zip(one.labels[0], np.bincount(one.labels[1][kept], minlength=len(one.labels[0])), strict=True)
        )
        rare = 0.1 * min(counts[folded[value]] for value in wanted)
        near += [
            name
            for key, name in folded.items()
            if key not in wanted
            and counts[name] < rare
            and any(len(value) > 3 and value in key for value in wanted)
        ]
        if near:
            message = say(
                "Rows with {values} in “{name}” were left out. If that is only another "
                "spelling, choose it too.",
                values=quoted(dict.fromkeys(near)),
                name=one.shown,
            )
            outcome.warnings.append(message)
        measured = np.any([each.filled for each in table.having(outcome.roles, *MEASURES)] or [kept], axis=0)
        for other in dimensions(table, outcome) if not one.filled.all() else ():
            measured &= ~is_total(other)[other.labels[1]]
        if "" not in wanted and (count := int((kept & measured & ~one.filled).sum())):
            message = say(
                "Rows left out as they have nothing in “{name}”: {count}.", name=one.shown, count=count
            )
            outcome.warnings.append(message)
        kept &= matching(one, values)
    return kept


def _value_choices(one: Variable, values: Sequence[str]) -> Iterator[Choice]:
    named = [value for value in values if value and not _TOTAL.fullmatch(fold(value))]
    for value in (named or list(filter(None, values)))[:_MAX_CHOICES]:
        yield Choice(say("Only {names}", names=quoted([value])), options=Options(where=[(one.name, value)]))


def is_total(one: Variable) -> np.ndarray:
    """For each of a variable's labels, whether it names a total."""
    return np.array([bool(_TOTAL.fullmatch(fold(name))) for name in one.labels[0]])


def add_up() -> Choice:
    return Choice(say("Add up the rows of each year"), options=Options(by_year=True))


def totals_in(one: Variable, years: np.ndarray, catch: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """For each of a variable's labels, how many levels of other labels it is the total of."""
    names, codes = one.labels
    present = np.flatnonzero(np.bincount(codes[kept], minlength=len(names)))
    levels = np.zeros(len(names), dtype=np.int8)
    if len(present) < 2:
        return levels
    levels[present] = is_total(one)[present]
    if headers.DIMENSION.search(headers.words(one.header)):
        # Areas are coded as 27, 27.4 and 27.4.a, each within the one before.
        places = {names[code]: code for code in present}
        for name in filter(re.compile(r"\d+(\.\w+)+").fullmatch, places):
            for level in range(1, name.count(".") + 1):
                if (code := places.get(name.rsplit(".", level)[0])) is not None:
                    levels[code] = max(levels[code], level)
    if not levels.any() and len(present) > 2:
        levels[_unnamed_total(codes[kept], years[kept], catch[kept])] = 1
    return levels


def ask_about_totals(one: Variable, levels: np.ndarray, kept: np.ndarray, outcome: Outcome) -> None:
    """Ask which rows to keep, where those that seem to be totals are not the sum of the others."""
    names, present = one.labels[0], labels_in(one, kept)
    totals = [names[code] for code in np.argsort(-levels, kind="stable") if levels[code]]
    message = say(
        "The rows with {values} in “{name}” are not the sum of the others. Choose the rows that "
        "make up the catch.",
        values=quoted(totals),
        name=one.shown,
    )
    answers = [(say("Only {names}", names=quoted([name])), [name]) for name in totals[:3]]
    if len(present) <= _MAX_LISTED:
        others = [name for name in present if name not in totals]
        answers += [(say("Only the others"), others), (say("Add them all up"), present)]
    choices = [
        Choice(label, options=Options([(one.name, value) for value in values])) for label, values in answers
    ]
    outcome.questions.append(Question(message, choices))


def _unnamed_total(codes: np.ndarray, years: np.ndarray, catch: np.ndarray) -> list[int]:
    """The label, such as "National" or none, whose catch is every year the sum of that of all the others."""
    import pandas as pd

    sums = pd.Series(catch).groupby([years, codes]).sum().unstack(fill_value=0.0)
    sums = sums[sums.sum(axis=1) > 0]
    shares = sums.div(sums.sum(axis=1), axis=0)
    # With a few shares that never change, as when a catch is split by a key, a half proves nothing.
    if len(shares) < 3 or (len(shares.columns) < 8 and (shares.max() - shares.min()).max() < 0.01):
        return []
    return [int(code) for code in shares.columns[((shares - 0.5).abs() < 0.002).mean() >= 0.9]]


def splitting(groups: Sequence[Variable], years: np.ndarray, kept: np.ndarray) -> list[Variable]:
    """The variables that have several values within a year."""
    count = len(np.unique(years[kept]))
    pairs = (one.labels[1][kept].astype(np.int64) * 10_000 + years[kept] for one in groups)
    return [one for one, pair in zip(groups, pairs, strict=True) if len(np.unique(pair)) > count]


def ask_about_repeats(dates: Variable, split: Sequence[Variable], kept: np.ndarray, outcome: Outcome) -> None:
    """Ask which rows to keep, or whether to add them up, when a year has several."""
    choices = [add_up()]
    named = [one for one in split if outcome.roles[one.key] == "none"]
    if not split:
        message = say("A year in “{name}” has several rows.", name=dates.shown)
    else:
        message = say("A year has several rows, which differ in {names}.", names=quoted(split, 4))
    if named and (
        is_stock(first := named[0]) or not first.is_numeric or headers.DIMENSION.search(fold(first.header))
    ):
        values = [value for value in labels_in(first, kept) if value]
        if len(values) > _MAX_CHOICES:
            counts = dict(zip(first.labels[0], np.bincount(first.labels[1][kept]), strict=False))
            values.sort(key=counts.__getitem__, reverse=True)
        listing = say("“{name}” has {values}.", name=first.shown, values=quoted(values))
        message = joined([message, listing])
        by_value = list(_value_choices(first, values))
        choices = [*by_value, *choices] if is_stock(first) else [*choices, *by_value]
    outcome.questions.append(Question(message, choices))


def ask_about_units(units: Variable, values: Sequence[str], outcome: Outcome) -> None:
    message = say(
        "The catches are in units that cannot be added up: “{name}” has {values}.",
        name=units.shown,
        values=quoted(values),
    )
    weights = [(units.name, value) for value in values if tonnes_in(value)]
    choices = [Choice(say("Only the weights"), options=Options(where=weights))] if len(weights) > 1 else []
    outcome.questions.append(Question(message, [*choices, *_value_choices(units, values)]))
