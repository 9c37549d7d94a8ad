"""The joint density of the hidden states and the observations, with the derivatives that Laplace needs.

Every term is a normal density of one residual: a step of b = ln B, a step of f = ln F, a year's catch, an
index value, or a prior on the first point. docs/methods/state-space.md gives the equations. The compiled
functions share this file because Numba's cache notices changes only in a function's own file.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from models_core.dynamics.cache import jit, jit_entry
from models_core.dynamics.system import Floats
from models_core.fitting.state_space.hessian import STEPS, Hessian
from models_core.fitting.state_space.observations import VAGUE_START, Observations
from models_core.fitting.state_space.parameters import (
    FIRST_Q,
    HALF_LOG_TAU,
    SIGMA_B,
    SIGMA_C,
    SIGMA_F,
    K,
    M,
    N,
    growth_rate_slope,
    log_growth_rate,
    of_indices,
)

Places = NDArray[np.intp]


class Terms(NamedTuple):
    """The terms of the density for one vector of parameters. A precision is one over a variance.

    A `direct` term observes one state at one point: the indices, and then the priors on the first b and f.
    """

    log_capacity: float
    r: float
    n: float
    variance: float
    f_precision: float
    f_steps: Floats
    catches: Floats
    catch_precision: float
    direct_states: Places
    direct_points: Places
    direct_means: Floats
    direct_precisions: Floats


class Model:
    """The observations with one vector of parameters."""

    def __init__(self, seen: Observations, logs: Floats) -> None:
        self.seen, self.logs, (log_q, log_sigma) = seen, logs, of_indices(logs)
        first, spread = zip(seen.first_depletion, VAGUE_START, strict=True)
        means = np.concatenate([seen.logs - log_q[seen.index_of], (first[0] + logs[K], first[1])])
        log_errors = np.concatenate([log_sigma[seen.index_of] + seen.errors, np.log(spread)])
        n, variance, f_variance, catch_variance = np.exp(logs[N : SIGMA_C + 1] * (1, 2, 2, 2))
        self.terms = Terms(
            logs[K], float(np.exp(log_growth_rate(logs))), n, variance, STEPS / f_variance, seen.f_steps,
            seen.catches, 1 / catch_variance, *seen.direct_places, means, np.exp(-2 * log_errors),
        )  # fmt: skip
        steps, caught = seen.points - 1, seen.catch_count
        spreads = steps * (logs[SIGMA_B] + logs[SIGMA_F] - math.log(STEPS)) + caught * logs[SIGMA_C]
        # The 2π of each state is left out, since Laplace's approximation takes it away again.
        self.constant = spreads + log_errors.sum() + (caught + len(seen.logs)) * HALF_LOG_TAU


class Density:
    """Minus the log density, `value`, at one path of the states [b or f, point], with its `gradient`.

    Attributes:
        steps: For each step of b, [part, point]: its residual, the growth and the fishing over the step, and
            the crowding, which is minus the derivative of that growth by b.
        weights: Each point's share of its year's catch.
        log_catches: The logarithm of the catch that the path gives in each year.
    """

    def __init__(self, model: Model, path: Floats) -> None:
        self.model, self.path, points = model, path, path.shape[1]
        self.steps, self.weights = np.empty((4, points - 1)), np.zeros(points)
        self.log_catches, self.gradient = np.empty(points // STEPS), np.zeros((2, points))
        self._entries, self._sums = np.zeros((2, 6, points)), np.zeros((2, points // STEPS))
        outputs = (self.steps, self.weights, self.log_catches, self.gradient, self._entries, self._sums)
        self.value = float(model.constant + _evaluate(*model.terms, path, *outputs))

    def hessian(self, exact: bool = True) -> Hessian:
        """Return the exact Hessian in the states, or Gauss and Newton's, which is never indefinite."""
        return Hessian(self._entries[int(exact)], self.weights, self._sums[int(exact)])


