"""Guessing each variable's role from its header, its unit, its values and its neighbours.

A variable that says nothing is not used. One that could be used in two ways is `unsure`, with a question.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations, permutations

import numpy as np

from models_core.language import Text, say
from models_core.tables import catches, headers, links, species
from models_core.tables.dates import Dates, are_years, is_date, month_in, read_dates, year_in, years_of
from models_core.tables.units import tonnes_in, unit_in_title
from models_core.tables.variables import MEASURES, Choice, Question, Role, Table, Variable, fold, quoted

_MAX_COMPARED = 40


@dataclass
class Guess:
    """The likely role of each variable, by key, and the questions about those that are unsure."""

    roles: dict[str, Role] = field(default_factory=dict)
    questions: list[Question] = field(default_factory=list)

    def give(self, variables: Sequence[Variable], role: Role) -> None:
        self.roles |= dict.fromkeys((one.key for one in variables), role)

    def ask(self, message: Text, role: Role, answers: Sequence[tuple[Text, Mapping[Variable, Role]]]) -> None:
        """Leave variables unsure. Each answer has a label, and the roles of those that it uses."""
        unused: dict[str, Role] = {one.key: "none" for _label, given in answers for one in given}
        choices = [Choice(label, unused | {one.key: given[one] for one in given}) for label, given in answers]
        self.roles |= dict.fromkeys(unused, "unsure")
        self.questions.append(Question(message, choices, role))

    def answered(self, given: Mapping[str, Role], *, replacing: bool = False) -> "Guess":
        """This guess, corrected by the roles that an analyst has given.

        With `replacing`, the variables given a role are all that have it, and they settle the questions
        about that role.
        """
        roles = dict(self.roles)
        if replacing:
            named = set(given.values()) - {"none"}
            for question in self.questions:
                keys = question.choices[0].roles.keys()
                if question.role in named or keys <= given.keys():
                    roles |= dict.fromkeys(keys, "none")
                    for choice in question.choices:
                        used = {key: role for key, role in choice.roles.items() if role != "none"}
                        if all(given.get(key) == role for key, role in used.items() if role == question.role):
                            roles |= used
            if "index" in named:
                roles = {key: "effort" if role == "cpue" else role for key, role in roles.items()}
            named |= {"effort"} if "cpue" in named else set()
            roles = {key: "none" if role in named else role for key, role in roles.items()}
        roles |= given
        open_questions = [
            q for q in self.questions if any(roles[key] == "unsure" for key in q.choices[0].roles)
        ]
        asked = {key for question in open_questions for key in question.choices[0].roles}
        return Guess(
            {key: "none" if role == "unsure" and key not in asked else role for key, role in roles.items()},
            open_questions,
        )


def guess(tables: Sequence[Table], *, one_stock: bool = True) -> Guess:
    """Guess the roles of the variables of tables that are to be joined by year.

    Without `one_stock`, the series is for a model that may have a catch of each of several species.
    """
    found = Guess()
    for table in tables:
        found.give(table.variables, "none")
        _by_headers(found, table, _find_times(found, table))
        _by_context(found, table, tables)
        _drop_false_indices(found, table)
        _drop_spare_years(found, table)
        for members in links.blocks(table, found.roles).values():
            listed = [one for one in members if found.roles[one.key] == "catch"]
            if not (one_stock and _doubt_species(found, table, listed)):
                _settle_catches(found, listed)
        _doubt_other_removals(found, table)
    _doubt_tables_of_errors(found, tables)
    _doubt_rival_catches(found, tables)
    if "index" not in found.roles.values() and not any(q.role == "index" for q in found.questions):
        _use_efforts(found, tables)
    return found


def _find_times(found: Guess, table: Table) -> list[Variable]:
    """Give the years, dates and months their roles, and return all that hold any."""
    yearly = [one for one in table.variables if holds_years(one)]
    months = [one for one in table.variables if one not in yearly and _holds_months(one)]
    found.give(months, "month")
    every = [*yearly, *months]
    if len(yearly) > 1:
        # Neither the year in which a boat was built nor the day on which the table was made dates a catch.
        yearly = [one for one in yearly if not headers.OTHER_TIME.search(headers.words(one.header))] or yearly
        if any(len(years_of(one)) > 2 for one in yearly):
            yearly = [one for one in yearly if len(years_of(one)) > 1 or links.dated_role(one.header)]
    if not yearly:
        return months
    dated = [one for one in yearly if 2 * sum(map(is_date, one.sample)) > len(one.sample)]
    first = min(
        yearly,
        key=lambda one: (
            headers.role_of(one.header) != "year",
            links.dated_role(one.header) not in (None, "catch"),
            one in dated and links.dated_role(one.header) != "catch",
        ),
    )
    found.give([first], "year")
    years = read_dates(first).years if len(yearly) > 1 else None
    for one in yearly:
        if one is not first:
            own, whose = read_dates(one), links.dated_role(one.header)
            agrees = bool(np.all((own.years == years) | (own.years < 0)))
            if whose in ("index", "effort") if one in dated else whose or not (own.shares >= 0).any():
                role: Role = "month" if agrees and (own.shares >= 0).any() else "year"
            else:
                role = "month" if first not in dated else "none"
            found.give([one], role)
    surveyed = [one for one in yearly if links.dated_role(one.header) == "index"]
    if any(found.roles[one.key] == "year" for one in surveyed if one is not first):
        found.give(surveyed, "year")
    return every


def holds_years(one: Variable) -> bool:
    role, years = headers.role_of(one.header), [year_in(text) or 0 for text in one.sample]
    if role == "year":
        # A column of seasons may hold "dry" and "wet".
        return not one.sample or any(years) or any(map(is_date, one.sample)) or one.is_numeric
    if headers.TIME.search(headers.words(one.header)) and (role != "catch" or not tonnes_in(one.unit)):
        read = _sampled_dates(one).years
        return bool(read.size and np.mean((read > 1800) & (read < 2200)) > 0.8)
    if role in (None, "none") and years and sum(1800 < year < 2200 for year in years) > 0.8 * len(years):
        distinct = sorted(set(years) - {0})
        return are_years([str(year) for year in distinct]) or all(map(is_date, one.sample))
    return (
        role != "catch"
        and len(one.codes) < 1000
        and are_years(one.sample)
        and sum(year > 1800 for year in years) == len(years)
    )


def _holds_months(one: Variable) -> bool:
    if len(one.sample) <= 40 and 2 * sum(bool(month_in(text)) for text in one.sample) > len(one.sample):
        return True
    if not headers.TIME.search(headers.words(one.header)) or not one.sample:
        return False
    return bool(np.mean(_sampled_dates(one).shares >= 0) > 0.6)


def _sampled_dates(one: Variable) -> Dates:
    return read_dates(
        Variable(one.key, one.name, one.header, one.unit, one.sample, np.arange(len(one.sample)))
    )


def _by_headers(found: Guess, table: Table, times: Sequence[Variable]) -> None:
    # Beside the north-east, "SE" is no standard error.
    has_quarters = any({"ne", "nw", "sw"} & headers.terms(one.header) for one in table.variables)
    for one in table.variables:
        role = headers.role_of(
            re.sub(r"(?i)(?<![a-z])se(?![a-z])", "", one.header) if has_quarters else one.header
        )
        if one in times or role == "year" or _is_lone(one):
            continue
        if _holds_units(one):
            found.give([one], "unit")
        elif role and role != "unit" and one.is_numeric and not _is_label(one):
            found.give([one], role)


def _holds_units(one: Variable) -> bool:
    """Whether the cells are units of weight, under a header that says so or with nothing else among them."""
    sizes = {tonnes_in(text) for text in one.sample[:50] if len(text) < 40}
    if headers.role_of(one.header) == "unit":
        return any(sizes)
    is_named = re.search(r"\b(units?|unidad(es)?|u ?m)\b", headers.words(one.header))
    return not one.is_numeric and any(sizes) and bool(is_named or (all(sizes) and len(sizes) > 1))


def _is_label(one: Variable) -> bool:
    """Whether the numbers are clock times, or codes, as those of a "Landing port" are."""
    if sum(":" in text for text in one.sample) > len(one.sample) / 2:
        return True
    names_survey = headers.subject(one.header) in ("survey", "crucero", "index")
    # "Landings Puerto Berrío" is no list of ports.
    is_group = all(
        headers.DIMENSION.match(term) for term in headers.qualifiers(one.header) - {"name", "nombre"}
    )
    if not (names_survey or (is_group and headers.DIMENSION.search(headers.words(one.header)))):
        return False
    is_whole = all(re.fullmatch(r"\d+|\d+(\.\w+){2,}|.*[^\W\d].*", text) for text in one.sample)
    return is_whole and not tonnes_in(catches.unit_of(one)) and 3 * len(one.sample) <= one.filled.sum() > 9


def _is_lone(one: Variable) -> bool:
    """Whether there is one value where the table has room for many, as for a setting in a sheet of data."""
    return one.filled.sum() == 1 and len(one.codes) > 3


def _by_context(found: Guess, table: Table, tables: Sequence[Table]) -> None:
    """Give roles to variables whose own headers name none, by their unit and the table's name or title."""
    named, is_alone = headers.role_of_name(table.name), len(tables) == 1
    context = headers.role_of_name(table.title) or named
    unnamed = [
        one
        for one in table.having(found.roles, "none")
        if headers.role_of(one.header) is None and one.is_numeric and one.header and not _is_lone(one)
    ]
    unnamed = [
        one
        for one in unnamed
        if not (headers.DIMENSION.fullmatch(headers.words(one.header)) and not re.search(r"\d", one.header))
        and not headers.TIME.search(headers.words(one.header))
    ]
    headed = table.having(found.roles, *MEASURES)
    if named == "error" and not is_alone and not table.having(found.roles, "catch", "effort"):
        if not (table.having(found.roles, "error") and table.having(found.roles, "index")):
            found.give([*unnamed, *headed], "error")
        return
    amounts = [one for one in unnamed if headers.is_amount(one.header)]
    if listed := table.having(found.roles, "catch"):
        # The live weight is a rival of the landed one.
        found.give(
            [one for one in amounts if re.search(r"\b(live|vivo)\b", headers.words(one.header))], "catch"
        )
        _find_total(found, table, listed, [one for one in amounts if headers.subject(one.header) == "total"])
    elif context in ("index", "effort") and not is_alone:
        # Whatever has its errors in a table of their own is an index.
        errors = {one.name for t in tables if headers.role_of_name(t.name) == "error" for one in t.variables}
        found.give([one for one in unnamed if one.name in errors], "index")
        _name_after_table(found, table, [one for one in unnamed if one.name not in errors], context)
    elif context not in ("none", "error", "index", "effort") or headed:
        is_weight = bool(
            table.having(found.roles, "unit") or tonnes_in(table.unit or unit_in_title(table.title))
        )
        weights = [one for one in amounts if tonnes_in(catches.unit_of(one))]
        if not weights:
            fleets = [one for one in unnamed if headers.names_removal(one.header) or _is_gear(one)]
            weights = [one for one in fleets if tonnes_in(catches.unit_of(one)) and len(fleets) > 1]
        if not weights and (context == "catch" or is_weight):
            quantities = [one for one in amounts if not re.search("val", headers.words(one.header))]
            weights = quantities or amounts
        if not weights and context == "catch" and not headed and (len(unnamed) == 1 or not is_alone):
            weights = unnamed
        found.give(weights, "catch")
        _doubt_total_of_species(found, weights, unnamed)


