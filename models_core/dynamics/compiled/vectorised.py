"""Solves many trajectories at once by Dormand-Prince 8(5,3), with one in each slot of a SIMD vector.

Each slot has its own step size, and takes the next scenario when it finishes. Errors are relative to each
population. Trajectories that are stiff, underflow or hit zero are left to the solver in logarithms. The
method is DOP853 of Hairer, Nørsett and Wanner (1993), Solving Ordinary Differential Equations I.
"""

import math

import numpy as np
from scipy.integrate import DOP853

from models_core.dynamics.cache import jit, jit_entry, jit_inline
from models_core.dynamics.compiled.records import VECTOR_WIDTH, Array, call

STAGES = DOP853.n_stages
# The last row gives the new state.
WEIGHTS = np.vstack([DOP853.A, DOP853.B])
FIFTH, THIRD = DOP853.E5.copy(), DOP853.E3.copy()
MAX_STEPS = 20_000
# This is lower than the usual 0.9, because on population cycles fewer rejected steps make up for it.
SAFETY = 0.7


@jit
def _aligned_zeros(rows: int) -> Array:
    """Zeros aligned to a cache line, which a vector would otherwise straddle at every load."""
    block = np.zeros(rows * VECTOR_WIDTH + 8)
    first = np.int64(block.ctypes.data) // -8 % 8
    return block[first : first + rows * VECTOR_WIDTH]


@jit_inline
def _stage(kernel: int, x: Array, p: Array, h: Array, k: Array, trial: Array, stage: int) -> None:
    call(kernel, trial if stage > 1 else x, p, k[stage - 1])
    for i in range(len(x)):
        slope = WEIGHTS[stage, 0] * k[0, i]
        for j in range(1, STAGES):
            if WEIGHTS[stage, j]:
                slope += WEIGHTS[stage, j] * k[j, i]
        trial[i] = x[i] + h[i] * slope


@jit
def _step(kernel: int, x: Array, p: Array, h: Array, k: Array, trial: Array) -> None:
    """Take one trial step. `x`, `trial` and each row of `k` hold VECTOR_WIDTH values for each state in turn.

    The stages are written out so that each one's weights are constants and its sum stays in registers. A loop
    over them is three times slower.
    """
    _stage(kernel, x, p, h, k, trial, 1)
    _stage(kernel, x, p, h, k, trial, 2)
    _stage(kernel, x, p, h, k, trial, 3)
    _stage(kernel, x, p, h, k, trial, 4)
    _stage(kernel, x, p, h, k, trial, 5)
    _stage(kernel, x, p, h, k, trial, 6)
    _stage(kernel, x, p, h, k, trial, 7)
    _stage(kernel, x, p, h, k, trial, 8)
    _stage(kernel, x, p, h, k, trial, 9)
    _stage(kernel, x, p, h, k, trial, 10)
    _stage(kernel, x, p, h, k, trial, 11)
    _stage(kernel, x, p, h, k, trial, 12)


@jit
def _errors(x: Array, h: Array, k: Array, trial: Array, errors: Array) -> None:
    """DOP853's combined error estimate for each value, made huge where the value left the safe range."""
    for i in range(len(x)):
        fifth, third = FIFTH[0] * k[0, i], THIRD[0] * k[0, i]
        for j in range(5, STAGES):
            fifth += FIFTH[j] * k[j, i]
            third += THIRD[j] * k[j, i]
        share = h[i] / (trial[i] + 1e-300)
        fifth, third = (fifth * share) ** 2, (third * share) ** 2
        error = fifth / math.sqrt(fifth + 0.01 * third + 1e-300)
        safe = (error < 1e100) & ((trial[i] > 1e-280) | ((trial[i] == 0.0) & (x[i] == 0.0)))
        errors[i] = error if safe else 1e100


@jit_entry
def solve_vectorised(
    kernel: int, parameters: Array, starts: Array, times: Array, tolerance: float, out: Array
) -> None:
    """Fill `out[scenario, time, state]`. A scenario that was abandoned has NaN at its last time."""
    count, n, m = len(starts), starts.shape[1], parameters.shape[1]
    x, trial, errors, h = _aligned_zeros(n), _aligned_zeros(n), _aligned_zeros(n), _aligned_zeros(n)
    k, p = _aligned_zeros(STAGES * n).reshape((STAGES, n * VECTOR_WIDTH)), _aligned_zeros(2 * m + 1)
    t, h_next, t_next, worst = _aligned_zeros(1), _aligned_zeros(1), _aligned_zeros(1), _aligned_zeros(1)
    scenario, row = np.full(VECTOR_WIDTH, -1), np.zeros(VECTOR_WIDTH, np.int64)
    deadline = np.zeros(VECTOR_WIDTH, np.int64)
    waiting = busy = steps = 0
    while True:
        for slot in range(VECTOR_WIDTH):
            if t[slot] < t_next[slot] and steps < deadline[slot] and h_next[slot] > 1e-13 * t[slot]:
                continue
            index = scenario[slot]
            if index >= 0 and t[slot] < t_next[slot]:
                out[index, -1, 0], row[slot] = math.nan, len(times)
            while index >= 0 and row[slot] < len(times) and times[row[slot]] <= t[slot]:
                for i in range(n):
                    out[index, row[slot], i] = x[i * VECTOR_WIDTH + slot]
                row[slot] += 1
            if index >= 0 and row[slot] == len(times):
                index, busy = -1, busy - 1
            if index < 0 and waiting < count:
                index, waiting, busy = waiting, waiting + 1, busy + 1
                for i in range(n):
                    x[i * VECTOR_WIDTH + slot] = starts[index, i]
                for i in range(m):
                    p[i * VECTOR_WIDTH + slot] = parameters[index, i]
                    p[(m + i) * VECTOR_WIDTH + slot] = 1.0 / parameters[index, i]
                t[slot], h_next[slot], row[slot] = 0.0, 1e-3 * times[-1] + 1e-300, 0
                deadline[slot] = steps + MAX_STEPS + len(times)
            scenario[slot] = index
            t_next[slot] = times[row[slot]] if index >= 0 else t[slot]
        if not busy:
            return
        steps += 1
        for i in range(n):
            for slot in range(VECTOR_WIDTH):
                h[i * VECTOR_WIDTH + slot] = min(h_next[slot], t_next[slot] - t[slot])
        _step(kernel, x, p, h, k, trial)
        _errors(x, h, k, trial, errors)
        for slot in range(VECTOR_WIDTH):
            worst[slot] = errors[slot]
        for i in range(1, n):
            for slot in range(VECTOR_WIDTH):
                worst[slot] = max(worst[slot], errors[i * VECTOR_WIDTH + slot])
        for i in range(n):
            for slot in range(VECTOR_WIDTH):
                at = i * VECTOR_WIDTH + slot
                x[at] = trial[at] if worst[slot] <= tolerance else x[at]
        for slot in range(VECTOR_WIDTH):
            accepted, clipped = worst[slot] <= tolerance, h[slot] < h_next[slot]
            # Three square roots are the eighth root, and unlike a power they vectorise.
            change = SAFETY * math.sqrt(math.sqrt(math.sqrt(tolerance / (worst[slot] + 1e-300))))
            wanted = h[slot] * min(max(change, 0.2), 4.0)
            arrived = t_next[slot] if clipped else t[slot] + h[slot]
            t[slot] = arrived if accepted else t[slot]
            h_next[slot] = max(wanted, h_next[slot]) if accepted & clipped else wanted
