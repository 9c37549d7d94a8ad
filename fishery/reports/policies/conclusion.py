"""Page one of a policy test: which policies meet the risk limit and the objective, and what they yield."""

import math
from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fishery.reports import conditions, populations, words
from fishery.reports.advice.uncertainty import parameter_sources
from fishery.reports.document import Badge, Block, Bullets, Cell, Table, Verdict, statements
from fishery.reports.policies import naming
from fishery.reports.rounding import DOWN, UP, given, given_percent, number, percent
from fishery.reports.words import fill
from models_core import Result
from models_core.definition import Evaluation, LongRun, Performance


def conclusion(result: Result, evaluation: Evaluation) -> list[Block]:
    details = [*_who_does_not(evaluation), _most_at_risk(result, evaluation)]
    parts = {
        _("Conclusion"): [who_meets_the_limit(evaluation), *details],
        _("Objective"): list(_against_the_objective(result, evaluation)),
        _("Yield"): _yields(result, evaluation),
        _("Risk limit"): [_limit(result, evaluation), naming.floors(result, evaluation)],
        _("Unavoidable falls"): naming.unavoidable(result, evaluation),
        _("How sure"): [_futures(result, evaluation), parameter_sources(result)],
    }
    verdict = Verdict(_badge(evaluation), "", statements(parts))
    return [verdict, _summary(result, evaluation), *Bullets.if_any(map(words.read, evaluation.notes))]


def who_meets_the_limit(evaluation: Evaluation) -> str:
    if passing := _with_verdict(evaluation, "meets"):
        parts = []
        if kept := [one for one in passing if not naming.is_ruled_out(one)]:
            template = (
                ngettext(
                    "{policies} meets the risk limit and the objective.",
                    "{policies} meet the risk limit and the objective.",
                    len(kept),
                )
                if all(map(naming.is_acceptable, kept))
                else ngettext(
                    "{policies} meets the risk limit.", "{policies} meet the risk limit.", len(kept)
                )
            )
            parts.append(words.capital(fill(template, policies=naming.mention(evaluation, kept))))
        if out := [one for one in passing if naming.is_ruled_out(one)]:
            template = ngettext(
                "{policies} meets the risk limit, but not the objective.",
                "{policies} meet the risk limit, but not the objective.",
                len(out),
            )
            parts.append(words.capital(fill(template, policies=naming.mention(evaluation, out))))
        return words.sentences(*parts)
    text = (
        _("No policy is shown to meet the risk limit.")
        if _with_verdict(evaluation, "unsure")
        else _("No policy meets the risk limit.")
    )
    least = min(one.risk.value for one in evaluation.policies)
    best = [one for one in evaluation.policies if one.risk.value == least and not naming.is_ruled_out(one)]
    if least == 1 or not best or len(evaluation.policies) == 1:
        return text
    template = _("The lowest risk is {risk}, with {policies}.")
    return words.sentences(
        text, fill(template, risk=naming.risk(least), policies=naming.mention(evaluation, best))
    )


def _with_verdict(evaluation: Evaluation, verdict: str) -> list[Performance]:
    return [one for one in evaluation.policies if one.verdict == verdict]


def _badge(evaluation: Evaluation) -> Badge:
    tested = evaluation.policies
    left = {one.verdict for one in tested if not naming.is_ruled_out(one)}
    code = "neutral" if "meets" in left else "unsure" if "unsure" in left else "fails"
    if any(map(naming.standing, tested)):
        template = _("Policies that meet the risk limit and the objective: {count} of {total}")
        count = sum(map(naming.is_acceptable, tested))
        code = "meets" if count else code
    else:
        template = _("Policies that meet the risk limit: {count} of {total}")
        count = len(_with_verdict(evaluation, "meets"))
    return Badge(code, fill(template, count=count, total=len(tested)))


def _against_the_objective(result: Result, evaluation: Evaluation) -> Iterator[str]:
    """Why the objective rules out policies that the risk limit does not."""
    groups: dict[str, list[Performance]] = {}
    for one in evaluation.policies:
        if one.verdict != "fails" and naming.standing(one) != "safe":
            groups.setdefault(_shortfall(result, one.long_run), []).append(one)
    template = _("With {policies}, {shortfall}.")
    yield words.sentences(
        *(fill(template, policies=naming.mention(evaluation, x), shortfall=why) for why, x in groups.items())
    )


def _shortfall(result: Result, found: LongRun | None) -> str:
    """The clause that gives a policy's gravest fault in the long run."""
    model = result.model
    if not found:
        return _("the long run was not judged against the objective")
    if found.region != result.target:
        template = _("the long-run outcome is “{region}”, which is not the wanted one")
        return fill(template, region=words.region(found.region))
    if found.below_limit:
        template = _("the long run leaves too little of {species}")
        return fill(template, species=populations.names(model, found.below_limit))
    if catches := [catch for lever in found.overfishing if (catch := model.parameters[lever].catch)]:
        keys = list(dict.fromkeys(populations.species_of(model, catch.state) for catch in catches))
        return fill(
            _("there is overfishing of {species} in the long run"), species=populations.names(model, keys)
        )
    template = _("the objective is met in only {share} of the draws")
    return fill(template, share=percent(found.probability or 0, DOWN))