def _is_gear(one: Variable) -> bool:
    return bool(headers.GEAR.fullmatch(headers.subject(one.header)))


def _doubt_total_of_species(found: Guess, chosen: Sequence[Variable], unnamed: Sequence[Variable]) -> None:
    """Ask for the stock, where the catch would be the total of a column for each species."""
    totals = [one for one in chosen if headers.subject(one.header) == "total"]
    parts = [one for one in unnamed if one not in chosen]
    if totals and species.are_several(one.header for one in parts):
        message = _which_catch(parts, say("They seem to be of different species."))
        found.ask(message, "catch", [_only([one], "catch") for one in (*parts[:_MAX_COMPARED], totals[0])])


def _doubt_other_removals(found: Guess, table: Table) -> None:
    """Ask about discards, or another fleet's catch, beside a catch that may not include them."""
    listed = table.having(found.roles, "catch")

    def may_be_lacking(header: str) -> bool:
        if headers.role_of(header) == "catch":
            is_total = any("total" in headers.words(one.header) for one in listed)
            return bool(headers.ELSEWHERE.search(headers.words(header))) and not is_total
        is_whole = any(map(catches.is_whole, listed))
        return headers.role_of(header) is None and headers.names_removal(header) and not is_whole

    others = [
        one
        for one in table.having(found.roles, "none")
        if one.is_numeric and may_be_lacking(one.header) and np.any(one.values > 0) and not _is_lone(one)
    ]
    if not (listed and others):
        return
    if len(others) > 1 and any(catches.is_sum(one, others) for one in listed):
        return
    message = say(
        "Should {others} be added to {names}? A stock loses all the fish that die, landed or not.",
        others=quoted(others),
        names=quoted(listed),
    )
    both: dict[Variable, Role] = dict.fromkeys([*listed, *others], "catch")
    found.ask(message, "catch", [(say("Add them all up"), both), _only(listed, "catch")])


