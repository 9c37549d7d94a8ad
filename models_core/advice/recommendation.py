"""The recommendation: the smallest safe change of the levers, and the safe fishing with the most value.

A setting is safe if it reaches the target region with the chosen probability.
"""

from itertools import product
from typing import Literal

import numpy as np

from models_core.advice.draws import draws, share_needed
from models_core.advice.options import option, present_levers, probability, rounded, slump, value_of
from models_core.advice.study import Flags, Study, once_per_study
from models_core.definition.record import Values
from models_core.definition.sections import FrontierPoint, Option, Recommendation
from models_core.dynamics.compiled.records import UNSETTLED
from models_core.dynamics.outcomes import Records
from models_core.dynamics.system import Floats

Status = Literal["keep", "change", "unsure", "unreachable"]

DEFAULT_CONFIDENCE = 0.9
# These relative changes are tried along each direction. The last ones reach every corner of the ranges.
_LENGTHS = np.r_[np.geomspace(0.02, 20, 25), 60, 1e3, 1e6]
# A quick trial, and a round of the search for the likeliest row, may take this many solver steps.
_TRIAL_STEPS, _ROUND_STEPS = 9e4, 5e5
# A smaller gain in probability rests on the assumed CVs, and is no reason to change a fishery.
_CLEAR_GAIN = 0.05
_GRID_ROWS = 500


class LeverSpace:
    """The levers' ranges, where a setting is a row and its offset is its relative change from the present.

    A lever on a log axis counts the logarithm of its ratio, and one at zero counts in quarters of
    its range. A fishing lever goes no lower than no fishing.
    """

    def __init__(self, study: Study) -> None:
        self.study, self.sample = study, draws(study)
        self.names = study.model.levers
        self.confidence = study.case.scenario.confidence or DEFAULT_CONFIDENCE
        self.present = np.array(list(present_levers(study).values()))
        axes = [study.case.axis(name, 2) for name in self.names]
        lows = [max(a.low, study.closed(a.name)) if a.name in study.fished else a.low for a in axes]
        self.low, self.high = np.array(lows), np.array([axis.high for axis in axes])
        self.log = np.array([axis.log for axis in axes])
        self.unit = np.where(self.present != 0, np.abs(self.present), np.maximum(self.high, -self.low) / 4)
        self.trial_draws = self.sample.affordable(_TRIAL_STEPS, 1, least=100) if self.sample.spreads else 1
        self.needed = share_needed(self.confidence, self.sample.for_checks)
        self.tried, self.failed_at = 0, np.zeros(self.trial_draws, int)

    def levers(self, row: Floats) -> Values:
        return dict(zip(self.names, row.tolist(), strict=True))

    def columns(self, rows: Floats) -> dict[str, Floats]:
        return dict(zip(self.names, rows.T, strict=True))

    def offsets(self, rows: Floats) -> Floats:
        ratios = np.log(np.where(self.log, rows / self.unit, 1))
        return np.where(self.log, ratios, (rows - self.present) / self.unit)

    def distance(self, rows: Floats) -> Floats:
        return np.asarray(np.linalg.norm(self.offsets(rows), axis=-1))

    def moved(self, offsets: Floats) -> Floats:
        """Return the rows at some offsets, rounded away from the present and kept within the ranges."""
        scaled, shifted = self.unit * np.exp(np.clip(offsets, -99, 99)), self.present + offsets * self.unit
        rows = np.maximum(np.where(self.log, scaled, shifted), np.minimum(self.low, 0))
        rows = np.clip(rounded(rows, up=offsets > 0), self.low, self.high)
        return np.where(offsets == 0, self.present, rows)

    def directions(self) -> Floats:
        """Return unit vectors in all directions, first those along a single lever."""
        size = len(self.names)
        steps = {1: 1, 2: 4, 3: 2}.get(size, 1)
        cube = np.array(list(product(range(-steps, steps + 1), repeat=min(size, 5))), dtype=float)
        shell = np.pad(cube[np.abs(cube).max(axis=1) == steps], ((0, 0), (0, size - cube.shape[1])))
        shell = np.vstack([np.eye(size), -np.eye(size), shell[np.count_nonzero(shell, axis=1) > 1]])
        return np.asarray(shell / np.linalg.norm(shell, axis=1, keepdims=True))

    def outcomes(self, rows: Floats) -> Records:
        """Return each row's outcome at the scenario's own values of the uncertain parameters."""
        return self.study.explore(self.columns(rows))

    def passes_trial(self, row: Floats) -> bool:
        """Test a setting quickly on the first `trial_draws` draws, stopping as soon as they decide.

        Two small random samples turn away a row that is far off. After them come the draws that
        have failed most lately, as a row that is nearly good enough fails on much the same ones.
        """
        required = self.needed if self.trial_draws == self.sample.for_checks else self.confidence
        levers, allowed = self.levers(row), (1 - required) * self.trial_draws + 1e-9
        order = np.r_[0:32, 32 + np.argsort(-self.failed_at[32:], kind="stable")][: self.trial_draws]
        failures = done = 0
        self.tried += 1
        for count in np.unique(np.minimum([8, 32, 36 + int(1.3 * allowed), len(order)], len(order))):
            chosen = order[done:count]
            found = self.study.explore(self.sample.values(self.sample.quantiles[chosen], levers))
            failed = chosen[~self.study.on_target(found)]
            self.failed_at[failed] = self.tried
            failures, done = failures + len(failed), count
            margin = 2.5 * np.sqrt(self.confidence * (1 - self.confidence) / count)
            if failures > allowed or (count <= 32 and failures / count > 1 - self.confidence + margin):
                return False
        return True

    def passes_check(self, row: Floats) -> bool:
        """Test a setting in full: a thorough solve must be on target, and so must enough of the draws."""
        levers, count = self.levers(row), self.sample.for_checks
        return self.study.at(levers).is_on_target and probability(self.study, levers, count) >= self.needed

    def on_target(self, rows: Floats) -> Flags:
        return self.study.on_target(self.outcomes(rows))


