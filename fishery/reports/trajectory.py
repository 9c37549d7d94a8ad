"""A scenario's trajectory as columns of numbers, with its history, catches and limits, for spreadsheets."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from django.utils.translation import gettext as _

from fishery.reports import calendar, catch_series, populations, words
from fishery.reports.words import fill
from models_core import Result

Kind = Literal["time", "level", "year", "catch", "interval", "limit"]


@dataclass(frozen=True)
class Column:
    """A column with a `key` for programs and a `name` for readers. A value that is not known is None."""

    kind: Kind
    key: str
    name: str
    unit: str
    values: Sequence[float | None]

    @property
    def title(self) -> str:
        return words.in_unit(self.name, self.unit)


@dataclass(frozen=True)
class TrajectoryTable:
    """The columns of a trajectory, whose first `past` rows are history. The texts are for a sheet of it."""

    columns: Sequence[Column]
    past: int
    title: str
    note: str
    level_axis: str
    catch_axis: str

    def of_kind(self, *kinds: Kind) -> list[Column]:
        return [column for column in self.columns if column.kind in kinds]


def limits(result: Result) -> dict[str, float]:
    """The level that the objective asks of each species that has a limit, with its stages added up."""
    if not (result.standing and result.objective and result.objective.limit):
        return {}
    return {key: result.objective.limit * level for key, level in result.standing.unfished.items() if level}


def limit_name(result: Result, species: str) -> str:
    if not result.model.members.keys() - {species}:
        return _("Limit")
    return fill(_("Limit: {species}"), species=populations.species_label(result.model, species))


def total_name(result: Result, species: str) -> str:
    return fill(_("{species}, all stages"), species=populations.species_label(result.model, species))


def table(result: Result, *, with_history: bool = True) -> TrajectoryTable:
    """A row for each time of a result's trajectory, after a row for each year of its history if it has one.

    Args:
        result: What `models_core.assess` returned.
        with_history: Whether to give the fitted years, at negative times, and their intervals.

    Returns:
        The time and the states, then the calendar year if it is known, the catches and the intervals.

    Example:
        >>> import models_core
        >>> result = models_core.assess({"model": "river", "analyses": []})
        >>> [column.key for column in table(result).columns]
        ['t', 'x', 'y', 'z', 'catch_F1', 'catch_F2']
    """
    history = catch_series.history(result) if with_history else None
    past = (calendar.start_year(result) or 0) - history.first_year if history else 0
    columns: list[Column] = []
    for column in _columns(result, past):
        key = column.key
        # A state may be called "year" or "catch", and keeps that name.
        while column.kind != "level" and key in (earlier.key for earlier in columns):
            key += "_"
        columns.append(replace(column, key=key))
    notes = [_("The rows before time 0 are the fit, with the catches recorded.")] if past else []
    if catch_series.fisheries(result) and not result.model.is_discrete:
        notes.append(_("From time 0 on, a catch is the rate at that moment."))
    level = words.in_unit(_("Level"), words.shared_unit(result.model))
    return TrajectoryTable(columns, past, _("Trajectory"), words.sentences(*notes), level, _("Catch"))


def with_limits(result: Result) -> TrajectoryTable:
    """The `table` of a result, with each limit and, for a species in stages, the total that it applies to."""
    whole, model = table(result), result.model
    levels, columns = {one.key: one.values for one in whole.of_kind("level")}, list(whole.columns)
    for key, limit in limits(result).items():
        stages, unit = [levels[name] for name in model.members[key]], words.unit(model, model.members[key][0])
        if stages[1:]:
            total = [None if None in row else sum(row) for row in zip(*stages, strict=True)]
            columns.append(Column("level", f"total_{key}", total_name(result, key), unit, total))
        columns.append(
            Column("limit", f"limit_{key}", limit_name(result, key), unit, [limit] * len(stages[0]))
        )
    return replace(whole, columns=columns)


def _columns(result: Result, past: int) -> Iterator[Column]:
    model, trajectory, history = result.model, result.trajectory, catch_series.history(result)
    fitted, unknown = history.states if history and past else {}, [None] * past
    times = [*((year - past) * (model.year or 1.0) for year in range(past)), *trajectory.t]
    yield Column("time", "t", words.with_time_unit(model, _("Time")), "", times)
    for name, course in trajectory.states.items():
        before = fitted[name].value[:past] if name in fitted else unknown
        yield Column("level", name, words.label(model, name), words.unit(model, name), [*before, *course])
    if (first := calendar.start_year(result)) is not None:
        years = [round(first + time / (model.year or 1), 6) for time in times]
        yield Column("year", "year", _("Year"), "", [year if year % 1 else int(year) for year in years])
    fisheries = catch_series.fisheries(result)
    for one in fisheries:
        rates = [None if math.isnan(rate) else rate for rate in catch_series.rates(result, one).tolist()]
        key = f"catch_{one.lever}" if fisheries[1:] else "catch"
        yield Column("catch", key, one.name, one.unit, [*(one.past[:past] or unknown), *rates])
    after = [None] * (len(trajectory.t) - 1)
    ends = {
        "low": _("{level}, lower end of the 90% interval"),
        "high": _("{level}, upper end of the 90% interval"),
    }
    for name, levels in fitted.items():
        for end, template in ends.items() if levels.low else ():
            title, values = fill(template, level=words.label(model, name)), [*getattr(levels, end), *after]
            yield Column("interval", f"{name}_{end}", title, words.unit(model, name), values)
