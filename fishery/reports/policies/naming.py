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


def risk(share: float, side: int = UP) -> Number:
    """A risk, with a decimal where it must be held against a limit of a few per cent."""
    return percent(share, side, finer=int(0.01 <= share < 0.2))


def floors(model: Model, evaluation: Evaluation) -> str:
    """The sentences that give each species' floor."""
    levels = words.all_of(
        f"{populations.species_label(model, key)} ({given(x, 3)})" for key, x in evaluation.floors.items()
    )
    template = (
        _("No floors were set, so each is a tenth of the starting level, by convention: {levels}.")
        if evaluation.default_floors
        else _("The floors are: {levels}.")
    )
    since = fill(_("They count from {start}."), start=calendar.moment(model, evaluation.floors_from))
    return words.sentences(fill(template, levels=levels), since if evaluation.floors_from else "")


def description(result: Result, policy: Policy, performance: Performance) -> str:
    model = result.model
    values = words.assignments(policy.parameters, 4)
    parts = [
        f"{values}." if values else "",
        *(_rule(model, rule) for rule in performance.rules),
        *schedule.describe(model, with_mortalities(policy.schedule, model, result.catchability)),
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