def _name_after_table(found: Guess, table: Table, unnamed: Sequence[Variable], role: Role) -> None:
    """Give the role that a table is named after to its other columns, such as the fleets of JABBA's file."""
    plain = [one for one in unnamed if not headers.is_statistic(one.header)]
    headed = table.having(found.roles, role)
    if not headed and (estimates := [one for one in plain if headers.is_estimate(one.header)]):
        found.give(estimates[:1], role)
    elif not headed and (len(plain) == 1 or len(plain) == len(unnamed)):
        found.give(plain, role)
    elif plain and role == "index":
        message = say("Should {names} be used as indices of abundance?", names=quoted(plain))
        found.ask(
            message,
            role,
            [(say("Yes"), dict.fromkeys(plain, role)), (say("No"), dict.fromkeys(plain, "none"))],
        )


def _find_total(found: Guess, table: Table, listed: Sequence[Variable], totals: Sequence[Variable]) -> None:
    """Take a column headed only "Total" as the catch if it adds up its neighbours, and otherwise ask."""
    for total in totals:
        place = table.variables.index(total)
        before = [one for one in table.variables[:place] if one.is_numeric and found.roles[one.key] != "year"]
        if [found.roles[one.key] for one in before if found.roles[one.key] != "none"][-1:] != ["catch"]:
            continue
        runs = (before[start:] for start in range(max(len(before) - _MAX_COMPARED, 0), len(before)))
        if any(catches.is_sum(total, parts) for parts in (listed, *runs)):
            found.give([total], "catch")
        elif parts := catches.additive(listed):
            message = say(
                "“{name}” is not the sum of the catches before it. Which is the catch?", name=total.shown
            )
            found.give(listed, "none")
            found.ask(message, "catch", [_only([total], "catch"), _only(parts, "catch")])
            return