def _who_does_not(evaluation: Evaluation) -> Iterator[str]:
    if unsure := _with_verdict(evaluation, "unsure"):
        template = _("For {policies}, it is too close to tell.")
        yield fill(template, policies=naming.mention(evaluation, unsure))
    if (failing := _with_verdict(evaluation, "fails")) and len(failing) < len(evaluation.policies):
        template = ngettext(
            "{policies} fails the risk limit.", "{policies} fail the risk limit.", len(failing)
        )
        yield words.capital(fill(template, policies=naming.mention(evaluation, failing)))


def _most_at_risk(result: Result, evaluation: Evaluation) -> str:
    """The species most likely to fall under its floor, for each policy not shown to be safe."""
    worst: dict[str, list[Performance]] = {}
    for one in evaluation.policies if len(evaluation.floors) > 1 else ():
        if one.verdict != "meets" and one.risk.value:
            top = max(fall.probability.value for fall in one.falls.values())
            keys = [key for key, fall in one.falls.items() if fall.probability.value == top]
            worst.setdefault(populations.names(result.model, keys), []).append(one)
    parts = [
        fill(_("{species}, with {policies}"), species=species, policies=naming.mention(evaluation, policies))
        for species, policies in worst.items()
    ]
    species = "; ".join(parts if len(parts) > 1 else worst)
    return fill(_("Most at risk: {species}."), species=species) if parts else ""


def _yields(result: Result, evaluation: Evaluation) -> list[str]:
    """Which of the safe policies yield most. Those within twice their joint error are not ranked."""
    model, passing = result.model, _with_verdict(evaluation, "meets")
    safe = list(filter(naming.is_acceptable, passing)) if result.objective else passing
    if len(safe) < 2 or not evaluation.stocks:
        return []
    leaders = []
    for lever, stock in evaluation.stocks.items():
        means = [one.stocks[lever].yield_mean for one in safe]
        top = max(means, key=lambda mean: mean.value)
        best = [
            one
            for one, mean in zip(safe, means, strict=True)
            if top.value - mean.value <= 2 * math.hypot(top.error, mean.error) + 1e-9 * top.value
        ]
        template = (
            _("the catch of {species} is highest with {policies}, which are too close to rank")
            if best[1:]
            else _("the catch of {species} is highest with {policies}")
        )
        key = populations.species_of(model, stock.state)
        shared = sum(other.state in model.members[key] for other in evaluation.stocks.values()) > 1
        species = words.quoted(words.label(model, stock.state)) if shared else populations.names(model, [key])
        if top.value > 0:
            leaders.append(fill(template, species=species, policies=naming.mention(evaluation, best)))
    if not leaders:
        return [_("None of those that meet it catches anything.")]
    template = (
        _("Among those that meet both, {leaders}.")
        if result.objective
        else _("Among those that meet it, {leaders}.")
    )
    return [fill(template, leaders="; ".join(leaders))]


def _limit(result: Result, evaluation: Evaluation) -> str:
    template = _(
        "A probability of at most {limit} that a species falls under the floor set for it within {time}."
    )
    return fill(template, limit=given_percent(evaluation.risk_limit), time=words.horizon(result))


def _futures(result: Result, evaluation: Evaluation) -> str:
    """How many futures were run, and in what they differ."""
    noise, rules = conditions.noise(result), [rule for one in evaluation.policies for rule in one.rules]
    sources = [
        (noise and any(noise.sigma.values()), _("good and bad years")),
        (evaluation.varied, _("the uncertain parameters")),
        (any(rule.observation_cv or rule.implementation_cv for rule in rules), _("the errors of the rules")),
    ]
    if not (differences := words.all_of(text for applies, text in sources if applies)):
        return _("Nothing differs from one future to another, so these figures are not real probabilities.")
    template = _("Each policy ran on the same {count} futures, which differ in {differences}.")
    return fill(template, count=given(evaluation.futures), differences=differences)


def _summary(result: Result, evaluation: Evaluation) -> Table:
    model = result.model
    rows: list[list[Cell]] = [
        [
            name,
            naming.risk(one.risk.value),
            naming.risk_badge(one),
            naming.standing_badge(one),
            words.from_to(naming.risk(one.risk_range[0], DOWN), naming.risk(one.risk_range[1], UP)),
            *(number(one.stocks[lever].yield_mean.value) for lever in evaluation.stocks),
        ]
        for name, one in zip(naming.numbered(evaluation, 80), evaluation.policies, strict=True)
    ]
    fished = [stock.state for stock in evaluation.stocks.values()]
    header = [_("Policy"), _("Risk"), _("Risk limit"), _("Long-run standing"), _("95% interval of the risk")]
    header += [words.yield_name(model, state) for state in fished]
    units = words.yield_units(model, fished)
    notes = [
        _("A policy meets the limit only if its whole interval does."),
        fill(_("Yields are means over the horizon ({units})."), units=units) if fished else "",
        _("Every policy comes on top of the scenario's schedule.") if result.timeline else "",
    ]
    strong = [index for index, one in enumerate(evaluation.policies) if naming.is_acceptable(one)]
    return Table(_("The policies against the risk limit"), header, rows, words.sentences(*notes), strong)
