"""Linear algebra for matrices so small that calling LAPACK would cost more than the work."""

import math

import numpy as np

from models_core.dynamics.cache import jit
from models_core.dynamics.compiled.records import Array, Record


@jit
def lu_factor(run: Record, size: int) -> bool:
    """LU-decompose `run.matrix` in place, with row pivoting. False if it is singular or not finite."""
    a = run.matrix
    for column in range(size):
        best = column
        for row in range(column + 1, size):
            if abs(a[row, column]) > abs(a[best, column]):
                best = row
        if not 0.0 < abs(a[best, column]) < math.inf:
            return False
        run.pivots[column] = best
        for j in range(size):
            a[column, j], a[best, j] = a[best, j], a[column, j]
        for row in range(column + 1, size):
            a[row, column] /= a[column, column]
            for j in range(column + 1, size):
                a[row, j] -= a[row, column] * a[column, j]
    return True


@jit
def lu_solve(run: Record, size: int) -> None:
    """Replace the right-hand side in `run.vector` by the solution, after `lu_factor`."""
    a, b = run.matrix, run.vector
    for row in range(size):
        other = run.pivots[row]
        b[row], b[other] = b[other], b[row]
        for j in range(row):
            b[row] -= a[row, j] * b[j]
    for row in range(size - 1, -1, -1):
        for j in range(row + 1, size):
            b[row] -= a[row, j] * b[j]
        b[row] /= a[row, row]


@jit
def gather(run: Record, offset: int, states: int) -> int:
    """Copy some states' block of the Jacobian at `run.out[offset:]` to `run.matrix`; return its size."""
    size = 0
    for i in range(run.n):
        if states >> i & 1:
            column = 0
            for j in range(run.n):
                if states >> j & 1:
                    run.matrix[size, column] = run.out[offset + i * run.n + j]
                    column += 1
            size += 1
    return size


@jit
def eigenvalues(run: Record, size: int) -> None:
    """Put the eigenvalues of `run.matrix` in `run.stages`: real parts in row 0, imaginary parts in row 1."""
    a, parts = run.matrix, run.stages
    finite = True
    for i in range(size):
        parts[0, i], parts[1, i] = a[i, i], 0.0
        for j in range(size):
            finite = finite and math.isfinite(a[i, j])
    if size == 2 and finite:
        half = 0.5 * (a[0, 0] + a[1, 1])
        square = 0.25 * (a[0, 0] - a[1, 1]) * (a[0, 0] - a[1, 1]) + a[0, 1] * a[1, 0]
        if square < 0.0:
            parts[0, 0] = parts[0, 1] = half
            parts[1, 0], parts[1, 1] = math.sqrt(-square), -math.sqrt(-square)
        else:
            large = half + math.copysign(math.sqrt(square), half)
            parts[0, 0] = large
            parts[0, 1] = (a[0, 0] * a[1, 1] - a[0, 1] * a[1, 0]) / large if large else 0.0
    elif size > 2 and finite:
        block = np.empty((size, size), np.complex128)
        for i in range(size):
            for j in range(size):
                block[i, j] = a[i, j]
        values = np.linalg.eigvals(block)
        for i in range(size):
            real = abs(values[i].imag) <= 1e-7 * abs(values[i].real)
            parts[0, i], parts[1, i] = values[i].real, 0.0 if real else values[i].imag


@jit
def multiply(n: int, a: Array, b: Array, out: Array) -> None:
    for i in range(n):
        for j in range(n):
            total = 0.0
            for k in range(n):
                total += a[i, k] * b[k, j]
            out[i, j] = total


@jit
def assign(n: int, out: Array, a: Array, times: float, diagonal: float) -> None:
    """Set `out` to a multiple of `a` plus a multiple of the identity."""
    for i in range(n):
        for j in range(n):
            out[i, j] = (times * a[i, j] if times else 0.0) + (diagonal if i == j else 0.0)
