"""Long-run yield along a lever, and the searches along it, for one set of parameters or many."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from models_core.advice.study import Study
from models_core.dynamics.outcomes import UNKNOWN, losses
from models_core.dynamics.system import Floats

Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Harvest:
    """The attractor with the most yield at each setting; NaN where none is bounded and known."""

    yields: Floats
    biomass: Floats
    lost: NDArray[np.int64]
    from_start: Flags


def harvest(study: Study, lever: str, changes: Mapping[str, ArrayLike]) -> Harvest:
    """The results have the shape that `changes` broadcast to."""
    shape = np.broadcast_shapes(*map(np.shape, changes.values()))
    flat = {name: np.broadcast_to(values, shape).ravel() for name, values in changes.items()}
    # The other attractors hold species that a start without them cannot get.
    found = study.explore(flat, others=True)[:, : None if study.start.all() else 1]
    yields = np.column_stack([study.yields(lever, column, flat) for column in found.T])
    state = study.system.states.index(study.fished[lever].state)
    rank = np.nan_to_num(yields, nan=-np.inf) + 1e-12 * found["mean"][..., state]
    rows, best = np.arange(len(found)), rank.argmax(axis=1)
    chosen, known = found[rows, best], ~np.isnan(yields[rows, best])
    return Harvest(
        yields=yields[rows, best].reshape(shape),
        biomass=np.where(known, chosen["mean"][:, state], np.nan).reshape(shape),
        lost=np.where(known, losses(chosen), UNKNOWN).reshape(shape),
        from_start=(best == 0).reshape(shape),
    )


def peak(function: Callable[[Floats], Floats], grid: Floats, heights: Floats, rounds: int) -> Floats:
    """Where each row of `heights` [row, grid] is greatest, by halving the gaps beside the best so far.

    It assumes no smoothness, since yield often peaks at a corner or a cliff. `function` maps
    values [row, k] to heights.
    """
    heights = np.nan_to_num(heights, nan=-np.inf)
    rows, index = np.arange(len(heights)), heights.argmax(axis=1)
    left, best, right = (grid[np.clip(index + side, 0, len(grid) - 1)] for side in (-1, 0, 1))
    height = heights[rows, index]
    for _ in range(rounds):
        points = np.column_stack([left, (left + best) / 2, best, (best + right) / 2, right])
        tried = np.nan_to_num(function(points[:, [1, 3]]), nan=-np.inf)
        # A gain within rounding is none, or a peak at an end of the range would drift off it.
        tried[np.isclose(tried, height[:, None], rtol=1e-14, atol=0)] = -np.inf
        choice = np.column_stack([height, tried]).argmax(axis=1)
        height = np.maximum(height, tried.max(axis=1))
        centre = np.array([2, 1, 3])[choice]
        left, best, right = (points[rows, centre + side] for side in (-1, 0, 1))
    return best


def edge(holds: Callable[[Floats], Flags], inside: Floats, outside: Floats, rounds: int) -> Floats:
    """Where a condition stops holding, between values at which it does and does not."""
    for _ in range(rounds):
        middle = (inside + outside) / 2
        held = holds(middle)
        inside, outside = np.where(held, middle, inside), np.where(held, outside, middle)
    return (inside + outside) / 2
