"""A policy joined to its scenario: the changes that result, and when it is reviewed."""

import math
from dataclasses import dataclass, replace

from models_core.definition.case import Case
from models_core.definition.policy import Policy, Trial
from models_core.definition.schedule import Change, with_mortalities
from models_core.policies.stocks import fished_stocks

MOST_REVIEWS = 1000


@dataclass(frozen=True)
class PolicySchedule:
    """Changes in three parts: the scenario's that stay, the policy's parameters, and its schedule.

    `closed` are the levers that share a catch with a ruled one, and make way for it. `replaced`
    are the parameters whose lasting changes in the scenario the policy does away with.
    """

    kept: list[Change]
    levels: list[Change]
    own: list[Change]
    closed: list[str]
    replaced: list[str]

    @property
    def changes(self) -> list[Change]:
        return [*self.kept, *self.levels, *self.own]


def policy_schedule(case: Case, policy: Policy) -> PolicySchedule:
    constants = [Change(parameter=name, value=value) for name, value in policy.parameters.items()]
    given = case.changes
    levels = with_mortalities(constants, case.model, case.catchability)
    own = with_mortalities(policy.schedule, case.model, case.catchability)
    ruled = {rule.lever for rule in policy.rules}
    named = ruled | {change.parameter for change in [*levels, *own] if change.to is None}
    shared = [stock.levers for stock in fished_stocks(case).values() if ruled.intersection(stock.levers)]
    closed = [lever for levers in shared for lever in levers if lever not in named]
    taken_over = {*ruled, *closed, *(change.parameter for change in levels)}
    kept = [change for change in given if change.to is not None or change.parameter not in taken_over]
    replaced = dict.fromkeys(change.parameter for change in given if change not in kept)
    return PolicySchedule(kept, levels, own, closed, list(replaced))


def unscheduled(case: Case) -> Case:
    """The case at the values given, with nothing changing over time."""
    scenario = case.scenario.model_copy(update={"schedule": None})
    return replace(case, scenario=scenario, parameters=case.given, timetable=None, opening={})


def year_of(case: Case) -> float | None:
    """The model's year, if the horizon can be counted in it."""
    year = case.model.year
    whole = year and not (case.model.is_discrete and year % 1)
    return year if year and whole and 2 <= case.horizon / year <= MOST_REVIEWS else None


def review_interval(case: Case, trial: Trial) -> float:
    """As given, or a year, or the power of ten that makes from ten to a hundred reviews."""
    round_number = 10.0 ** math.floor(math.log10(case.horizon) - 1)
    if case.model.is_discrete:
        round_number = 1 if case.horizon <= MOST_REVIEWS else round_number
    return trial.review or year_of(case) or round_number
