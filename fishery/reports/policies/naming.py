"""Policies, their rules and their floors in words."""

import textwrap
from collections.abc import Sequence

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fishery.reports import calendar, populations, schedule, words
from fishery.reports.document import Badge
from fishery.reports.rounding import UP, Number, given, given_percent, percent
from fishery.reports.words import fill
from models_core import Model, Result
from models_core.definition import Evaluation, Performance, Policy, Rule, with_mortalities

LONGEST_MENTION = 110


def numbered(evaluation: Evaluation, letters: int = 200) -> list[str]:
    """Each policy's number and its name, cut to so many letters. Some figures show the number alone."""
    return [f"{n}. {_short(one.name, letters)}" for n, one in enumerate(evaluation.policies, start=1)]


def mention(evaluation: Evaluation, policies: Sequence[Performance]) -> str:
    """Policies inside a sentence: by name or, if their names are too long, by number."""
    names = words.all_of(words.quoted(words.read(one.name)) for one in policies)
    numbers = [index for index, one in enumerate(evaluation.policies, start=1) if one in policies]
    template = ngettext("policy {numbers}", "policies {numbers}", len(numbers))
    return names if len(names) <= LONGEST_MENTION else fill(template, numbers=words.all_of(numbers))


def verdict_badge(verdict: str) -> Badge:
    names = {"meets": _("Meets it"), "unsure": _("Too close to tell"), "fails": _("Fails it")}
    return Badge(verdict, names[verdict])


def standing(policy: Performance) -> str | None:
    """A policy's standing against the objective in the long run, if it was judged."""
    return policy.long_run.verdict if policy.long_run else None


def is_ruled_out(policy: Performance) -> bool:
    return standing(policy) in ("at-risk", "unsafe")


def is_acceptable(policy: Performance) -> bool:
    """Whether a policy meets both the risk limit and the objective. Only such a one is shown in green."""
    return policy.verdict == "meets" and standing(policy) == "safe"


def risk_badge(policy: Performance) -> Badge:
    badge = verdict_badge(policy.verdict)
    return Badge("neutral", badge.text) if policy.verdict == "meets" and not is_acceptable(policy) else badge


def standing_badge(policy: Performance) -> Badge:
    badge = Badge.standing(standing(policy))
    return Badge("neutral", badge.text) if badge.code == "safe" and not is_acceptable(policy) else badge


def risk(share: float, side: int = UP) -> Number:
    """A risk, with a decimal where it must be held against a limit of a few per cent."""
    return percent(share, side, finer=int(0.01 <= share < 0.2))


def floors(result: Result, evaluation: Evaluation) -> str:
    """The sentences that give each species' floor, and where a default one comes from."""
    model, share = result.model, given_percent(result.objective.limit) if result.objective else ""
    templates = {
        "unfished": _("Each floor is the objective's limit, {share} of the unfished level: {levels}."),
        "long-run": _(
            "With no unfished level to measure against, the floor is {share} of this scenario's own long-run "
            "level, which may itself be depleted: {levels}."
        ),
        "start": _(
            "With no lasting level to measure against, the floor is {share} of the starting level: {levels}."
        ),
        None: _("No floors were set, so each is a tenth of the starting level, by convention: {levels}.")
        if evaluation.default_floors
        else _("The floors are: {levels}."),
    }
    groups: dict[str | None, list[str]] = {}
    for key, level in evaluation.floors.items():
        text = f"{populations.species_label(model, key)} ({given(level, 3)})"
        groups.setdefault(evaluation.floor_basis.get(key), []).append(text)
    parts = [fill(templates[basis], share=share, levels=words.all_of(x)) for basis, x in groups.items()]
    if evaluation.varied and {"unfished", "long-run"} & groups.keys():
        parts.append(_("Each future has the floors of its own parameters."))
    since = fill(
        _("They count from {start}."),
        start=calendar.moment(model, evaluation.floors_from, calendar.start_year(result)),
    )
    return words.sentences(*parts, since if evaluation.floors_from else "")


def unavoidable(result: Result, evaluation: Evaluation) -> list[str]:
    """The sentences that name the falls which no limit on fishing avoids, and say how they are counted."""
    if not evaluation.unavoidable:
        return []
    bases, model = set(evaluation.floor_basis.values()), result.model
    falls = words.all_of(
        fill(
            _("{species} in {share} of the futures"),
            species=populations.names(model, [key]),
            share=risk(fall.probability.value),
        )
        for key, fall in evaluation.unavoidable.items()
    )
    template = (
        _("The scenario as it stands has passing falls under the floor: {falls}.")
        if "long-run" in bases
        else _("Even with no fishing there are falls under the floor: {falls}.")
    )
    counted = (
        _("They count against a policy only if it makes them much deeper or more than twice as long.")
        if bases - {"start"}
        else _("They count against every policy.")
    )
    lasts = any(fall.until is None for fall in evaluation.unavoidable.values())
    recovery = _("The horizon ends before the recovery does.") if lasts else ""
    return [words.sentences(fill(template, falls=falls), counted, recovery)]


def description(result: Result, policy: Policy, performance: Performance) -> str:
    model = result.model
    values = words.assignments(policy.parameters, 4)
    parts = [
        f"{values}." if values else "",
        *(_rule(model, rule) for rule in performance.rules),
        *schedule.describe(
            model, with_mortalities(policy.schedule, model, result.catchability), calendar.start_year(result)
        ),
    ]
    return words.sentences(*parts) or _("The scenario as it stands.")


def _rule(model: Model, rule: Rule) -> str:
    templates = {
        "constant-f": _("{name}: a constant harvest rate of {F}."),
        "constant-catch": _("{name}: a constant catch of {catch}."),
        "hockey-stick": _(
            "{name}: closed when the observed stock is under {limit}, rising to a harvest rate of {F} at "
            "{trigger}."
        ),
        "escapement": _("{name}: takes whatever is observed above {escapement}."),
    }
    numbers = {
        key: given(getattr(rule, key) or 0, 3) for key in ("F", "catch", "limit", "trigger", "escapement")
    }
    parts = [fill(templates[rule.kind], name=words.subject(model, rule.lever), **numbers)]
    if rule.max_change:
        template = _("It changes by at most {share} at a review.")
        parts.append(fill(template, share=given_percent(rule.max_change)))
    if rule.max_F:
        parts.append(fill(_("The harvest rate never passes {F}."), F=given(rule.max_F, 3)))
    if rule.observation_cv:
        parts.append(fill(_("Observation error: CV {cv}."), cv=given_percent(rule.observation_cv)))
    if rule.implementation_cv:
        parts.append(fill(_("Implementation error: CV {cv}."), cv=given_percent(rule.implementation_cv)))
    if rule.lag:
        template = ngettext("The data are {count} review old.", "The data are {count} reviews old.", rule.lag)
        parts.append(fill(template, count=rule.lag))
    return words.sentences(*parts)


def _short(name: str, letters: int) -> str:
    return textwrap.fill(words.read(name), letters, max_lines=1, placeholder="…")
