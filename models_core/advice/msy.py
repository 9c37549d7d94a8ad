"""Long-run yield along a lever, and the one search for its maximum, the maximum sustainable yield (MSY)."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from models_core.advice.study import Flags, Study
from models_core.dynamics.outcomes import UNKNOWN, losses
from models_core.dynamics.system import Floats


@dataclass(frozen=True)
class LongRunYield:
    """The attractor with the most yield at each setting. Its figures are NaN if none is bounded and known.

    `lost` is the bit mask of the states that it loses, and `from_start` says whether the start reaches it.
    """

    yields: Floats
    biomass: Floats
    lost: NDArray[np.int64]
    from_start: Flags


@dataclass(frozen=True)
class MsyPoint:
    """The level of fishing, the yield and the fished biomass at MSY, for each set of parameters.

    Where there is no MSY, `level` and `biomass` are NaN. `yields` is then zero if the stock sustains no
    fishing, and NaN if the yield is not known.

    Attributes:
        from_start: Whether the scenario's start reaches the attractor that gives the MSY.
        at_edge: Whether the yield still rises at the end of the grid, so that it is only a lower bound.
        unbounded_below: Whether 1% less fishing leaves the stock unbounded or its outcome unknown.
    """

    level: Floats
    yields: Floats
    biomass: Floats
    from_start: Flags | np.bool_ = np.True_
    at_edge: Flags | np.bool_ = np.False_
    unbounded_below: Flags | np.bool_ = np.False_

    def without(self, rows: Flags | np.bool_) -> "MsyPoint":
        """Return the point with the figures of some rows set to NaN."""
        level, yields, biomass = (np.where(rows, np.nan, x) for x in (self.level, self.yields, self.biomass))
        return replace(self, level=level, yields=yields, biomass=biomass)


def long_run_yield(study: Study, lever: str, changes: Mapping[str, ArrayLike]) -> LongRunYield:
    """Return a lever's yield with some parameters or starts changed, in the shape that they broadcast to."""
    shape = np.broadcast_shapes(*map(np.shape, changes.values()))
    flat = {name: np.broadcast_to(values, shape).ravel() for name, values in changes.items()}
    # The other attractors hold species that a start without them cannot get.
    found = study.explore(flat, others=True)[:, : None if study.start.all() else 1]
    yields, there = np.full(found.shape, np.nan), np.nonzero(found["ending"])
    yields[there] = study.yields(lever, found[there], {name: x[there[0]] for name, x in flat.items()})
    state = study.system.states.index(study.fished[lever].state)
    rank = np.nan_to_num(yields + 1e-12 * found["mean"][..., state], nan=-np.inf)
    rows, best = np.arange(len(found)), rank.argmax(axis=1)
    chosen, known = found[rows, best], ~np.isnan(yields[rows, best])
    return LongRunYield(
        yields=yields[rows, best].reshape(shape),
        biomass=np.where(known, chosen["mean"][:, state], np.nan).reshape(shape),
        lost=np.where(known, losses(chosen), UNKNOWN).reshape(shape),
        from_start=(best == 0).reshape(shape),
    )


def find_msy(
    yield_at: Callable[[Floats], LongRunYield], grid: Floats, halvings: int
) -> tuple[MsyPoint, LongRunYield]:
    """Find the MSY: scan a grid, refine its best level, and check that the peak is a true one.

    Args:
        yield_at: The long-run yield at levels of fishing. The levels are [k], the same for every set of
            parameters, or [set, k].
        grid: Ascending levels of fishing, from none upwards. The result's `level` is on the same scale.
        halvings: How many times to halve the gaps beside the best level.

    Returns:
        The MSY of each set of parameters, and the scan of the grid.
    """
    scan = yield_at(grid)
    # A stock that is absent even unfished has no peak to refine.
    halvings = halvings if scan.biomass.any() else 0
    best = maximize(lambda levels: yield_at(levels).yields, grid, scan.yields, halvings)
    top = yield_at(np.column_stack([best, grid[0] + 0.99 * (best - grid[0])]))
    yields, lighter = top.yields.T
    # A start that sits on an unstable equilibrium has a yield at one level alone, as does unlimited growth
    # that the fishing exactly cancels. Neither can be sustained.
    if (suspect := (yields > 0) & ~(lighter > 0)).any():
        beside = yield_at(best[:, None] + np.abs(best[:, None]) * [-1e-3, 1e-3]).yields
        yields = np.where(suspect & ~(beside > 0).any(axis=1), np.nan, yields)
    level, biomass = (np.where(yields > 0, x, np.nan) for x in (best, top.biomass[:, 0]))
    return MsyPoint(level, yields, biomass, top.from_start[:, 0], best >= grid[-1], np.isnan(lighter)), scan


def maximize(function: Callable[[Floats], Floats], grid: Floats, heights: Floats, halvings: int) -> Floats:
    """Return where each row of a function is greatest, by halving the gaps beside the best point so far.

    `heights` are its values on the grid, and it maps points [row, k] to more. No smoothness is assumed,
    since yield often peaks at a corner or a cliff.
    """
    heights = np.atleast_2d(np.nan_to_num(heights, nan=-np.inf))
    index = _peaks(heights)
    left, best, right = (grid[np.clip(index + side, 0, len(grid) - 1)] for side in (-1, 0, 1))
    height = np.take_along_axis(heights, index, axis=1)
    for _ in range(halvings):
        below, above = (left + best) / 2, (best + right) / 2
        tried = np.nan_to_num(function(np.hstack([below, above])), nan=-np.inf).reshape(len(best), 2, -1)
        # A gain within rounding is ignored, or a peak at an end of the range would drift off it.
        gains = tried > height[:, None] * (1 + 1e-14 * np.sign(height[:, None]))
        falls = gains[:, 0] & (tried[:, 0] >= tried[:, 1])
        rises = gains[:, 1] & ~falls
        left, best, right = np.where(
            falls, [left, below, best], np.where(rises, [best, above, right], [below, best, above])
        )
        height = np.maximum(height, tried.max(axis=1))
    return np.take_along_axis(best, height.argmax(axis=1)[:, None], axis=1)[:, 0]


def _peaks(heights: Floats) -> NDArray[np.intp]:
    """Return the place of each row's highest point and, if any row has a second peak nearly as high, of that.

    A grid cuts the top off a sharp peak, which may then look lower than a broad one.
    """
    first = heights.argmax(axis=1)[:, None]
    rival = (heights[:, 1:-1] > heights[:, :-2]) & (heights[:, 1:-1] >= heights[:, 2:])
    rival = np.pad(rival, ((0, 0), (1, 1))) & (heights > 0.9 * heights.max(axis=1, keepdims=True))
    np.put_along_axis(rival, first, False, axis=1)
    if not rival.any():
        return first
    second = np.where(rival, heights, -np.inf).argmax(axis=1)[:, None]
    return np.hstack([first, np.where(rival.any(axis=1, keepdims=True), second, first)])


def bisect(holds: Callable[[Floats], Flags], inside: Floats, outside: Floats, halvings: int) -> Floats:
    """Return where a condition stops holding, between values `inside` and `outside` of where it holds."""
    for _ in range(halvings):
        middle = (inside + outside) / 2
        held = holds(middle)
        inside, outside = np.where(held, middle, inside), np.where(held, outside, middle)
    return (inside + outside) / 2
