"""The summary of a comparison: which scenarios are safe, and each one's standing, risk and margin."""

from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fishery.reports import catches, conditions, criteria, words
from fishery.reports.advice.warnings import failed_fit_alert
from fishery.reports.document import Badge, Block, Cell, Paragraph, Table
from fishery.reports.edges import edge_note, nearest_edge
from fishery.reports.rounding import given_percent
from fishery.reports.sections.options import risk
from fishery.reports.words import fill
from models_core import Result, Text
from models_core.definition import DEFAULT_CONFIDENCE

# A group holds results by their number in the report.
Group = dict[int, Result]


def summary(results: Group, *, mixed: bool) -> Iterator[Block]:
    """The first section's blocks. With `mixed` models, catches are in no common unit and are left out."""
    yield from _failed_fit_alerts(results)
    yield Paragraph(words.sentences(*_who_is_safe(results), "" if mixed else _most_catch(results)))
    if caveats := words.sentences(*_caveats(results, mixed=mixed)):
        yield Paragraph(caveats)
    yield _standings(results, mixed=mixed)
    yield from _margins(results)


def numbered(index: int, result: Result) -> str:
    return f"{index}. {words.title(result)}"


def objective_inputs(result: Result) -> dict[str, Cell]:
    """What a scenario is judged by, under each heading."""
    inputs: dict[str, Cell] = {_("Wanted outcome"): words.region(result.target)}
    if result.objective and not criteria.is_region_only(result):
        inputs[_("Limit")] = given_percent(result.objective.limit)
        inputs[_("Overfishing allowed")] = _("No") if criteria.forbids_overfishing(result) else _("Yes")
    confidence = result.scenario.confidence or DEFAULT_CONFIDENCE
    return inputs | {_("Probability required"): given_percent(confidence)}


def _with_verdict(results: Group, verdict: str) -> list[int]:
    return [
        index
        for index, one in results.items()
        if (found := criteria.standing(one)) and found.verdict == verdict
    ]


def _who_is_safe(results: Group) -> Iterator[str]:
    if all(result.model.is_real for result in results.values()):
        yield _("These models have no wanted outcome, so only their behaviour is compared.")
        return
    safe, at_risk, unsafe = (_with_verdict(results, verdict) for verdict in ("safe", "at-risk", "unsafe"))
    if not safe:
        yield _("None of these scenarios is shown to be safe.")
    templates = [
        ngettext(
            "Scenario {numbers} is safe: it meets its objective.",
            "Scenarios {numbers} are safe: they meet their objective.",
            len(safe),
        ),
        ngettext(
            "Scenario {numbers} is at risk: it meets its objective, but not with the probability required.",
            "Scenarios {numbers} are at risk: they meet their objective, but not with the probability "
            "required.",
            len(at_risk),
        ),
        ngettext(
            "Scenario {numbers} is unsafe: it does not meet its objective.",
            "Scenarios {numbers} are unsafe: they do not meet their objective.",
            len(unsafe),
        ),
    ]
    for template, numbers in zip(templates, (safe, at_risk, unsafe), strict=True):
        if numbers:
            yield fill(template, numbers=words.all_of(numbers))
    if unjudged := [
        index for index, one in results.items() if not (criteria.standing(one) or one.model.is_real)
    ]:
        template = ngettext(
            "Scenario {numbers} was not judged against the objective, and its region alone does not make "
            "it safe.",
            "Scenarios {numbers} were not judged against the objective, and their region alone does not make "
            "them safe.",
            len(unjudged),
        )
        yield fill(template, numbers=words.all_of(unjudged))


def _most_catch(results: Group) -> str:
    """The safe scenario with the greatest catch, if the safe ones differ only in how they are managed."""
    safe = {index: results[index] for index in _with_verdict(results, "safe")}
    totals = {index: catches.total(one, one.yields) for index, one in safe.items()}
    known = {index: total for index, total in totals.items() if total}
    bases = [_basis(one) for one in safe.values()]
    if len(safe) < 2 or len(known) < len(safe) or any(basis != bases[0] for basis in bases):
        return ""
    best = max(known, key=lambda index: known[index].value)
    if [total.text for total in known.values()].count(known[best].text) > 1:
        return ""
    return fill(_("Of the safe ones, scenario {number} has the greatest total catch."), number=best)


def _basis(result: Result) -> tuple[object, ...]:
    """What must be equal for a greater catch to be the merit of the levers."""
    model = result.model
    values = {name: result.parameters[name] for name in model.valued if name not in model.managed}
    return values, [state.rate for state in model.states.values()], objective_inputs(result)