def _drop_false_indices(found: Guess, table: Table) -> None:
    """Rule out row numbers, and the statistics of an index: its sample size, interval or copy."""
    indices = table.having(found.roles, "index")
    if any(re.search(r"standardi|estandari|\b(std|glm)", headers.words(one.header)) for one in indices):
        found.give(
            [one for one in indices if re.search(r"\b(nominal|raw)\b", headers.words(one.header))], "none"
        )
    for one in indices:
        steps = np.diff(np.sort(one.values))
        # The numbers of the rows stay whole and distinct when some rows are taken out.
        is_thinned = one.header == "index" and len(indices) > 1 and not np.any(one.values % 1)
        is_bare = headers.subject(one.header) in ("index", "indice", "i")
        if (
            is_bare
            and len(steps) > 4
            and (np.all(steps == 1) or (is_thinned and np.all(np.diff(one.values) > 0)))
        ):
            found.give([one], "none")
    indices = table.having(found.roles, "index")
    if any(len(one.sample) > 1 for one in indices):
        found.give([one for one in indices if len(one.sample) == 1 and one.filled.sum() > 5], "none")
    indices = table.having(found.roles, "index")[:_MAX_COMPARED]
    for base, other in combinations(indices, 2):
        is_alike = base.unit != other.unit and headers.terms(base.header) == headers.terms(other.header)
        if is_alike and np.array_equal(base.filled, other.filled) and _correlation(base, other) > 0.9999:
            found.give([other], "none")
    for base in indices:
        terms = headers.terms(base.header)
        longer = [
            one for one in indices if terms < headers.terms(one.header) and found.roles[base.key] == "index"
        ]
        details = headers.SAMPLE_SIZES | headers.FITTED
        found.give([one for one in longer if headers.terms(one.header) - terms <= details], "none")
        for one, other in combinations(longer, 2):
            low, high = np.fmin(one.values, other.values), np.fmax(one.values, other.values)
            tracks = min(_correlation(base, one), _correlation(base, other)) > 0.8
            if tracks and not np.any((base.values < low) | (base.values > high)):
                found.give([one, other], "none")
        for one in longer:
            added = headers.terms(one.header) - terms
            is_fleet = headers.GEAR.search(" ".join(added)) or all(map(str.isdigit, added))
            if is_fleet or found.roles[one.key] != "index":
                continue
            if _correlation(base, one) > 0.9999:
                # It is the same index, rescaled.
                found.give([one], "none")
            elif _correlation(base, one) < 0.3:
                message = say(
                    "“{name}” does not rise and fall with “{other}”. Is it an index of abundance too?",
                    name=one.shown,
                    other=base.shown,
                )
                answers: list[tuple[Text, Mapping[Variable, Role]]] = [
                    (say("No: leave it out"), {one: "none"}),
                    (say("Yes: it is an index"), {one: "index"}),
                ]
                found.ask(message, "index", answers)


