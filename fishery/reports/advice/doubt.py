"""How sure the verdict is, and what else a manager must know before acting on it."""

from collections import Counter
from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fishery.reports import conditions, populations, words
from fishery.reports.advice import fit
from fishery.reports.advice.outcome import rivals
from fishery.reports.advice.overfishing import overfishing
from fishery.reports.advice.tipping import cliff
from fishery.reports.rounding import percent
from fishery.reports.words import fill
from models_core import Result
from models_core.definition import Influence, Uncertainty

# The advice makes these points in its own words.
RESTATED = (
    "assumed-parameters",
    "multistable",
    "undetermined",
    "unbounded",
    "collapse",
    "absent-at-start",
    "untrusted-fit",
    *conditions.BREAKDOWNS,
)
WORTH_NAMING = 0.05


def how_sure(result: Result) -> list[str]:
    """The odds if there are any, then what they rest on."""
    texts = [basis(result)]
    if conditions.breakdown(result):
        return texts
    if (uncertainty := result.uncertainty) and words.varied(result):
        texts = [_odds(result, uncertainty), _supposition(uncertainty), *texts]
    if result.sensitivity and not result.sensitivity.state and (first := measure_next(result)):
        name = influence_name(result, first)
        texts.append(fill(_("Measure this next: {parameter}."), parameter=name))
    return texts


def cautions(result: Result) -> list[str]:
    warnings = [words.read(notice.text) for notice in result.warnings if notice.code not in RESTATED]
    # Where nothing else must change, overfishing is in the advice itself.
    fishing = [] if conditions.is_safe(result) else overfishing(result)
    return list(
        filter(
            None, [rivals(result), *_slumps(result), cliff(result), *warnings, *fishing, *_msy_costs(result)]
        )
    )


def _slumps(result: Result) -> Iterator[str]:
    """A fall to a poorer state of the same region is in none of the probabilities above."""
    if not (advice := result.recommendation) or not words.varied(result):
        return
    now = [option for option in result.options or () if option.kind == "present"]
    as_now = _(
        "As things are, a population may persist at under a quarter of its expected level: the probability "
        "is {share}."
    )
    advised = _(
        "With the change proposed, a population may persist at under a quarter of its expected level: the "
        "probability is {share}."
    )
    unchanged = all(value == conditions.present(result)[n] for n, value in advice.option.levers.items())
    cases = (
        [(as_now, advice.option)]
        if unchanged
        else [*((as_now, one) for one in now), (advised, advice.option)]
    )
    for template, option in cases:
        if option.slump and option.slump > 1 - advice.confidence:
            yield fill(template, share=words.probability(result, option.slump, None, option.error))


def _msy_costs(result: Result) -> list[str]:
    model = result.model
    template = _(
        "Do not aim at the maximum sustainable yield (MSY) of {fished}: at that level of fishing, {outcome}."
    )
    texts = [
        fill(
            template,
            fished=populations.names(model, [model.states[points.state].species or points.state]),
            outcome=populations.disappear(model, lost),
        )
        for points in (result.reference_points or {}).values()
        if points.msy_costs and (lost := populations.species(model, points.lost_at_loss))
    ]
    return list(dict.fromkeys(texts))


def measure_next(result: Result) -> Influence | None:
    influences = result.sensitivity.influences if result.sensitivity else []
    return influences[0] if influences and influences[0].total > influences[0].error else None


def influence_name(result: Result, influence: Influence) -> str:
    """Inside a sentence. What is drawn together from a fit is one influence."""
    if not influence.together:
        return words.inline(result.model, influence.parameter)
    return fill(
        _("the fitted values ({names})"), names=words.all_of([influence.parameter, *influence.together])
    )


def shares(result: Result, uncertainty: Uncertainty) -> dict[str | None, float]:
    """Likeliest first, always with the wanted region and the scenario's own."""
    found: dict[str | None, float] = {code: 0 for code in (result.target, result.region) if code}
    found |= {code: share for code, share in uncertainty.regions.items() if share}
    if uncertainty.undetermined:
        found[None] = uncertainty.undetermined / uncertainty.draws
    return dict(sorted(found.items(), key=lambda item: -item[1]))


def _odds(result: Result, uncertainty: Uncertainty) -> str:
    odds = ", ".join(
        f"{words.lower(words.region(code))} {words.probability(result, share, code)}"
        for code, share in shares(result, uncertainty).items()
        if share >= WORTH_NAMING or code in (result.target, result.region)
    )
    if result.timeline:
        return fill(_("With this schedule, the probabilities are: {odds}."), odds=odds)
    return fill(_("As things are, the probabilities are: {odds}."), odds=odds)


def _supposition(uncertainty: Uncertainty) -> str:
    if not uncertainty.defaulted:
        if not uncertainty.estimated:
            return _("They rest on the uncertainty set for this scenario.")
        if uncertainty.parameters.keys() <= set(uncertainty.estimated):
            return _("They rest on the uncertainty of the fit.")
        return _("They rest on the uncertainty of the fit, and on that set for this scenario.")
    cv = percent(uncertainty.parameters[uncertainty.defaulted[0]].cv or 0)
    if uncertainty.estimated:
        template = _("They rest on the uncertainty of the fit, and suppose one of {cv} (CV) in {names}.")
        return fill(template, cv=cv, names=words.all_of(uncertainty.defaulted))
    if len(uncertainty.defaulted) == len(uncertainty.parameters):
        return fill(_("They suppose an uncertainty of {cv} (CV) in the unmeasured parameters."), cv=cv)
    return fill(
        _("They suppose an uncertainty of {cv} (CV) in the unmeasured parameters that were given none."),
        cv=cv,
    )


def basis(result: Result) -> str:
    """Where the parameters come from."""
    return words.sentences(fit.basis(result), _provenance(result))


def _provenance(result: Result) -> str:
    origins, total = Counter(result.provenance.values()), len(result.provenance)
    if (count := origins["assumed"]) and not result.model.is_real:
        template = ngettext(
            "Of the {total} parameters, {count} is assumed, not measured, so this is not an estimate for a "
            "real stock.",
            "Of the {total} parameters, {count} are assumed, not measured, so this is not an estimate for a "
            "real stock.",
            count,
        )
        if origins["estimated"]:
            template = ngettext(
                "Of the {total} parameters, {count} is still assumed, not measured.",
                "Of the {total} parameters, {count} are still assumed, not measured.",
                count,
            )
        elif count == total:
            template = _(
                "Every parameter is assumed, not measured, so this is not an estimate for a real stock."
            )
    elif (count := origins["literature"]) and not result.model.is_real:
        template = ngettext(
            "Of the {total} parameters, {count} comes from other studies and was not measured for this "
            "stock.",
            "Of the {total} parameters, {count} come from other studies and were not measured for this "
            "stock.",
            count,
        )
        if count == total:
            template = _("Every parameter comes from other studies; none was measured for this stock.")
    elif origins["estimated"]:
        template = _("The result is as sound as the model and those data.")
    else:
        template = _("The result is as sound as the model and the values given to it.")
    return fill(template, count=count, total=total)
