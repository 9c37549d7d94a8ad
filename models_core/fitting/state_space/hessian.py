"""The Hessian in the hidden states: its Cholesky factor, its solves and the parts of its inverse that count.

The states are b = ln B and f = ln F at each point of the grid. The dynamics tie each point to the next, and a
year's catch ties its sixteen points together through one weighted sum, Z = Σ w·(b + f). As a band, the matrix
has 31 subdiagonals. Here the points are eliminated in order while z, the rest of the year's sum, is carried
along as a third state. That gives the same factor in 3-by-3 blocks, for a twentieth of the arithmetic, and it
gives the entries of the inverse, for which LAPACK has no routine.

References:
    Takahashi, Fagan and Chin (1973). Formation of a sparse bus impedance matrix and its application to short
    circuit study. Proceedings of the 8th PICA Conference: 63–69.
"""

import math

import numpy as np

from models_core.dynamics.cache import jit_entry
from models_core.dynamics.system import Floats

STEPS = 16


class Hessian:
    """A symmetric matrix of that form, factored. `log_determinant` is NaN unless it is positive definite.

    Args:
        entries: Its rows are the entries bb, bf, ff, bB, fB and fF at each point, where a capital is a state
            at the next point.
        weights: Each point's w.
        sums: For each year, the factor of the term w·wᵀ.
    """

    def __init__(self, entries: Floats, weights: Floats, sums: Floats) -> None:
        self._weights = weights
        self._pivots, self._gains = np.empty((len(weights), 3)), np.empty((len(weights), 2, 3))
        self.log_determinant = float(_factor(entries, weights, sums, self._pivots, self._gains))

    def solve(self, sides: Floats) -> Floats:
        """Return the inverse times each of `sides`, [side, state, point]."""
        found = np.empty_like(sides)
        _solve(self._pivots, self._gains, self._weights, sides, found)
        return found

    def covariances(self) -> Floats:
        """Return those `entries` of the inverse, and the covariances of b and of f with their year's Z."""
        count = len(self._weights)
        found = np.empty((8, count))
        _invert(
            self._pivots, self._gains, self._weights, np.zeros((count + 1, 3, 3)), np.zeros((3, 3)), found
        )
        return found


@jit_entry
def _factor(entries: Floats, weights: Floats, sums: Floats, pivots: Floats, gains: Floats) -> float:
    """Store each pivot's inverse, and the `gains` by which its point depends on the next (b, f, z)."""
    bb = bf = ff = bz = fz = zz = total = 0.0
    for j in range(len(weights)):
        if j % STEPS == 0:
            bz, fz, zz = 0.0, 0.0, sums[j // STEPS] if j // STEPS < len(sums) else 0.0
        w = weights[j]
        bb += entries[0, j] + w * (2 * bz + w * zz)
        bf += entries[1, j] + w * (bz + fz + w * zz)
        ff += entries[2, j] + w * (2 * fz + w * zz)
        determinant = bb * ff - bf * bf
        if not (bb > 0 and 0 < determinant < math.inf):
            return math.nan
        total += math.log(determinant)
        pivots[j, 0], pivots[j, 1], pivots[j, 2] = ff / determinant, -bf / determinant, bb / determinant
        goes_on = 1.0 if (j + 1) % STEPS else 0.0
        of_b = (entries[3, j], 0.0, goes_on * (bz + w * zz))
        of_f = (entries[4, j], entries[5, j], goes_on * (fz + w * zz))
        for k in range(3):
            gains[j, 0, k] = -pivots[j, 0] * of_b[k] - pivots[j, 1] * of_f[k]
            gains[j, 1, k] = -pivots[j, 1] * of_b[k] - pivots[j, 2] * of_f[k]
        bb = of_b[0] * gains[j, 0, 0] + of_f[0] * gains[j, 1, 0]
        bf = of_b[0] * gains[j, 0, 1] + of_f[0] * gains[j, 1, 1]
        bz = of_b[0] * gains[j, 0, 2] + of_f[0] * gains[j, 1, 2]
        ff, fz = of_f[1] * gains[j, 1, 1], of_f[1] * gains[j, 1, 2]
        zz += of_b[2] * gains[j, 0, 2] + of_f[2] * gains[j, 1, 2]
    return total


@jit_entry
def _solve(pivots: Floats, gains: Floats, weights: Floats, sides: Floats, found: Floats) -> None:
    for side in range(len(sides)):
        b = f = z = 0.0
        for j in range(len(weights)):
            z = z if j % STEPS else 0.0
            rb, rf = sides[side, 0, j] + b + weights[j] * z, sides[side, 1, j] + f + weights[j] * z
            found[side, 0, j] = pivots[j, 0] * rb + pivots[j, 1] * rf
            found[side, 1, j] = pivots[j, 1] * rb + pivots[j, 2] * rf
            b, f = gains[j, 0, 0] * rb + gains[j, 1, 0] * rf, gains[j, 0, 1] * rb + gains[j, 1, 1] * rf
            z += gains[j, 0, 2] * rb + gains[j, 1, 2] * rf
        b = f = z = 0.0
        for j in range(len(weights) - 1, -1, -1):
            for state in range(2):
                found[side, state, j] += (
                    gains[j, state, 0] * b + gains[j, state, 1] * f + gains[j, state, 2] * z
                )
            b, f = found[side, 0, j], found[side, 1, j]
            z = weights[j] * (b + f) + z if j % STEPS else 0.0


@jit_entry
def _invert(
    pivots: Floats, gains: Floats, weights: Floats, cov: Floats, ahead: Floats, found: Floats
) -> None:
    """Fill `cov` with the covariance of (b, f, z) at each point, last first, and read `found` off it."""
    for j in range(len(weights) - 1, -1, -1):
        w, goes_on = weights[j], 1.0 if (j + 1) % STEPS else 0.0
        for row in range(2):
            for k in range(3):
                ahead[row, k] = 0.0
                for i in range(3):
                    ahead[row, k] += gains[j, row, i] * cov[j + 1, i, k]
            for column in range(2):
                cov[j, row, column] = pivots[j, row + column]
                for k in range(3):
                    cov[j, row, column] += ahead[row, k] * gains[j, column, k]
            cov[j, row, 2] = cov[j, 2, row] = w * (cov[j, row, 0] + cov[j, row, 1]) + goes_on * ahead[row, 2]
        with_rest = w * (ahead[0, 2] + ahead[1, 2]) + cov[j + 1, 2, 2]
        cov[j, 2, 2] = w * (cov[j, 0, 2] + cov[j, 1, 2]) + goes_on * with_rest
        found[0, j], found[1, j], found[2, j] = cov[j, 0, 0], cov[j, 0, 1], cov[j, 1, 1]
        found[3, j], found[4, j], found[5, j] = ahead[0, 0], ahead[1, 0], ahead[1, 1]
    # The year's whole sum is (b, f, z) at a point times these factors, plus what is independent of them.
    b = f = z = 0.0
    for j in range(len(weights)):
        if j % STEPS == 0:
            b, f, z = 0.0, 0.0, 1.0
        for state in range(2):
            found[6 + state, j] = cov[j, state, 0] * b + cov[j, state, 1] * f + cov[j, state, 2] * z
        rb, rf = b + weights[j] * z, f + weights[j] * z
        b, f = gains[j, 0, 0] * rb + gains[j, 1, 0] * rf, gains[j, 0, 1] * rb + gains[j, 1, 1] * rf
        z += gains[j, 0, 2] * rb + gains[j, 1, 2] * rf