def _correlation(one: Variable, other: Variable) -> float:
    """That of the records which have both values, or NaN if too few vary to tell."""
    both = np.isfinite(one.values + other.values)
    first, second = one.values[both], other.values[both]
    return (
        float(np.corrcoef(first, second)[0, 1])
        if both.sum() > 5 and np.ptp(first) and np.ptp(second)
        else np.nan
    )


def _drop_spare_years(found: Guess, table: Table) -> None:
    """Of columns of years that have no values between them, keep the first, and then those that date any."""
    previous = None
    for one in table.having(found.roles, "year", *MEASURES):
        is_plain = found.roles[one.key] == "year" and not links.dated_role(one.header)
        if is_plain and previous:
            spare = (
                previous if headers.role_of(one.header) == "year" != headers.role_of(previous.header) else one
            )
            found.give([spare], "none")
            previous = one if spare is previous else previous
        else:
            previous = one if is_plain else None
    if used := links.blocks(table, found.roles):
        found.give([one for one in table.having(found.roles, "year") if one not in used], "none")


def _settle_catches(found: Guess, listed: Sequence[Variable]) -> None:
    chosen = catches.additive(listed) if len(listed) > 1 else listed
    found.give([one for one in listed if one not in chosen], "none")
    if reason := catches.doubt_about(chosen[:_MAX_COMPARED]):
        answers = [_only([one], "catch") for one in chosen]
        if sums := catches.subtotals(chosen[:_MAX_COMPARED]):
            parts = [one for one in chosen if one not in sums]
            answers.insert(0, (say("Add up {names}", names=quoted(parts)), dict.fromkeys(parts, "catch")))
        answers.append((say("Add them all up"), dict.fromkeys(chosen, "catch")))
        found.ask(_which_catch(chosen, reason), "catch", answers)


def _which_catch(listed: Sequence[Variable], reason: Text) -> Text:
    return say("Which of {names} is the catch? {reason}", names=quoted(listed), reason=reason)


