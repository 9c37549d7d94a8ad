"""The recommendation: the smallest change of the levers that is safe.

A setting is safe if it meets the objective at the scenario's own values, and keeps the wanted region and the
limit in the chosen share of the draws.
"""

from itertools import product
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from models_core.advice.lever_space import LeverSpace, rounded
from models_core.advice.most_value import most_value
from models_core.advice.objective import ROUGHLY, health_at, is_overfished, worst_ratios
from models_core.advice.options import option, probability
from models_core.advice.study import Study, once_per_study
from models_core.definition.sections import Option, Recommendation
from models_core.dynamics.compiled.records import UNSETTLED
from models_core.dynamics.system import Floats

Status = Literal["keep", "change", "unsure", "unreachable"]

# These relative changes are tried along each direction. No manager could hold a lever to less than the
# first, and the last ones reach every corner of the ranges.
_LENGTHS = np.r_[np.geomspace(0.02, 20, 25), 60, 1e3, 1e6]
# Each round of the search for the likeliest row may take this many solver steps.
_ROUND_STEPS = 5e5
# A smaller gain in probability rests on the assumed CVs, and is no reason to change a fishery.
_CLEAR_GAIN = 0.05
# Where no setting is sure enough, the nearest one within this much of the best probability is advised.
_NEAR_BEST = 0.03


@once_per_study
def recommendation(study: Study) -> Recommendation | None:
    # Growth without limit loses nothing, but it is no reason to keep the levers as they are.
    if not study.model.levers or (
        study.outcome.behaviour == "unbounded" and not study.has_long_run(study.outcome)
    ):
        return None
    space = LeverSpace(study)
    status, row = _advise(space)
    row = _without_remnants(space, row) if status in ("change", "unsure") and space.names else row
    safe = status in ("keep", "change")
    best_value, frontier = most_value(space, row) if safe and space.is_fishing.any() else (None, [])
    return Recommendation(
        target=study.case.target,
        confidence=study.case.confidence,
        status=status,
        option=option(study, space.levers(row), checked=True, kind="recommended"),
        singles=_singles(space) if status == "change" and space.names[1:] else [],
        most_value=best_value,
        frontier=frontier,
        harder=[
            name for name, x in zip(space.names, space.sign * (row - space.present), strict=True) if x > 0
        ],
    )


def _advise(space: LeverSpace) -> tuple[Status, Floats]:
    study, count = space.study, space.sample.for_checks
    now = space.sample.present_hits.mean() if health_at(study, {}).meets else -1
    if now >= space.confidence:
        return "keep", space.present
    if not space.names:
        return "unreachable" if now < 0 else "unsure", space.present
    if (row := _nearest(space, space.directions())) is not None:
        return "change", row
    rows = _whole_range(space)
    if (row := _likeliest(space, rows[space.holds(rows)])) is None:
        return ("unreachable", _compromise(space, rows)) if now < 0 else ("unsure", space.present)
    is_sure = (best := probability(study, space.levers(row), count)) >= space.confidence
    if not is_sure and best < now + _CLEAR_GAIN:
        return "unsure", space.present
    if not is_sure:
        # The likeliest setting is often a closure, which is not worth the last point or two of probability.
        space.confidence = space.needed = max(best - _NEAR_BEST, now + _CLEAR_GAIN, 0)
    nearer = _nearest(space, space.offsets(row)[None] / space.distance(row))
    return "change" if is_sure else "unsure", row if nearer is None else nearer


def _without_remnants(space: LeverSpace, row: Floats) -> Floats:
    """Close any fishery that the row leaves next to nothing of, if the result is no less safe.

    A fishery that still yields a fair share of its MSY is not next to nothing, however deep its cut.
    """
    study, tiny = space.study, space.is_fishing & (np.abs(row - space.origin) < _LENGTHS[0] * space.unit)
    ratios = health_at(study, space.levers(row)).harvest_ratio
    closed = np.where(tiny & [ratios.get(name, 0) < 0.05 for name in space.names], space.origin, row)
    return closed if np.any(closed != row) and space.passes_check(closed) else row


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
    blocked = np.where(
        directions < 0, space.present <= space.low, (directions > 0) & (space.present >= space.high)
    )
    blocked |= (directions != 0) & space.is_spare
    if not len(directions := directions[~blocked.any(axis=1)]):
        return None
    lengths = _LENGTHS[:: 3 if len(directions) > 3 else 1]
    rows = space.moved(directions[:, None] * lengths[:, None])
    distances = space.distance(rows)
    promising = np.diff(distances, axis=1, prepend=0) > 0
    promising[promising] = space.holds(rows[promising]) if promising.any() else []
    candidates = sorted(np.argwhere(promising).tolist(), key=lambda at: distances[tuple(at)])
    first = next(((way, place) for way, place in candidates if space.passes_trial(rows[way, place])), None)
    if first is None:
        return None
    best = directions[first[0]]
    length = _shorten(space, best, lengths[max(first[1] - 1, 0)], lengths[first[1]])
    for way in directions[np.argsort(-directions @ best, kind="stable")[1:]]:
        shorter = 0.98 * float(space.distance(space.moved(best * length)))
        if shorter > lengths[0] and _passes(space, way * shorter):
            best, length = way, _shorten(space, way, max(0.7 * shorter, lengths[0]), shorter)
    return _confirm(space, best, length)


