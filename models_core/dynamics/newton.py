"""Newton's method from many starts at once, in NumPy."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from models_core.dynamics.system import Floats


class NewtonRuns(NamedTuple):
    """Where each start ended, the relative `length` of its last step and of the `previous` one, and whether
    its last Jacobian was `singular`. `steps` is the number that it took to converge, or 0 if it did not."""

    x: Floats
    length: Floats
    previous: Floats
    singular: NDArray[np.bool_]
    steps: NDArray[np.int64]


def newton_from_starts(
    equations: Callable[[Floats], tuple[Floats, Floats]],
    starts: Floats,
    size: Callable[[Floats], Floats],
    *,
    iterations: int,
    singular_below: float,
    longest: float = np.inf,
    stall_below: float = 0.0,
    limit: float = np.inf,
    floor: float = -np.inf,
) -> NewtonRuns:
    """Iterate from each row of `starts` until its step, relative to `size(x)`, is under 1e-14.

    `equations` gives residuals and Jacobians. Where a determinant is under `singular_below`, relative to its
    rows, the step is the least-squares one, which leads to a point of a continuum of roots. Steps are cut to
    `longest`, and stop at `floor`. A step under `stall_below` that is over a fifth of the last also ends a
    run, as at a multiple root. A run fails if a residual or a derivative reaches `limit`.
    """
    x, active = starts.copy(), np.arange(len(starts))
    length, previous = np.full((2, len(x)), np.inf)
    singular, steps = np.zeros(len(x), bool), np.zeros(len(x), np.int64)
    rank_tolerance = min(singular_below, 1e-12)
    for count in range(1, iterations + 1):
        values, slopes = equations(x[active])
        sound = (np.abs(values) < limit).all(axis=1) & (np.abs(slopes) < limit).all(axis=(1, 2))
        # A root may sit where the derivative has no value, as zero does for a square root.
        length[active[~sound]] = np.where((values[~sound] == 0).all(axis=1), 0, np.inf)
        active, values, slopes = active[sound], values[sound, :, None], slopes[sound]
        regular = np.abs(np.linalg.det(slopes)) > singular_below * np.abs(slopes).max(axis=2).prod(axis=1)
        step = np.empty(values.shape[:2])
        step[regular, :, None] = np.linalg.solve(slopes[regular], values[regular])
        step[~regular, :, None] = np.linalg.pinv(slopes[~regular], rank_tolerance) @ values[~regular]
        last, latest = length[active], (np.abs(step) / size(x[active])).max(axis=1)
        x[active] = np.maximum(x[active] - step / np.maximum(latest / longest, 1)[:, None], floor)
        previous[active], length[active], singular[active] = last, latest, ~regular
        ended = (latest < 1e-14) | ((latest < stall_below) & (latest > 0.2 * last))
        steps[active[ended]] = count
        if not len(active := active[~ended]):
            break
    return NewtonRuns(x, length, previous, singular, steps)