def _doubt_species(found: Guess, table: Table, listed: Sequence[Variable]) -> bool:
    """Ask for the stock if the catch would be that of several species, and say whether it was asked for."""
    chosen = catches.additive(listed) if len(listed) > 1 else listed
    if own := _of_one_species(listed, chosen):
        message = _which_catch([*own, *chosen], say("The total may include other species."))
        last = _only(chosen, "catch")[0]
    elif species.are_several(one.header for one in chosen):
        own, message = list(chosen), _which_catch(chosen, say("They seem to be of different species."))
        last = say("Use them all")
    else:
        return False
    found.give(listed, "none")
    indices = [one for one in table.having(found.roles, "index") if species.named_in(one.header)]

    def giving(parts: Sequence[Variable], its: Sequence[Variable]) -> dict[Variable, Role]:
        return {one: "catch" if one in parts else "index" for one in (*parts, *its)}

    answers: list[tuple[Text, Mapping[Variable, Role]]] = []
    for names in dict.fromkeys(species.named_in(one.header) for one in own):
        # A species may have a catch for each fleet, and an index of its own.
        parts = catches.additive([one for one in own if species.named_in(one.header) == names])
        its = [one for one in indices if species.named_in(one.header) == names]
        answers.append((_only(parts, "catch")[0], giving(parts, its)))
    found.ask(message, "catch", [*answers, (last, giving(chosen, indices))])
    return True


def _of_one_species(listed: Sequence[Variable], chosen: Sequence[Variable]) -> list[Variable]:
    """The catches that are each of one species, if the one chosen is a total that has others in it."""
    if (
        len(chosen) != 1
        or species.named_in(chosen[0].header)
        or "total" not in headers.words(chosen[0].header)
    ):
        return []
    own = [
        one
        for one in listed
        if species.named_in(one.header) or headers.qualifiers(one.header) in ({"especie"}, {"specie"})
    ]
    own = [one for one in own if one not in chosen and not headers.is_count(one.header)]
    is_theirs = own and not species.are_several(one.header for one in own) and catches.is_sum(chosen[0], own)
    return [] if is_theirs else own


def _only(variables: Sequence[Variable], role: Role) -> tuple[Text, Mapping[Variable, Role]]:
    return say("Only {names}", names=quoted(variables)), dict.fromkeys(variables, role)


def _doubt_tables_of_errors(found: Guess, tables: Sequence[Table]) -> None:
    """Ask about a table that has the headers of a table of indices, and values as small as errors are."""
    for first, second in permutations(tables, 2):
        indices = {fold(one.name): one for one in first.having(found.roles, "index")}
        alike = [one for one in second.having(found.roles, "index", "none") if fold(one.name) in indices]
        if not alike or len(alike) != len(indices) or second.having(found.roles, "catch"):
            continue
        if _is_named_for_errors(second):
            found.give(alike, "error")
        elif (
            not _is_named_for_errors(first)
            and all(
                not np.any(one.values > 1.5) and one.filled.sum() == indices[fold(one.name)].filled.sum()
                for one in alike
            )
            and (
                tables.index(first) < tables.index(second)
                or any(np.any(one.values > 1.5) for one in indices.values())
            )
        ):
            message = say(
                "“{name}” has the same columns as “{other}”. Does it hold their errors, or other indices?",
                name=second.name,
                other=first.name,
            )
            errors, others = say("Their errors"), say("Other indices")
            found.ask(
                message,
                "error",
                [(errors, dict.fromkeys(alike, "error")), (others, dict.fromkeys(alike, "index"))],
            )


def _is_named_for_errors(table: Table) -> bool:
    """Whether its name is that of JABBA's file of errors, even with no mark before the stock's name."""
    small = all(not np.any(one.values > 1.5) for one in table.variables[1:])
    return small and bool(re.match(r"(?i)cv|se(?!rie|ason|t|a|pt|c|g|m)", table.name))


