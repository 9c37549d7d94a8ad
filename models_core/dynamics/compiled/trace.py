"""Follow a solution over a span of time, keeping its extremes and its integral."""

import math

from models_core.dynamics.cache import entry, inner
from models_core.dynamics.compiled.records import ABSENT, EXHAUSTED, MOVING, Array, Record
from models_core.dynamics.compiled.steps import advance, begin


@inner
def between(run: Record, state: int, share: float) -> float:
    """The cubic through the two ends of the last step, at a share of its length."""
    h, rise = run.t - run.t_before, run.u[state] - run.u_before[state]
    bend = (1 - share) * (h * run.g_before[state] - rise) - share * (h * run.g[state] - rise)
    return float(run.u_before[state] + share * (rise + (1 - share) * bend))


@inner
def clear(run: Record) -> None:
    for i in range(run.n):
        run.low[i] = run.high[i] = run.u[i]
        run.t_low[i], run.total[i] = run.t, 0.0


@inner
def _note(run: Record, state: int, u: float, t: float) -> None:
    run.high[state] = max(run.high[state], u)
    if u < run.low[state]:
        run.low[state], run.t_low[state] = u, t


@inner
def _watch(run: Record, i: int) -> None:
    h = run.t - run.t_before
    _note(run, i, run.u[i], run.t)
    if run.u[i] == ABSENT:
        return
    # Across a stiff step the rates at its ends are too noisy to shape a cubic.
    middle = 0.5 * (run.u_before[i] + run.u[i]) if run.stiff else between(run, i, 0.5)
    run.total[i] += h / 6 * (math.exp(run.u_before[i]) + 4 * math.exp(middle) + math.exp(run.u[i]))
    if run.g_before[i] * run.g[i] < 0.0 and not run.stiff:
        share = run.g_before[i] / (run.g_before[i] - run.g[i])
        _note(run, i, between(run, i, share), run.t_before + share * h)


@inner
def follow(run: Record, until: float, most_steps: int) -> int:
    while run.t < until:
        if run.steps >= most_steps:
            return EXHAUSTED
        ending = advance(run, until)
        if ending != MOVING:
            return ending
        for i in range(run.n):
            _watch(run, i)
    return MOVING


@entry
def trace(runs: Array, start: Array, times: Array, logs: Array) -> int:
    """Fill `logs[time, state]` as far as the solution goes, and return how it ended."""
    run = runs[0]
    run.steps = 0
    begin(run, start)
    clear(run)
    for row in range(len(times)):
        ending = follow(run, times[row], run.budget + row)
        if ending != MOVING:
            return ending
        for i in range(run.n):
            logs[row, i] = run.u[i]
    return MOVING