@jit_entry
def _evaluate(
    log_capacity: float, r: float, n: float, variance: float, f_precision: float, f_steps: Floats,
    catches: Floats, catch_precision: float, states: Places, points: Places, means: Floats,
    precisions: Floats, path: Floats, steps: Floats, weights: Floats, log_catches: Floats, gradient: Floats,
    entries: Floats, sums: Floats,
) -> float:  # fmt: skip
    """Return half the sum of the squared scores, and fill in the rest. `entries[1]` is the exact Hessian."""
    squares, precision = 0.0, STEPS / variance
    for j in range(len(weights) - 1):
        depletion, fished = path[0, j] - log_capacity, math.exp(path[1, j]) / STEPS
        grown = -r / STEPS * (math.expm1((n - 1) * depletion) / (n - 1) if n != 1 else depletion)
        crowding = r / STEPS - (n - 1) * grown
        b_step = path[0, j + 1] - path[0, j] - grown + fished + variance / (2 * STEPS)
        f_step, by_b = path[1, j + 1] - path[1, j] - f_steps[j], crowding - 1
        steps[0, j], steps[1, j], steps[2, j], steps[3, j] = b_step, grown, fished, crowding
        weights[j] = fished * math.exp(path[0, j])
        squares += precision * b_step**2 + f_precision * f_step**2
        gradient[0, j] += precision * b_step * by_b
        gradient[1, j] += precision * b_step * fished - f_precision * f_step
        gradient[0, j + 1], gradient[1, j + 1] = precision * b_step, f_precision * f_step
        for exact in range(2):
            entries[exact, 0, j] += precision * (by_b**2 + exact * b_step * (n - 1) * crowding)
            entries[exact, 1, j] = precision * by_b * fished
            entries[exact, 2, j] += precision * fished * (fished + exact * b_step) + f_precision
            entries[exact, 3, j], entries[exact, 4, j] = precision * by_b, precision * fished
            entries[exact, 5, j] = -f_precision
            entries[exact, 0, j + 1], entries[exact, 2, j + 1] = precision, f_precision
    for year in range(len(catches)):
        total, residual = 0.0, 0.0
        for j in range(year * STEPS, (year + 1) * STEPS):
            total += weights[j]
        log_catches[year] = math.log(total)
        if not math.isnan(catches[year]):
            residual = catches[year] - log_catches[year]
            squares += catch_precision * residual**2
            sums[0, year], sums[1, year] = catch_precision, catch_precision * (1 + residual)
        for j in range(year * STEPS, (year + 1) * STEPS):
            weights[j] /= total
            pull = catch_precision * residual * weights[j]
            gradient[0, j] -= pull
            gradient[1, j] -= pull
            for entry in range(3):
                entries[1, entry, j] -= pull
    for k in range(len(means)):
        state, j = states[k], points[k]
        squares += precisions[k] * (path[state, j] - means[k]) ** 2
        gradient[state, j] += precisions[k] * (path[state, j] - means[k])
        for exact in range(2):
            entries[exact, 2 * state, j] += precisions[k]
    return squares / 2


class Sensitivity:
    """How the density and half its log determinant change with the parameters, at the mode of the states.

    The derivative of ½ ln det H is that of ½ tr(Σ·H) with the covariance Σ held, so each term of H needs only
    the covariances of its own few states.

    Attributes:
        gradient: The derivative of Laplace's approximation by each parameter.
        shifts: The derivative of the mode by each parameter, [parameter, state, point].
    """

    def __init__(self, mode: Density, hessian: Hessian) -> None:
        terms, logs, index_of = mode.model.terms, mode.model.logs, mode.model.seen.index_of
        self.covariances = cov = hessian.covariances()
        # `mixed` is the derivative of the density's gradient by each parameter, and `by_path` is that of
        # ½ ln det H by the states.
        direct, mixed, by_path = np.zeros(len(logs)), np.zeros((len(logs), *mode.path.shape)), 0 * mode.path
        slope, residuals = growth_rate_slope(logs[N]), terms.catches - mode.log_catches
        _add_steps(*terms[:6], slope, mode.path, mode.steps, cov, direct, mixed, by_path)
        _add_catches(terms.catch_precision, residuals, mode.weights, cov, direct, mixed, by_path)
        _add_direct(index_of, *terms[-3:], mode.path, cov, direct, mixed)
        self.shifts = -hessian.solve(mixed)
        self.gradient = direct + self.shifts.reshape(len(logs), -1) @ by_path.ravel()


@jit
def _shape_slope(bent: float) -> float:
    """The derivative of (e^x − 1)/x."""
    if abs(bent) < 1e-4:
        return 0.5 + bent / 3
    return 1 / bent + math.expm1(bent) * (bent - 1) / bent**2


