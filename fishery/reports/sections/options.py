"""The Options section: the recommendation, the options side by side, and closed seasons."""

from collections.abc import Collection, Iterator, Sequence

from django.utils.translation import gettext as _

from fishery.reports import calendar, conditions, words
from fishery.reports.advice.seasons import first_day, is_uncertain, is_useful
from fishery.reports.advice.warnings import overfishing
from fishery.reports.document import Badge, Block, Cell, Figure, Section, Table
from fishery.reports.figures.yields import frontier
from fishery.reports.margins import level_now, option_setting
from fishery.reports.rounding import DOWN, NEAREST, UP, Number, given, number, optional, percent
from fishery.reports.sections.reference import only_lowers_yield
from fishery.reports.words import fill
from models_core import Model, Result
from models_core.definition import Option, Recommendation


def options(result: Result) -> Section:
    return Section("options", _("Options"), [*_tables(result), *_closed_seasons(result), *_frontier(result)])


def risk(result: Result, probability: float, error: float = 0) -> Number | None:
    """The probability of missing the wanted region, given that of reaching it."""
    return _probability(result, 1 - probability, error)


def _probability(result: Result, share: float | None, error: float) -> Number | None:
    """The probability of something unwanted, or None if it was not computed or nothing is uncertain."""
    if share is None or not conditions.has_uncertainty(result):
        return None
    return words.probability(result, share, None, error)


def levels_header(model: Model) -> list[str]:
    yields = [words.yield_name(model, state) for state in words.fished_states(model).values()]
    return [words.state_label(model, name) for name in model.states] + yields


def states_with_yield(model: Model, cases: Collection[Option | Result]) -> list[str]:
    """The fished states for which any of these options or results has a yield."""
    fished = words.fished_states(model).items()
    return [state for lever, state in fished if any(one.yields.get(lever) is not None for one in cases)]


def units_note(model: Model, fished: Collection[str]) -> str:
    levels, yields = words.shared_unit(model), words.yield_units(model, fished)
    notes = [(_("Levels: {units}."), levels), (_("Yields: {units}."), yields)]
    return words.sentences(*(fill(template, units=units) for template, units in notes if units))


def _tables(result: Result) -> Iterator[Block]:
    advice, references = result.recommendation, result.reference_points or {}
    no_peak = [lever for lever, points in references.items() if only_lowers_yield(points)]
    listed = [one for one in result.options or () if one.kind != "msy" or one.lever not in no_peak]
    if advice and advice.status in ("change", "unsure") and conditions.moved_levers(result, advice.option):
        yield _recommendation(result, advice)
    if advice:
        for option in [advice.option, *advice.singles, *filter(None, [advice.most_value])]:
            twins = {other.kind for other in listed if other.levers == option.levers}
            new_kind = option.kind not in twins and option.kind != "single"
            if not twins or (new_kind and conditions.moved_levers(result, option)):
                listed.append(option)
    if listed:
        status = advice.status if advice else ""
        kinds = {"keep": ["present", "recommended"], "unreachable": []}.get(status, ["recommended"])
        strong = [index for index, option in enumerate(listed) if option.kind in kinds]
        yield _outcomes(result, listed, strong)
        yield _levels_and_yields(result, listed, strong)


def _frontier(result: Result) -> Iterator[Figure]:
    advice = result.recommendation
    if advice and len(advice.frontier) > 1 and len(advice.frontier[0].yields) == 2:
        template = _(
            "The most that one fishery can yield for each yield of the other, keeping a probability of "
            "{wanted} of the wanted outcome."
        )
        caption = fill(template, wanted=percent(advice.confidence))
        yield Figure(_("Trade-off between the fisheries"), caption, caption, frontier(result, advice))


def _recommendation(result: Result, advice: Recommendation) -> Table:
    rows: list[list[Cell]] = []
    notes = []
    for lever in advice.option.levers:
        present = conditions.present(result)[lever]
        level, change = option_setting(result, advice.option, lever)
        efforts: list[Cell] = [None, None]
        catchability, names = result.catchability.get(lever), result.model.parameters[lever].effort
        if catchability and names:
            side = NEAREST if change is None else (UP if change.value > 0 else DOWN)
            efforts = [
                number(present / catchability),
                number(advice.option.levers[lever] / catchability, side=side),
            ]
            own = names.catchability in result.scenario.parameters
            template = (
                _("Effort for {lever} is in the units of the catchability given.")
                if own
                else _("An effort of 1 is that of the reference case.")
            )
            notes.append(fill(template, lever=lever))
        rows.append([words.axis(result.model, lever), level_now(result, lever), level, change, *efforts])
    header = [_("Lever"), _("Now"), _("Proposed"), _("Change"), _("Effort now"), _("Effort proposed")]
    return Table(_name(result, advice.option), header, rows, words.sentences(*dict.fromkeys(notes))).trimmed()


