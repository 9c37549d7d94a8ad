"""Applies a map once and propagates small perturbations through it, by the variational equation.

The map is one step of a discrete-time model, or the flow over one period of a schedule. For the Magnus
method, see Blanes, Casas, Oteo and Ros (2009), The Magnus expansion and some of its applications, Physics
Reports 470, 151-238.
"""

import math

from models_core.dynamics.cache import jit, jit_entry
from models_core.dynamics.compiled.integrator import (
    advance,
    enter_segment,
    has_absent,
    interpolate,
    start_schedule,
    update_statistics,
)
from models_core.dynamics.compiled.linear_algebra import assign, multiply
from models_core.dynamics.compiled.monitoring import present_states, update_window
from models_core.dynamics.compiled.records import ABSENT, EXHAUSTED, MOVING, ZERO, Array, Record, call

# What `apply_map` keeps track of.
AVERAGES, EXTREMES, TANGENT, EXPONENTS = (ZERO + k for k in range(4))


@jit
def _jacobian(run: Record, share: float, out: Array) -> None:
    """The Jacobian at a fraction of the last step: in logarithms among present states, plain among absent.

    The effect of absent states on present ones is left out, as it changes no multiplier.
    """
    n, u = run.n, run.u_trial
    for i in range(n):
        straight = run.u_before[i] + share * (run.u[i] - run.u_before[i]) if share else run.u_before[i]
        level = straight if run.step or run.stiff else interpolate(run, i, share)
        u[i] = ABSENT if run.u[i] == ABSENT else level
    call(run.step or run.log_jacobian, u, run.p, run.out)
    first = n if run.step else 2 * n
    for i in range(n):
        for j in range(n):
            out[i, j] = run.out[first + i * n + j] if min(u[i], u[j]) > ABSENT else 0.0
    if has_absent(run):
        for i in range(n):
            run.vector[i] = max(math.exp(u[i]), 1e-100)
        call(run.rates, run.vector, run.p, run.out)
        for i in range(n):
            for j in range(n):
                if max(u[i], u[j]) == ABSENT:
                    out[i, j] = run.out[n + i * n + j] + (run.step != 0 and i == j)


@jit
def _propagator(run: Record, orbit: Record, most: float) -> int:
    """Put the last step's propagator in `orbit.term`, by the Magnus method of order four. If it would stretch
    by more than exp(`most`), its k-th root is stored instead. Returns k."""
    n, h, omega = run.n, run.t - run.t_before, orbit.early
    _jacobian(run, 0.5 - math.sqrt(3) / 6, orbit.early)
    _jacobian(run, 0.5 + math.sqrt(3) / 6, orbit.late)
    multiply(n, orbit.late, orbit.early, orbit.term)
    multiply(n, orbit.early, orbit.late, orbit.product)
    norm, commutator = 0.0, 0.0 if run.stiff else math.sqrt(3) / 12 * h * h
    for i in range(n):
        row = 0.0
        for j in range(n):
            omega[i, j] = h / 2 * (omega[i, j] + orbit.late[i, j])
            omega[i, j] += commutator * (orbit.term[i, j] - orbit.product[i, j])
            row += abs(omega[i, j])
        norm = max(norm, row)
    repeats, halvings = 1, 0
    while norm > most * repeats and repeats < 1024:
        repeats *= 2
    while norm > 0.4 * repeats * 2.0**halvings and halvings < 200:
        halvings += 1
    scale = 1.0 / (repeats * 2.0**halvings)
    assign(n, orbit.term, omega, scale / 7, 1.0)
    for order in range(6, 0, -1):
        multiply(n, omega, orbit.term, orbit.product)
        assign(n, orbit.term, orbit.product, scale / order, 1.0)
    for _ in range(halvings):
        multiply(n, orbit.term, orbit.term, orbit.product)
        assign(n, orbit.term, orbit.product, 1.0, 0.0)
    return repeats


@jit
def _orthonormalise(n: int, orbit: Record) -> None:
    """Gram-Schmidt on the perturbations. One that has shrunk to zero restarts in another direction."""
    q = orbit.tangent
    for j in range(n):
        for retry in range(n + 1):
            for k in range(j):
                overlap = 0.0
                for i in range(n):
                    overlap += q[i, k] * q[i, j]
                for i in range(n):
                    q[i, j] -= overlap * q[i, k]
            length = 0.0
            for i in range(n):
                length = math.hypot(length, q[i, j])
            orbit.log_growth[j] += math.log(length)
            for i in range(n):
                q[i, j] = q[i, j] / length if length else 1.0 * (i == retry)
            if length:
                break


@jit
def _propagate_step(run: Record, orbit: Record, orthonormal: bool) -> None:
    repeats = 1
    if run.step:
        _jacobian(run, 0.0, orbit.term)
    else:
        repeats = _propagator(run, orbit, 8.0 if orthonormal else math.inf)
    for _ in range(repeats):
        multiply(run.n, orbit.term, orbit.tangent, orbit.product)
        assign(run.n, orbit.tangent, orbit.product, 1.0, 0.0)
        if orthonormal:
            _orthonormalise(run.n, orbit)


@jit
def apply_map(run: Record, schedule: Array, orbit: Record, monitor: Record, track: int) -> int:
    """Apply the map once. Time restarts at zero, so that short segments stay exact after many iterations."""
    run.t, run.h, run.stiff = 0.0, orbit.h, orbit.stiff
    before = present_states(run)
    for segment in range(len(schedule)):
        enter_segment(run, schedule, segment)
        while run.t < schedule[segment, 0]:
            ending = advance(run, schedule[segment, 0]) if run.steps < 2 * run.max_steps else EXHAUSTED
            if ending != MOVING:
                return ending
            if track == AVERAGES:
                update_window(run, monitor)
            elif track == EXTREMES:
                for i in range(run.n):
                    update_statistics(run, i)
            else:
                _propagate_step(run, orbit, track == EXPONENTS)
                for i in range(run.n):
                    orbit.top[i] = max(orbit.top[i], run.u[i])
    for i in range(run.n):
        if before >> i & 1 and run.u[i] == ABSENT:
            run.collapse[i] += orbit.elapsed
    orbit.elapsed, run.t = orbit.elapsed + run.t, 0.0
    return MOVING


@jit_entry
def propagate_perturbations(
    work: tuple[Array, Array, Array], schedule: Array, levels: Array, start: Array, iterates: int, track: int
) -> int:
    """Carry `orbit.tangent` through some iterations of the map, and return MOVING or an ending."""
    run, orbit = work[0][0], work[1][0]
    start_schedule(run, schedule, levels, start)
    orbit.elapsed, orbit.h, orbit.stiff = 0.0, run.h, False
    for _ in range(iterates):
        ending = apply_map(run, schedule, orbit, work[2][0], track)
        if ending != MOVING:
            return ending
    return MOVING
