"""The state-space production model in plain NumPy and SciPy: the peer of the benchmark, and a test's oracle.

It follows docs/methods/state-space.md for one index at the start of the year, and shares no code with the
product. It has LAPACK's banded Cholesky factor, warm starts and an exact gradient, and it makes one search
and no checks. A vector holds the logarithms of m, K, q, sigma_B, sigma_F, sigma and sigma_C, and then that of
n if it is estimated.
"""

import numpy as np
from scipy.linalg import LinAlgError, cho_solve_banded, cholesky_banded
from scipy.optimize import minimize

STEPS, WIDTH, TINY = 16, 32, 1e-20
ROWS, COLUMNS = np.tril_indices(WIDTH)


def normal(residuals, spread):
    return np.sum((residuals / spread) ** 2 / 2 + np.log(spread) + np.log(2 * np.pi) / 2)


class PlainModel:
    def __init__(self, catches, index):
        self.catches, self.index, self.years = np.log(catches), np.log(index), len(catches)
        self.dates, self.states = STEPS * np.arange(self.years), None

    def density(self, theta, u):
        """Return minus the log density, its gradient in the states, and the lower band of its Hessian."""
        m, K, _, sb, sf, si, sc, n = np.exp(np.append(theta, np.log(2))[:8])
        b, f, r = u[0::2], u[1::2], m / K * n ** (n / (n - 1))
        crowding, F = np.exp((n - 1) * (b[:-1] - theta[1])), np.exp(f[:-1])
        eb, ef = np.diff(b) - (r / (n - 1) * (1 - crowding) - F - sb**2 / 2) / STEPS, np.diff(f)
        parts = (F * np.exp(b[:-1]) / STEPS).reshape(self.years, STEPS)
        ec, ei = self.catches - np.log(parts.sum(axis=1)), self.index - theta[2] - b[self.dates]
        first = np.array([b[0] - theta[1], f[0]]) + 0.2234
        priors = [theta[5] - theta[3], theta[6] - theta[4], *(theta[7:] - np.log(2))]
        value = normal(eb, sb / STEPS**0.5) + normal(ef, sf / STEPS**0.5) + normal(ec, sc) + normal(ei, si)
        value += normal(first, 10) + normal(np.array(priors), 2)

        pb, pf, by_b, by_f = STEPS / sb**2, STEPS / sf**2, r * crowding / STEPS - 1, F / STEPS
        shares = parts / parts.sum(axis=1, keepdims=True)
        pull = (ec[:, None] * shares).ravel() / sc**2
        gradient, band = np.zeros(len(u), eb.dtype), np.zeros((WIDTH, len(u)), eb.dtype)
        both = np.repeat(shares, 2, axis=1)
        blocks = both[:, ROWS] * both[:, COLUMNS] * (1 + ec[:, None]) / sc**2
        band[ROWS - COLUMNS, COLUMNS + WIDTH * np.arange(self.years)[:, None]] = blocks
        gradient[0:-2:2] += pb * eb * by_b - pull
        gradient[1:-2:2] += pb * eb * by_f - pf * ef - pull
        gradient[2::2] += pb * eb
        gradient[3::2] += pf * ef
        gradient[2 * self.dates] -= ei / si**2
        gradient[:2] += first / 100
        band[0, 0:-2:2] += pb * (by_b**2 + eb * (n - 1) * (by_b + 1)) - pull
        band[0, 1:-2:2] += pb * by_f * (by_f + eb) + pf - pull
        band[1, 0:-2:2] += pb * by_b * by_f - pull
        band[2, 0:-2:2] += pb * by_b
        band[1, 1:-2:2] += pb * by_f
        band[2, 1:-2:2] -= pf
        band[0, 2::2] += pb
        band[0, 3::2] += pf
        band[0, 2 * self.dates] += 1 / si**2
        band[0, :2] += 1 / 100
        return value, gradient, band

    def mode(self, theta, u):
        """Return the mode of the states by Newton's method, with the density and the Hessian's factor."""
        (value, gradient, band), damping = self.density(theta, u), 0.0
        for _ in range(200):
            try:
                factor = cholesky_banded(np.vstack([band[:1] + damping, band[1:]]), lower=True)
                step = cho_solve_banded((factor, True), gradient)
                if not damping and step @ gradient < 1e-13:
                    return u, value, factor
                trial = self.density(theta, u - step)
                is_better = trial[0] < value + 1e-9
            except (LinAlgError, ValueError):
                is_better = False
            if is_better:
                u, (value, gradient, band), damping = u - step, trial, damping / 10 * (damping > 1e-3)
            else:
                damping = max(10 * damping, 1e-2)
        raise LinAlgError

    def objective(self, theta):
        """Return Laplace's approximation and its gradient. The density's derivatives are by complex steps."""
        if self.states is None:
            start = np.tile([theta[1] - np.log(2), np.log(0.8) + theta[0] - theta[1]], STEPS * self.years + 1)
        else:
            known, u, shifts = self.states
            start = u + shifts @ (theta - known)
        try:
            u, value, factor = self.mode(theta, start)
        except LinAlgError:
            return 1e6, np.zeros_like(theta)
        moved = theta + 1j * TINY * np.eye(len(theta))
        mixed = np.array([self.density(one, u + 0j)[1].imag / TINY for one in moved])
        shifts, inverse = -cho_solve_banded((factor, True), mixed.T), band_of_inverse(factor)
        self.states, inverse[0] = (theta, u, shifts), inverse[0] / 2
        along = (self.density(one, u + 1j * TINY * shift) for one, shift in zip(moved, shifts.T, strict=True))
        gradient = [(change + np.sum(inverse * band.imag) * 1j).imag / TINY for change, _, band in along]
        return value + np.log(factor[0]).sum() - len(u) * np.log(2 * np.pi) / 2, np.array(gradient)


def band_of_inverse(factor):
    """Return the band of a matrix's inverse from its banded Cholesky factor, by Takahashi's recursion."""
    band, window = np.zeros_like(factor), np.zeros((WIDTH, WIDTH))
    for j in reversed(range(factor.shape[1])):
        below = factor[1:, j] / factor[0, j]
        window[1:, 1:] = window[:-1, :-1].copy()
        window[0, 1:] = window[1:, 0] = -window[1:, 1:] @ below
        window[0, 0] = 1 / factor[0, j] ** 2 - below @ window[0, 1:]
        band[:, j] = window[0]
    return band


def plain_fit(catches, index, estimates_shape=False):
    """Return the least objective, the parameters' logarithms there, and their covariance."""
    model, capacity = PlainModel(catches, index), 4 * max(catches)
    start = np.log([np.mean(catches), capacity, max(index) / capacity, *[0.2] * 4, *[2] * estimates_shape])
    with np.errstate(all="ignore"):
        best = minimize(model.objective, start, jac=True, method="L-BFGS-B", options={"gtol": 1e-4})
    rows = [(model.objective(best.x + step)[1] - best.jac) / 1e-4 for step in 1e-4 * np.eye(len(start))]
    return best.fun, best.x, np.linalg.inv((np.array(rows) + np.transpose(rows)) / 2)
