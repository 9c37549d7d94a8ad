"""The safe fishing that gives the most value, and the trade-off between two yields."""

from itertools import product

import numpy as np

from models_core.advice.lever_space import LeverSpace, rounded
from models_core.advice.options import option, slump, value_of
from models_core.definition.sections import FrontierPoint, Option
from models_core.dynamics.system import Floats

_GRID_ROWS = 500


def most_value(space: LeverSpace, safe: Floats) -> tuple[Option | None, list[FrontierPoint]]:
    """Return the safe option with the most value, and the frontier between two yields.

    Only the fishing levers move, on ever finer grids. The others stay as in `safe`, a row known to be safe.
    """
    low, high = (np.where(space.is_fishing & ~space.is_spare, end, safe) for end in (space.low, space.high))
    for _ in range(8):
        rows, step = _grid(space, low, high, safe, _GRID_ROWS)
        width = high - low
        low, high = np.maximum(rows.min(axis=0) - step, low), np.minimum(rows.max(axis=0) + step, high)
        if np.all(high - low >= 0.75 * width):
            break
    yields, values = _valuation(space, rows)
    best = next((row for row in rows[np.argsort(-values)] if _is_robust(space, row)), safe)
    low, high = np.maximum(best - 2 * step, low), np.minimum(best + 2 * step, high)
    close = _grid(space, low, high, safe, _GRID_ROWS // 4)[0]
    finalists = np.vstack([close, rows[values < _valuation(space, best[None])[1]]])
    best_value = _first_safe(space, finalists[np.argsort(-_valuation(space, finalists)[1])], safe)
    chosen = option(space.study, space.levers(best_value), checked=True, kind="most-value")
    return chosen if chosen.value is not None else None, _frontier(space, rows, yields)


def _is_robust(space: LeverSpace, row: Floats) -> bool:
    """Test a row quickly, and also for a slump: a collapse that leaves the region as it is."""
    return space.passes_trial(row) and (slump(space.study, space.levers(row)) or 0) <= 1 - space.confidence


def _grid(space: LeverSpace, low: Floats, high: Floats, safe: Floats, size: int) -> tuple[Floats, Floats]:
    """Return the rows of an even grid that keep the limits, with `safe` among them, and its spacing."""
    count = min(int(size ** (1 / max(int(np.sum(high > low)), 1))), 60)
    lines = [
        np.unique(np.clip(rounded(np.linspace(a, b, count), up=False), least, b)) if a < b else [a]
        for a, b, least in zip(low, high, space.low, strict=True)
    ]
    rows = np.array(list(product(*lines)))
    return np.vstack([safe, rows[space.holds(rows)]]), (high - low) / (count - 1)


def _valuation(space: LeverSpace, rows: Floats) -> tuple[dict[str, Floats], Floats]:
    study, columns, found = space.study, space.columns(rows), space.outcomes(rows)
    yields = {lever: study.yields(lever, found, columns) for lever in study.fished}
    values = np.nan_to_num(value_of(study, columns, yields), nan=-np.inf)
    # Two levers may give the same yield, so a closed one is opened only for a gain of 1%.
    opened = np.count_nonzero((space.present == space.origin) & (rows != space.origin), axis=1)
    return yields, values * (1 - 0.01 * opened * np.sign(values))


def _first_safe(space: LeverSpace, rows: Floats, safe: Floats) -> Floats:
    """Return the first row to pass the full check. As that is costly, each failure skips more rows."""
    index, skip = 0, 1
    floor = _valuation(space, safe[None])[1][0]
    rows = rows[_valuation(space, rows)[1] > floor]
    while index < len(rows):
        if not _is_robust(space, rows[index]):
            index += 1
        elif space.passes_check(rows[index]):
            return np.asarray(rows[index])
        else:
            index, skip = index + skip, skip + skip // 2 + 1
    return safe


def _frontier(space: LeverSpace, rows: Floats, yields: dict[str, Floats]) -> list[FrontierPoint]:
    """Return the safe rows at which neither of two yields can rise without the other falling."""
    if len(space.study.fisheries) != 2:
        return []
    first, second = (yields[levers[0]] for levers in space.study.fisheries)
    points, most = [], -np.inf
    for k in np.lexsort((-second, -first)):
        if second[k] > most and np.isfinite(first[k]) and _is_robust(space, rows[k]):
            most = second[k]
            amounts = {lever: float(column[k]) for lever, column in yields.items()}
            points.append(FrontierPoint(levers=space.levers(rows[k]), yields=amounts))
    return points[::-1]
