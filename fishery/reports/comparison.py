"""One report on several scenarios, which need not share a model."""

import datetime
from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fishery.reports import conditions, schedule, words
from fishery.reports.advice.outcome import what_happens
from fishery.reports.advice.warnings import cautions, failed_fit_alert
from fishery.reports.document import Badge, Block, Cell, Heading, Paragraph, Report, Section, Table, bullets
from fishery.reports.margins import nearest_boundaries
from fishery.reports.policies.conclusion import who_meets_the_limit
from fishery.reports.sections.options import risk
from fishery.reports.sections.side_by_side import Group, first, numbered, side_by_side
from fishery.reports.words import fill
from models_core import Model, Result, Text

MIN_SCENARIOS, MAX_SCENARIOS = 2, 12


def compare(results: Sequence[Result], author: str = "", date: datetime.date | None = None) -> Report:
    """A report that sets several results side by side, in the active language.

    Args:
        results: From 2 to 12 results, numbered in this order. Levels are compared only within a model.
        author: The name in the byline.
        date: The date in the byline; today by default.

    Returns:
        A report that every format can write.

    Raises:
        ValueError: If there are too few or too many results.

    Example:
        >>> import models_core
        >>> scenarios = [{"model": "logistic", "parameters": {"F": F}, "analyses": []} for F in (0.1, 0.9)]
        >>> compare([models_core.assess(scenario) for scenario in scenarios]).blocks[0].text
        'Only scenario 1 reaches its wanted outcome...'
    """
    if not MIN_SCENARIOS <= len(results) <= MAX_SCENARIOS:
        raise ValueError(
            fill(_("Compare from {low} to {high} scenarios."), low=MIN_SCENARIOS, high=MAX_SCENARIOS)
        )
    by_number = dict(enumerate(results, start=1))
    groups: dict[tuple[object, ...], Group] = {}
    for index, result in by_number.items():
        groups.setdefault(_grouping_key(result.model), {})[index] = result
    sections = [Section("summary", _("Summary"), list(_summary(by_number, mixed=len(groups) > 1)))]
    fisheries = [words.fishery(first(group).model) for group in groups.values()]
    for place, (group, fishery) in enumerate(zip(groups.values(), fisheries, strict=True), start=1):
        blocks = side_by_side(group)
        sections.append(Section(f"model-{place}", fishery if len(groups) > 1 else _("Side by side"), blocks))
    sections.append(Section("each", _("Each scenario"), list(_each_scenario(by_number))))
    title = fill(_("Comparison of {count} scenarios"), count=len(results))
    return Report.of(title, " · ".join(dict.fromkeys(fisheries)), sections, author, date)


def _grouping_key(model: Model) -> tuple[object, ...]:
    """What models must have in common to share tables and figures. Own models can share a name alone."""
    units = [(name, state.unit) for name, state in model.states.items()]
    return model.name, model.time, model.domain, model.time_unit, *units, *words.fished_states(model).items()


def _summary(results: Group, *, mixed: bool) -> Iterator[Block]:
    yield from _failed_fit_alerts(results)
    with_target = [index for index, result in results.items() if not result.model.is_real]
    reaching = [
        index
        for index in with_target
        if results[index].region == results[index].target and not conditions.breakdown(results[index])
    ]
    if not with_target:
        parts = [_("These models have no wanted outcome, so only their behaviour is compared.")]
    elif not reaching:
        parts = [_("None of these scenarios is shown to reach its wanted outcome.")]
    elif len(reaching) == len(results):
        parts = [_("Every scenario reaches its wanted outcome.")]
    else:
        template = ngettext(
            "Only scenario {numbers} reaches its wanted outcome.",
            "Scenarios {numbers} reach their wanted outcome.",
            len(reaching),
        )
        parts = [fill(template, numbers=words.all_of(reaching))]
    if mixed:
        parts.append(
            _("The scenarios use different models, so levels and yields are compared only within each model.")
        )
    if any(
        "assumed" in result.provenance.values() for index, result in results.items() if index in with_target
    ):
        parts.append(
            _("Some parameters are assumed, not measured, so these are not estimates for a real stock.")
        )
    if any(result.ensemble or result.evaluation for result in results.values()):
        parts.append(_("Outcomes and risks here leave out noise and the policies tested."))
    yield Paragraph(words.sentences(*parts))
    rows: list[list[Cell]] = [
        [
            numbered(index, result),
            words.fishery(result.model) if mixed else None,
            Badge.verdict(result),
            *_nearest_limit(result),
            risk(result, result.uncertainty.regions.get(result.target or "", 0))
            if result.uncertainty and not conditions.breakdown(result)
            else None,
        ]
        for index, result in results.items()
    ]
    header = [
        _("Scenario"),
        _("Model"),
        _("Region") if len(with_target) == len(results) else _("Outcome"),
        _("Nearest limit"),
        _("Change to reach it"),
        _("Risk"),
    ]
    limit_note = _(
        "The nearest limit is where the wanted outcome ends or, for a scenario outside it, where it begins."
    )
    note = words.sentences(
        limit_note if any(row[3] for row in rows) else "",
        _("Risk is the probability of missing the wanted outcome.") if any(row[5] for row in rows) else "",
    )
    yield Table(_("Outcome, margin and risk"), header, rows, note, [i - 1 for i in reaching]).trimmed()


def _failed_fit_alerts(results: Group) -> Iterator[Block]:
    """One alert for each fit that failed its checks, naming the scenarios built on it."""
    fits = {index: fit for index, result in results.items() if (fit := conditions.estimate(result))}
    built: dict[tuple[Text, ...], list[int]] = {}
    for index, fit in fits.items():
        built.setdefault((fit.source, *fit.faults), []).append(index)
    for numbers in built.values():
        template = ngettext("scenario {numbers}", "scenarios {numbers}", len(numbers))
        yield from failed_fit_alert(fits[numbers[0]], fill(template, numbers=words.all_of(numbers)))


def _nearest_limit(result: Result) -> list[Cell]:
    if conditions.breakdown(result):
        return [None, None]
    if not (limits := nearest_boundaries(result)):
        return [_("None in range") if result.profiles and result.region else None, None]
    return [f"{words.subject(result.model, limits[0].lever)}: {limits[0].level()}", limits[0].change()]


def _each_scenario(results: Group) -> Iterator[Block]:
    for index, result in results.items():
        yield Heading(numbered(index, result))
        texts = schedule.describe(result.model, conditions.changes(result))
        yield Paragraph(words.sentences(*texts, what_happens(result), schedule.how_to_read(result)))
        if result.evaluation:
            yield Paragraph(who_meets_the_limit(result.evaluation))
        yield from bullets(cautions(result))
