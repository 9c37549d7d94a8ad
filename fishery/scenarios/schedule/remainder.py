"""The part of a schedule that is left at the horizon, for a scenario that continues from there."""

import math
from collections.abc import Iterator
from typing import Any

from models_core import Result
from models_core.definition import Change, Values, settling_time, snap_to_day, timetable_of, with_mortalities


def remaining_schedule(result: Result) -> tuple[Values, list[dict[str, Any]]]:
    """The levels that lasting changes have reached, and the rest of the schedule, timed from the horizon."""
    schedule, now = result.scenario.schedule or [], result.horizon
    changes = [later for change in schedule if change.to is not None for later in _windows(change, now)]
    lasting = with_mortalities([c for c in schedule if c.to is None], result.model, result.catchability)
    levels = {}
    for name in dict.fromkeys(change.parameter for change in lasting):
        own = [change for change in lasting if change.parameter == name]
        levels[name], rest = _lasting(own, result.parameters, now)
        changes += rest
    dumped = [change.model_dump(exclude_none=True) for change in changes]
    for change in dumped:
        for key in change.keys() & {"from", "to"}:
            change[key] = snap_to_day(change[key], result.model.year)
    return levels, dumped


def _shifted(change: Change, by: float, **more: Any) -> Change:
    """The change with its times counted from `by`, and any other fields replaced."""
    times = {"start": max(change.start - by, 0.0), "to": change.to and change.to - by}
    return change.model_copy(update=times | more)


def _windows(change: Change, now: float) -> Iterator[Change]:
    """The rest of a temporary change that is in force at `now`, and its repeats still to come."""
    assert change.to is not None
    if change.start >= now:
        yield _shifted(change, now)
        return
    repeats = math.ceil((now - change.start) / change.every - 1e-12) if change.every else 1
    since = now - (repeats - 1) * (change.every or 0)
    if change.to - since > 1e-12 * now:
        yield _shifted(change, since, every=None)
    if change.every:
        yield _shifted(change, since - change.every)


def _lasting(changes: list[Change], given: Values, now: float) -> tuple[float, list[Change]]:
    """One parameter's level at `now`, and its lasting changes from then on."""
    name, table = changes[0].parameter, timetable_of(changes)
    steps = list(zip(table.edges[:-1].tolist(), table.values(given)[name].tolist(), strict=True))
    left = [(time - now, value) for time, value in steps if time >= now]
    level = steps[-len(left) - 1][1]
    if not any(change.start < now <= settling_time([change]) for change in changes):
        return level, [_shifted(change, now) for change in changes if change.start >= now]
    rest = [Change.model_validate({"parameter": name, "value": value, "from": time}) for time, value in left]
    if changes[1:] or not rest[1:]:
        return level, rest
    phase = (changes[0].over or 0) / (changes[0].steps or 1)
    phased = {"value": left[-1][1], "steps": len(left), "over": len(left) * phase}
    return level, [rest[0].model_copy(update=phased)]
