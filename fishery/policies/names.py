"""The name that a policy takes if it is given none: what it does, with the amounts."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext as _
from pydantic import ValidationError

from fishery.reports import calendar, words
from fishery.reports.rounding import given, given_percent
from fishery.reports.words import fill
from models_core.definition import MAX_NAME, Case, Change, Policy, Rule, closed_value
from models_core.fitting import fishing_levers
from models_core.policies import fished_stocks

# This leaves room for the number that tells two policies of one name apart.
_LONGEST = MAX_NAME - 3


def default_name(case: Case, data: Mapping[str, Any]) -> str:
    try:
        policy = Policy.model_validate({**data, "name": ""})
    except ValidationError:
        return _("Policy")
    parts = [
        *_rules(case, policy.rules),
        *_changes(case, policy.schedule),
        words.assignments(policy.parameters),
    ]
    name = "; ".join(filter(None, parts)) or _("As now")
    return name if len(name) <= _LONGEST else f"{name[: _LONGEST - 1]}…"


def has_default_name(case: Case, policy: Mapping[str, Any]) -> bool:
    """Whether a stored policy bears its default name, in any language and with any number after it."""
    for language, _title in settings.LANGUAGES:
        with translation.override(language):
            if re.fullmatch(rf"{re.escape(default_name(case, policy))}( \(\d+\))?", policy["name"]):
                return True
    return False


def _rules(case: Case, rules: list[Rule]) -> Iterator[str]:
    """A phrase for each kind of rule. Where only some stocks have it, their levers follow."""
    templates = {
        "hockey-stick": _("Hockey stick with F of {amounts}"),
        "constant-f": _("Constant F of {amounts}"),
        "constant-catch": _("Constant catch of {amounts}"),
        "escapement": _("Escapement of {amounts}"),
    }
    for kind in dict.fromkeys(rule.kind for rule in rules):
        same = [rule for rule in rules if rule.kind == kind]
        text = fill(templates[kind], amounts=words.all_of(_amounts(case, rule) for rule in same))
        is_all = len(same) == len(fished_stocks(case))
        yield text if is_all else f"{text} ({words.all_of(rule.lever for rule in same)})"


def _amounts(case: Case, rule: Rule) -> str:
    model, catch = case.model, case.model.parameters[rule.lever].catch
    # A unit of several words, such as "relative units", would only lengthen the name.
    unit = own if catch and " " not in (own := words.unit(model, catch.state)) else ""
    if rule.catch is not None:
        period = "" if model.year == 1 or not model.year else words.per_time(model)
        return words.sentences(given(rule.catch).text, *([_("× MSY")] if rule.relative else [unit, period]))
    unit = _("× B_MSY") if rule.relative else unit
    if rule.F is None:
        return words.sentences(given(rule.escapement or 0).text, unit)
    rate = words.sentences(given(rule.F).text, _("× F_MSY") if rule.relative else "")
    if rule.limit is None or rule.trigger is None:
        return rate
    return f"{rate} ({words.sentences(f'{given(rule.limit)}–{given(rule.trigger)}', unit)})"


def _changes(case: Case, changes: list[Change]) -> Iterator[str]:
    """A phrase for each change. The same change to several parameters is one."""
    model, groups = case.model, dict[tuple[str, bool], list[str]]()
    for change in changes:
        is_closure = change.parameter in fishing_levers(model) and (
            change.value is not None and change.value == closed_value(model, change.parameter, case.used)
        )
        text = _closure(case, change) if is_closure else _effect(case, change)
        groups.setdefault((text, is_closure), []).append(change.parameter)
    for (text, is_closure), names in groups.items():
        if not is_closure:
            yield f"{words.all_of(names)}: {text}"
        else:
            yield text if names == fishing_levers(model) else f"{text} ({words.all_of(names)})"


def _closure(case: Case, change: Change) -> str:
    model = case.model
    if change.to is None:
        return _from(case, change, _("No fishing"))
    length = calendar.span(model, change.to - change.start)
    if not change.every:
        return _from(case, change, fill(_("Moratorium of {length}"), length=length))
    if change.every != model.year:
        period = calendar.span(model, change.every)
        return fill(_("Closure of {length} in every {period}"), length=length, period=period)
    day = calendar.day(change.start / change.every)
    return fill(_("Closed season of {length} from {day}"), length=length, day=day)


def _effect(case: Case, change: Change) -> str:
    if change.factor is None:
        text = fill(_("set to {value}"), value=given(change.value or 0))
    elif change.factor < 1:
        text = fill(_("cut of {share}"), share=given_percent(1 - change.factor))
    else:
        text = f"× {given(change.factor)}"
    if change.to is not None:
        text = fill(
            _("{change} for {length}"),
            change=text,
            length=calendar.span(case.model, change.to - change.start),
        )
    return _from(case, change, text)


def _from(case: Case, change: Change, text: str) -> str:
    start = calendar.moment(case.model, change.start)
    return fill(_("{change} from {start}"), change=text, start=start) if change.start else text
