"""The checks of a schedule."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from models_core.definition.errors import Problem, unknown
from models_core.definition.inputs import MAX_VALUE
from models_core.definition.model import Model
from models_core.definition.record import Values
from models_core.definition.schedule import Change, common_period, settling_time, timetable_of, windows
from models_core.language import say

MAX_WINDOWS = 50_000
MAX_PER_PERIOD = 500


def schedule_problems(
    changes: Sequence[Change], model: Model, given: Values, horizon: float
) -> list[Problem]:
    """The faults in a schedule whose efforts were already converted by `with_mortalities`."""
    own = [
        Problem(f"schedule.{index}.{problem.field}", problem.message)
        for index, change in enumerate(changes)
        for problem in _change_problems(change, model)
    ]
    if problems := own or list(_size_problems(changes, horizon)):
        return problems
    return [*_overlaps(changes), *_value_problems(changes, model, given)]


def _change_problems(change: Change, model: Model) -> Iterator[Problem]:
    parameters = {name: p for name, p in model.parameters.items() if p.value is not None}
    if change.parameter not in parameters:
        efforts = [p.effort.effort for p in parameters.values() if p.effort]
        yield unknown("parameter", change.parameter, [*parameters, *efforts])
    elif fault := model.sign_fault(change.parameter, change.factor if change.value is None else change.value):
        yield Problem("factor" if change.value is None else "value", fault)
    if (change.value is None) == (change.factor is None):
        yield Problem("value", say("Give either a value or a factor."))
    if change.to is not None and change.to <= change.start:
        yield Problem("to", say("Must end after it starts."))
    if change.every and change.to is None:
        yield Problem("to", say("A window that repeats needs an end."))
    elif change.every and change.to and change.to - change.start > change.every * (1 + 1e-12):
        yield Problem("to", say("The window is longer than the time between its repeats."))
    if (change.steps is None) != (change.over is None):
        yield Problem("steps", say("A phased change needs both its steps and the time they take."))
    elif change.steps and change.to is not None:
        yield Problem("steps", say("Only a lasting change can be phased in: leave out its end."))
    phase = change.over / change.steps if change.over and change.steps else None
    for field, time in {"from": change.start, "to": change.to, "every": change.every, "over": phase}.items():
        if model.is_discrete and time and time % 1:
            message = say(
                "This model moves in whole steps, so a change cannot start or end within one. "
                "For a closure of part of each step, multiply the fishing by the share left open."
            )
            yield Problem(field, message)


def _size_problems(changes: Sequence[Change], horizon: float) -> Iterator[Problem]:
    period, rate = common_period(changes) or 0, sum(1 / change.every for change in changes if change.every)
    if period * rate > MAX_PER_PERIOD:
        message = say(
            "The repeating windows seldom or never come round together, so there is no long run to judge. "
            "Make each repeat at a simple multiple of the shortest."
        )
        yield Problem("schedule", message)
    elif max(horizon, settling_time(changes)) * rate > MAX_WINDOWS:
        message = say(
            "The windows open more than {limit} times. Repeat them less often, or shorten the horizon.",
            limit=MAX_WINDOWS,
        )
        yield Problem("schedule", message)


def _overlaps(changes: Sequence[Change]) -> Iterator[Problem]:
    """The changes that give a parameter two values at once. Factors multiply, and so never conflict."""
    end = settling_time(changes) + (common_period(changes) or 0)
    values = [(index, change) for index, change in enumerate(changes) if change.value is not None]
    for (_, one), (index, other) in combinations(values, 2):
        if one.parameter != other.parameter or one.value == other.value:
            continue
        clash = one.start if one.to is other.to is None and one.start == other.start else None
        if one.to is not None and other.to is not None:
            both = np.vstack([windows(one, end), windows(other, end)])
            both = both[np.argsort(both[:, 0])]
            inside = both[1:, 0] < np.maximum.accumulate(both[:-1, 1]) - 1e-12 * end
            clash = float(both[1:, 0][inside][0]) if inside.any() else None
        if clash is not None:
            message = say(
                "At time {t}, {name} would be both {one} and {other}. "
                "Move one of the two changes, or give one as a factor.",
                t=float(f"{clash:.6g}"),
                name=one.parameter,
                one=one.value or 0,
                other=other.value or 0,
            )
            yield Problem(f"schedule.{index}.from", message)


def _value_problems(changes: Sequence[Change], model: Model, given: Values) -> Iterator[Problem]:
    with np.errstate(all="ignore"):
        values = timetable_of(changes).values(given)
    for index, change in enumerate(changes):
        field = f"schedule.{index}.{'factor' if change.value is None else 'value'}"
        if not np.abs(values[change.parameter]).max() <= MAX_VALUE:
            yield Problem(field, say("Must be at most {limit}.", limit=MAX_VALUE))
    for check in model.checks:
        if check.refuses and not model.evaluate(check.when, given, condition=True):  # noqa: SIM102
            if np.any(model.evaluate(check.when, given | values, condition=True)):
                yield Problem("schedule", check.message)
