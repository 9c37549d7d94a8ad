"""Linear algebra for matrices so small that calling LAPACK would cost more than the work."""

import math
from typing import Any

import numpy as np

from models_core.dynamics.cache import jit, jit_inline
from models_core.dynamics.compiled.records import Array, Record


@jit_inline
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


@jit_inline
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


@jit_inline
def _factor_and_solve(run: Record, size: Any) -> bool:
    if not lu_factor(run, size):
        return False
    lu_solve(run, size)
    return True


@jit_inline
def solve_linear(run: Record, size: int) -> bool:
    """`lu_factor` and, if it succeeds, `lu_solve`. A constant size lets the compiler unroll their loops."""
    if size == 1:
        return _factor_and_solve(run, np.int64(1))
    if size == 2:
        return _factor_and_solve(run, np.int64(2))
    return _factor_and_solve(run, np.int64(3)) if size == 3 else _factor_and_solve(run, size)


@jit_inline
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
def eigenvalues_of_three(run: Record) -> bool:
    """Find the `eigenvalues` of a 3 × 3 matrix by Cardano's formula, at a small part of LAPACK's cost.

    Returns False where rounding could matter: if two are close together, or one has a real part near zero.
    """
    a, parts, norm = run.matrix, run.stages, 0.0
    trace = minors = determinant = 0.0
    for i in range(3):
        j, k = (i + 1) % 3, (i + 2) % 3
        norm = max(norm, abs(a[i, 0]), abs(a[i, 1]), abs(a[i, 2]))
        trace += a[i, i]
        minors += a[j, j] * a[k, k] - a[j, k] * a[k, j]
        determinant += a[0, i] * (a[1, j] * a[2, k] - a[1, k] * a[2, j])
    # Measured from their mean, the eigenvalues are the roots of x³ - 3qx - 2r.
    mean = trace / 3
    q, r = mean * mean - minors / 3, mean**3 + (determinant - mean * minors) / 2
    discriminant = r * r - q**3
    if not (1e-40 < norm < 1e40 and abs(discriminant) > 1e-10 * norm**6):
        return False
    if discriminant < 0.0:
        angle = math.acos(r / math.sqrt(q**3))
        for i in range(3):
            parts[0, i], parts[1, i] = mean + 2 * math.sqrt(q) * math.cos((angle + 2 * math.pi * i) / 3), 0.0
    else:
        u = math.copysign((abs(r) + math.sqrt(discriminant)) ** (1 / 3), r)
        parts[0, 0], parts[1, 0] = mean + u + q / u, 0.0
        parts[0, 1] = parts[0, 2] = mean - (u + q / u) / 2
        parts[1, 1] = math.sqrt(0.75) * (u - q / u)
        parts[1, 2] = -parts[1, 1]
    return bool(min(abs(parts[0, 0]), abs(parts[0, 1]), abs(parts[0, 2])) > 1e-5 * norm)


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
