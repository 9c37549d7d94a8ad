"""Joining tables by year into one series, and giving an account of what was used as what."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from models_core.language import Text, joined, say
from models_core.tables import headers, links, rows, species
from models_core.tables.catches import kind_of
from models_core.tables.coverage import oddities, ranges
from models_core.tables.outcome import Outcome
from models_core.tables.roles import Guess
from models_core.tables.units import tonnes_in
from models_core.tables.variables import (
    MEASURES,
    Choice,
    Options,
    Question,
    Role,
    Table,
    Variable,
    fold,
    quoted,
)
from models_core.tables.yearly import Block, Yearly

if TYPE_CHECKING:
    import pandas as pd

# A longer span is refused as a series, so its gaps need not be listed.
_MAX_CHOICES, _MAX_SPAN = 12, 300
_MAX_LINES = 200


def assemble(
    tables: Sequence[Table],
    guess: Guess,
    options: Options,
    *,
    gaps: bool = False,
    catches_alone: bool = False,
) -> Outcome:
    """Make one yearly series of tables whose variables have their roles.

    Args:
        tables: They are joined by year.
        guess: The roles, with any corrections. Its open questions become those of the outcome.
        options: Which rows to keep, and whether to add them up.
        gaps: Whether years may lack their catch.
        catches_alone: Whether the series may have no index.
    """
    outcome = Outcome(guess.roles, options, questions=list(guess.questions))
    if not outcome.questions:
        outcome.questions += _lacks(tables, outcome, catches_alone)
    if outcome.questions:
        return outcome
    columns: list[Yearly] = []
    for table in tables:
        if (blocks := links.blocks(table, outcome.roles)) and (kept := rows.chosen(table, outcome)).any():
            for dates, members in blocks.items():
                columns += Block(table, dates, members, kept, outcome).yearly()
    if not outcome.is_stopped:
        _Join(tables, columns, outcome).finish(gaps=gaps, catches_alone=catches_alone)
    return outcome


def _lacks(tables: Sequence[Table], outcome: Outcome, catches_alone: bool) -> Iterator[Question]:
    """Ask for each role that a series needs and no variable has."""
    roles, present = outcome.roles, set(outcome.roles.values())
    every = [one for table in tables for one in table.variables]
    for name in dict.fromkeys(name for name, _value in outcome.options.where):
        if not any(rows.find_column(name, table) for table in tables):
            yield Question(no_column(name, every))

    def choices(variables: Sequence[Variable], role: Role, label: Callable[[str], Text]) -> list[Choice]:
        unused = [one for one in variables if roles[one.key] == "none" and one.is_numeric]
        if role != "year":
            unused = [one for one in unused if not headers.names_time(one.header)]
        if role in ("index", "cpue"):
            unused = [one for one in unused if headers.role_of(one.header) in (None, role)]
        likely = sorted(unused, key=lambda one: (headers.role_of(one.header) == "none", one.filled.sum() < 3))
        return [Choice(label(one.shown), {one.key: role}) for one in likely[:_MAX_CHOICES]]

    for table in tables:
        if not table.having(roles, "year") and (len(tables) == 1 or table.having(roles, *MEASURES)):
            message = say("No column is known to hold the years.")
            if len(tables) > 1:
                message = say("No column of “{name}” is known to hold the years.", name=table.name)
            offered = choices(table.variables, "year", lambda name: say("“{name}” is the year", name=name))
            yield Question(message, offered, "year")
            return
    if "catch" not in present:
        offered = choices(every, "catch", lambda name: say("“{name}” is the catch", name=name))
        fleets = [one for one in every if one.is_numeric and headers.GEAR.search(headers.words(one.header))]
        if len(fleets := [one for one in fleets if headers.role_of(one.header) is None]) > 1:
            label = say("Add up {names}", names=quoted(fleets))
            offered.append(Choice(label, dict.fromkeys((one.key for one in fleets), "catch")))
        question = Question(say("No column is known to hold the catch."), offered, "catch")
        if catches_alone or "index" not in present:
            yield question
        else:
            outcome.offers.append(question)
    elif not (catches_alone or present & {"index", "cpue"}):
        message = say("A fit needs a column with an index of abundance, or both catch and effort.")
        offered = choices(every, "index", lambda name: say("“{name}” is an index", name=name))
        offered += choices(every, "cpue", lambda name: say("“{name}” is the effort", name=name))[:4]
        yield Question(message, offered, "index")
    elif len(tables) > 1:
        for table in tables:
            if not table.having(roles, *MEASURES):
                outcome.warnings.append(say("Nothing in “{name}” was used.", name=table.name))


def no_column(name: str, variables: Sequence[Variable]) -> Text:
    return say(
        "There is no column {name}. There are {names}.", name=quoted([name]), names=quoted(variables, 20)
    )


class _Join:
    """The yearly columns of all the tables, on their way to being one series."""

    def __init__(self, tables: Sequence[Table], columns: Sequence[Yearly], outcome: Outcome) -> None:
        self.tables, self.outcome, self.roles = tables, outcome, outcome.roles
        self.columns = [each for each in columns if len(each.values) or self._is(each, "catch")]
        self.used = {each.variable for each in self.columns if not self._is(each, "error", "part")}
        self.lines: list[Text] = []

    def finish(self, *, gaps: bool, catches_alone: bool) -> None:
        import pandas as pd

        unit = self._convert()
        catches, efforts = self._continued("catch"), self._continued("effort", "cpue")
        rates = [self._catch_per_effort(each) for each in self._having("cpue")] if catches else []
        indices = self._continued("index", more=rates)
        if not any(len(each.values) for each in self.columns):
            self.outcome.questions.append(Question(say("The rows that were chosen have no values.")))
            return
        if not (indices or catches_alone):
            empty = [one for table in self.tables for one in table.having(self.roles, "index", "cpue")]
            message = say(
                "A fit needs an index, and the rows that were chosen have nothing in {names}.",
                names=quoted(empty),
            )
            self.outcome.questions.append(Question(message))
            return
        errors = self._errors()
        names = _unique_names([*catches, *efforts, *indices])
        frame = pd.DataFrame(
            {names[group[0]]: _joined(group, "values") for group in (*catches, *efforts, *indices)}
        )
        frame = self._without_gaps(frame.sort_index(), [names[group[0]] for group in catches], gaps=gaps)
        if self.outcome.is_stopped:
            return

        if catches:
            whole = frame[[names[group[0]] for group in catches]].sum(axis=1, skipna=False).dropna()
            self.outcome.warnings += oddities(whole, zeros=not self.outcome.options.zeros)

        def listed(values: "pd.Series") -> list[float | None]:
            # Twelve digits drop the dust that adding and converting leave, and keep all that was written.
            return [None if np.isnan(x) else _tidy(x) for x in values.reindex(frame.index).tolist()]

        series: dict[str, Any] = {"years": frame.index.tolist(), "unit": unit, "times": {}, "errors": {}}
        for kind, groups in (("catches", catches), ("efforts", efforts), ("indices", indices)):
            series[kind] = {names[group[0]]: listed(frame[names[group[0]]]) for group in groups}
        for group in indices:
            name, time = names[group[0]], self.outcome.options.index_time
            if time is not None:
                series["times"][name] = time
            elif all(each.times is not None for each in group):
                times = listed(_joined(group, "times"))
                series["times"][name] = known.pop() if len(known := set(times) - {None}) == 1 else times
            if all(each in errors for each in group):
                series["errors"][name] = listed(pd.concat([errors[each] for each in group]))
        account = self.outcome.account
        account[:] = dict.fromkeys([*self._account(catches, efforts, indices, unit), *self.lines, *account])
        self.outcome.warnings[:] = dict.fromkeys(self.outcome.warnings)
        series["incomplete"] = sorted(self.outcome.incomplete & set(series["years"]))
        self.outcome.series = series | {"reading": [*account, *self.outcome.warnings][:_MAX_LINES]}

    def _is(self, each: Yearly, *roles: Role) -> bool:
        return self.roles[each.variable.key] in roles

    def _having(self, *roles: Role) -> list[Yearly]:
        return [each for each in self.columns if self._is(each, *roles)]

    def _convert(self) -> str:
        """Bring the catches to one unit, and return it."""
        catches, wanted = self._having("catch"), self.outcome.options.unit
        sizes, units = (
            {tonnes_in(each.unit) for each in catches},
            {fold(c.unit): c.unit for c in catches if c.unit},
        )
        if not tonnes_in(wanted) and len(sizes - {None}) > 1:
            wanted = "t"
        if None in sizes and len(sizes) > 1:
            self.outcome.warnings.append(
                say("Only some of the catches have a unit of weight. Check that they agree.")
            )
        for each in self._having("catch", "part"):
            size, target = tonnes_in(each.unit), tonnes_in(wanted)
            if size and target and size != target:
                each.values, each.records = each.values * (size / target), each.records * (size / target)
                message = say(
                    "“{name}” was converted from {old} to {new}.", name=each.shown, old=each.unit, new=wanted
                )
                self.lines.append(message)
                each.name = re.sub(
                    rf"(?<![^\W_]){re.escape(each.unit)}(?![^\W_])", lambda _old: wanted, each.name
                )
        # If the brackets in the catches' headers differ, they hold something other than a unit.
        is_one = len(units) == 1 or (len(sizes) == 1 and None not in sizes)
        return wanted or (next(iter(units.values())) if is_one and units else "")

    def _continued(self, *roles: Role, more: Sequence[Yearly] = ()) -> list[list[Yearly]]:
        """The columns with these roles, with those that continue one another in other years put together."""
        groups: list[list[Yearly]] = []
        for each in (*self._having(*roles), *more):
            for group in groups:
                first, years = group[0], set().union(*(other.values.index for other in group))
                # Two tables of indices alone are more likely two surveys, each with its own scale.
                have_catches = all(
                    "catch" in (self.roles[m.key] for m in c.block.members) for c in (first, each)
                )
                named = kind_of if "catch" in roles else lambda one: fold(one.header)
                same = named(first.variable) == named(each.variable) and first.block is not each.block
                if same and years.isdisjoint(each.values.index) and (have_catches or "index" not in roles):
                    group.append(each)
                    break
            else:
                groups.append([each])
        return groups

    def _catch_per_effort(self, effort: Yearly) -> Yearly:
        """The index that an effort gives, with the catch of its own fleet or else the whole catch."""
        listed, efforts = self._having("catch"), self._having("cpue", "effort")
        if len(beside := [each for each in listed if each.block is effort.block]) and all(
            any(other.block is each.block for other in efforts) for each in listed
        ):
            listed, efforts = beside, [each for each in efforts if each.block is effort.block]
        candidates = [*listed, *self._having("part")]
        own = links.own_catches(effort.variable, [each.variable for each in candidates])
        catches = [each for each in candidates if each.variable in own]
        if not catches and self._having("part") and len(efforts) == 1:
            catches = self._having("part")
        elif not catches:
            catches = [listed[efforts.index(effort)]] if len(listed) == len(efforts) else listed
        self.used |= {each.variable for each in catches}
        block = effort.block
        names = dict.fromkeys(each.name for each in catches)
        index = Yearly(effort.variable, block, f"{' + '.join(names)} / {effort.name}"[:400], effort.records)
        index.how = say("It is {names} divided by “{effort}”.", names=quoted(names), effort=effort.name)
        total = _total([[each for each in catches if each.name == name] for name in names])
        index.values = total / effort.values
        worked = np.where(effort.records > 0, effort.records, np.nan)
        by_period = all(self.roles[one.key] == "month" for one in block.split)
        is_whole_year = by_period and not block.has_repeats(worked)
        if all(each.block is block for each in catches) and not is_whole_year:
            caught = np.sum([each.records for each in catches], axis=0)
            if (both := np.isfinite(caught + worked)).any():
                sums = [block.grouped(np.where(both, each, np.nan)).sum() for each in (caught, worked)]
                index.values, worked = sums[0] / sums[1], np.where(both, worked, np.nan)
                if any(block.has_repeats(each) for each in (caught, worked)):
                    index.how = joined(
                        [index.how, say("Each year's rows that have both were added up first.")]
                    )
        index.values = index.values[np.isfinite(index.values) & (index.values > 0)]
        if block.has_repeats(worked):
            block.set_times(index, worked)
        return index

    def _errors(self) -> dict[Yearly, "pd.Series"]:
        """The error of each index that has one, as a coefficient of variation."""
        found, pairs = {}, links.errors(self.tables, self.roles)
        for index in self._having("index"):
            survey = index.name.removeprefix(index.variable.name)
            for error in self._having("error"):
                is_own = (
                    error.variable is pairs.get(index.variable) and error.name == error.variable.name + survey
                )
                # The mean of several rows' errors is not the error of their mean.
                if is_own and not (error.how or index.how):
                    values = (
                        error.values[error.values > 0].reindex(index.values.index[index.values > 0]).dropna()
                    )
                    if len(values):
                        found[index], line = _relative(error, values, index)
                        self.lines.append(line)
                        self.used.add(error.variable)
        return found

    def _without_gaps(self, frame: "pd.DataFrame", catches: list[str], *, gaps: bool) -> "pd.DataFrame":
        """The years that the series has. A year whose catch is missing is asked about, unless it may be."""
        caught = frame.index[frame[catches].notna().any(axis=1)]
        if not len(caught):
            if catches:
                self.outcome.questions.append(Question(say("The rows that were chosen have no catch.")))
            return frame
        first, last = int(caught[0]), int(caught[-1])
        blocks = {each.block for each in self._having("catch")}
        # The last survey often comes before that year's catch is known.
        outside = frame.index[(frame.index < first) | (frame.index > (9999 if gaps else last + 1))]
        if len(outside) and any(each.block not in blocks for each in self.columns):
            message = say("Left out, as the catches do not cover them: {years}.", years=ranges(outside))
            self.outcome.warnings.append(message)
            frame = frame.drop(outside)
        start, end = int(frame.index[0]), int(frame.index[-1])
        if end - start >= _MAX_SPAN:
            return frame
        whole = frame[catches].reindex(range(start, max(last + 1, end)))
        if not len(empty := whole.index[whole.isna().any(axis=1)].tolist()):
            return frame
        if self.outcome.options.zeros:
            self.lines.append(say("An empty catch was taken as zero in {years}.", years=ranges(empty)))
            frame = frame.reindex(frame.index.union(whole.index))
            frame.loc[whole.index, catches] = whole.fillna(0.0)
            return frame
        names = quoted(name for name in catches if whole[name].isna().any())
        choices = list(_ways_round(empty, start, end))
        if gaps or empty == [end]:
            message = say(
                "There is no catch for {years} in {names}, so the whole catch counts as unknown there.",
                years=ranges(empty),
                names=names,
            )
            self.outcome.warnings.append(message)
            self.outcome.offers.append(Question(message, choices))
        else:
            message = say(
                "There is no catch for {years} in {names}. Write 0 if nothing was caught, or else "
                "your best estimate.",
                years=ranges(empty),
                names=names,
            )
            self.outcome.questions.append(Question(message, choices))
        return frame

    def _account(
        self, catches: list[list[Yearly]], efforts: list[list[Yearly]], indices: list[list[Yearly]], unit: str
    ) -> Iterator[Text]:
        options = self.outcome.options
        dates = dict.fromkeys(each.block.dates for each in self.columns)
        yield say("Year: {names}.", names=quoted(dates))
        if options.first_year or options.last_year:
            years = sorted({year for each in self.columns for year in each.values.index})
            yield say("Only the years from {first} to {last} were kept.", first=years[0], last=years[-1])
        if _may_be_stocks([group[0] for group in catches], self._having("index")):
            message = say(
                "Each catch has an index of its own. If they are of different stocks, use only one pair."
            )
            self.outcome.warnings.append(message)
        elif species.are_several(each.variable.header for each in self._having("index")):
            message = say(
                "The indices seem to be of different species. For a production model, use only your stock's."
            )
            self.outcome.warnings.append(message)
        if catches:
            names = quoted((each.variable for group in catches for each in group), 12)
            lines = [say("Catch: {names}.", names=names)]
            lines += [say("A production model adds them up.")] * (len(catches) > 1)
            lines += [say("The unit is {unit}.", unit=unit)] * bool(unit)
            yield joined([*lines, *dict.fromkeys(g[0].how for g in catches[:1] if g[0].how)])
        else:
            self.outcome.warnings.append(
                say("No column is taken as the catch. A production model needs one.")
            )
        for group in efforts:
            line = say("Effort: {names}.", names=quoted(each.shown for each in group))
            yield joined([line, *filter(None, [group[0].how])])
        for group in indices:
            first = group[0]
            lines = [say("Index of abundance: {names}.", names=quoted(each.shown for each in group))]
            lines += filter(None, [first.how])
            if options.index_time is not None:
                lines.append(say("It is measured at {share} of the year.", share=options.index_time))
            elif first.timed_by:
                lines.append(say("Its time within the year comes from “{name}”.", name=first.timed_by.name))
                self.used.add(first.timed_by)
            yield joined(lines)
        for table in self.tables:
            self.used |= {*rows.conditions(table, options), *dates, *table.having(self.roles, "unit")}
        self.used |= {one for each in self.columns for one in each.block.split}
        unused = [
            one for table in self.tables for one in table.variables if one.is_numeric and one not in self.used
        ]
        removals = [one for one in unused if headers.names_removal(one.header) and np.any(one.values > 0)]
        others = [one for one in unused if one not in removals and headers.role_of(one.header) == "catch"]
        is_plain = [headers.subject(group[0].variable.header) for group in catches] in (
            ["catch"],
            ["captura"],
        )
        if len(removals) == 1 and is_plain and not others:
            message = say(
                "“{name}” was not added to the catch. If the catch lacks it, use both as catches.",
                name=removals[0].shown,
            )
            self.outcome.warnings.append(message)
        if unused:
            self.lines.append(say("Not used: {names}.", names=quoted(unused, 12)))


def _may_be_stocks(catches: Sequence[Yearly], indices: Sequence[Yearly]) -> bool:
    """Whether several catches each share their name with an index, and that name is no kind of fleet."""
    names = [headers.qualifiers(each.variable.header) for each in catches]
    paired = all(
        any(name and name <= headers.qualifiers(each.variable.header) for each in indices) for name in names
    )
    fleets = {word for name in names for word in name if headers.GEAR.match(word) or word.isdigit()}
    return len(catches) > 1 and paired and not fleets - {"north", "south", "norte", "sur"}


def _tidy(number: float) -> float:
    """The number without the dust that adding and converting leave, if it is within that of a short one."""
    short = float(f"{number:.12g}")
    return short if abs(short - number) <= 4e-15 * abs(number) else number


def _joined(group: Sequence[Yearly], part: str) -> "pd.Series":
    import pandas as pd

    return pd.concat([getattr(each, part) for each in group]).astype(float)


def _total(groups: Sequence[Sequence[Yearly]]) -> "pd.Series":
    """The sum of catches in the years that have them all. Each group has the pieces of one catch."""
    pieces = [_joined(group, "values").groupby(level=0).sum() for group in groups]
    return sum(pieces[1:], pieces[0])


def _unique_names(groups: Sequence[Sequence[Yearly]]) -> Mapping[Yearly, str]:
    firsts = [group[0] for group in groups]
    names = [each.name for each in firsts]
    longer = [
        f"{e.name} [{e.variable.source or e.variable.key}]" if names.count(e.name) > 1 else e.name
        for e in firsts
    ]
    return {
        each: f"{each.name} [{each.variable.key}]" if longer.count(name) > 1 else name
        for each, name in zip(firsts, longer, strict=True)
    }


def _relative(error: Yearly, values: "pd.Series", index: Yearly) -> tuple["pd.Series", Text]:
    """An index's errors as shares of it, and the sentence that says how they were taken."""
    said, level = headers.words(error.variable.header), index.values[values.index]
    names = {"name": error.shown, "index": index.name}
    is_cv = re.search(r"cv\b|coef|\b[rp]se\b", said) or "%" in error.variable.header
    if is_cv and ("%" in error.variable.header or values.median() > 3) and values.median() > 1:
        return values / 100, say(
            "Error of “{index}”: “{name}”, as a coefficient of variation in per cent.", **names
        )
    is_relative = (
        is_cv or re.search(r"\blog|\bln\b|stdevfac", said) or error.block.table is not index.block.table
    )
    shares = values / level
    # An error in the index's own units is large, or else grows with the index.
    is_absolute = values.median() > 1.5 or (
        shares.median() < 1 and np.log(shares).std() < np.log(values).std()
    )
    if (is_absolute and not is_relative) or (values.median() > 3 and not is_cv and "stdevfac" not in said):
        return shares, say("Error of “{index}”: “{name}”, taken to be in the index's own units.", **names)
    return values, say("Error of “{index}”: “{name}”, taken as a share of the index.", **names)


def _ways_round(empty: Sequence[int], start: int, end: int) -> Iterator[Choice]:
    """What can be done about years without a catch."""
    yield Choice(say("Nothing was caught then"), options=Options(zeros=True))
    if end - (year := empty[-1] + 1) > 2:
        yield Choice(say("Start in {year}", year=year), options=Options(first_year=year))
    if (year := empty[0] - 1) - start > 2:
        yield Choice(say("End in {year}", year=year), options=Options(last_year=year))