@jit_entry
def _add_steps(
    log_capacity: float, r: float, n: float, variance: float, f_precision: float, f_steps: Floats,
    slope: float, path: Floats, steps: Floats, cov: Floats, gradient: Floats, mixed: Floats, by_path: Floats,
) -> None:  # fmt: skip
    precision = STEPS / variance
    for j in range(steps.shape[1]):
        step, grown, fished, crowding = steps[0, j], steps[1, j], steps[2, j], steps[3, j]
        bb, bf, ff, bB, fB = cov[0, j], cov[1, j], cov[2, j], cov[3, j], cov[4, j]
        by_b, x = crowding - 1, path[0, j] - log_capacity
        # These are the covariances of the step's residual with b and f, and its variance.
        with_b, with_f = by_b * bb + fished * bf + bB, by_b * bf + fished * ff + fB
        spread = by_b * (with_b + bB) + fished * (with_f + fB) + cov[0, j + 1]
        bend = ((n - 1) * crowding * bb + fished * ff) / 2
        by_crowding = crowding * (with_b + (n - 1) * step * bb / 2)
        by_path[0, j] += precision * ((n - 1) * by_crowding + bend * by_b)
        by_path[1, j] += precision * fished * (with_f + bend + step * ff / 2)
        by_path[0, j + 1] += precision * bend
        # Each parameter moves the residual, and the logarithm of the crowding. A change of precision scales
        # the whole term, which is as if it moved the residual, but for the last line below.
        by_shape = n * r / STEPS * x**2 * _shape_slope((n - 1) * x) - slope * grown
        for place, of_step, of_crowding in (
            (M, -grown, 1.0),
            (K, grown - crowding, -n),
            (N, by_shape, slope + n * x),
            (SIGMA_B, variance / STEPS - 2 * step, 0.0),
        ):
            gradient[place] += precision * ((step + bend) * of_step + by_crowding * of_crowding)
            mixed[place, 0, j] += precision * (of_step * by_b + step * crowding * of_crowding)
            mixed[place, 1, j] += precision * of_step * fished
            mixed[place, 0, j + 1] += precision * of_step
        gradient[N] += precision * n * step * bb * crowding / 2
        gradient[SIGMA_B] += 1 + precision * (step**2 - spread)

        f_step = path[1, j + 1] - path[1, j] - f_steps[j]
        gradient[SIGMA_F] += 1 - f_precision * (f_step**2 + ff + cov[2, j + 1] - 2 * cov[5, j])
        mixed[SIGMA_F, 1, j] += 2 * f_precision * f_step
        mixed[SIGMA_F, 1, j + 1] -= 2 * f_precision * f_step


@jit_entry
def _add_catches(
    precision: float, residuals: Floats, weights: Floats, cov: Floats, gradient: Floats, mixed: Floats,
    by_path: Floats,
) -> None:  # fmt: skip
    for year in range(len(residuals)):
        residual, mean_own, of_sum = residuals[year], 0.0, 0.0
        if math.isnan(residual):
            continue
        # These are the weighted mean of the variances of b + f, and the variance of their weighted sum.
        for j in range(year * STEPS, (year + 1) * STEPS):
            mean_own += weights[j] * (cov[0, j] + 2 * cov[1, j] + cov[2, j])
            of_sum += weights[j] * (cov[6, j] + cov[7, j])
        gradient[SIGMA_C] += 1 - precision * (residual**2 + (1 + residual) * of_sum - residual * mean_own)
        for j in range(year * STEPS, (year + 1) * STEPS):
            own, with_sum = cov[0, j] + 2 * cov[1, j] + cov[2, j], cov[6, j] + cov[7, j]
            change = (
                mean_own - of_sum + 2 * (1 + residual) * (with_sum - of_sum) - residual * (own - mean_own)
            )
            for state in range(2):
                by_path[state, j] += precision * weights[j] * change / 2
                mixed[SIGMA_C, state, j] = 2 * precision * residual * weights[j]


@jit_entry
def _add_direct(
    index_of: Places, points: Places, means: Floats, precisions: Floats, path: Floats, cov: Floats,
    gradient: Floats, mixed: Floats,
) -> None:  # fmt: skip
    """Add the terms of the indices, and the prior on the first biomass, which moves with K."""
    for k in range(len(index_of)):
        j, q = points[k], FIRST_Q + index_of[k]
        sigma, residual = q + (len(gradient) - FIRST_Q) // 2, means[k] - path[0, j]
        gradient[q] -= precisions[k] * residual
        gradient[sigma] += 1 - precisions[k] * (residual**2 + cov[0, j])
        mixed[q, 0, j] += precisions[k]
        mixed[sigma, 0, j] += 2 * precisions[k] * residual
    gradient[K] += precisions[-2] * (means[-2] - path[0, 0])
    mixed[K, 0, 0] -= precisions[-2]
