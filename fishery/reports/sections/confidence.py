"""The Confidence section: probabilities, risk along each lever, and what to measure next."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from fishery.reports import conditions, criteria, words
from fishery.reports.advice.uncertainty import influence_name, most_influential, region_shares
from fishery.reports.advice.warnings import RESTATED_WARNINGS
from fishery.reports.document import Badge, Block, Bullets, Cell, Figure, Heading, Paragraph, Section, Table
from fishery.reports.figures import maps, risks, time_series
from fishery.reports.rounding import UP, Number, given, number, percent
from fishery.reports.sections.reference import interval_cells, interval_header
from fishery.reports.words import fill
from models_core import Result
from models_core.definition import Risk, Sensitivity, Uncertainty


def confidence(result: Result) -> Section:
    return Section("confidence", _("Confidence"), [] if result.model.is_real else list(_blocks(result)))


def _blocks(result: Result) -> Iterator[Block]:
    yield from Bullets.if_any(
        words.read(notice.text) for notice in result.warnings if notice.code in RESTATED_WARNINGS
    )
    if not conditions.has_uncertainty(result):
        yield Paragraph(_("No parameter was given an uncertainty, so this report has no probabilities."))
        return
    yield from _draws(result, result.uncertainty) if result.uncertainty else ()
    yield from _risk(result, result.risk) if result.risk else ()
    yield from _influences(result, result.sensitivity) if result.sensitivity else ()


def _draws(result: Result, uncertainty: Uncertainty) -> Iterator[Block]:
    model = result.model
    template = _("The scenario was assessed {draws} times, each with parameter values drawn at random.")
    parts = [fill(template, draws=given(uncertainty.draws))]
    if uncertainty.estimated:
        template = _(
            "The values of {names} were drawn together from the fit, so that each draw agrees with the data."
        )
        parts.append(fill(template, names=words.all_of(uncertainty.estimated)))
    if conditions.noise_in_risks(result):
        parts.append(_("Each draw also had its own good and bad years."))
    if defaulted := uncertainty.defaulted:
        template = _(
            "No uncertainty was given for {names}, so a coefficient of variation (CV) of {cv} was supposed; "
            "that figure is a convention, not a measurement."
        )
        cv = percent(uncertainty.parameters[defaulted[0]].cv or 0)
        parts.append(fill(template, names=words.all_of(defaulted), cv=cv))
    parts.append(_("The probabilities do not allow for the model itself being wrong."))
    yield Paragraph(words.sentences(*parts))
    rows: list[list[Cell]] = [
        [
            Badge.of(code),
            words.probability(result, share, code),
            number(100 * error, 1, UP) if (error := uncertainty.errors.get(code or "")) else None,
            Number(count := round(share * uncertainty.draws), given(count).text),
        ]
        for code, share in region_shares(result, uncertainty).items()
    ]
    header = [_("Region"), _("Probability"), _("Sampling error (± points)"), _("Draws")]
    note = _("The wanted outcome is rounded down and the others up.")
    yield Table(_("Probability of each region"), header, rows, note).trimmed()
    if (standing := result.standing) and criteria.limit(result):
        template = _(
            "A region says only which species survive. The probability of {event} is {share}, so the risk is "
            "{risk}."
        )
        chance = words.probability(result, standing.probability, error=standing.error)
        risk = words.probability(result, 1 - standing.probability, None, standing.error)
        yield Paragraph(fill(template, event=criteria.event(result), share=chance, risk=risk))
    for members in model.members.values():
        if model.states[state := members[-1]].role != "pressure" and uncertainty.bands.t:
            svg = time_series.band(result, uncertainty.bands, state)
            yield Figure.of(words.label(model, state), _("The range of its course over the draws."), svg)


def _risk(result: Result, risk: Risk) -> Iterator[Block]:
    model, event = result.model, criteria.event(result)
    if not risk.curves and not risk.map:
        return
    yield Heading(_("How the levers change the odds"))
    yield Paragraph(
        words.sentences(fill(_("Each probability here is that of {event}."), event=event), _scope(result))
    )
    ends = [end for curve in risk.curves.values() for end in (curve.lower_limit, curve.upper_limit)]
    rows: list[list[Cell]] = [
        [words.named(model, lever), name, number(interval.median), *interval_cells(interval, ends)]
        for lever, curve in risk.curves.items()
        for name, interval in ((_("Above"), curve.lower_limit), (_("Below"), curve.upper_limit))
        if interval
    ]
    if rows:
        title = fill(_("Where the edges of {event} may lie"), event=criteria.short_event(result))
        note = _("9 draws in 10 fall between the low and the high value.")
        yield Table(
            title, [_("Lever"), _("It holds"), _("Median edge"), *interval_header()], rows, note
        ).trimmed()
    for lever, curve in risk.curves.items():
        caption = words.sentences(
            fill(
                _("Probability of {event}, with the other levers held."), event=criteria.short_event(result)
            ),
            criteria.direction_note(result, lever),
        )
        template = _("Along {lever} it ranges from {low} to {high}.")
        low, high = (words.probability(result, pick(curve.probability)) for pick in (min, max))
        alt = words.sentences(caption, fill(template, lever=lever, low=low, high=high))
        title = fill(_("Probability along {lever}"), lever=lever)
        yield Figure(title, caption, alt, risks.risk_curve(result, lever, curve))
    if risk.map:
        template = _("Probability of {event} over {x} and {y}, both taken as exact. Darker is likelier.")
        caption = fill(template, event=criteria.short_event(result), x=risk.map.x.name, y=risk.map.y.name)
        yield Figure(_("Probability map"), caption, caption, maps.probability_map(result, risk.map))


def _scope(result: Result) -> str:
    """What a high probability leaves out."""
    if criteria.is_region_only(result):
        return _("It judges the region alone, not how depleted a species is.")
    if criteria.forbids_overfishing(result):
        return _("Overfishing is judged apart, so a level with a high probability can still be unsafe.")
    return ""


def _influences(result: Result, sensitivity: Sensitivity) -> Iterator[Block]:
    if not sensitivity.influences:
        return
    model = result.model
    yield Heading(_("What to measure next"))
    if sensitivity.state:
        template = _(
            "Nearly every draw gives the same outcome, so the parameters are ranked by their effect on the "
            "long-run level of “{state}”."
        )
        subject = fill(template, state=words.label(model, sensitivity.state))
    elif criteria.limit(result):
        template = _(
            "The parameters are ranked by their effect on {event} or, if nearly every draw agrees on that, "
            "on which region is reached."
        )
        subject = fill(template, event=criteria.event(result))
    else:
        subject = _("The parameters are ranked by their effect on which region is reached.")
    if first := most_influential(result):
        template = _("Measuring this one would do most to narrow the doubt: {parameter}.")
        advice = fill(template, parameter=influence_name(result, first))
    else:
        advice = _("None stands out from the sampling error.")
    yield Paragraph(words.sentences(subject, advice))
    caption = _("Total effect of each, with its sampling error.")
    alt = words.sentences(_("Bar chart."), caption, advice)
    yield Figure(_("Parameters that matter most"), caption, alt, risks.influences(sensitivity))
    rows: list[list[Cell]] = [
        [
            words.capital(influence_name(result, one)) if one.together else words.named(model, one.parameter),
            _share(one.total),
            _share(one.first),
            _share(one.error),
        ]
        for one in sensitivity.influences
    ]
    header = [_("Parameter"), _("Total effect"), _("Effect alone"), _("Error of the total (±)")]
    note = _(
        "Sobol indices: shares of the variation in the result. Total effects overlap, so they can add up to "
        "more than the whole."
    )
    yield Table(_("Influence of each parameter"), header, rows, note)


def _share(index: float) -> Number:
    """A Sobol index as a per cent, clipped because its estimate can stray outside 0 to 1."""
    return percent(round(min(1, max(0, index)), 2))
