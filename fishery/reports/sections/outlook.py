"""The Outlook section: levels and catches over time, the region map, the schedule and competing outcomes."""

import math
from collections.abc import Iterator
from itertools import pairwise

from django.utils.translation import gettext as _

from fishery.reports import calendar, catch_series, conditions, populations, schedule, trajectory, words
from fishery.reports.advice.outcome import difference, species_outcomes, what_happens
from fishery.reports.document import Badge, Block, Bullets, Cell, Figure, Heading, Paragraph, Section, Table
from fishery.reports.figures import maps, phase, time_series
from fishery.reports.rounding import DOWN, UP, given_percent, number, optional, percent
from fishery.reports.words import fill
from models_core import Result
from models_core.definition import Attractor, Basins

PERIODS_DRAWN, MAX_SCHEDULES_DRAWN = 4, 8


def outlook(result: Result) -> Section:
    blocks: list[Block] = [*_figures(result), *_schedule(result), *_competing(result)]
    if conditions.is_unusable(result):
        text = _("What follows only shows how the unusable fit behaves. It is no forecast for the stock.")
        blocks.insert(0, Paragraph(text))
    return Section("outlook", _("Outlook"), blocks, trajectory=trajectory.with_limits(result))


def portraits(result: Result) -> Iterator[Figure]:
    """Phase portraits of neighbouring states. A repeating schedule has no one flow to draw."""
    states = [] if conditions.period(result) else list(result.model.states)
    if len(states) == 1:
        caption = _("The level rises where the curve is above zero, and falls where it is below.")
        yield Figure(_("Phase line"), caption, caption, phase.phase_line(result, states[0]))
    for x, y in list(pairwise(states))[:4]:
        caption = _("Arrows give the direction of change; the broken lines are nullclines.")
        if others := [f"{n} = {number(v)}" for n, v in phase.held_levels(result).items() if n not in (x, y)]:
            template = _(
                "Both are drawn with {others}; the path and the equilibria are projected onto that plane."
            )
            caption = words.sentences(caption, fill(template, others=words.all_of(others)))
        title = fill(_("Phase portrait ({x}, {y})"), x=x, y=y)
        yield Figure.of(title, caption, phase.portrait(result, x, y))


def outcome_name(index: int, attractor: Attractor) -> str:
    return fill(_("{letter} (this start)"), letter=_letter(index)) if attractor.reached else _letter(index)


def _course_caption(result: Result) -> str:
    caption = _("With the schedule.") if result.timeline else _("With the settings held as they are.")
    parts = [_("From this start.") if result.model.is_real and not result.timeline else caption]
    if catch_series.history(result):
        template = _("The fit up to the start of {year}, then this scenario.")
        parts = [fill(template, year=calendar.start_year(result))]
    if result.trajectory.t[-1] < result.horizon:
        template = _("It could be followed only for {time}.")
        parts.append(fill(template, time=words.duration(result.model, result.trajectory.t[-1])))
    if result.objective and trajectory.limits(result):
        template = _("The limit is {share} of the unfished level, and applies to the long-run mean.")
        parts.append(fill(template, share=given_percent(result.objective.limit)))
    return words.sentences(*parts)


def _catch_figures(result: Result) -> Iterator[Figure]:
    """A chart for each unit of catch, without the fisheries that never take anything."""
    fished = [
        one
        for one in catch_series.fisheries(result)
        if one.past or (catch_series.rates(result, one) > 0).any()
    ]
    for unit in dict.fromkeys(one.unit for one in fished):
        alike = [one for one in fished if one.unit == unit]
        caption = _("With the schedule.") if result.timeline else _("With the settings held as they are.")
        year, length = calendar.start_year(result), time_series.catch_period(result)
        if year is not None and any(one.past for one in alike):
            caption = fill(_("The catches recorded up to {year}, then this scenario's."), year=year - 1)
        elif length and year is None:
            template = _("With the schedule, averaged over each period of {length}.")
            caption = fill(template, length=calendar.span(result.model, length))
        yield Figure.of(_("Catch over time"), caption, time_series.catch(result, alike))


