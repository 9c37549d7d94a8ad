"""How sure the verdict is: its probabilities, where its parameters come from, and what noise adds."""

from collections import Counter

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fishery.reports import catches, conditions, criteria, words
from fishery.reports.rounding import DOWN, UP, given, given_percent, number, percent
from fishery.reports.words import fill
from models_core import Result
from models_core.definition import DEFAULT_CONFIDENCE, NOISY_YEARS, Estimate, Influence, Uncertainty

MIN_QUOTED_SHARE = 0.05
MAX_RANGES = 4


def how_sure(result: Result) -> list[str]:
    """The probability of the aim, now and as advised, and then what it rests on."""
    uncertainty = result.uncertainty
    if conditions.breakdown(result) or result.model.is_real:
        return [parameter_sources(result)]
    if not conditions.has_uncertainty(result):
        return [_("No parameter was given an uncertainty, so the risk is not known.")]
    odds = _chances(result) or (_probabilities(result, uncertainty) if uncertainty else "")
    if not odds:
        return [_("The uncertainty was not analysed.")]
    return [words.sentences(odds, _without_fishing(result)), _assumptions(uncertainty) if uncertainty else ""]


def caveat(result: Result) -> str:
    """What must be said beside the title of a result that was not measured on the stock itself."""
    origins, total = Counter(result.provenance.values()), len(result.provenance)
    if result.model.is_real or not (origins["assumed"] or origins["literature"]):
        return ""
    if origins["estimated"] or not (count := origins["assumed"]):
        return _provenance(result)
    template = ngettext(
        "This is an illustration, not an estimate: {count} of its {total} parameters is assumed.",
        "This is an illustration, not an estimate: {count} of its {total} parameters are assumed.",
        count,
    )
    if count == total:
        template = _("This is an illustration, not an estimate: every parameter is assumed.")
    return fill(template, count=count, total=total)


def _chances(result: Result) -> str:
    """The probability that the wanted region and the limit hold, if the objective was judged."""
    standing, option = criteria.present(result), conditions.advised_option(result)
    moved = option if option and conditions.moved_levers(result, option) else None
    present = standing or (None if moved else option)
    values = {
        "now": present and words.probability(result, present.probability, error=present.error),
        "then": moved and words.probability(result, moved.probability, error=moved.error),
    }
    if present and moved and str(values["now"]) == str(values["then"]):
        template = _("The probability of {aim} is {now}, with or without this change.")
    elif present and moved:
        template = _(
            "The probability of {aim} is {now} now, and {then} with this change ({wanted} is required)."
        )
    elif moved:
        template = _("The probability of {aim} is {then} with this change ({wanted} is required).")
    elif present:
        template = _("The probability of {aim} is {now} ({wanted} is required).")
    else:
        return ""
    wanted = result.scenario.confidence or DEFAULT_CONFIDENCE
    return fill(template, aim=_aim(result), wanted=given_percent(wanted), **values)


def _without_fishing(result: Result) -> str:
    """Why a risk remains when the advice closes every fishery."""
    option, levers = conditions.advised_option(result), list(catches.by_lever(result.model))
    if not (option and levers and criteria.limit(result)) or option.verdict != "at-risk":
        return ""
    closed = all(option.levers[lever] == criteria.closed_level(result, lever) for lever in levers)
    return _("The remaining risk is not due to fishing.") if closed else ""


def _aim(result: Result) -> str:
    """What the probabilities are of. Overfishing is judged only at the scenario's own values."""
    if criteria.limit(result) and result.target in ("coexistence", "persistence"):
        is_one = len(criteria.valued_species(result.model)) == 1
        return _("ending above the limit") if is_one else _("keeping every species above the limit")
    return criteria.short_event(result)


def with_noise(result: Result) -> list[str]:
    """What noise adds to a verdict that was worked out without it."""
    if (fit := conditions.estimate(result)) and fit.noise:
        has_risks = result.standing or result.uncertainty or result.recommendation
        return [_noise_of_fit(result, fit) if has_risks else "", steady_years(result, fit)]
    if not (ensemble := result.ensemble):
        return []
    model, ranges = result.model, []
    for name, fan in ensemble.fans.items():
        low, high = number(fan.low[-1], 2, DOWN), number(fan.high[-1], 2, UP)
        ranges.append(
            fill(_("from {low} to {high} for “{state}”"), state=words.label(model, name), low=low, high=high)
        )
    caution = _(
        "The outcome above is worked out without noise, which can lose a species that would otherwise "
        "persist."
    )
    if model.is_real:
        caution = _("The outcome above is worked out without noise.")
    template = _("With noise, after {time}, 9 runs in 10 lie {ranges}.")
    spread = fill(template, time=words.horizon(result), ranges=words.all_of(ranges))
    quotable = ensemble.runs >= 20 and len(ranges) <= MAX_RANGES
    return [caution, spread if quotable else "", *map(words.read, ensemble.notes)]


