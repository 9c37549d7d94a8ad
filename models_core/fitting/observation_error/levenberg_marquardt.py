"""The Levenberg-Marquardt method within bounds, on many starts or many data sets at once.

SciPy's optimisers take one problem at a time, and would spend nearly all of a bootstrap in Python. They
also stall in the valley of a depleted stock, where a millionth less capacity empties it.

References:
    Marquardt (1963). An algorithm for least-squares estimation of nonlinear parameters. Journal of the
    Society for Industrial and Applied Mathematics 11: 431–441.
"""

from collections.abc import Callable

import numpy as np

from models_core.dynamics.system import Floats
from models_core.fitting.observation_error.likelihood import Likelihood
from models_core.fitting.observation_error.linearization import Linearization, linearize

_LONGEST_STEP, _LEAST_DAMPING, _MAX_IDLE = 1.5, 1e-2, 10
# Where the level's gradient is steeper than this, a second step cannot find the valley again.
_NARROW = 10
# A batch of trajectories up to this size costs little more than a single one.
_CHEAP_BATCH = 200

# This is called before each step, so that the caller can report progress or stop the fit.
Tick = Callable[[], None]


def minimize(
    likelihood: Likelihood, starts: Floats, observed: Floats, tick: Tick, *, tolerance: float, max_steps: int
) -> Linearization:
    """Lower the cost from each start, until a step is predicted to gain less than `tolerance`.

    `observed` is one data set for all the starts, or a row for each.
    """
    observed = np.broadcast_to(observed, (len(starts), observed.shape[-1]))
    ends = linearize(likelihood, starts, observed)
    damping, idle = np.ones(len(starts)), np.zeros(len(starts), int)
    rows = np.flatnonzero(np.isfinite(ends.cost))
    for _ in range(max_steps):
        rows = rows[(predicted_reduction(likelihood, ends[rows]) > tolerance) & (idle[rows] < _MAX_IDLE)]
        if not len(rows):
            break
        tick()
        current = ends[rows]
        step = _step(likelihood, current, damping[rows])
        trial = linearize(likelihood, _corrected(likelihood, current, step), observed[rows])
        # A step along a curved valley climbs its side. A second one comes back down, further on.
        worse = np.flatnonzero((trial.cost >= current.cost) & np.isfinite(trial.cost))
        if len(worse):
            again = trial.points[worse] + _step(likelihood, trial[worse], 4 * damping[rows[worse]] + 1)
            trial[worse] = linearize(likelihood, again, observed[rows[worse]])
        gained, expected = current.cost - trial.cost, current.reduction(step)
        change = np.select([gained <= 0, gained < 0.25 * expected, gained > 0.6 * expected], [8, 2, 0.2], 1)
        damping[rows] = np.maximum(damping[rows] * change, 1e-4)
        idle[rows] = np.where(gained > tolerance, 0, idle[rows] + 1)
        ends[rows[gained > 0]] = trial[gained > 0]
    return ends


def predicted_reduction(likelihood: Likelihood, at: Linearization) -> Floats:
    """Return how much a full Gauss-Newton step from each point should lower its cost."""
    step = _gauss_newton(likelihood, at, np.full(len(at.cost), _LEAST_DAMPING))
    return np.where(np.isfinite(at.cost), at.reduction(step), np.inf)


def _step(likelihood: Likelihood, at: Linearization, damping: Floats) -> Floats:
    step = _gauss_newton(likelihood, at, damping)
    step /= np.maximum(np.abs(step).max(axis=1, keepdims=True) / _LONGEST_STEP, 1)
    # The whole step stops at the first bound, as cutting one coordinate short would leave the valley.
    room = np.where(step > 0, likelihood.high - at.points, at.points - likelihood.low)
    share = np.where(np.abs(step) > room, room / np.maximum(np.abs(step), 1e-100), 1)
    return np.asarray(step * share.min(axis=1, keepdims=True))


def _active_bounds(likelihood: Likelihood, points: Floats) -> Floats:
    """Return 1 where a coordinate is at its upper bound, -1 at its lower one, and otherwise 0."""
    return np.asarray((points >= likelihood.high - 1e-12) * 1.0 - (points <= likelihood.low + 1e-12))


def _gauss_newton(likelihood: Likelihood, at: Linearization, damping: Floats) -> Floats:
    """Return the Gauss-Newton step, damped both in the unknowns and in the stock's level.

    An active-set loop holds each unknown that is at a bound and would cross it.
    """
    count, size = at.points.shape
    penalty = np.zeros((count, size + 1, size + 1))
    penalty[:, :size, :size], penalty[:, size, :size] = np.eye(size), at.level_gradient
    system = np.concatenate([at.triangle, np.sqrt(damping)[:, None, None] * penalty], axis=1)
    outward = _active_bounds(likelihood, at.points)
    held, step, rows = np.zeros((count, size), bool), np.zeros((count, size)), np.arange(count)
    for _ in range(2 * size):
        kept = np.repeat(np.c_[~held[rows], np.ones(len(rows))][:, None], 2 * size + 2, axis=1)
        kept[:, size + 1 : -1] = 1
        upper = np.asarray(np.linalg.qr(system[rows] * kept, "r"))
        step[rows] = -np.linalg.solve(upper[:, :size, :size], upper[:, :size, size:])[..., 0] * ~held[rows]
        residuals = np.einsum("rij,rj->ri", system[rows, :, :size], step[rows]) + system[rows, :, size]
        gradient = np.einsum("rij,ri->rj", system[rows, :, :size], residuals)
        violated = outward[rows] * np.where(held[rows], gradient, step[rows]) > 0
        rows, first = rows[violated.any(axis=1)], violated[violated.any(axis=1)].argmax(axis=1)
        if not len(rows):
            break
        held[rows, first] ^= True
    return np.where(outward * step > 0, 0, step)


def _corrected(likelihood: Likelihood, at: Linearization, step: Floats) -> Floats:
    """Return the ends of the steps, corrected where they would leave a narrow valley.

    The unknown that moves the stock's level most is adjusted until the level is what the step predicted.
    """
    ends = at.points + step
    slopes = np.where(_active_bounds(likelihood, ends), 0, at.level_gradient)
    rows = np.flatnonzero(np.abs(slopes).max(axis=1) > _NARROW)
    if not len(rows):
        return ends
    pivot = np.eye(step.shape[1])[np.abs(slopes[rows]).argmax(axis=1)] * np.sign(slopes[rows])
    target = at.level[rows] + (at.level_gradient * step)[rows].sum(axis=1)
    length, slope = np.abs(step[rows]).max(axis=1), np.abs(slopes[rows]).max(axis=1)
    reach, shift = np.minimum(length, 10 * length**2), np.zeros(len(rows))
    enough = np.maximum(1e-3 * np.minimum(length + np.abs(target - at.level[rows]), 1) / slope, 1e-16)
    while len(pending := np.flatnonzero(reach > enough)):
        count = int(np.clip(_CHEAP_BATCH // len(pending), 1, 63))
        tried = shift[pending, None] + reach[pending, None] * np.linspace(-1, 1, count + 2)[1:-1]
        points = ends[rows[pending], None] + tried[..., None] * pivot[pending, None]
        trajectory = likelihood.trajectory(points.reshape(-1, step.shape[1]))
        levels = likelihood.level(trajectory).reshape(tried.shape)
        reach[pending] /= count + 1
        shift[pending] += reach[pending] * (count - 2 * (levels > target[pending, None]).sum(axis=1))
    ends[rows] += shift[:, None] * pivot
    return ends