def _outcomes(result: Result, listed: Sequence[Option], strong: Sequence[int]) -> Table:
    model = result.model
    rows: list[list[Cell]] = [
        [
            _name(result, option),
            *(option_setting(result, option, lever)[0] for lever in model.levers),
            Badge.of(option.region),
            risk(result, option.probability, option.error),
            _probability(result, option.slump, option.error),
            _recovery(result, option),
        ]
        for option in listed
    ]
    recovery = words.with_time_unit(model, _("Recovery"))
    notes = [f"{n}: {words.lower(label)}." for n in model.levers if (label := words.label(model, n)) != n]
    notes.append(_("Every option keeps the schedule.") if result.timeline else "")
    if conditions.has_uncertainty(result):
        template = _(
            "Risk is the probability of missing “{region}”, with a sampling error of up to {error} points."
        )
        error = number(100 * max(option.error for option in listed), 1, UP)
        notes.append(fill(template, region=words.region(result.target), error=error))
    slump_note = _(
        "Slump is the probability that a population stays under a quarter of the level shown for that "
        "option. Risk does not count that, as the population persists."
    )
    recovery_note = _(
        "Recovery, given for the advised options, is the time until every species stays above nine tenths "
        "of its long-run low, and any nuisance under a hundredth of its start."
    )
    notes.append(slump_note if any(row[-2] for row in rows) else "")
    notes.append(recovery_note if any(row[-1] for row in rows) else "")
    header = [_("Option"), *model.levers, _("Region"), _("Risk"), _("Slump"), recovery]
    title = _("Outcome and risk of each option")
    return Table(title, header, rows, words.sentences(*notes), strong).trimmed()


def _recovery(result: Result, option: Option) -> Number | None:
    """The recovery time of an advised option. Near a limit, a species "recovers" to almost nothing."""
    advised = option.kind in ("recommended", "single", "most-value") and result.region != result.target
    return number(option.recovery, 2, UP) if advised and option.recovery is not None else None


def _levels_and_yields(result: Result, listed: Sequence[Option], strong: Sequence[int]) -> Table:
    model, catches = result.model, words.fished_states(result.model)
    priced = bool(result.scenario.economics)
    rows: list[list[Cell]] = [
        [
            _name(result, option),
            *(optional(option.abundance.get(state)) for state in model.states),
            *(optional(option.yields.get(lever)) for lever in catches),
            optional(option.value) if priced else None,
        ]
        for option in listed
    ]
    header = [_("Option"), *levels_header(model), _("Profit")]
    fished = states_with_yield(model, listed)
    notes = [units_note(model, fished)]
    missing = [name for name in model.parameters if name not in conditions.present(result)]
    if catches and not fished and missing:
        template = _("Yields need a value for {names}, which was not given.")
        notes.append(fill(template, names=words.all_of(missing)))
    if any(option.behaviour in ("cycle", "irregular") for option in listed):
        notes.append(_("Where abundance swings, these are means."))
    if any(option.behaviour == "unbounded" for option in listed):
        notes.append(_("Where growth has no limit, there is no figure."))
    title = _("Long-run levels and yields of each option") if fished else _("Long-run levels of each option")
    return Table(title, header, rows, words.sentences(*notes), strong).trimmed()


def _name(result: Result, option: Option) -> str:
    status = result.recommendation.status if result.recommendation else "change"
    change = percent((option.factor or 1) - 1, signed=True)
    fishing = any(result.model.parameters[lever].catch for lever in result.model.levers)
    keep = status == "keep" and not any(overfishing(result))
    all_scaled = _("Fishing {change}") if fishing else _("Levers {change}")
    priced = bool(result.scenario.economics)
    names = {
        "no-fishing": _("No fishing"),
        "present": _("As now (recommended)") if keep else _("As now"),
        "scaled": _("{lever} {change}") if option.lever else all_scaled,
        "msy": _("{lever} at MSY"),
        "limit": _("{lever} at its limit"),
        "recommended": _("Recommended") if status in ("keep", "change") else _("Best available"),
        "single": _("Changing only {lever}"),
        "most-value": _("Most profit within the risk") if priced else _("Most yield within the risk"),
    }
    return fill(names[option.kind], lever=option.lever, change=change)


def _closed_seasons(result: Result) -> Iterator[Table]:
    if not result.closed_seasons or not is_useful(result):
        return
    model, first = result.model, result.closed_seasons[0]
    rows: list[list[Cell]] = [
        [
            _("All fishing") if season.levers[1:] else words.subject(model, season.levers[0]),
            first_day(result, season),
            *_days_and_months(season.share),
            *(_days_and_months(season.sure_share) if is_uncertain(season) else [None, None]),
        ]
        for season in result.closed_seasons
    ]
    wanted = percent(first.confidence)
    header = [
        _("What is closed"),
        _("From"),
        _("Days, if the parameters are exact"),
        _("In months"),
        fill(_("Days, for a probability of {wanted}"), wanted=wanted),
        _("In months"),
    ]
    notes = [
        _("No effort moves to the open months."),
        _("Each closure replaces any repeating change of what it closes; the rest of the schedule stays.")
        if result.timeline
        else "",
        _("Migration and spawning dates count only if the model has them."),
    ]
    if is_uncertain(first):
        notes.append(fill(_("The probability comes from {draws} draws."), draws=given(first.draws)))
    title = fill(_("Shortest yearly closure that reaches “{region}”"), region=words.region(result.target))
    yield Table(title, header, rows, words.sentences(*notes)).trimmed()


def _days_and_months(share: float | None) -> list[Cell]:
    if share is None:
        return [_("Not enough"), None]
    return [calendar.days(share, UP), number(12 * share, 2 if share < 0.825 else 3, UP)]
