"""Profiles along one parameter: its tipping points, the regions between them, and the limits to a change."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby, islice, pairwise
from typing import Literal

import numpy as np

from models_core.advice.study import Study, once_per_study
from models_core.advice.sweep import Sweep, declared_sweep
from models_core.definition.sections import Limit, Profile, Stretch, Swing, TippingPoint
from models_core.dynamics.attractors import with_remnants
from models_core.dynamics.classification import Outcome
from models_core.dynamics.compiled.records import CYCLE, UNSETTLED
from models_core.dynamics.outcomes import UNKNOWN, losses
from models_core.dynamics.system import Floats

_MAX_VALUES = 400
Direction = Literal["up", "down"]

_MAX_LIMITS_EACH_WAY = 4
# A change is abrupt if a state moves by this share of its usual size along the range.
_JUMP = 0.02


def tipping_points(study: Study) -> dict[str, list[TippingPoint]]:
    if study.system.period:
        return {name: _at_limits(study, name, profile) for name, profile in profiles(study).items()}
    return {name: declared_sweep(study, name).points for name in _varied(study)}


def _at_limits(study: Study, name: str, profile: Profile) -> list[TippingPoint]:
    """Return the limits as tipping points, for a repeating schedule, which has no equilibria to continue."""
    return [
        TippingPoint(
            value=limit.value,
            kind=limit.kind,
            state=study.system.values(study.explore({name: limit.value})[0]["mean"]),
            stable=True,
            states=limit.lost + limit.gained,
        )
        for limit in sorted(profile.limits, key=lambda limit: limit.value)
    ]


@once_per_study
def profiles(study: Study) -> dict[str, Profile]:
    return {name: _profile(study, declared_sweep(study, name)) for name in _varied(study)}


def _varied(study: Study) -> list[str]:
    names = dict.fromkeys([*study.model.levers, *(study.case.scenario.along or ())])
    return [name for name in names if name in study.system.parameters]


def _profile(study: Study, along: Sweep) -> Profile:
    swings = [
        Swing(
            value=value,
            lost=study.lost(found["lost"]),
            min=study.system.values(found["low"]),
            max=study.system.values(found["high"]),
        )
        for value, row in zip(along.values, along.outcomes, strict=True)
        for found in row
        if found["ending"] in (CYCLE, UNSETTLED)
        # With no branches to draw, even the least seasonal swing shows where the populations are.
        and (study.system.period or np.any(found["high"] > 1.02 * found["low"]))
    ]
    return Profile(
        low=along.axis.low,
        high=along.axis.high,
        log=along.axis.log,
        branches=along.branches,
        swings=swings,
        stretches=[] if study.model.is_real else stretches(study, along),
        limits=_limits(study, along),
    )


@once_per_study
def stretches(study: Study, along: Sweep) -> list[Stretch]:
    """Split the range by the outcome of the scenario's start, bisecting each gap in which it changes."""
    masks = dict(zip(along.values.tolist(), losses(along.outcomes[:, 0]).tolist(), strict=True))
    while len(masks) < _MAX_VALUES and len(middles := _middles(along, masks)):
        masks |= zip(
            middles.tolist(), losses(study.explore({along.axis.name: middles})).tolist(), strict=True
        )
    runs = [(mask, list(run)) for mask, run in groupby(sorted(masks), key=masks.__getitem__)]
    # Right beside a threshold the solver may run out of steps; that sliver is no region of its own.
    slivers = {v for mask, run in runs if mask == UNKNOWN and along.gap(run[0], run[-1]) < 1e-3 for v in run}
    values = sorted(masks.keys() - slivers) or sorted(masks)
    runs = [(mask, list(run)) for mask, run in groupby(values, key=masks.__getitem__)]
    edges = [along.edge(runs[k][1][-1], runs[k + 1][1][0]) for k in range(len(runs) - 1)]
    edges = [along.axis.low, *edges, along.axis.high]
    return [
        Stretch(low=edges[k], high=edges[k + 1], region=study.region(mask), lost=study.lost(mask))
        for k, (mask, _) in enumerate(runs)
    ]


def _middles(along: Sweep, masks: dict[float, int]) -> Floats:
    pairs = pairwise(sorted(masks))
    return np.array([(a + b) / 2 for a, b in pairs if masks[a] != masks[b] and not along.is_tight(a, b)])


@dataclass(frozen=True)
class _Position:
    """A value and its outcome. The states that are `gone` are exactly zero; other lost ones can return."""

    value: float
    outcome: Outcome
    gone: np.ndarray


def _limits(study: Study, along: Sweep) -> list[Limit]:
    """Move a parameter slowly each way from the settled system, to find what is lost and where it returns."""
    outcome, own = study.outcome, study.case.parameters[along.axis.name]
    if not outcome.is_bounded or study.model.is_real:
        return []
    here = _Position(own, outcome, (outcome.x == 0) & ((study.start == 0) | np.isfinite(outcome.collapse)))
    directions: tuple[Direction, ...] = ("up", "down")
    found = [
        _limit(study, along, direction, before, after)
        for direction in directions
        for before, after in islice(_changes(study, along, here, direction), _MAX_LIMITS_EACH_WAY)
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
    means = np.where(np.isfinite(means), means, 0)
    # A quantile is used because one extreme value along the range would hide every jump.
    usual = np.array([np.quantile(column[column > 0], 0.8) if column.any() else 0 for column in means.T])
    return bool(np.any(np.abs(after.mean - before.mean) > _JUMP * np.maximum(usual, before.mean)))


def _changes(
    study: Study, along: Sweep, here: _Position, direction: Direction
) -> Iterator[tuple[_Position, _Position]]:
    """Yield the positions on both sides of each change of outcome, as a parameter moves slowly one way.

    Each value starts from where the one before settled. A step that changes anything is halved, so that the
    size of the step is never itself what tips the system.
    """
    values = along.values
    ahead = deque(values[values > here.value] if direction == "up" else values[values < here.value][::-1])
    skipped = False
    while ahead and here.outcome.is_bounded:
        start = study.system.values(with_remnants(here.outcome, study.scale) * ~here.gone)
        outcome = Outcome.of(study.long_run.explore({along.axis.name: ahead[0], **start})[0], study.size)
        if outcome.behaviour == "undetermined":
            ahead.popleft()
            skipped = True
            continue
        point = along.point_between(here.value, ahead[0])
        changed = outcome.lost != here.outcome.lost or not outcome.is_bounded
        changed = changed or bool(point and point.stable and _jumps(along, here.outcome, outcome))
        if changed and not skipped and not along.is_tight(here.value, ahead[0]):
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
        here, skipped = there, False
