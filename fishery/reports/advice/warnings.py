"""What a manager must know before acting: a failed fit, overfishing, slumps and the like."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from fishery.reports import conditions, criteria, populations, words
from fishery.reports.advice.outcome import competing_outcomes
from fishery.reports.advice.tipping import nearest_collapse
from fishery.reports.document import Alert
from fishery.reports.rounding import DOWN, UP, number, percent
from fishery.reports.words import fill
from models_core import Result
from models_core.definition import Estimate, ReferencePoints

# Within this share of a reference point, a stock is at it.
TOLERANCE = 0.02
# The advice makes the points of these warnings in its own words.
_IN_THE_ADVICE = (
    "assumed-parameters",
    "multistable",
    "undetermined",
    "unbounded",
    "collapse",
    "absent-at-start",
    "untrusted-fit",
    *conditions.BREAKDOWNS,
)
# These concern a reviewer, and change no decision.
_TECHNICAL = ("sensitive-trajectory", "incomplete-equilibria", "indicator-disagrees")
# The Confidence section lists these, as page one does not.
RESTATED_WARNINGS = (*_IN_THE_ADVICE, *_TECHNICAL)


def page_one_cautions(result: Result) -> list[str]:
    """What could undo the decision, for the bullets that follow it."""
    # The real domain has no Confidence section.
    elsewhere = _IN_THE_ADVICE if result.model.is_real else RESTATED_WARNINGS
    texts = [competing_outcomes(result), *_slumps(result)]
    # A standing or a recommendation deals with overfishing itself.
    texts += [] if result.standing or conditions.advised_option(result) else overfishing(result)
    texts += [words.read(notice.text) for notice in result.warnings if notice.code not in elsewhere]
    return [text for text in texts if text]


def cautions(result: Result) -> list[str]:
    """Every caution on a scenario, for a report that has no other place for them."""
    return [
        text for text in (*page_one_cautions(result), nearest_collapse(result), *_msy_costs(result)) if text
    ]


def failed_fit_alert(estimate: Estimate | None, scenarios: str = "") -> Iterator[Alert]:
    """An alert with the checks that a fit failed, if any. A comparison names the `scenarios` on it."""
    if not estimate or not estimate.faults:
        return
    if estimate.is_unusable:
        template = _("The fit behind {scenarios} is unusable. Do not set catches or effort from its figures.")
    else:
        template = _("The fit behind {scenarios} is graded “caution”. Weigh its figures with other evidence.")
    faults = estimate.fatal_faults or estimate.faults
    yield Alert(
        fill(template, scenarios=scenarios or _("this report")), [words.read(fault) for fault in faults]
    )


def overfishing(result: Result) -> Iterator[str]:
    """A warning for each lever above F_MSY, in a scenario that does reach the wanted region."""
    for lever, points in (result.reference_points or {}).items():
        sound = result.region == result.target and points.from_start and not points.msy_costs
        present = conditions.present(result)[lever]
        sound = sound and criteria.harder(result, lever) == UP
        if not sound or points.at_edge or not points.F_msy or present <= (1 + TOLERANCE) * points.F_msy:
            continue
        template = _(
            "There is overfishing: {lever} is above the level that gives the greatest long-run yield, "
            "{level}."
        )
        text = fill(template, lever=words.noun(result.model, lever), level=number(points.F_msy, side=DOWN))
        gain = _gain(result.yields.get(lever), points.msy, 1 - points.F_msy / present)
        yield words.sentences(text, gain, _overfished(result, points))


def _gain(now: float | None, msy: float | None, cut: float) -> str:
    """What the cut to F_MSY would add to the yield."""
    if now is None or msy is None or number(now).text == number(msy).text:
        return ""
    template = _("A cut of {share} would raise that yield from {now} to {msy}.")
    return fill(template, share=percent(cut, UP), now=number(now), msy=number(msy))


def _overfished(result: Result, points: ReferencePoints) -> str:
    """A sentence if the stock starts under B_MSY. Only the start that a fit gives is an estimate."""
    if not points.B_msy or not conditions.starts_from_fit(result):
        return ""
    share = result.initial[points.state] / points.B_msy
    template = _("The stock is also overfished: it starts at {share} of B_MSY.")
    return fill(template, share=percent(share, DOWN)) if share < 1 - TOLERANCE else ""


def _slumps(result: Result) -> Iterator[str]:
    """The risk of falling to a poorer state of the same region, which no region's probability shows."""
    advice = result.recommendation
    if not advice or not conditions.advised_option(result) or not conditions.has_uncertainty(result):
        return
    as_now = _(
        "As things are, a population may persist at under a quarter of its expected level: the probability "
        "is {share}."
    )
    advised = _(
        "With the change proposed, a population may persist at under a quarter of its expected level: the "
        "probability is {share}."
    )
    cases = [(as_now, advice.option)]
    if conditions.moved_levers(result, advice.option):
        cases = [(as_now, option) for option in result.options or () if option.kind == "present"]
        cases.append((advised, advice.option))
    for template, option in cases:
        if option.slump and option.slump > 1 - advice.confidence:
            yield fill(template, share=words.probability(result, option.slump, None, option.error))


def _msy_costs(result: Result) -> list[str]:
    """A warning for each MSY that would cost another species."""
    model = result.model
    template = _(
        "Do not aim at the maximum sustainable yield (MSY) of {fished}: at that level of fishing, {outcome}."
    )
    texts = []
    for points in (result.reference_points or {}).values():
        if points.msy_costs and (loss := populations.loss(model, points.lost_at_loss)):
            fished = populations.names(model, [populations.species_of(model, points.state)])
            texts.append(fill(template, fished=fished, outcome=loss))
    return list(dict.fromkeys(texts))
