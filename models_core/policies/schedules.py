"""A policy joined to its scenario: the schedule that results, and the time between its reviews."""

import math
from dataclasses import dataclass, replace

from models_core.definition.case import Case
from models_core.definition.policy import Policy, Trial
from models_core.definition.schedule import Change, with_mortalities
from models_core.policies.stocks import fished_stocks

MAX_REVIEWS = 1000


@dataclass(frozen=True)
class PolicySchedule:
    """The changes under a policy: the scenario's that are `kept`, the policy's `levels` and its `own`.

    `closed` are the levers that share a catch with a ruled lever, and so must not fish. `replaced` are the
    parameters whose lasting changes in the scenario give way to the policy.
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
    """Join a policy's parameters and schedule to those of a resolved scenario, `case`.

    Example:
        >>> from models_core import resolve
        >>> halved = policy_schedule(resolve({"model": "river"}), Policy(name="Half", parameters={"E1": 0.5}))
        >>> [(change.parameter, change.value) for change in halved.changes]
        [('F1', 0.375)]
    """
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
    """Return the case at the values given, with nothing changing over time."""
    scenario = case.scenario.model_copy(update={"schedule": None})
    return replace(case, scenario=scenario, parameters=case.given, timetable=None, opening={})


def year_length(case: Case) -> float | None:
    """Return the length of the model's year, if the horizon holds from two to a thousand of them."""
    year = case.model.year
    whole = year and not (case.model.is_discrete and year % 1)
    return year if year and whole and 2 <= case.horizon / year <= MAX_REVIEWS else None


def review_interval(case: Case, trial: Trial) -> float:
    """Return the time between reviews: the `trial`'s own, or a year, or a power of ten that gives 10 to 100.

    Example:
        >>> from models_core import resolve
        >>> review_interval(resolve({"model": "river", "horizon": 5000}), Trial(policies=[]))
        100.0
    """
    round_number = 10.0 ** math.floor(math.log10(case.horizon) - 1)
    if case.model.is_discrete:
        round_number = 1 if case.horizon <= MAX_REVIEWS else round_number
    return trial.review or year_length(case) or round_number