def _passes(space: LeverSpace, offsets: Floats) -> bool:
    row = space.moved(offsets)
    return bool(space.holds(row[None])[0]) and space.passes_trial(row)


def _shorten(space: LeverSpace, way: Floats, short: float, length: float) -> float:
    while not space.are_close(way * length, way * short):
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
    short = max(short, min(_LENGTHS[0] / length, factor))
    while not space.are_close(way * length * factor, way * length * short):
        middle = (short + factor) / 2
        safe = space.passes_check(space.moved(way * length * middle))
        short, factor = (short, middle) if safe else (middle, factor)
    return space.moved(way * length * factor)


def _whole_range(space: LeverSpace) -> Floats:
    """Return rows spread over the whole of the ranges, nearest first."""
    count = max(2, int(400 ** (1 / len(space.names))))
    lines = [axis.model_copy(update={"count": count}).values() for axis in space.axes]
    grid = np.clip(rounded(list(product(*lines)), up=False), space.low, space.high)
    rays = space.moved(space.directions()[:, None] * _LENGTHS[::2, None]).reshape(-1, len(space.names))
    rows = np.unique(np.vstack([space.present, grid, rays]), axis=0)
    return rows[np.argsort(space.distance(rows), kind="stable")]


def _likeliest(space: LeverSpace, rows: Floats) -> Floats | None:
    """Return the row likeliest to hold without overfishing. Each round gives the best quarter more draws."""
    runs = _ROUND_STEPS / space.sample.cost
    rows = rows[~space.overfishes(rows)] if len(rows) else rows
    if not len(rows):
        return None
    rows = rows[np.unique(np.linspace(0, len(rows) - 1, int(max(runs / 16, 30))).astype(int))]
    while len(rows) > 1:
        count = space.sample.affordable(_ROUND_STEPS, len(rows), least=16)
        shares = space.sample.hits_of_each([space.levers(row) for row in rows], count).mean(axis=1)
        keep = 1 if count == len(space.sample) else max(len(rows) // 4, 1)
        # A tie goes to the nearer row.
        rows = rows[np.sort(np.argsort(-shares, kind="stable")[:keep])]
    return rows[0] if health_at(space.study, space.levers(rows[0])).meets else None


def _compromise(space: LeverSpace, rows: Floats) -> Floats:
    """Return the nearest of the rows that give up the least, when none meets the objective.

    In order, it keeps the most valued species, keeps them nearest to their limit, reaches the wanted region,
    does not overfish, and leaves the least nuisance.
    """
    study, limits, found = space.study, space.limits, space.outcomes(rows)
    means = found["mean"][:, : study.size]

    def best_by(scores: Floats, among: NDArray[np.intp], margin: float = 0) -> NDArray[np.intp]:
        return among[scores >= scores.max() - margin * abs(scores.max())]

    kept = np.where(
        (found["ending"] <= UNSETTLED) | study.only_pressures(found["growing"]),
        np.count_nonzero(limits.totals(means), axis=1),
        -1,
    )
    best = best_by(kept, np.arange(len(rows)))
    if limits.apply:
        depletion = limits.depletion(means[best], space.columns(rows[best]))
        shortfall = np.fmax(study.case.objective.limit - depletion, 0).sum(axis=1)
        best = best_by(-shortfall, best, 0.02)
    best = best_by(study.on_target(found[best]).astype(float), best)
    nuisance = means[:, study.roles == "nuisance"].sum(axis=1)
    least = _least_overfishing(space, rows, best[np.argsort(nuisance[best], kind="stable")])
    return np.asarray(rows[_least_overfishing(space, rows, best[nuisance[best] <= 1.05 * nuisance[least]])])


def _least_overfishing(space: LeverSpace, rows: Floats, order: NDArray[np.intp]) -> int:
    """Return the first row in this order that does not overfish or, if all do, the one that does so least."""
    ratios = np.empty(0)
    for part in np.split(order, [n for n in (4, 32, 256) if n < len(order)]):
        ratios = np.r_[ratios, worst_ratios(space.study, space.columns(rows[part]), ROUGHLY, len(part))]
        if not is_overfished(ratios).all():
            return int(order[is_overfished(ratios).argmin()])
    return int(order[ratios.argmin()])