def _noise_of_fit(result: Result, fit: Estimate) -> str:
    noise = conditions.noise_in_risks(result)
    if noise is None:
        template = _("The fit found good and bad years (σ = {fitted}). The risks here leave them out.")
    elif noise.sigma == fit.noise:
        template = _("The probabilities include {years} good and bad years like the fit's (σ = {fitted}).")
    else:
        template = _(
            "The probabilities include {years} good and bad years (σ = {own}; the fit found {fitted})."
        )
    sigmas = {"fitted": fit.noise, "own": noise.sigma if noise else {}}
    listed = {key: words.all_of(str(given(x)) for x in sigma.values()) for key, sigma in sigmas.items()}
    return fill(template, years=NOISY_YEARS, **listed)


def steady_years(result: Result, fit: Estimate) -> str:
    """Why the scenario's MSY and status differ from those in the report on its fit."""
    text = _(
        "Long-run levels, MSY and overfishing are worked out for steady years, so differ from the fit's."
    )
    if not fit.msy or not (lever := next(iter(catches.fisheries(result.model)), None)):
        return text
    template = _("Its MSY allows for bad years, and is {amount} {unit}.")
    return words.sentences(text, fill(template, amount=number(fit.msy), unit=catches.unit(result, lever)))


def most_influential(result: Result) -> Influence | None:
    """The influence with the greatest total effect, if that exceeds its sampling error."""
    influences = result.sensitivity.influences if result.sensitivity else []
    return influences[0] if influences and influences[0].total > influences[0].error else None


def influence_name(result: Result, influence: Influence) -> str:
    """An influence inside a sentence. Parameters drawn together from a fit are one influence."""
    if not influence.together:
        return words.inline(result.model, influence.parameter)
    names = words.all_of([influence.parameter, *influence.together])
    return fill(_("the fitted values ({names})"), names=names)


def region_shares(result: Result, uncertainty: Uncertainty) -> dict[str | None, float]:
    """The probability of each region, likeliest first, always with the wanted one and the scenario's."""
    found: dict[str | None, float] = {code: 0 for code in (result.target, result.region) if code}
    found |= {code: share for code, share in uncertainty.regions.items() if share}
    if uncertainty.undetermined:
        found[None] = uncertainty.undetermined / uncertainty.draws
    return dict(sorted(found.items(), key=lambda item: -item[1]))


def _probabilities(result: Result, uncertainty: Uncertainty) -> str:
    odds = ", ".join(
        f"{words.lower(words.region(code))} {words.probability(result, share, code)}"
        for code, share in region_shares(result, uncertainty).items()
        if share >= MIN_QUOTED_SHARE or code in (result.target, result.region)
    )
    if result.timeline:
        return fill(_("With this schedule, the probabilities are: {odds}."), odds=odds)
    return fill(_("As things are, the probabilities are: {odds}."), odds=odds)


def _assumptions(uncertainty: Uncertainty) -> str:
    if not uncertainty.defaulted:
        if not uncertainty.estimated:
            return _("This rests on the uncertainty set for this scenario.")
        if uncertainty.parameters.keys() <= set(uncertainty.estimated):
            return _("This rests on the uncertainty of the fit.")
        return _("This rests on the uncertainty of the fit, and on that set for this scenario.")
    cv = percent(uncertainty.parameters[uncertainty.defaulted[0]].cv or 0)
    if uncertainty.estimated:
        template = _("This rests on the uncertainty of the fit, and supposes one of {cv} (CV) in {names}.")
        return fill(template, cv=cv, names=words.all_of(uncertainty.defaulted))
    if len(uncertainty.defaulted) == len(uncertainty.parameters):
        return fill(_("The uncertainty is supposed (CV of {cv})."), cv=cv)
    template = _("Part of the uncertainty is supposed (CV of {cv}).")
    return fill(template, cv=cv)


def parameter_sources(result: Result) -> str:
    """The sentences that say where the parameters come from."""
    return words.sentences(fit_source(result), _provenance(result))


def fit_source(result: Result) -> str:
    """How many parameters were estimated, and from what."""
    count, fit = list(result.provenance.values()).count("estimated"), conditions.estimate(result)
    if not count:
        return ""
    template = ngettext(
        "{count} parameter was estimated from data.", "{count} parameters were estimated from data.", count
    )
    source = fill(_("Fit: {source}."), source=words.read(fit.source).rstrip(".")) if fit else ""
    preset = result.model.presets[result.preset] if result.preset else None
    start = words.read(preset.note) if preset and conditions.starts_from_fit(result) else ""
    levers = preset.parameters.keys() & set(result.model.levers) if preset else ()
    if preset and any(result.parameters[name] != preset.parameters[name] for name in levers):
        # The note's first sentence says that the fishing is that of the fit's last year.
        start = start.partition(". ")[2]
    return words.sentences(fill(template, count=count), source, start)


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
