"""The adaptive integrator in logarithms, which also applies schedules and iterates discrete-time models."""

import math

from models_core.dynamics.cache import jit, jit_entry
from models_core.dynamics.compiled.records import (
    ABSENT,
    EXHAUSTED,
    MOVING,
    STALLED,
    UNBOUNDED,
    ZERO,
    Array,
    Record,
    call,
)
from models_core.dynamics.compiled.step_methods import choose_method, growth_rates, trial_step

LOG_UNBOUNDED = math.log(1e150)


@jit
def initialise(run: Record, start: Array) -> None:
    """Start at time zero. A state at zero that others feed is given a tiny positive value."""
    x = run.vector
    for i in range(run.n):
        x[i] = start[i]
        run.collapse[i] = math.nan
    for _ in range(0 if run.step else run.n):
        call(run.rates, x, run.p, run.out)
        rate = 1e-300
        for i in range(run.n):
            if start[i] > 0.0:
                rate = max(rate, abs(run.out[i]) / x[i], abs(run.out[run.n + i * run.n + i]))
        for i in range(run.n):
            if x[i] == 0.0 and run.out[i] > 0.0:
                x[i] = run.out[i] * 1e-13 / max(rate, 1e-3)
    for i in range(run.n):
        run.u[i] = math.log(x[i]) if x[i] > 0.0 else ABSENT
        run.u_checked[i] = math.nan
    run.t = 0.0
    restart(run)


@jit
def restart(run: Record) -> None:
    """Reset the rates and the step size after `run.u` was changed from outside."""
    growth_rates(run, run.u, run.g)
    rate = 1e-3
    for i in range(run.n):
        rate = max(rate, abs(run.g[i]))
    run.h = 0.02 / rate
    run.stiff = False


@jit
def has_absent(run: Record) -> bool:
    absent = False
    for i in range(run.n):
        absent = absent or run.u[i] == ABSENT
    return absent


@jit
def rates_at(run: Record, u: Array) -> None:
    for i in range(run.n):
        run.vector[i] = math.exp(u[i])
    call(run.rates, run.vector, run.p, run.out)


@jit
def enter_segment(run: Record, schedule: Array, segment: int) -> None:
    """Set the parameters from one row of the schedule: its end time, their scales, then their shifts."""
    count = schedule.shape[1] // 2
    for i in range(count):
        run.p[i] = schedule[segment, 1 + i] * run.levels[i] + schedule[segment, 1 + count + i]
    if run.step:
        return
    # The new values may feed a state that is at zero, as restocking does.
    fed = has_absent(run)
    while fed:
        rates_at(run, run.u)
        fed = False
        for i in range(run.n):
            if run.u[i] == ABSENT and run.out[i] > 1e-280:
                run.u[i], run.collapse[i], run.h, fed = math.log(run.out[i] * 1e-13), math.nan, 2e-15, True
    growth_rates(run, run.u, run.g)


@jit
def _discrete_step(run: Record) -> int:
    """Apply the map once. A state that reaches zero is dated, and stays there unless others feed it."""
    call(run.step, run.u, run.p, run.out)
    for i in range(run.n):
        run.u_trial[i] = run.out[i]
    if has_absent(run):
        rates_at(run, run.u)
    for i in range(run.n):
        if run.u[i] == ABSENT:
            run.u_trial[i] = math.log(run.out[i]) if run.out[i] > 0.0 else ABSENT
        if (abs(run.u_trial[i]) if run.real else run.u_trial[i]) > LOG_UNBOUNDED:
            run.g[i] = run.u_trial[i]
            return UNBOUNDED
        if math.isnan(run.u_trial[i]):
            return STALLED
    run.t += 1.0
    for i in range(run.n):
        if (run.u_trial[i] == ABSENT) != (run.u[i] == ABSENT):
            run.collapse[i] = run.t if run.u[i] > ABSENT else math.nan
        run.g[i], run.u[i] = run.u_trial[i] - run.u[i], run.u_trial[i]
    return MOVING


@jit
def falls_in_finite_time(run: Record, u: Array, state: int) -> bool:
    """Whether the state's per-capita losses grow without bound as it gets rare, as under a quota."""
    for i in range(run.n):
        run.u_trial[i] = u[i]
    run.u_trial[state] = min(u[state], 0.0) - 100.0
    call(run.growth, run.u_trial, run.p, run.g_trial)
    rare = run.g_trial[state]
    run.u_trial[state] -= 100.0
    call(run.growth, run.u_trial, run.p, run.g_trial)
    return bool(rare < 0.0 and run.g_trial[state] <= 1.5 * rare)


@jit
def _is_stuck(run: Record) -> bool:
    """Whether the steps since the last check made no progress, as when they straddle a division by zero."""
    stuck, run.t_elapsed = run.t_elapsed < 1e-6 * run.t, 0.0
    for i in range(run.n):
        stuck = stuck and (run.u[i] == ABSENT or abs(run.u[i] - run.u_checked[i]) < 1e-3)
        run.u_checked[i] = run.u[i]
    return bool(stuck)