def _figures(result: Result) -> Iterator[Figure]:
    alt = words.sentences(_("Line chart of each level over time."), what_happens(result))
    yield Figure(_("Course over time"), _course_caption(result), alt, time_series.trajectory(result))
    yield from _catch_figures(result)
    if result.model.is_real:
        yield from portraits(result)
    if (section := result.region_map) and not (
        conditions.breakdown(result) or conditions.is_unusable(result)
    ):
        caption = _("Where this start ends up under other settings.")
        if result.timeline:
            caption = _("Where this start ends up under other settings, with the same schedule.")
        caption = words.sentences(caption, maps.limit_note(section))
        if maps.has_several_outcomes(section):
            caption = words.sentences(caption, _("Under diagonal lines another start can end differently."))
        svg = maps.scenario_map(result, section)
        yield Figure(_("Region map"), caption, maps.map_alt(result.model, section), svg)
    if floor := time_series.log_floor(result):
        caption = _("A logarithmic scale shows the low levels that the first chart flattens against zero.")
        yield Figure(_("The same course, magnified"), caption, alt, time_series.trajectory(result, floor))


def _schedule(result: Result) -> Iterator[Block]:
    if not (timeline := result.timeline):
        return
    model, texts = result.model, schedule.of_result(result)
    until = min(result.horizon, timeline.settled + PERIODS_DRAWN * (timeline.period or math.inf))
    for name in list(timeline.values)[:MAX_SCHEDULES_DRAWN]:
        own = [change for change in conditions.changes(result) if change.parameter == name]
        title = fill(_("Schedule of {name}"), name=name)
        caption = (
            _("Its value over time.")
            if until == result.horizon
            else _("Its value at first; it goes on in the same way.")
        )
        alt = words.sentences(f"{title}.", *schedule.describe(model, own, calendar.start_year(result)))
        yield Figure(title, caption, alt, time_series.timeline(result, timeline, name, until))
    if len(texts) > schedule.MAX_ON_PAGE_ONE:
        yield Heading(_("Schedule"))
        yield Bullets(texts)


def _competing(result: Result) -> Iterator[Block]:
    if len(result.attractors) < 2:
        return
    model = result.model
    yield Heading(_("Competing outcomes"))
    rows = [_outcome_row(result, index, attractor) for index, attractor in enumerate(result.attractors)]
    header = [_("Outcome"), _("Region"), _("Behaviour"), words.with_time_unit(model, _("Period"))]
    header += [words.label(model, name) for name in model.states]
    reached = [index for index, attractor in enumerate(result.attractors) if attractor.reached]
    yield Table(_("Long-run outcomes open with these settings"), header, rows, strong=reached).trimmed()
    if basins := result.basins:
        if basins.shocks:
            yield _shocks(result, basins)
        lettered = {_letter(index): attractor for index, attractor in enumerate(result.attractors)}
        names = [f"{key}: {Badge.outcome(model, one.region, one.behaviour)}" for key, one in lettered.items()]
        caption = _("Which outcome each start leads to.")
        if len(model.states) > 2:
            caption = words.sentences(caption, _("The other components start as in this scenario."))
        texts = [
            f"{key}: {species_outcomes(model, one.lost)}." for key, one in lettered.items() if one.region
        ]
        alt = words.sentences(caption, *texts)
        yield Figure(_("Basins of attraction"), caption, alt, maps.basin_map(result, basins, names))


def _outcome_row(result: Result, index: int, attractor: Attractor) -> list[Cell]:
    levels: list[Cell] = []
    for state in result.model.states:
        if ends := conditions.oscillation_range(attractor, state):
            levels.append(words.from_to(number(ends[0], side=DOWN), number(ends[1], side=UP)))
        else:
            levels.append(optional(attractor.mean[state]))
    return [
        outcome_name(index, attractor),
        None if result.model.is_real else Badge.of(attractor.region),
        _("Follows the schedule")
        if conditions.is_seasonal(result, attractor)
        else words.behaviour(attractor.behaviour),
        optional(attractor.period),
        *levels,
    ]


def _shocks(result: Result, basins: Basins) -> Table:
    rows: list[list[Cell]] = []
    for shock in basins.shocks:
        name = words.capital(populations.names(result.model, [shock.species]))
        if shock.share is None:
            rows.append([name, None, _("No partial loss tips it over")])
        elif shock.attractor is None:
            rows.append([name, percent(shock.share, DOWN), words.region(None)])
        else:
            attractor = result.attractors[shock.attractor]
            outcome = f"{_letter(shock.attractor)}: {difference(result, attractor)}"
            side = UP if attractor.region == result.target != result.region else DOWN
            rows.append([name, percent(shock.share, side), outcome])
    header = [_("Species"), _("Least one-off loss"), _("Leads to")]
    return Table(_("Shocks that tip the settled system over"), header, rows).trimmed()


def _letter(index: int) -> str:
    return chr(ord("A") + index)