def _caveats(results: Group, *, mixed: bool) -> Iterator[str]:
    judged = {index: one for index, one in results.items() if criteria.standing(one)}
    if by_region := [index for index, one in judged.items() if criteria.is_region_only(one)]:
        template = ngettext(
            "Scenario {numbers} has no unfished level to measure against, so its standing judges the "
            "region alone.",
            "Scenarios {numbers} have no unfished level to measure against, so their standing judges the "
            "region alone.",
            len(by_region),
        )
        yield fill(template, numbers=words.all_of(by_region))
    inputs = [objective_inputs(one) for one in judged.values()]
    # Each model has its own wanted region, so only within one model is another region another objective.
    names = {name for one in inputs for name in one} - ({_("Wanted outcome")} if mixed else set())
    if any(len({one[name] for one in inputs if name in one}) > 1 for name in names):
        yield _(
            "The scenarios do not all have the same objective. Each is judged by its own, so a better "
            "standing or a lower risk may only mean that less was asked."
        )
    if any(one.objective is None and not one.model.is_real for one in results.values()):
        yield _(
            "To judge a result that was stored without a standing, copy its scenario and assess it again."
        )
    if mixed:
        yield _(
            "The scenarios use different models, so levels and yields are compared only within each model."
        )
    if any("assumed" in one.provenance.values() for one in results.values() if not one.model.is_real):
        yield _("Some parameters are assumed, not measured, so these are not estimates for a real stock.")
    steady = [result for result in results.values() if not conditions.noise_in_risks(result)]
    if any(result.ensemble or result.evaluation for result in steady):
        yield _("Outcomes and risks here leave out noise and the policies tested.")
    if len(steady) < len(results):
        yield _("Risks that come from a state-space fit include good and bad years, but no policy tested.")


def _failed_fit_alerts(results: Group) -> Iterator[Block]:
    """One alert for each fit that failed its checks, naming the scenarios built on it."""
    fits = {index: fit for index, result in results.items() if (fit := conditions.estimate(result))}
    built: dict[tuple[Text, ...], list[int]] = {}
    for index, fit in fits.items():
        built.setdefault((fit.source, *fit.faults), []).append(index)
    for numbers in built.values():
        template = ngettext("scenario {numbers}", "scenarios {numbers}", len(numbers))
        yield from failed_fit_alert(fits[numbers[0]], fill(template, numbers=words.all_of(numbers)))


def _standings(results: Group, *, mixed: bool) -> Table:
    """The standing and the risks come first, so that a phone shows them."""
    limits = {
        criteria.limit(one)
        for one in results.values()
        if criteria.standing(one) and not criteria.is_region_only(one)
    }
    rows: list[list[Cell]] = []
    for index, result in results.items():
        standing, limit = criteria.standing(result), criteria.limit(result)
        depletion = standing.depletion if standing else {}
        rows.append(
            [
                numbered(index, result),
                None if result.model.is_real else Badge.standing(standing.verdict if standing else None),
                *_risks(result),
                None if mixed or conditions.is_unusable(result) else catches.total(result, result.yields),
                criteria.share_of_unfished(depletion.get(criteria.most_depleted(depletion) or "")),
                given_percent(limit) if depletion and len(limits) > 1 else None,
                Badge.verdict(result),
                criteria.failures(result, standing, result.region) if standing else None,
                words.fishery(result.model) if mixed else None,
            ]
        )
    outcome = _("Outcome") if any(result.model.is_real for result in results.values()) else _("Region")
    header = [_("Scenario"), _("Standing"), _("Risk"), _("Risk, region alone"), _("Total catch, long run")]
    header += [_("Most depleted species"), _("Limit"), outcome, _("What fails"), _("Model")]
    notes = {
        2: _("Risk is the probability of missing the wanted region or of leaving a species under its limit."),
        3: _("The risk for the region alone counts no limit, and so can be far lower."),
        4: catches.note(results.values()),
        5: _("The most depleted species is given as a share of its unfished level, in the long run."),
    }
    texts = [text for column, text in notes.items() if any(row[column] for row in rows)]
    if len(limits) == 1 and any(limits):
        texts.append(fill(_("The limit is {limit} of the unfished level."), limit=given_percent(max(limits))))
    strong = [index - 1 for index in _with_verdict(results, "safe")]
    return Table(_("Standing, risk and catch"), header, rows, words.sentences(*texts), strong).trimmed()


def _risks(result: Result) -> list[Cell]:
    """The risk with a limit, and that of the region alone. They differ in meaning, and so share no column."""
    if standing := criteria.standing(result):
        found = risk(result, standing.probability, standing.error)
        return [found, None] if criteria.limit(result) else [None, found]
    is_void = conditions.breakdown(result) or conditions.is_unusable(result)
    if not result.uncertainty or result.model.is_real or is_void:
        return [None, None]
    return [None, risk(result, result.uncertainty.regions.get(result.target or "", 0))]


def _margins(results: Group) -> Iterator[Table]:
    rows: list[list[Cell]] = []
    for index, result in results.items():
        if not result.profiles or not conditions.allows_advice(result):
            continue
        if edge := nearest_edge(result):
            lever = words.named(result.model, edge.lever)
            rows.append([numbered(index, result), lever, edge.level, edge.change, words.capital(edge.effect)])
        elif result.model.managed:
            rows.append([numbered(index, result), None, None, None, _("None in range")])
    if rows:
        header = [_("Scenario"), _("Lever"), _("Edge"), _("Change"), _("Past the edge")]
        note = max(map(edge_note, results.values()), key=len)
        yield Table(_("Nearest edge, moving one lever"), header, rows, note).trimmed()
