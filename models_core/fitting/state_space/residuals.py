"""One-step-ahead residuals: each observation against its prediction from those before it.

They come from a Kalman filter on the model linearised around the mode of its states. If the model is right,
they are independent and standard normal, which the differences from the smoothed path are not.

References:
    Thygesen et al. (2017). Validation of ecological state space models using the Laplace approximation.
    Environmental and Ecological Statistics 24: 317–339.
"""

import numpy as np

from models_core.dynamics.system import Floats
from models_core.fitting.state_space.density import Density
from models_core.fitting.state_space.hessian import STEPS

# A prediction with a greater standard deviation than this rests on the vague start, not on earlier data.
_UNINFORMED = 3.0


def one_step_residuals(mode: Density) -> tuple[Floats, Floats]:
    """Return the standardised residuals of the index values and of the catches. One with no past is NaN."""
    terms, path, seen = mode.model.terms, mode.path, mode.model.seen
    # The filter follows the departures from the mode of b, of f and of the year's log catch so far.
    misses = terms.direct_means - path[terms.direct_states, terms.direct_points]
    mean, covariance = np.append(misses[-2:], 0), np.diag(np.append(1 / terms.direct_precisions[-2:], 0))
    of_indices, of_catches = np.empty(len(seen.logs)), np.full(len(seen.catches), np.nan)

    def observe(state: int, miss: float, precision: float) -> float:
        nonlocal mean, covariance
        error, variance = miss - mean[state], covariance[state, state] + 1 / precision
        gain = covariance[state] / variance
        mean, covariance = mean + gain * error, covariance - variance * np.outer(gain, gain)
        return float(error / np.sqrt(variance)) if variance < _UNINFORMED**2 else np.nan

    moves = np.tile(np.eye(3), (seen.points - 1, 1, 1))
    moves[:, 0, 0], moves[:, 0, 1], moves[:, 2, :2] = (
        1 - mode.steps[3],
        -mode.steps[2],
        mode.weights[:-1, None],
    )
    drifts = -np.column_stack([mode.steps[0], np.diff(path[1]), np.zeros(len(moves))])
    noise = np.diag([terms.variance / STEPS, 1 / terms.f_precision, 0])
    waiting = list(np.argsort(seen.point_of, kind="stable")[::-1])
    for point in range(seen.points):
        if point and point % STEPS == 0:
            year = point // STEPS - 1
            if np.isfinite(miss := seen.catches[year] - mode.log_catches[year]):
                of_catches[year] = observe(2, miss, terms.catch_precision)
            mean[2] = covariance[2] = covariance[:, 2] = 0
        while waiting and seen.point_of[waiting[-1]] == point:
            place = waiting.pop()
            of_indices[place] = observe(0, misses[place], terms.direct_precisions[place])
        if point < len(moves):
            move = moves[point]
            mean, covariance = move @ mean + drifts[point], move @ covariance @ move.T + noise
    return of_indices, of_catches
