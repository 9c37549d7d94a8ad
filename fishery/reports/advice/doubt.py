"""How sure the verdict is, and what else a manager must know before acting on it."""

from collections import Counter
from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fishery.reports import words
from fishery.reports.advice.outcome import rivals
from fishery.reports.advice.tipping import cliff
from fishery.reports.rounding import DOWN, given, number, percent
from fishery.reports.words import fill
from models_core import Result
from models_core.definition.sections import Influence, Uncertainty

# The advice makes these points in its own words.
RESTATED = ("assumed-parameters", "multistable", "undetermined", "unbounded", "collapse", "absent-at-start")
WORTH_NAMING = 0.05


def how_sure(result: Result) -> str:
    parts = [
        _odds(result, result.uncertainty) if result.uncertainty and words.varied(result) else "",
        _basis(result),
    ]
    if influence := measure_next(result):
        parts.append(
            fill(
                _("Measure this next: {parameter}."),
                parameter=words.lower(words.named(result.model, influence.parameter)),
            )
        )
    return words.sentences(*parts)


def cautions(result: Result) -> list[str]:
    warnings = [words.read(notice.text) for notice in result.warnings if notice.code not in RESTATED]
    return list(
        filter(None, [rivals(result), cliff(result), *warnings, *_overfishing(result), *_msy_costs(result)])
    )


def _overfishing(result: Result) -> Iterator[str]:
    """Being in the wanted region does not mean being well fished."""
    for lever, points in (result.reference_points or {}).items():
        sound = result.region == result.target and points.from_start and not points.msy_costs
        if sound and points.F_msy and result.parameters[lever] > 1.02 * points.F_msy:
            template = _(
                "There is overfishing: the long-run yield would be greater with {lever} at {level}, not "
                "{now}."
            )
            noun, now = words.noun(result.model, lever), given(result.parameters[lever])
            yield fill(template, lever=noun, level=number(points.F_msy, side=DOWN), now=now)


def _msy_costs(result: Result) -> list[str]:
    model = result.model
    template = _(
        "Do not aim at the maximum sustainable yield (MSY) of {fished}: at that level of fishing, {outcome}."
    )
    texts = [
        fill(
            template,
            fished=words.names(model, [model.states[points.state].species or points.state]),
            outcome=words.disappear(model, lost),
        )
        for points in (result.reference_points or {}).values()
        if points.msy_costs and (lost := words.species(model, points.lost_at_loss))
    ]
    return list(dict.fromkeys(texts))


def measure_next(result: Result) -> Influence | None:
    influences = result.sensitivity.influences if result.sensitivity else []
    return influences[0] if influences and influences[0].total > influences[0].error else None


def shares(result: Result, uncertainty: Uncertainty) -> dict[str | None, float]:
    """Likeliest first, always with the wanted region and the scenario's own."""
    found: dict[str | None, float] = {code: 0 for code in (result.target, result.region) if code}
    found |= {code: share for code, share in uncertainty.regions.items() if share}
    if uncertainty.undetermined:
        found[None] = uncertainty.undetermined / uncertainty.draws
    return dict(sorted(found.items(), key=lambda item: -item[1]))


def _odds(result: Result, uncertainty: Uncertainty) -> str:
    odds = "; ".join(
        f"{words.lower(words.region(code))}, {words.probability(result, share, code)}"
        for code, share in shares(result, uncertainty).items()
        if share >= WORTH_NAMING or code in (result.target, result.region)
    )
    if set(uncertainty.defaulted) == set(uncertainty.parameters):
        template = _("Probabilities, supposing an uncertainty of {cv} in each unmeasured parameter: {odds}.")
        return fill(template, cv=percent(uncertainty.parameters[uncertainty.defaulted[0]].cv or 0), odds=odds)
    return fill(_("Probabilities, with the uncertainty set for this scenario: {odds}."), odds=odds)


def _basis(result: Result) -> str:
    origins, total = Counter(result.provenance.values()), len(result.provenance)
    if count := origins["assumed"]:
        template = ngettext(
            "{count} of the {total} parameters is assumed, not measured, so this is not an estimate for a "
            "real stock.",
            "{count} of the {total} parameters are assumed, not measured, so this is not an estimate for a "
            "real stock.",
            count,
        )
        if count == total:
            template = _(
                "Every parameter is assumed, not measured, so this is not an estimate for a real stock."
            )
    elif count := origins["literature"]:
        template = ngettext(
            "{count} of the {total} parameters comes from other studies and was not measured for this stock.",
            "{count} of the {total} parameters come from other studies and were not measured for this stock.",
            count,
        )
        if count == total:
            template = _("Every parameter comes from other studies; none was measured for this stock.")
    else:
        template = _("The result is as sound as the model and the values given to it.")
    return fill(template, count=count, total=total)