@once_per_study
def recommendation(study: Study) -> Recommendation | None:
    # Growth without limit loses nothing, but it is no reason to keep the levers as they are.
    if not study.model.levers or study.outcome.behaviour == "unbounded":
        return None
    space = LeverSpace(study)
    status, row = _advise(space)
    safe = status in ("keep", "change")
    best_value, frontier = _most_value(space, row) if safe and study.fished else (None, [])
    return Recommendation(
        target=study.case.target,
        confidence=space.confidence,
        status=status,
        option=option(study, space.levers(row), checked=True, kind="recommended"),
        singles=_singles(space) if status == "change" and space.names[1:] else [],
        most_value=best_value,
        frontier=frontier,
    )


def _advise(space: LeverSpace) -> tuple[Status, Floats]:
    study, count = space.study, space.sample.for_checks
    now = study.on_target(space.sample.present).mean() if study.is_on_target else -1
    if now >= space.confidence:
        return "keep", space.present
    if (row := _nearest(space, space.directions())) is not None:
        return "change", row
    rows = _whole_range(space)
    if (row := _likeliest(space, rows[space.on_target(rows)])) is None:
        return "unreachable", _best_off_target(space, rows)
    if (best := probability(study, space.levers(row), count)) < space.confidence:
        return "unsure", row if best >= now + _CLEAR_GAIN else space.present
    nearer = _nearest(space, space.offsets(row)[None] / space.distance(row))
    return "change", row if nearer is None else nearer


def _singles(space: LeverSpace) -> list[Option]:
    """Return the smallest safe change of each lever alone, where there is one."""
    rows = {
        name: _nearest(space, np.array([-way, way]))
        for name, way in zip(space.names, np.eye(len(space.names)), strict=True)
    }
    return [
        option(space.study, space.levers(row), checked=True, kind="single", lever=name)
        for name, row in rows.items()
        if row is not None
    ]


def _nearest(space: LeverSpace, directions: Floats) -> Floats | None:
    """Return the nearest safe row: its direction by quick trials, then its length by the full check."""
    lengths = _LENGTHS[:: 3 if len(directions) > 2 else 1]
    rows = space.moved(directions[:, None] * lengths[:, None])
    distances = space.distance(rows)
    promising = np.diff(distances, axis=1, prepend=0) > 0
    promising[promising] = space.on_target(rows[promising]) if promising.any() else []
    candidates = sorted(np.argwhere(promising).tolist(), key=lambda at: distances[tuple(at)])
    first = next(((way, place) for way, place in candidates if space.passes_trial(rows[way, place])), None)
    if first is None:
        return None
    best = directions[first[0]]
    length = _shorten(space, best, lengths[first[1] - 1] if first[1] else 0, lengths[first[1]])
    for way in directions[np.argsort(-directions @ best, kind="stable")[1:]]:
        shorter = 0.98 * float(space.distance(space.moved(best * length)))
        if _passes(space, way * shorter):
            best, length = way, _shorten(space, way, 0.7 * shorter, shorter)
    return _confirm(space, best, length)


def _passes(space: LeverSpace, offsets: Floats) -> bool:
    row = space.moved(offsets)
    return bool(space.on_target(row[None])[0]) and space.passes_trial(row)


def _shorten(space: LeverSpace, way: Floats, short: float, length: float) -> float:
    while length - short > 0.02 * length + 1e-3:
        middle = (short + length) / 2
        short, length = (short, middle) if _passes(space, way * middle) else (middle, length)
    return length


