"""The fishing that gives the most value, and the trade-off between two yields, while staying safe."""

from itertools import product

import numpy as np

from models_core.advice.lever_space import Space, rounded
from models_core.advice.options import option, slump, value_of
from models_core.definition.sections import FrontierPoint, Option
from models_core.dynamics.system import Floats

_ROWS = 500


def most_value(space: Space, safe: Floats) -> tuple[Option | None, list[FrontierPoint]]:
    """Only the fishing levers move; the others stay as in `safe`, a row that is known to be so."""
    fishing = np.isin(space.names, list(space.study.fished))
    low, high = np.where(fishing, space.low, safe), np.where(fishing, space.high, safe)
    for _ in range(2):
        rows, step = _grid(space, low, high, safe)
        low, high = np.maximum(rows.min(axis=0) - step, low), np.minimum(rows.max(axis=0) + step, high)
    rows, step = _grid(space, low, high, safe)
    yields, values = _worth(space, rows)
    best = next((row for row in rows[np.argsort(-values)] if _is_sound(space, row)), safe)
    close = _grid(
        space, np.maximum(best - 2 * step, low), np.minimum(best + 2 * step, high), safe, _ROWS // 4
    )[0]
    finalists = np.vstack([close, rows[values < _worth(space, best[None])[1]]])
    richest = _first_safe(space, finalists[np.argsort(-_worth(space, finalists)[1])], safe)
    chosen = option(space.study, space.levers(richest), checked=True, kind="most-value")
    return chosen if chosen.value is not None else None, _frontier(space, rows, yields)


def _is_sound(space: Space, row: Floats) -> bool:
    """The greatest yield is often at the very edge of a collapse, which need not change the region."""
    return space.is_likely(row) and (slump(space.study, space.levers(row)) or 0) <= 1 - space.confidence


def _grid(space: Space, low: Floats, high: Floats, safe: Floats, size: int = _ROWS) -> tuple[Floats, Floats]:
    """The rows of an even grid that are on target, with `safe` among them, and its spacing."""
    count = min(int(size ** (1 / max(int(np.sum(high > low)), 1))), 60)
    lines = [
        np.unique(np.clip(rounded(np.linspace(a, b, count), up=False), least, b)) if a < b else [a]
        for a, b, least in zip(low, high, space.low, strict=True)
    ]
    rows = np.array(list(product(*lines)))
    return np.vstack([safe, rows[space.on_target(rows)]]), (high - low) / (count - 1)


def _worth(space: Space, rows: Floats) -> tuple[dict[str, Floats], Floats]:
    study, columns, found = space.study, space.columns(rows), space.outcomes(rows)
    yields = {lever: study.yields(lever, found, columns) for lever in study.fished}
    values = np.nan_to_num(value_of(study, columns, yields), nan=-np.inf)
    # Two levers may give one yield. A fishery that is not there is not worth opening for next to nothing.
    opened = np.count_nonzero((space.present == space.low) & (rows > space.low), axis=1)
    return yields, values * (1 - 0.01 * opened * np.sign(values))


def _first_safe(space: Space, rows: Floats, safe: Floats) -> Floats:
    """The full check is costly, so each failure passes over more rows than the last."""
    index, skip = 0, 1
    floor = _worth(space, safe[None])[1][0]
    rows = rows[_worth(space, rows)[1] > floor]
    while index < len(rows):
        if not _is_sound(space, rows[index]):
            index += 1
        elif space.is_safe(rows[index]):
            return np.asarray(rows[index])
        else:
            index, skip = index + skip, skip + skip // 2 + 1
    return safe


def _frontier(space: Space, rows: Floats, yields: dict[str, Floats]) -> list[FrontierPoint]:
    """Safe rows at which neither yield can rise without the other falling."""
    distinct = {catch.formula: lever for lever, catch in space.study.fished.items()}
    if len(distinct) != 2:
        return []
    first, second = (yields[lever] for lever in distinct.values())
    points, most = [], -np.inf
    for k in np.lexsort((-second, -first)):
        if second[k] > most and np.isfinite(first[k]) and _is_sound(space, rows[k]):
            most = second[k]
            amounts = {lever: float(column[k]) for lever, column in yields.items()}
            points.append(FrontierPoint(levers=space.levers(rows[k]), yields=amounts))
    return points[::-1]
