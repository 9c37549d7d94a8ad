"""The validation of a scenario's `noise` and `evaluation`."""

import unicodedata
from collections.abc import Iterator

from models_core.definition.case import Case
from models_core.definition.errors import Problem, unknown
from models_core.definition.expression import names_in
from models_core.definition.fisheries import catch_direction
from models_core.definition.policy import MAX_POLICIES, RULE_FIELDS, Policy, Rule, Trial
from models_core.definition.schedule_checks import schedule_problems
from models_core.language import say
from models_core.policies.schedules import (
    MAX_REVIEWS,
    PolicySchedule,
    policy_schedule,
    review_interval,
    year_length,
)
from models_core.policies.stocks import fished_stocks, stocks_by_lever

# A policy holds a record in memory for each future, review and stock.
_MAX_RECORDS = 4_000_000


def policy_problems(case: Case) -> Iterator[Problem]:
    noise, trial = case.scenario.noise, case.scenario.evaluation
    for name in noise.sigma if noise else ():
        if name not in case.model.states:
            yield unknown(f"noise.sigma.{name}", name, case.model.states)
    if noise and noise.step and case.model.is_discrete and noise.step != 1:
        yield Problem("noise.step", say("This model has one shock in each of its own steps: leave this out."))
    if trial and case.model.is_real:
        message = say("Policies can be evaluated only for populations, and these states may be negative.")
        yield Problem("evaluation", message)
    elif trial:
        yield from _under("evaluation", _trial_problems(case, trial))


def _under(path: str, problems: Iterator[Problem]) -> Iterator[Problem]:
    return (Problem(f"{path}.{problem.field}", problem.message) for problem in problems)


def _trial_problems(case: Case, trial: Trial) -> Iterator[Problem]:
    for name in trial.floors:
        if name not in case.model.members:
            yield unknown(f"floors.{name}", name, case.model.members)
    if trial.floors_from > case.horizon:
        yield Problem("floors_from", say("Must not be more than the horizon, {limit}.", limit=case.horizon))
    yield from _review_problems(case, trial)
    if not 1 <= len(trial.policies) <= MAX_POLICIES:
        yield Problem("policies", say("Give from one to {limit} policies.", limit=MAX_POLICIES))
        return
    names = [" ".join(policy.name.casefold().split()) for policy in trial.policies]
    for index, (policy, name) in enumerate(zip(trial.policies, names, strict=True)):
        field = f"policies.{index}"
        if not name:
            yield Problem(f"{field}.name", say("Give the policy a name."))
        elif name in names[:index]:
            yield Problem(f"{field}.name", say("Another policy has this name."))
        elif any(unicodedata.category(c) in ("Cc", "Cs") or c in "\ufffe\uffff" for c in policy.name):
            yield Problem(f"{field}.name", say("Must not contain control characters."))
        yield from _under(field, _policy_problems(case, policy))


def _review_problems(case: Case, trial: Trial) -> Iterator[Problem]:
    review = review_interval(case, trial)
    records = case.horizon / min(review, year_length(case) or review) * max(len(fished_stocks(case)), 1)
    if case.model.is_discrete and review % 1:
        yield Problem("review", say("Must be a whole number."))
    elif review > case.horizon:
        yield Problem("review", say("Must not be more than the horizon, {limit}.", limit=case.horizon))
    elif case.horizon / review > MAX_REVIEWS:
        message = say(
            "That makes more than {limit} reviews. Review less often, or shorten the horizon.",
            limit=MAX_REVIEWS,
        )
        yield Problem("review", message)
    elif trial.futures * records > _MAX_RECORDS:
        message = say(
            "With this many reviews there is room for {limit} futures. Use fewer, or shorten the horizon.",
            limit=int(_MAX_RECORDS / records),
        )
        yield Problem("futures", message)