def _confirm(space: LeverSpace, way: Floats, length: float) -> Floats | None:
    """Lengthen a change until it passes the full check, then shorten it as far as it still does."""
    short = 0.0
    for factor in (1, 1.04, 1.1, 1.25, 1.6, 2.5, 5):
        if space.passes_check(space.moved(way * length * factor)):
            break
        short = factor
    else:
        return None
    short = short or (0.8 if 1 < space.trial_draws < space.sample.for_checks else 1)
    while factor - short > 0.025 * factor:
        middle = (short + factor) / 2
        safe = space.passes_check(space.moved(way * length * middle))
        short, factor = (short, middle) if safe else (middle, factor)
    return space.moved(way * length * factor)


def _whole_range(space: LeverSpace) -> Floats:
    """Return rows spread over the whole of the ranges, nearest first."""
    count = max(2, int(400 ** (1 / len(space.names))))
    lines = [space.study.case.axis(name, count).values() for name in space.names]
    grid = np.clip(rounded(list(product(*lines)), up=False), space.low, space.high)
    rays = space.moved(space.directions()[:, None] * _LENGTHS[::2, None]).reshape(-1, len(space.names))
    rows = np.unique(np.vstack([space.present, grid, rays]), axis=0)
    return rows[np.argsort(space.distance(rows), kind="stable")]


def _likeliest(space: LeverSpace, rows: Floats) -> Floats | None:
    """Return the row likeliest to reach the target: each round gives the best quarter more draws."""
    if not len(rows):
        return None
    runs = _ROUND_STEPS / space.sample.cost
    rows = rows[np.unique(np.linspace(0, len(rows) - 1, int(max(runs / 16, 30))).astype(int))]
    while len(rows) > 1:
        count = space.sample.affordable(_ROUND_STEPS, len(rows), least=16)
        shares = space.sample.hits(space.columns(rows), count).mean(axis=1)
        keep = 1 if count == len(space.sample) else max(len(rows) // 4, 1)
        # A tie goes to the nearer row.
        rows = rows[np.sort(np.argsort(-shares, kind="stable")[:keep])]
    return rows[0] if space.study.at(space.levers(rows[0])).is_on_target else None


def _best_off_target(space: LeverSpace, rows: Floats) -> Floats:
    """Return the nearest row that keeps the most valued states and, within 5%, the least nuisance."""
    study, found = space.study, space.outcomes(rows)
    means = found["mean"][:, : study.size]
    kept = np.where(found["ending"] <= UNSETTLED, (means[:, study.valued] > 0).sum(axis=1), -1)
    nuisance = np.where(kept == kept.max(), means[:, study.roles == "nuisance"].sum(axis=1), np.inf)
    return np.asarray(rows[np.argmax(nuisance <= 1.05 * nuisance.min())])


def _most_value(space: LeverSpace, safe: Floats) -> tuple[Option | None, list[FrontierPoint]]:
    """Return the safe option with the most value, and the frontier between two yields.

    Only the fishing levers move, on ever finer grids. The others stay as in `safe`, a row known to be safe.
    """
    fishing = np.isin(space.names, list(space.study.fished))
    low, high = np.where(fishing, space.low, safe), np.where(fishing, space.high, safe)
    for _ in range(2):
        rows, step = _grid(space, low, high, safe, _GRID_ROWS)
        low, high = np.maximum(rows.min(axis=0) - step, low), np.minimum(rows.max(axis=0) + step, high)
    rows, step = _grid(space, low, high, safe, _GRID_ROWS)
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
    """Return the rows of an even grid that are on target, with `safe` among them, and its spacing."""
    count = min(int(size ** (1 / max(int(np.sum(high > low)), 1))), 60)
    lines = [
        np.unique(np.clip(rounded(np.linspace(a, b, count), up=False), least, b)) if a < b else [a]
        for a, b, least in zip(low, high, space.low, strict=True)
    ]
    rows = np.array(list(product(*lines)))
    return np.vstack([safe, rows[space.on_target(rows)]]), (high - low) / (count - 1)


def _valuation(space: LeverSpace, rows: Floats) -> tuple[dict[str, Floats], Floats]:
    study, columns, found = space.study, space.columns(rows), space.outcomes(rows)
    yields = {lever: study.yields(lever, found, columns) for lever in study.fished}
    values = np.nan_to_num(value_of(study, columns, yields), nan=-np.inf)
    # Two levers may give the same yield, so a closed one is opened only for a gain of 1%.
    opened = np.count_nonzero((space.present == space.low) & (rows > space.low), axis=1)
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
    distinct = {catch.formula: lever for lever, catch in space.study.fished.items()}
    if len(distinct) != 2:
        return []
    first, second = (yields[lever] for lever in distinct.values())
    points, most = [], -np.inf
    for k in np.lexsort((-second, -first)):
        if second[k] > most and np.isfinite(first[k]) and _is_robust(space, rows[k]):
            most = second[k]
            amounts = {lever: float(column[k]) for lever, column in yields.items()}
            points.append(FrontierPoint(levers=space.levers(rows[k]), yields=amounts))
    return points[::-1]
