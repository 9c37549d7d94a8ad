"""Gathers evidence along a solution: returns to a Poincaré section, and averages over windows of steps."""

import math

import numpy as np

from models_core.dynamics.cache import jit
from models_core.dynamics.compiled.integrator import interpolate, reset_statistics, restart
from models_core.dynamics.compiled.records import ABSENT, KEPT_RETURNS, MAX_LOOPS, Record
from models_core.dynamics.compiled.step_methods import trial_step


@jit
def is_negligible(run: Record, summary: Record, state: int, u: float) -> bool:
    return bool(u < math.log(summary.scale[state] * 0.3 * math.sqrt(run.tolerance)))


@jit
def choose_section(run: Record, monitor: Record) -> None:
    """Put the section midway in the range of the state that oscillated most with the least drift."""
    monitor.section, monitor.count, best = -1, 0, 0.0
    for i in range(run.n):
        score = min(monitor.rise[i], monitor.fall[i]) - abs(monitor.rise[i] - monitor.fall[i]) / 4
        if run.u[i] > ABSENT and monitor.extrema[i] >= 2 and score > best:
            monitor.section, monitor.level, best = i, 0.5 * (monitor.peak[i] + monitor.trough[i]), score


@jit
def record_return(run: Record, monitor: Record) -> bool:
    """If the last step crossed the section upwards, store the crossing, to the solver's accuracy."""
    section = monitor.section
    if section < 0 or not run.u_before[section] < monitor.level <= run.u[section]:
        return False
    low, high = 0.0, 1.0
    for _ in range(16):
        middle = 0.5 * (low + high)
        low, high = (middle, high) if interpolate(run, section, middle) < monitor.level else (low, middle)
    h = high * (run.t - run.t_before)
    trial_step(run, h)
    rest = (monitor.level - run.u_trial[section]) / run.g_trial[section]
    for k in range(min(monitor.count, KEPT_RETURNS - 1), 0, -1):
        monitor.times[k] = monitor.times[k - 1]
        for i in range(run.n):
            monitor.returns[k, i] = monitor.returns[k - 1, i]
    monitor.times[0] = run.t_before + h + rest
    for i in range(run.n):
        monitor.returns[0, i] = run.u_trial[i] + rest * run.g_trial[i]
    monitor.count += 1
    return True


@jit
def _mismatch(run: Record, summary: Record, monitor: Record, loops: int) -> float:
    """How far the solution is from repeating after `loops` returns, relative to its amplitude.

    A negligible state that changes by the same factor each time is left out and put in `monitor.lost`. That
    factor is its mean growth along the cycle.
    """
    times = monitor.times
    worst = abs(times[0] - 2 * times[loops] + times[2 * loops]) / (times[0] - times[loops]) / 10
    monitor.lost = 0
    for i in range(run.n):
        if run.u[i] == ABSENT:
            continue
        latest = monitor.returns[0, i] - monitor.returns[loops, i]
        earlier = monitor.returns[loops, i] - monitor.returns[2 * loops, i]
        top = monitor.peak[i] if monitor.extrema[i] >= 2 else run.u[i]
        drifts = abs(latest) > 100 * run.tolerance and abs(latest - earlier) < 0.02 * abs(latest)
        if drifts and is_negligible(run, summary, i, top):
            monitor.lost |= 1 << i
        else:
            swing = min(monitor.peak[i] - monitor.trough[i], 3.0) if monitor.extrema[i] >= 2 else 0.0
            worst = max(worst, max(abs(latest), abs(earlier) / 30) / (swing + 0.003))
    return float(worst)


@jit
def find_period(run: Record, summary: Record, monitor: Record) -> float:
    """The period, if the returns repeat and every negligible state is falling; otherwise zero."""
    close = 100 * run.tolerance
    for loops in range(1, min((monitor.count - 1) // 2, MAX_LOOPS) + 1):
        mismatch = _mismatch(run, summary, monitor, loops)
        if mismatch < close:
            rising = _skip_to_invasion(run, summary, monitor, loops)
            return 0.0 if rising else float(monitor.times[0] - monitor.times[loops])
        # Returns that close in from alternate sides would pass for a cycle of twice the period.
        if mismatch < math.sqrt(close):
            break
    return 0.0


@jit
def _skip_to_invasion(run: Record, summary: Record, monitor: Record, loops: int) -> bool:
    """Whether a negligible state is rising. If so, skip the periods in which it would stay negligible."""
    periods = math.inf
    for i in range(run.n):
        gain = monitor.returns[0, i] - monitor.returns[loops, i]
        if monitor.lost >> i & 1 and gain > 0.0:
            top = max(monitor.peak[i], run.u[i]) if monitor.extrema[i] >= 2 else run.u[i]
            periods = min(periods, np.floor((math.log(1e-6 * summary.scale[i]) - top) / gain))
    if 1 < periods < math.inf:
        for i in range(run.n):
            if monitor.lost >> i & 1:
                run.u[i] += periods * (monitor.returns[0, i] - monitor.returns[loops, i])
        monitor.count = 0
        restart(run)
    return periods < math.inf


@jit
def present_states(run: Record) -> int:
    states = 0
    for i in range(run.n):
        states |= (run.u[i] > ABSENT) << i
    return states


@jit
def open_window(run: Record, monitor: Record) -> None:
    reset_statistics(run)
    monitor.t = run.t
    for i in range(run.n):
        monitor.extrema[i] = monitor.rise[i] = monitor.fall[i] = 0.0


@jit
def update_window(run: Record, monitor: Record) -> None:
    for i in range(run.n):
        if run.u[i] > ABSENT and run.u_before[i] > ABSENT:
            change = run.u[i] - run.u_before[i]
            monitor.rise[i] += max(change, 0.0)
            monitor.fall[i] += max(-change, 0.0)
            run.low[i], run.high[i] = min(run.low[i], run.u[i]), max(run.high[i], run.u[i])
            run.total[i] += (run.u[i] - 0.5 * change) * (run.t - run.t_before)
            if run.g_before[i] > 0.0 >= run.g[i]:
                monitor.peak[i] = max(run.u[i], run.u_before[i])
                monitor.extrema[i] += 1
            elif run.g_before[i] < 0.0 <= run.g[i]:
                monitor.trough[i] = min(run.u[i], run.u_before[i])
                monitor.extrema[i] += 1


@jit
def vanishing_on_average(run: Record, summary: Record, monitor: Record) -> int:
    """The states that are negligible and falling, if all others have a steady mean; otherwise -1."""
    lost, decided = 0, True
    for i in range(run.n):
        if run.u[i] > ABSENT:
            mean = run.total[i] / (run.t - monitor.t)
            change, monitor.mean[i] = mean - monitor.mean[i], mean
            noise = 0.3 * (run.high[i] - run.low[i]) / math.sqrt(monitor.extrema[i] + 1)
            if is_negligible(run, summary, i, run.high[i]) and change < -noise:
                lost |= 1 << i
            elif not ((monitor.extrema[i] >= 16 and abs(change) <= noise) or abs(change) < 1e-13):
                decided = False
    return lost if decided and lost != present_states(run) else -1