def _policy_problems(case: Case, policy: Policy) -> Iterator[Problem]:
    schedule = policy_schedule(case, policy)
    fished = stocks_by_lever(case)
    for index, rule in enumerate(policy.rules):
        earlier = {other.lever for other in policy.rules[:index]}
        if rule.lever not in fished:
            yield from _under(f"rules.{index}", _lever_problems(case, rule.lever, list(fished)))
        elif rule.lever not in names_in(fished[rule.lever].formula):
            message = say(
                "{name} changes the catch only with time, so a rule cannot set it. "
                "Give it a value or a schedule instead.",
                name=rule.lever,
            )
            yield Problem(f"rules.{index}.lever", message)
        elif catch_direction(case.model, rule.lever, case.given) < 0 and any(
            change.parameter == rule.lever and change.factor is not None and change.to is not None
            for change in schedule.changes
        ):
            message = say(
                "More of {name} means less fishing, so a schedule cannot multiply it while a rule sets it. "
                "Give the schedule a value instead of a factor.",
                name=rule.lever,
            )
            yield Problem(f"rules.{index}.lever", message)
        elif earlier.intersection(fished[rule.lever].levers):
            message = say("Another rule already sets the catch of {state}.", state=fished[rule.lever].state)
            yield Problem(f"rules.{index}.lever", message)
        yield from _under(f"rules.{index}", _rule_problems(rule))
    fields = [f"parameters.{name}" for name in policy.parameters]
    fields += [f"schedule.{index}.parameter" for index in range(len(schedule.own))]
    for field, change in zip(fields, [*schedule.levels, *schedule.own], strict=True):
        if change.to is None and any(rule.lever == change.parameter for rule in policy.rules):
            message = say(
                "A rule of this policy sets {name}, so only a window with an end can change it.",
                name=change.parameter,
            )
            yield Problem(field, message)
    if schedule.levels or schedule.own:
        yield from _change_problems(case, policy, schedule)


def _lever_problems(case: Case, lever: str, fished: list[str]) -> Iterator[Problem]:
    model = case.model
    if lever not in model.levers:
        yield unknown("lever", lever, fished)
    elif catch := model.parameters[lever].catch:
        message = say(
            "The catch of {name} is {formula}, which needs a value for {missing}.",
            name=lever,
            formula=catch.formula,
            missing=[name for name in model.parameters if name not in case.parameters],
        )
        yield Problem("lever", message)
    else:
        message = say(
            "{name} takes no catch, so a rule cannot set it. Give it a value or a schedule instead.",
            name=lever,
        )
        yield Problem("lever", message)


def _rule_problems(rule: Rule) -> Iterator[Problem]:
    for field in dict.fromkeys(name for names in RULE_FIELDS.values() for name in names):
        if field in RULE_FIELDS[rule.kind] and getattr(rule, field) is None:
            yield Problem(field, say("A value is missing."))
        elif field not in RULE_FIELDS[rule.kind] and getattr(rule, field) is not None:
            yield Problem(field, say("This kind of rule does not use it: leave it out."))
    if rule.max_F is not None and "F" in RULE_FIELDS[rule.kind]:
        yield Problem("max_F", say("This kind of rule does not use it: leave it out."))
    if rule.limit is not None and rule.trigger is not None and rule.limit > rule.trigger:
        message = say(
            "The limit, where fishing stops, must not be above the trigger, where it starts to be cut."
        )
        yield Problem("limit", message)


def _change_problems(case: Case, policy: Policy, schedule: PolicySchedule) -> Iterator[Problem]:
    """Yield the faults of the joined schedule, each under the policy's own entry."""
    names = list(policy.parameters)
    for problem in schedule_problems(schedule.changes, case.model, case.given, case.horizon):
        _, *path = problem.field.split(".")
        index = int(path[0]) - len(schedule.kept) if path else None
        if index is None:
            yield Problem("schedule" if schedule.own else f"parameters.{names[0]}", problem.message)
        elif index >= len(names):
            yield Problem(".".join(["schedule", str(index - len(names)), *path[1:]]), problem.message)
        elif index >= 0:
            yield Problem(f"parameters.{names[index]}", problem.message)
