"""Follows a map to its long-run outcome: a discrete-time model, or the period map of a schedule."""

import math

from models_core.dynamics.cache import jit, jit_entry
from models_core.dynamics.compiled.extrapolation import RARE_DEPTH, depth, extrapolate, repeat_tolerance
from models_core.dynamics.compiled.integrator import reset_statistics, start_schedule
from models_core.dynamics.compiled.monitoring import open_window, vanishing_on_average
from models_core.dynamics.compiled.records import (
    ABSENT,
    CYCLE,
    EXHAUSTED,
    KEPT_ITERATES,
    MAX_PERIOD,
    MOVING,
    STEADY,
    UNSETTLED,
    Array,
    Record,
)
from models_core.dynamics.compiled.rounding import ending_of_drift
from models_core.dynamics.compiled.variational import AVERAGES, EXTREMES, apply_map

FIRST_WINDOW, LAST_WINDOW = 3, 16384


@jit
def _likeliest_period(run: Record, orbit: Record) -> int:
    """The number of iterations after which the orbit comes nearest to repeating, preferring fewer. A rare
    state need only change by the same factor each time."""
    best, least = 1, math.inf
    for iterates in range(1, min(orbit.count // 3, MAX_PERIOD) + 1):
        mismatch = 1e-9
        for i in range(run.n):
            before = orbit.history[(orbit.count - 1 - iterates) % KEPT_ITERATES, i]
            gap = 0.0 if before == run.u[i] else run.u[i] - before
            if gap and depth(run, run.high[i], i) > RARE_DEPTH:
                gap -= before - orbit.history[(orbit.count - 1 - 2 * iterates) % KEPT_ITERATES, i]
            mismatch = max(mismatch, abs(gap)) if math.isfinite(gap) else math.inf
        if mismatch * iterates**2 < least:
            best, least = iterates, mismatch * iterates**2
    return best


@jit
def _record_outcome(
    run: Record, schedule: Array, orbit: Record, monitor: Record, iterates: int, outcome: Record
) -> None:
    """Record the outcome, measured without its lost states over `iterates` iterations or until it repeats."""
    outcome.t, done, swings = orbit.elapsed + run.t, 0, False
    for i in range(run.n):
        run.u[i] = orbit.here[i] = ABSENT if iterates and monitor.lost >> i & 1 else run.u[i]
    reset_statistics(run)
    while done < iterates and apply_map(run, schedule, orbit, monitor, EXTREMES) == MOVING:
        done, gap = done + 1, 0.0
        for i in range(run.n):
            gap = max(gap, 0.0 if run.u[i] == orbit.here[i] else abs(run.u[i] - orbit.here[i]))
        if outcome.ending == CYCLE and iterates % done == 0 and gap < 10 * repeat_tolerance(run):
            break
    outcome.lost = 0
    for i in range(run.n):
        outcome.lost |= (run.high[i] == ABSENT) << i
        outcome.x[i] = math.exp(max(orbit.here[i], -690.0)) if orbit.here[i] > ABSENT else 0.0
        outcome.low[i], outcome.high[i] = math.exp(run.low[i]), math.exp(run.high[i])
        outcome.mean[i] = run.total[i] / (done * schedule[-1, 0]) if done else outcome.x[i]
        outcome.collapse[i] = run.collapse[i] if run.high[i] == ABSENT else math.nan
        swings = swings or run.high[i] - run.low[i] > 10 * repeat_tolerance(run)
    if outcome.ending == CYCLE and not swings:
        outcome.ending, done = STEADY, 0
        for i in range(run.n):
            outcome.low[i] = outcome.high[i] = outcome.mean[i] = outcome.x[i]
    outcome.period = done * schedule[-1, 0] if done else math.nan


@jit
def _follow_to_attractor(
    run: Record, schedule: Array, orbit: Record, monitor: Record, summary: Record, outcome: Record
) -> None:
    window, ending, iterates, extra_steps = FIRST_WINDOW, MOVING, 0, 0
    orbit.elapsed, orbit.h, orbit.stiff = 0.0, run.h, False
    for i in range(run.n):
        monitor.mean[i] = math.nan
    while ending == MOVING:
        open_window(run, monitor)
        orbit.count = 0
        while orbit.count < window and ending == MOVING:
            ending = apply_map(run, schedule, orbit, monitor, AVERAGES)
            orbit.h, orbit.stiff = run.h, run.stiff
            for i in range(run.n):
                orbit.history[orbit.count % KEPT_ITERATES, i] = run.u[i]
            orbit.count += 1
        if ending != MOVING:
            break
        monitor.t = -window * schedule[-1, 0]
        lost = vanishing_on_average(run, summary, monitor)
        iterates, extra_steps = _likeliest_period(run, orbit), extra_steps - run.steps
        ending = extrapolate(run, schedule, orbit, monitor, iterates)
        extra_steps += run.steps
        if ending == MOVING and lost >= 0 and run.steps - extra_steps >= run.patience:
            ending, iterates, monitor.lost = UNSETTLED, window // 2, lost
        elif ending == MOVING and run.steps >= run.max_steps:
            ending = EXHAUSTED
        window = min(window + window // 2, LAST_WINDOW)
    monitor.growing = 0
    if ending == CYCLE and iterates == 1 and run.step and len(schedule) == 1:
        ending = ending_of_drift(run, monitor, ending)
    outcome.growing = monitor.growing
    outcome.ending, work, run.steps = ending, run.steps + extra_steps, 0
    _record_outcome(run, schedule, orbit, monitor, iterates if ending <= UNSETTLED else 0, outcome)
    outcome.work = work + run.steps


@jit_entry
def solve_map_outcomes(
    work: tuple[Array, Array, Array, Array], schedule: Array, levels: Array, starts: Array, outcomes: Array
) -> None:
    run, orbit, monitor, summary = work[0][0], work[1][0], work[2][0], work[3][0]
    for row in range(len(starts)):
        start_schedule(run, schedule, levels[row], starts[row])
        _follow_to_attractor(run, schedule, orbit, monitor, summary, outcomes[row])
