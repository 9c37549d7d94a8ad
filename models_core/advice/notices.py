"""The warnings of a result: what a reader must know before trusting its verdict."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from models_core.advice.description import horizon_solution, indicators
from models_core.advice.study import Study, label_of
from models_core.definition.fisheries import closed_value, rates_and_quotas
from models_core.definition.regions import region_name
from models_core.definition.result import Notice
from models_core.dynamics.equilibria import leading_rate
from models_core.dynamics.outcomes import losses
from models_core.dynamics.trajectories import log_trajectory
from models_core.language import Text, joined, say

# These shares of a long-run level make a dip deep, and a population still far from that level.
_DEEP_DIP, _STILL_FAR = 0.01, 0.1
_PERTURBATION = 0.01

Warnings = Iterator[tuple[str, Text]]


def notices(study: Study) -> list[Notice]:
    sources = (
        _untrusted_fit,
        _rate_and_quota,
        _long_run,
        _multistability,
        _borderline,
        _transient,
        _completeness,
        _inputs,
    )
    return [Notice(code=code, message=text.en, text=text) for s in sources for code, text in s(study)]


def _rounded(value: float, digits: int = 3) -> float:
    return float(f"{value:.{digits}g}")


def _quoted(study: Study, state: str) -> Text:
    return say("“{name}”", name=label_of(study.model, state))


def _untrusted_fit(study: Study) -> Warnings:
    if (estimate := study.case.estimate) and estimate.faults:
        text = say(
            "This rests on a fit graded “caution”, which failed some of its checks. {faults}",
            faults=joined(estimate.faults),
        )
        if estimate.is_unusable:
            text = say(
                "This rests on an unusable fit, so it has no standing, no advice and no test of policies. "
                "{faults}",
                faults=joined(estimate.fatal_faults),
            )
        yield "untrusted-fit", text


def _rate_and_quota(study: Study) -> Warnings:
    case, model = study.case, study.model
    levels = case.parameters | (case.timetable.values(case.parameters) if case.timetable else {})
    named = {*case.scenario.parameters, *(change.parameter for change in case.changes)}
    named |= {name for name, one in model.parameters.items() if one.effort and one.effort.effort in named}
    for fishery in rates_and_quotas(case.model, case.given):
        closed = {n: closed_value(model, n, case.given) or 0.0 for n in (*fishery.rates, *fishery.quotas)}
        for rate, quota in product(fishery.rates, fishery.quotas):
            if not np.any((levels[rate] != closed[rate]) & (levels[quota] != closed[quota])):
                continue
            both = say(
                "The quota ({quota}) is caught on top of what the fishing rate ({rate}) takes, so the total "
                "catch is more than the quota.",
                quota=quota,
                rate=rate,
            )
            kept = say(
                "The scenario does not give {rate}, which therefore keeps its starting value of {value}.",
                rate=rate,
                value=_rounded(case.given[rate]),
            )
            remedy = say("To fish by quota alone, set {rate} to {closed}.", rate=rate, closed=closed[rate])
            yield "rate-and-quota", joined([both, remedy] if rate in named else [both, kept, remedy])


def _long_run(study: Study) -> Warnings:
    outcome = study.outcome
    if study.singularity and outcome.reason:
        yield study.singularity.code, outcome.reason
    elif outcome.reason:
        yield "undetermined", say("The outcome could not be determined. {reason}", reason=outcome.reason)
    growing = study.system.names(outcome.growing)
    if study.only_pressures(outcome.growing):
        text = say(
            "Growing without limit: {states}. The verdict is about where the populations end up "
            "if that goes on for ever.",
            states=[label_of(study.model, name) for name in growing],
        )
        yield "unbounded", text
    elif outcome.behaviour == "unbounded":
        text = say("A population grows without limit, so the model stops describing anything real.")
        yield "unbounded", say("A state grows without limit.") if study.model.is_real else text
        with np.errstate(all="ignore"):
            rates = study.system.log_jacobian(np.log(outcome.x), study.parameters)[0]
        fastest = np.abs(rates[outcome.x > 0]).max(initial=0)
        if not (study.system.is_discrete or growing) and not fastest * outcome.t < 1e10:
            text = say("The solution blows up: it becomes infinite at time {t}.", t=_rounded(outcome.t, 4))
            yield "blow-up", text
    for name, t in study.collapse.items():
        state, unit = label_of(study.model, name), study.model.time_unit
        when: dict[str, Any] = {"state": state, "t": _rounded(t), "unit": unit}
        text = say("“{state}” reaches zero after {t} {unit} and stays there.", **when)
        if any(catch.state == name for catch in study.fished.values()):
            text = say("“{state}” reaches zero after {t} {unit}, and its catch stops.", **when)
        yield "collapse", text
    if absent := [s for s in study.lost(outcome.lost) if study.case.initial[s] == 0]:
        text = say(
            "The start, and so the outcome, lacks {states}. "
            "The verdict does not say whether it could live here.",
            states=[_quoted(study, name) for name in absent],
        )
        yield "absent-at-start", text


def _multistability(study: Study) -> Warnings:
    if len(study.attractors) > 1 and study.model.is_real:
        text = say(
            "These values allow {count} long-run outcomes. Which one comes about depends on the start.",
            count=len(study.attractors),
        )
        yield "multistable", text
    elif len(study.attractors) > 1:
        regions = dict.fromkeys(region_name(study.region(outcome.lost)) for outcome in study.attractors)
        text = say(
            "These values allow {count} long-run outcomes ({regions}). Which one comes about depends "
            "on the starting populations, and a shock can switch it.",
            count=len(study.attractors),
            regions=[Text(en=name.en.lower(), es=name.es.lower()) for name in regions],
        )
        yield "multistable", text


def _borderline(study: Study) -> Warnings:
    if study.outcome.behaviour == "undetermined" or study.model.is_real:
        return
    values = {name: study.case.parameters[name] for name in study.system.parameters} | study.case.initial
    factors = 1 + _PERTURBATION * np.vstack([np.eye(len(values)), -np.eye(len(values))])
    found = study.explore({name: value * factors[:, i] for i, (name, value) in enumerate(values.items())})
    changed = np.array([study.region(m) != study.region(study.outcome.lost) for m in losses(found).tolist()])
    names = [name for i, name in enumerate(values) if changed[i] or changed[len(values) + i]]
    if study.resting_rate == 0:
        text = say("The scenario lies exactly on a threshold: the least change can alter the outcome.")
        yield "borderline", text
    elif names:
        text = say(
            "The scenario is close to a threshold: "
            "a change of 1% in any one of these alters which species persist: {names}.",
            names=[_named(study, name) for name in names],
        )
        yield "borderline", text


def _named(study: Study, name: str) -> Text:
    """A parameter or a starting level by its symbol, with its meaning if the model gives one."""
    symbol, label = f"{name}(0)" if name in study.system.states else name, label_of(study.model, name)
    if label.en == name:
        return Text(en=symbol, es=symbol)
    return Text(en=f"{symbol} (“{label.en}”)", es=f"{symbol} («{label.es}»)")


def _transient(study: Study) -> Warnings:
    outcome, solution = study.outcome, horizon_solution(study)
    if not solution.is_reproducible:
        text = say("The trajectory is so sensitive that its later part shows a pattern, not a forecast.")
        yield "sensitive-trajectory", text
    if not (outcome.is_bounded or outcome.growing) or study.model.is_real:
        return
    bounded = np.isfinite(outcome.high)
    stays, lowest = bounded & (outcome.high > 0), solution.check.lowest
    if outcome.t > study.case.horizon:
        later = np.array([min(outcome.t, 100 * study.model.horizon)])
        beyond = log_trajectory(study.system, study.parameters, study.start, later, 1e-7)
        lowest = np.minimum(lowest, beyond.lowest)
    # A population that merely starts low has not dipped.
    lowest = np.where(lowest < study.start / 2, np.minimum(lowest, outcome.low), outcome.low)
    for i in np.flatnonzero(stays & study.valued & (lowest < _DEEP_DIP * outcome.mean)):
        text = say(
            "On the way, “{state}” falls to {share} of its long-run level. "
            "A real population might not come back from so low.",
            state=label_of(study.model, study.system.states[i]),
            share=_share(lowest[i] / outcome.mean[i]),
        )
        yield "near-extinction", text

    final = solution.states[-1]
    outside = (final < (1 - _STILL_FAR) * outcome.low) | (final > (1 + _STILL_FAR) * outcome.high)
    far = bounded & np.where(stays, outside, final > _STILL_FAR * solution.check.highest)
    if far.any():
        text = say(
            "The chart ends before {states} can settle. "
            "The verdict is about where the populations end up, not where the chart ends.",
            states=[_quoted(study, study.system.states[i]) for i in np.flatnonzero(far)],
        )
        yield "slow-transient", text


def _share(share: float) -> Text:
    if share < 1e-5:
        return say("less than {percent}%", percent=0.001)
    return say("{percent}%", percent=_rounded(100 * share, 2))


def _completeness(study: Study) -> Warnings:
    search = study.equilibrium_search[0]
    explained = (
        search["collapsible"]
        or study.system.period
        or study.singularity
        or any(leading_rate(study.system, point) == 0 for point in study.equilibria)
        or any(outcome.behaviour == "unbounded" for outcome in [study.outcome, *study.attractors])
    ) and not study.model.is_real
    if study.attractor_search.continuum:
        text = say("These values allow a continuous range of outcomes, of which only one is listed.")
        yield "continuum", text
    elif not search["complete"] and not explained:
        yield "incomplete-equilibria", say("The list of equilibria may be incomplete for these values.")


def _inputs(study: Study) -> Warnings:
    case, model = study.case, study.model
    for check in model.checks:
        if not check.refuses and model.evaluate(check.when, case.parameters, condition=True):
            yield check.code, check.message
    for lever, level in case.inferred_closed.items():
        text = say(
            "More of {lever} means less fishing, and the model does not say at what value the fishing stops. "
            "It is taken to stop at {level}. If that is wrong, give the lever's value for no fishing.",
            lever=lever,
            level=level,
        )
        yield "closed-inferred", text
    region = study.region(study.outcome.lost)
    for name, value in indicators(case).items():
        claimed = next((c.region for c in model.indicators[name].cases if c.value == value), region)
        if claimed != region and study.outcome.is_bounded and study.start.all() and not case.timetable:
            text = say(
                "The published rule ({value}: {claimed}) disagrees with the analysis. "
                "The rule is not proved for these forms and values; trust the analysis.",
                value=str(value),
                claimed=region_name(claimed),
            )
            yield "indicator-disagrees", text
    if unused := [name for name in case.scenario.parameters if name not in case.used]:
        yield "unused-parameters", say("The chosen forms do not use: {names}.", names=", ".join(unused))
    assumed = [name for name, source in case.provenance.items() if source == "assumed"]
    if assumed and not model.is_real:
        names, total = ", ".join(assumed), len(case.provenance)
        share = say("{count} of the {total} parameters", count=len(assumed), total=total)
        text = say(
            "Assumed, not measured: {share} ({names}). "
            "The result illustrates the model; it is not an estimate for a real stock.",
            share=share if total > 1 else say("the only parameter"),
            names=names,
        )
        yield "assumed-parameters", text
