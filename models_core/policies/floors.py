"""The floors of an evaluation: where the default ones come from, and which falls no policy can avoid.

A default floor is the objective's limit times a species' unfished level. Where a future falls under it even
with no fishing, a policy is held to a rebuilding standard instead: it may take twice as long to recover.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from models_core.advice.objective import limits_of
from models_core.advice.study import Flags, Study
from models_core.definition.errors import ComputationError
from models_core.definition.futures import FloorBasis, Unavoidable
from models_core.definition.policy import Policy, Trial
from models_core.definition.record import Values
from models_core.dynamics.outcomes import UNKNOWN, losses
from models_core.dynamics.system import Floats
from models_core.policies.measures import Floor, FloorMonitor, probability
from models_core.policies.projection import OperatingModel, Progress, Projection
from models_core.policies.schedules import PolicySchedule, policy_schedule
from models_core.policies.time_grid import Snapshot

# Any fishing deepens a dip a little, and this much of that is not held against a policy.
_SLACK = 0.8


@dataclass(frozen=True)
class Floors:
    """Each species' floor at the scenario's own values (`levels`), and as it is `applied` in the futures."""

    levels: Values
    basis: dict[str, FloorBasis]
    applied: dict[str, Floor]
    unavoidable: dict[str, Unavoidable]


class _Baseline:
    """One species' course in the futures that policies are compared with, usually those with no fishing."""

    def __init__(self, monitor: FloorMonitor, start: Floats, horizon: float) -> None:
        self.monitor, self.start, self.horizon = monitor, start, horizon
        self.lowest, self.lowest_late = np.full((2, len(start)), np.inf)
        self.last_under = np.zeros(len(start))

    def record(self, t: float, total: Floats) -> None:
        if t >= self.monitor.since:
            self.lowest = np.minimum(self.lowest, total)
            self.last_under[(total < self.monitor.floor.level) | (total == 0)] = t
        if t >= self.horizon / 2:
            self.lowest_late = np.minimum(self.lowest_late, total)

    def allowance(self, review: float) -> Floor:
        """Return the floor, lowered for a time in the futures that fall here.

        A policy may take twice as long to recover, and fall twice as far on a logarithmic scale. If that time
        outlasts the horizon, a depleted stock must by then show part of the recovery that it makes here.
        """
        level, fell = self.monitor.floor.level, self.monitor.fell
        last = np.maximum(self.last_under, self.monitor.when)
        lowest = np.minimum(self.lowest, level)
        lowered = _SLACK * lowest * np.fmin(lowest / np.minimum(self.start, level), 1)
        rebuilds = fell & (self.lowest_late > self.start) & np.isfinite(self.lowest_late)
        return Floor(
            level,
            until=np.where(fell, last + np.maximum(last, review), 0),
            lowered=np.where(lowest > 0, lowered, np.nan),
            final=np.where(rebuilds, np.minimum(np.sqrt(self.start * self.lowest_late), level), np.nan),
        )

    def summary(self, fell: Flags) -> Unavoidable:
        last = float(np.median(np.maximum(self.last_under, self.monitor.when)[fell]))
        share = probability(fell, exact=len(fell) == 1)
        return Unavoidable(probability=share, until=last if last < self.horizon else None)


def floors_of(study: Study, operating: OperatingModel, trial: Trial, review: float, told: Progress) -> Floors:
    """Return the floors of a trial. `study` is the scenario with its schedule."""
    can_close, count = limits_of(study).apply, operating.count
    if trial.floors:
        given = {name: Floor(np.full(count, level)) for name, level in trial.floors.items()}
        baselines = _baselines(study, operating, trial, given, told) if can_close else {}
        return Floors(trial.floors, {}, given, _unavoidable(baselines, {}))
    limit, (usual, basis) = study.case.objective.limit, _usual_levels(study)
    # Each future is measured against its own level, as each draw is by the objective.
    own = _long_run_levels(study, _drawn(study, operating), count)
    lasts = {name: own.get(name, np.zeros(count)) > 0 for name in usual}
    plain = {name: Floor(np.full(count, limit * level)) for name, level in usual.items()}
    for name in (name for name in usual if basis[name] != "start"):
        is_known = lasts[name] & np.isfinite(own[name])
        plain[name] = Floor(limit * np.where(is_known, own[name], usual[name]))
    baselines = _baselines(study, operating, trial, plain, told)
    allowed = plain | {name: baseline.allowance(review) for name, baseline in baselines.items()}
    settled = max(float(np.max(allowed[name].until * lasts[name])) for name in allowed)
    for name, floor in allowed.items():
        if can_close and basis[name] == "unfished":
            # A future that loses the species even without fishing has no limit for it.
            allowed[name] = floor.where(lasts[name], Floor(np.full(count, np.nan)))
        else:
            # A loss is never excused here, but the start's transient is, for as long as it lasts elsewhere.
            wait = 0 if can_close else min(settled, study.case.horizon / 2)
            allowed[name] = floor.where(lasts[name], replace(plain[name], until=wait, lowered=0.0))
    levels = {name: limit * level for name, level in usual.items()}
    return Floors(levels, basis, allowed, _unavoidable(baselines, {} if can_close else lasts))