def _doubt_rival_catches(found: Guess, tables: Sequence[Table]) -> None:
    """Ask about catches that have different columns of years, unless one table continues another."""
    rivals = []
    for table in tables:
        for dates, members in links.blocks(table, found.roles).items():
            if listed := [one for one in members if found.roles[one.key] == "catch"]:
                rivals.append((table, dates, members, listed))
    if len(rivals) < 2:
        return
    sums = [_yearly(dates, listed) for _table, dates, _members, listed in rivals]
    for place in range(len(rivals) - 1, 0, -1):
        if any(sums[place].items() <= earlier.items() for earlier in sums[:place]):
            found.give(rivals.pop(place)[3], "none")
            del sums[place]
    names = {frozenset(map(catches.kind_of, listed)) for *_others, listed in rivals}
    are_apart = sum(map(len, sums)) == len(set().union(*sums)) and len({id(r[0]) for r in rivals}) == len(
        rivals
    )
    if len(rivals) < 2 or (are_apart and len(names) == 1):
        return
    answers, every = [], {one: found.roles[one.key] for _t, _d, members, _l in rivals for one in members}
    for _table, _dates, members, listed in rivals:
        answers.append((_only(listed, "catch")[0], {one: every[one] for one in members}))
    message = say(
        "{names} each have their own column of years, so they may be of different stocks. "
        "Which is the catch?",
        names=quoted(one for *_others, listed in rivals for one in listed),
    )
    found.ask(message, "catch", [*answers, (say("They are one stock: add them up"), every)])


def _yearly(dates: Variable, listed: Sequence[Variable]) -> dict[int, float]:
    years, total = read_dates(dates).years, np.nansum([one.values for one in listed], axis=0)
    sums = np.bincount(years[years >= 0], total[years >= 0])
    return {int(year): float(f"{sums[year]:.9g}") for year in np.flatnonzero(sums)}


def _use_efforts(found: Guess, tables: Sequence[Table]) -> None:
    """With no index, let each effort give one, dividing the catch of its own fleet."""
    efforts = [one for table in tables for one in table.having(found.roles, "effort")]
    listed = [one for table in tables for one in table.having(found.roles, "catch")]
    spare = [one for table in tables for one in _spare_catches(found, table)]
    # A count of boats says less than the days or trips that the same fleet made.
    finer = [headers.qualifiers(one.header) for one in efforts if not headers.counts_boats(one.header)]
    efforts = [
        one
        for one in efforts
        if not (headers.counts_boats(one.header) and headers.qualifiers(one.header) in finer)
    ]
    found.give(efforts, "cpue")
    for table in tables:
        _doubt_measures_of_effort(found, table)
    for question in found.questions:
        # The efforts of a block that is in doubt give an index too, once it is chosen.
        for choice in question.choices:
            if isinstance(choice.roles, dict) and "index" not in choice.roles.values():
                choice.roles.update({key: "cpue" for key, role in choice.roles.items() if role == "effort"})
    for effort in efforts:
        gear = headers.GEAR.search(headers.words(effort.header))
        if links.own_catches(effort, listed) or not listed or found.roles[effort.key] != "cpue":
            continue
        if parts := links.own_catches(effort, spare):
            found.give(catches.additive(parts), "part")
        elif gear and (len(listed) > 1 or spare or "total" in headers.words(listed[0].header)):
            message = say(
                "“{name}” seems to be the effort of one fleet, but no catch is named as that fleet's.",
                name=effort.shown,
            )
            answers: list[tuple[Text, Mapping[Variable, Role]]] = [
                (say("Divide the whole catch by it"), {effort: "cpue"}),
                (say("Leave it out"), {effort: "none"}),
            ]
            found.ask(message, "cpue", answers)


def _doubt_measures_of_effort(found: Guess, table: Table) -> None:
    """Ask which to use of one fleet's hours, days and trips, whose indices would not be independent."""
    efforts = table.having(found.roles, "cpue")
    fleets = {frozenset(headers.qualifiers(one.header)) for one in efforts}
    if len(efforts) > 1 and len(fleets) == 1 and len(table.having(found.roles, "catch")) == 1:
        message = say("{names} seem to measure the same fishing. Which is the effort?", names=quoted(efforts))
        found.ask(message, "cpue", [_only([one], "cpue") for one in efforts])


def _spare_catches(found: Guess, table: Table) -> Iterator[Variable]:
    """The variables that may be the catch of one fleet, where only the total is taken as the catch."""
    for one in table.having(found.roles, "none") if table.having(found.roles, "catch") else ():
        if one.is_numeric and headers.role_of(one.header) in ("catch", None) and not _is_label(one):
            yield one