@jit
def advance(run: Record, until: float) -> int:
    """Take one step, not past `until`, and return MOVING or an ending. A state that hits zero is dated."""
    run.t_before = run.t
    for i in range(run.n):
        run.u_before[i], run.g_before[i] = run.u[i], run.g[i]
    run.steps += 1
    if run.step:
        return _discrete_step(run)
    if run.steps % 1024 == 0 and _is_stuck(run):
        return STALLED
    if run.steps % 16 == 0:
        choose_method(run)
    for _ in range(400):
        h = min(run.h, until - run.t)
        error = trial_step(run, h)
        change = 0.9 * (error + 1e-10) ** (-0.25 if run.stiff else -0.2)
        if error <= 1.0:
            break
        run.h = h * max(change, 0.2)
    else:
        return STALLED
    run.t_elapsed += h
    if h == run.h:
        run.t += h
        run.h = h * min(change, 5.0)
    else:
        run.t = until
    for i in range(run.n):
        run.u[i], run.g[i] = run.u_trial[i], run.g_trial[i]
    for i in range(run.n):
        size, rate = (abs(run.u[i]), abs(run.g[i])) if run.real else (run.u[i], run.g[i])
        if size > LOG_UNBOUNDED or (rate * run.t > 1e13 and size > 40.0 and run.h < 1e-12 * run.t):
            return UNBOUNDED
        if run.real:
            continue
        if run.g[i] * run.t < -1e10 and run.h < 1e-9 * run.t and falls_in_finite_time(run, run.u, i):
            run.u[i], run.collapse[i] = ABSENT, run.t
            restart(run)
    return MOVING


@jit
def interpolate(run: Record, state: int, share: float) -> float:
    """One state's `u` at a fraction of the last step, by cubic Hermite interpolation."""
    h, rise = run.t - run.t_before, run.u[state] - run.u_before[state]
    bend = (1 - share) * (h * run.g_before[state] - rise) - share * (h * run.g[state] - rise)
    return float(run.u_before[state] + share * (rise + (1 - share) * bend))


@jit
def reset_statistics(run: Record) -> None:
    for i in range(run.n):
        run.low[i] = run.high[i] = run.u[i]
        run.t_low[i], run.total[i] = run.t, 0.0


@jit
def _update_extremes(run: Record, state: int, u: float, t: float) -> None:
    run.high[state] = max(run.high[state], u)
    if u < run.low[state]:
        run.low[state], run.t_low[state] = u, t


@jit
def update_statistics(run: Record, i: int) -> None:
    """Add the last step to a state's extremes and, by Simpson's rule, to its integral."""
    h = run.t - run.t_before
    _update_extremes(run, i, run.u[i], run.t)
    if run.step:
        run.total[i] += math.exp(run.u_before[i])
    if run.step or run.u[i] == ABSENT:
        return
    # Across a stiff step the rates at its ends are too noisy to shape a cubic.
    middle = 0.5 * (run.u_before[i] + run.u[i]) if run.stiff else interpolate(run, i, 0.5)
    run.total[i] += h / 6 * (math.exp(run.u_before[i]) + 4 * math.exp(middle) + math.exp(run.u[i]))
    if run.g_before[i] * run.g[i] < 0.0 and not run.stiff:
        share = run.g_before[i] / (run.g_before[i] - run.g[i])
        _update_extremes(run, i, interpolate(run, i, share), run.t_before + share * h)


@jit
def integrate(run: Record, until: float, max_steps: int) -> int:
    while run.t < until:
        if run.steps >= max_steps:
            return EXHAUSTED
        ending = advance(run, until)
        if ending != MOVING:
            return ending
        for i in range(run.n):
            update_statistics(run, i)
    return MOVING


@jit
def start_schedule(run: Record, schedule: Array, levels: Array, start: Array) -> None:
    for i in range(len(levels)):
        run.levels[i] = levels[i]
    for i in range(run.n):
        run.u[i] = 0.0
    run.steps = 0
    enter_segment(run, schedule, ZERO)
    initialise(run, start)


@jit
def _solve_at_times(run: Record, schedule: Array, first: int, times: Array, logs: Array) -> int:
    """Fill `logs[time, state]`. Steps end at every switch, so no segment is too short to take effect."""
    segment, repeats, period = ZERO, 0, schedule[-1, 0] - (schedule[first - 1, 0] if first else 0.0)
    for row in range(len(times)):
        while run.t < times[row]:
            switch = schedule[segment, 0] + (repeats * period if repeats else 0.0)
            ending = integrate(run, min(switch, times[row]), run.max_steps + row)
            if ending != MOVING:
                return ending
            if run.t >= switch:
                segment, repeats = (
                    (segment + 1, repeats) if segment + 1 < len(schedule) else (first, repeats + 1)
                )
                enter_segment(run, schedule, segment)
        for i in range(run.n):
            logs[row, i] = run.u[i]
    return MOVING


@jit_entry
def solve_logs(
    runs: Array,
    schedule: Array,
    first: int,
    levels: Array,
    starts: Array,
    times: Array,
    logs: Array,
    ends: Array,
) -> None:
    """Fill `logs[scenario, time, state]` as far as each solution goes, and record in `ends` how it ended. The
    schedule repeats from its row `first`. `runs` is left with the extremes of the last scenario."""
    run = runs[0]
    for row in range(len(starts)):
        start_schedule(run, schedule, levels[row], starts[row])
        reset_statistics(run)
        end = ends[row]
        end.ending = _solve_at_times(run, schedule, first, times, logs[row])
        end.t, end.work = run.t, run.steps
        for i in range(run.n):
            end.x[i], end.collapse[i] = math.exp(run.u[i]), run.collapse[i]
