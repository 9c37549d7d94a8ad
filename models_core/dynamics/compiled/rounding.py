"""Tells a rate that is zero from one that only rounds to zero, as 1 - tanh(x) and exp(-x) do for large x.

Such a rate seems to vanish over a whole stretch of states. So does one that `max` or `min` cuts off, but that
stretch ends at a corner, whereas a rate that rounds to zero fades in gradually.
"""

import math

from models_core.dynamics.cache import jit, jit_entry
from models_core.dynamics.compiled.integrator import has_absent, rates_at
from models_core.dynamics.compiled.records import ABSENT, EXHAUSTED, UNBOUNDED, Array, Record, call


@jit
def rounding_of(run: Record, state: int) -> float:
    """The largest per-capita rate that rounding could explain, by the last call of `log_jacobian`."""
    return float(1e-14 * run.out[run.n + state] + 1e-90)


@jit
def is_balanced(run: Record, state: int) -> bool:
    """Whether a state's gains and losses are equal to rounding, by the last call of `log_jacobian`."""
    return bool(abs(run.out[state]) <= rounding_of(run, state) < math.inf)


@jit
def _steepest_slope(run: Record, state: int) -> float:
    """The largest derivative of a state's per-capita rate at `run.u`, with respect to a present state."""
    call(run.log_jacobian, run.u, run.p, run.out)
    steepest = 0.0
    for j in range(run.n):
        slope = abs(run.out[(2 + state) * run.n + j])
        if run.u[j] > ABSENT and slope > steepest:
            steepest = slope
    return steepest


@jit
def _is_balanced_at(run: Record, state: int, along: int, shift: float) -> bool:
    for i in range(run.n):
        run.u_trial[i] = run.u[i]
    run.u_trial[along] += shift
    call(run.log_jacobian, run.u_trial, run.p, run.out)
    return is_balanced(run, state)


@jit
def _faded_sign(run: Record, state: int, along: int, side: float) -> float:
    """The sign of a state's rate if it fades away as the state `along` moves to this side; otherwise zero."""
    inside, outside = 0.25 * side, -0.25 * side
    if not (_is_balanced_at(run, state, along, inside) and _is_balanced_at(run, state, along, side)):
        return 0.0
    while _is_balanced_at(run, state, along, outside):
        outside *= 2.0
        if abs(outside) > 64.0:
            return 0.0
    for _ in range(26):
        middle = 0.5 * (inside + outside)
        if _is_balanced_at(run, state, along, middle):
            inside = middle
        else:
            outside = middle
    _is_balanced_at(run, state, along, outside - 1e-5 * side)
    rate = run.out[state]
    if not abs(rate) <= 1e3 * rounding_of(run, state) < math.inf:
        return 0.0
    # The kernels in logarithms give an absent state a tiny value, which may be all that there is to the rate.
    if has_absent(run):
        rates_at(run, run.u_trial)
        if run.out[state] == 0.0:
            return 0.0
    return math.copysign(1.0, rate)


@jit
def only_rounds_to_zero(run: Record) -> bool:
    """Whether the root at `run.u` is false, because one of its rates has merely faded."""
    for i in range(run.n):
        if run.u[i] > ABSENT and _steepest_slope(run, i) <= 1e5 * rounding_of(run, i):
            for j in range(run.n):
                for side in (1.0, -1.0):
                    if run.u[j] > ABSENT and _faded_sign(run, i, j, side):
                        return True
    return False


@jit_entry
def mark_false_roots(runs: Array, logs: Array, false: Array) -> None:
    run = runs[0]
    for row in range(len(logs)):
        for i in range(run.n):
            run.u[i] = logs[row, i]
        false[row] = only_rounds_to_zero(run)


@jit
def ending_of_drift(run: Record, monitor: Record, ending: int) -> int:
    """The true ending of a solution that seems to rest at `run.u`, less the states in `monitor.lost`.

    A state whose rate has only faded drifts on for ever, and joins `monitor.growing` or `monitor.lost`.
    """
    for i in range(run.n):
        if monitor.lost >> i & 1:
            run.u[i] = ABSENT
    for i in range(run.n):
        if run.u[i] == ABSENT:
            continue
        slope, drift = _steepest_slope(run, i), 0.0
        rate, rounding = run.out[i], rounding_of(run, i)
        if run.step and abs(rate) > max(1e-3 * slope, 1e3 * rounding, 1e-17):
            # A map stops where its steps round to nothing, though its rate may be far from any zero.
            drift = rate
        elif slope <= 1e5 * rounding:
            for side in (1.0, -1.0):
                sign = _faded_sign(run, i, i, side)
                if sign == -side:
                    return EXHAUSTED
                drift += sign
        if drift > 0.0:
            monitor.growing |= 1 << i
        elif drift < 0.0 and run.u[i] < math.log(run.typical[i]) - 2.0:
            monitor.lost |= 1 << i
    return UNBOUNDED if monitor.growing else ending
