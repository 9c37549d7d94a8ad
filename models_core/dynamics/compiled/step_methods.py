"""One trial step in logarithms: explicit Dormand-Prince 5(4), or the Rosenbrock method RODAS 4(3).

Both are described in Hairer, Nørsett and Wanner (1993) and Hairer and Wanner (1996), Solving Ordinary
Differential Equations I and II, 2nd edition, Springer.
"""

import math

import numpy as np

from models_core.dynamics.cache import jit
from models_core.dynamics.compiled.linear_algebra import lu_factor, lu_solve
from models_core.dynamics.compiled.records import ABSENT, Array, Record, call

# The last row gives the new state, whose rates are then the first stage of the next step.
EXPLICIT = np.array(
    [
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
EXPLICIT_ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])

_LAST = [1.221224509226641, 6.019134481288629, 12.53708332932089, -0.687886036105895]
STIFF_STATES = np.array(
    [
        [0, 0, 0, 0, 0],
        [1.544, 0, 0, 0, 0],
        [0.9466785280815826, 0.2557011698983284, 0, 0, 0],
        [3.314825187068521, 2.896124015972201, 0.9986419139977817, 0, 0],
        [*_LAST, 0],
        [*_LAST, 1],
    ]
)
STIFF_RATES = np.array(
    [
        [0, 0, 0, 0, 0],
        [-5.6688, 0, 0, 0, 0],
        [-2.430093356833875, -0.2063599157091915, 0, 0, 0],
        [-0.1073529058151375, -9.594562251023355, -20.47028614809616, 0, 0],
        [7.496443313967647, -10.24680431464352, -33.99990352819905, 11.7089089320616, 0],
        [8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054],
    ]
)
STIFF_DIAGONAL = 0.25


@jit
def growth_rates(run: Record, u: Array, g: Array) -> None:
    call(run.growth, u, run.p, g)
    for i in range(run.n):
        if u[i] == ABSENT:
            g[i] = 0.0


@jit
def _explicit_step(run: Record, h: float) -> None:
    k = run.stages
    for i in range(run.n):
        k[0, i] = run.g_before[i]
    for stage in range(6):
        for i in range(run.n):
            slope = 0.0
            for j in range(stage + 1):
                slope += EXPLICIT[stage, j] * k[j, i]
            run.u_trial[i] = run.u_before[i] + h * slope
        growth_rates(run, run.u_trial, run.g_trial)
        for i in range(run.n):
            k[stage + 1, i] = run.g_trial[i]
    for i in range(run.n):
        run.vector[i] = 0.0
        for j in range(7):
            run.vector[i] += h * EXPLICIT_ERROR[j] * k[j, i]


@jit
def _jacobian_norm(run: Record) -> float:
    """Put minus the Jacobian at the start of the step in `run.matrix`, and return its norm."""
    call(run.log_jacobian, run.u_before, run.p, run.out)
    norm = 0.0
    for i in range(run.n):
        row = 0.0
        for j in range(run.n):
            present = run.u_before[i] > ABSENT and run.u_before[j] > ABSENT
            run.matrix[i, j] = -run.out[(2 + i) * run.n + j] if present else 0.0
            row += abs(run.matrix[i, j])
        norm = max(norm, row)
    return norm


@jit
def _implicit_step(run: Record, h: float) -> None:
    k = run.stages
    _jacobian_norm(run)
    for i in range(run.n):
        run.matrix[i, i] += 1.0 / (STIFF_DIAGONAL * h)
        run.vector[i] = math.nan
    if not lu_factor(run, run.n):
        return
    for stage in range(6):
        for i in range(run.n):
            shift = run.vector[i] = 0.0
            for j in range(stage):
                shift += STIFF_STATES[stage, j] * k[j, i]
                run.vector[i] += STIFF_RATES[stage, j] / h * k[j, i]
            run.u_trial[i] = run.u_before[i] + shift
        growth_rates(run, run.u_trial, run.g_trial)
        for i in range(run.n):
            run.vector[i] += run.g_trial[i]
        lu_solve(run, run.n)
        for i in range(run.n):
            k[stage, i] = run.vector[i]
    for i in range(run.n):
        run.u_trial[i] += k[5, i]
    growth_rates(run, run.u_trial, run.g_trial)


@jit
def trial_step(run: Record, h: float) -> float:
    """Step from `u_before` to `u_trial`, and return the error as a multiple of the tolerance."""
    if run.stiff:
        _implicit_step(run, h)
    else:
        _explicit_step(run, h)
    worst = 0.0
    for i in range(run.n):
        if run.u_before[i] > ABSENT:
            error = abs(run.vector[i]) / (run.tolerance + 1e-13 * abs(run.u_before[i]))
            if not (math.isfinite(error) and math.isfinite(run.g_trial[i])):
                return math.inf
            # Reject a step in which a population jumps from negligible to large between two stages.
            if run.u_trial[i] > run.u_before[i] + 5.0 and run.u_trial[i] > math.log(run.typical[i]) - 30.0:
                error = max(error, 8.0)
            worst = max(worst, error)
    return worst


@jit
def choose_method(run: Record) -> None:
    """Go implicit when stability limits the step and a much longer implicit step succeeds."""
    limited = run.h * _jacobian_norm(run) > 1.0
    if run.stiff or not limited:
        run.stiff = limited
        return
    run.stiff = True
    if trial_step(run, 6.0 * run.h) <= 1.0:
        run.h *= 6.0
    else:
        run.stiff = False
