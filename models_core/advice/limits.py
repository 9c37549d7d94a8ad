"""Move a parameter slowly from the settled system, see what is lost, then try to go back."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Literal

import numpy as np

from models_core.advice.study import Study
from models_core.advice.sweep import Sweep
from models_core.definition.sections import Limit
from models_core.dynamics.attractors import with_remnants
from models_core.dynamics.classification import Outcome

Direction = Literal["up", "down"]

MOST_EACH_WAY = 4
# A change is abrupt if a state moves by this share of the most that it ever is along the range.
JUMP = 0.02


@dataclass(frozen=True)
class _Position:
    """`gone` marks states that are truly zero. The other lost ones linger, and can come back."""

    value: float
    outcome: Outcome
    gone: np.ndarray


def limits(study: Study, along: Sweep) -> list[Limit]:
    outcome, own = study.outcome, study.case.parameters[along.axis.name]
    if not outcome.is_bounded or study.model.is_real:
        return []
    here = _Position(own, outcome, (outcome.x == 0) & ((study.start == 0) | np.isfinite(outcome.collapse)))
    directions: tuple[Direction, ...] = ("up", "down")
    found = [
        _limit(study, along, direction, before, after)
        for direction in directions
        for before, after in islice(_changes(study, along, here, direction), MOST_EACH_WAY)
    ]
    return sorted(found, key=lambda limit: abs(limit.value - own))


def _limit(study: Study, along: Sweep, direction: Direction, before: _Position, after: _Position) -> Limit:
    value, point = along.edge(before.value, after.value), along.point_between(before.value, after.value)
    abrupt = _jumps(along, before.outcome, after.outcome)
    returns_at: float | None = None if after.gone.sum() > before.gone.sum() else value
    if abrupt and returns_at is not None:
        back = _changes(study, along, after, "down" if direction == "up" else "up")
        undone = (along.edge(a.value, b.value) for a, b in back if b.outcome.lost == before.outcome.lost)
        returns_at = next(undone, None) if after.outcome.is_bounded else None
    # A repeating schedule has no equilibria to continue, but a species that fades out is the same event.
    fades = study.system.period and not abrupt
    return Limit(
        value=value,
        direction=direction,
        kind=point.kind if point else "transcritical" if fades else "other",
        region=study.region(after.outcome.lost),
        lost=study.lost(after.outcome.lost & ~before.outcome.lost),
        gained=study.lost(before.outcome.lost & ~after.outcome.lost),
        abrupt=abrupt,
        returns_at=returns_at,
    )


def _jumps(along: Sweep, before: Outcome, after: Outcome) -> bool:
    if not after.is_bounded:
        return True
    means = along.outcomes["mean"][..., : len(before.mean)].reshape(-1, len(before.mean))
    # A quantile, for one extreme value along the range would hide every jump.
    usual = np.array([np.quantile(column[column > 0], 0.8) if column.any() else 0 for column in means.T])
    return bool(np.any(np.abs(after.mean - before.mean) > JUMP * np.maximum(usual, before.mean)))


def _changes(
    study: Study, along: Sweep, here: _Position, direction: Direction
) -> Iterator[tuple[_Position, _Position]]:
    """Each value starts from where the one before settled. A step that changes anything is halved,
    so that the size of the step is never itself what tips the system."""
    values = along.values
    ahead = deque(values[values > here.value] if direction == "up" else values[values < here.value][::-1])
    blurred = False
    while ahead and here.outcome.is_bounded:
        start = study.system.values(with_remnants(here.outcome, study.scale) * ~here.gone)
        outcome = Outcome.of(study.long_run.explore({along.axis.name: ahead[0], **start})[0], study.size)
        if outcome.behaviour == "undetermined":
            ahead.popleft()
            blurred = True
            continue
        point = along.point_between(here.value, ahead[0])
        changed = outcome.lost != here.outcome.lost or not outcome.is_bounded
        changed = changed or bool(point and point.stable and _jumps(along, here.outcome, outcome))
        if changed and not blurred and not along.is_tight(here.value, ahead[0]):
            ahead.appendleft((here.value + ahead[0]) / 2)
            continue
        there = replace(
            here,
            value=float(ahead.popleft()),
            outcome=outcome,
            gone=here.gone | np.isfinite(outcome.collapse),
        )
        if changed:
            yield here, there
        here, blurred = there, False