def _unavoidable(baselines: dict[str, _Baseline], among: Mapping[str, Flags]) -> dict[str, Unavoidable]:
    """Summarize the baselines' falls. For a species in `among`, only the futures flagged there count."""
    falls = {name: one.monitor.fell & among.get(name, True) for name, one in baselines.items()}
    return {name: baselines[name].summary(fell) for name, fell in falls.items() if fell.any()}


def _usual_levels(study: Study) -> tuple[Values, dict[str, FloorBasis]]:
    """Return the level of which each default floor is a share, and what that level is."""
    case, can_close = study.case, limits_of(study).apply
    starts = {name: sum(case.initial[s] for s in states) for name, states in case.model.members.items()}
    found: dict[str, tuple[float, FloorBasis]] = {}
    caught = {catch.state for lever in case.model.levers if (catch := case.model.parameters[lever].catch)}
    for name, (level,) in _long_run_levels(study, {}, 1).items():
        # Fishing may be what keeps an unfished species high, so its present level is no measure of health.
        if caught and not can_close and caught.isdisjoint(case.model.members[name]):
            continue
        if 0 < level < np.inf:
            found[name] = float(level), "unfished" if can_close else "long-run"
        elif starts[name] and not (can_close and level == 0):
            found[name] = starts[name], "start"
    # Without any floor, every policy would pass.
    if not found:
        names = list(limits_of(study).species or starts)
        found = {name: (starts[name], "start") for name in [n for n in names if starts[n]] or names}
    return {name: x for name, (x, _) in found.items()}, {name: basis for name, (_, basis) in found.items()}


def _drawn(study: Study, operating: OperatingModel) -> dict[str, Floats]:
    """Return each future's uncertain values, around the levels at which the schedule leaves them."""
    case, sample = study.case, operating.sample
    drawn = sample.values(sample.quantiles, {n: case.parameters[n] for n in case.opening}) if sample else {}
    return {name: np.asarray(values) for name, values in drawn.items() if np.ndim(values)}


def _long_run_levels(study: Study, drawn: dict[str, Floats], count: int) -> dict[str, Floats]:
    """Return each valued species' long-run mean: unfished or, where that is undefined, as it is fished.

    It is infinite where it grows without bound or cannot be told.
    """
    limits, rows = limits_of(study), count if drawn else 1
    if not limits.species:
        return {}
    if limits.apply:
        levels = limits.unfished(drawn, rows)
    else:
        found = study.explore(drawn)
        levels = np.where((losses(found) == UNKNOWN)[:, None], np.nan, limits.totals(found["mean"]))
    levels = np.broadcast_to(np.where(np.isnan(levels), np.inf, levels), (count, len(limits.species)))
    return dict(zip(limits.species, levels.T, strict=True))


def _baselines(
    study: Study, operating: OperatingModel, trial: Trial, floors: dict[str, Floor], told: Progress
) -> dict[str, _Baseline]:
    """Run the futures with all fishing closed or, where that is undefined, as the scenario stands."""
    case, schedule = study.case, policy_schedule(study.case, Policy(name=""))
    if limits_of(study).apply:
        kept = [change for change in case.changes if change.parameter not in study.fished]
        schedule = PolicySchedule(kept, [], [], closed=list(study.fished), replaced=[])
    projection = Projection(operating, schedule)
    found = {
        name: _Baseline(monitor, projection.start[:, monitor.columns].sum(axis=1), case.horizon)
        for name, monitor in floor_monitors(projection, floors, trial.floors_from).items()
    }
    for snapshot in _while_bounded(projection):
        for one in found.values():
            one.monitor.record(snapshot, continuous=not case.model.is_discrete)
            one.record(snapshot.t, snapshot.x[:, one.monitor.columns].sum(axis=1))
        told(snapshot.t / case.horizon)
    return found


def _while_bounded(projection: Projection) -> Iterator[Snapshot]:
    """Yield the snapshots for as long as they can be computed: it may be fishing that bounds a stock."""
    with suppress(ComputationError):
        yield from projection


def floor_monitors(projection: Projection, floors: dict[str, Floor], since: float) -> dict[str, FloorMonitor]:
    """Return a monitor of each species' floor in a projection."""
    case, seed = projection.operating.study.case, projection.operating.seed
    states, members = list(case.model.states), case.model.members
    return {
        name: FloorMonitor(
            floor, (since, case.horizon), [states.index(s) for s in members[name]], projection.noise, seed
        )
        for name, floor in floors.items()
    }
