"""Levenberg-Marquardt within bounds, on many starts or many data sets at once.

SciPy's optimisers take one problem at a time, and would spend nearly all of a bootstrap in Python. They
also stall in the valley of a depleted stock, where a millionth less capacity empties it.
"""

from collections.abc import Callable

import numpy as np

from models_core.dynamics.system import Floats
from models_core.fitting.observation_error.likelihood import Likelihood
from models_core.fitting.observation_error.linearization import Linearization, measure, triangles

# A point has converged when a full step promises to lower its cost by less than this.
CONVERGED = 1e-3
_LONGEST_STEP, _LEAST_DAMPING, _PATIENCE = 1.5, 1e-2, 10
# With a lift beyond this, the valley is too narrow for a second step to find it again.
_NARROW = 10
_ROWS_FOR_FREE = 200

Tick = Callable[[], None]


def descend(
    likelihood: Likelihood, starts: Floats, observed: Floats, tick: Tick, *, gain: float, rounds: int
) -> Linearization:
    """Each row goes on until it can expect less than `gain`. `observed` is one row, or one for each."""
    observed = np.broadcast_to(observed, (len(starts), observed.shape[-1]))
    spots = measure(likelihood, starts, observed)
    damping, idle = np.ones(len(starts)), np.zeros(len(starts), int)
    rows = np.flatnonzero(np.isfinite(spots.cost))
    for _ in range(rounds):
        rows = rows[(predicted_reduction(likelihood, spots[rows]) > gain) & (idle[rows] < _PATIENCE)]
        if not len(rows):
            break
        tick()
        here = spots[rows]
        step = _step(likelihood, here, damping[rows])
        trial = measure(likelihood, _in_valley(likelihood, here, step), observed[rows])
        # A step along a curved valley climbs its side. A second one comes back down, further on.
        worse = np.flatnonzero((trial.cost >= here.cost) & np.isfinite(trial.cost))
        if len(worse):
            again = trial.points[worse] + _step(likelihood, trial[worse], 4 * damping[rows[worse]] + 1)
            trial[worse] = measure(likelihood, again, observed[rows[worse]])
        gained, expected = here.cost - trial.cost, here.expected_gain(step)
        change = np.select([gained <= 0, gained < 0.25 * expected, gained > 0.6 * expected], [8, 2, 0.2], 1)
        damping[rows] = np.maximum(damping[rows] * change, 1e-4)
        idle[rows] = np.where(gained > gain, 0, idle[rows] + 1)
        spots[rows[gained > 0]] = trial[gained > 0]
    return spots


def predicted_reduction(likelihood: Likelihood, spots: Linearization) -> Floats:
    """What a full step should gain."""
    step = _newton(likelihood, spots, np.full(len(spots.cost), _LEAST_DAMPING))
    return np.where(np.isfinite(spots.cost), spots.expected_gain(step), np.inf)


def _step(likelihood: Likelihood, spots: Linearization, damping: Floats) -> Floats:
    step = _newton(likelihood, spots, damping)
    step /= np.maximum(np.abs(step).max(axis=1, keepdims=True) / _LONGEST_STEP, 1)
    # Stop at the first bound, as cutting one coordinate short would leave the valley.
    room = np.where(step > 0, likelihood.high - spots.points, spots.points - likelihood.low)
    share = np.where(np.abs(step) > room, room / np.maximum(np.abs(step), 1e-100), 1)
    return np.asarray(step * share.min(axis=1, keepdims=True))


def _outward(likelihood: Likelihood, points: Floats) -> Floats:
    """1 at an upper bound, -1 at a lower one, and otherwise 0."""
    return np.asarray((points >= likelihood.high - 1e-12) * 1.0 - (points <= likelihood.low + 1e-12))


def _newton(likelihood: Likelihood, spots: Linearization, damping: Floats) -> Floats:
    """The step, damped in the unknowns and in the stock's level. One that would leave its bound is held."""
    count, size = spots.points.shape
    brakes = np.zeros((count, size + 1, size + 1))
    brakes[:, :size, :size], brakes[:, size, :size] = np.eye(size), spots.lift
    system = np.concatenate([spots.root, np.sqrt(damping)[:, None, None] * brakes], axis=1)
    outward = _outward(likelihood, spots.points)
    held, step, rows = np.zeros((count, size), bool), np.zeros((count, size)), np.arange(count)
    for _ in range(2 * size):
        kept = np.repeat(np.c_[~held[rows], np.ones(len(rows))][:, None], 2 * size + 2, axis=1)
        kept[:, size + 1 : -1] = 1
        root = triangles(system[rows] * kept)
        step[rows] = -np.linalg.solve(root[:, :size, :size], root[:, :size, size:])[..., 0] * ~held[rows]
        left = np.einsum("rij,rj->ri", system[rows, :, :size], step[rows]) + system[rows, :, size]
        pull = np.einsum("rij,ri->rj", system[rows, :, :size], left)
        wrong = outward[rows] * np.where(held[rows], pull, step[rows]) > 0
        rows, first = rows[wrong.any(axis=1)], wrong[wrong.any(axis=1)].argmax(axis=1)
        if not len(rows):
            break
        held[rows, first] ^= True
    return np.where(outward * step > 0, 0, step)


def _in_valley(likelihood: Likelihood, spots: Linearization, step: Floats) -> Floats:
    """The step's end. In a narrow valley, one unknown moves until the level is as the step foresaw."""
    ends = spots.points + step
    lifts = np.where(_outward(likelihood, ends), 0, spots.lift)
    rows = np.flatnonzero(np.abs(lifts).max(axis=1) > _NARROW)
    if not len(rows):
        return ends
    pivot = np.eye(step.shape[1])[np.abs(lifts[rows]).argmax(axis=1)] * np.sign(lifts[rows])
    target = spots.level[rows] + (spots.lift * step)[rows].sum(axis=1)
    length, lift = np.abs(step[rows]).max(axis=1), np.abs(lifts[rows]).max(axis=1)
    reach, shift = np.minimum(length, 10 * length**2), np.zeros(len(rows))
    enough = np.maximum(1e-3 * np.minimum(length + np.abs(target - spots.level[rows]), 1) / lift, 1e-16)
    while len(open_ := np.flatnonzero(reach > enough)):
        # A few rows cost as much as a few hundred, so they try many places at once.
        count = int(np.clip(_ROWS_FOR_FREE // len(open_), 1, 63))
        tried = shift[open_, None] + reach[open_, None] * np.linspace(-1, 1, count + 2)[1:-1]
        points = ends[rows[open_], None] + tried[..., None] * pivot[open_, None]
        levels = likelihood.level(likelihood.course(points.reshape(-1, step.shape[1]))).reshape(tried.shape)
        reach[open_] /= count + 1
        shift[open_] += reach[open_] * (count - 2 * (levels > target[open_, None]).sum(axis=1))
    ends[rows] += shift[:, None] * pivot
    return ends
