"""The smallest change of the levers that reaches the wanted region with the chosen probability."""

from itertools import product
from typing import Literal

import numpy as np

from models_core.advice.lever_space import Space, rounded
from models_core.advice.most_value import most_value
from models_core.advice.options import option, probability
from models_core.advice.study import Study, once_per_study
from models_core.definition.regions import VALUED_ROLES
from models_core.definition.sections import Option, Recommendation
from models_core.dynamics.compiled.records import UNSETTLED
from models_core.dynamics.system import Floats

Status = Literal["keep", "change", "unsure", "unreachable"]

# Lengths along a direction, in relative change. The last ones reach every corner of the ranges.
_LADDER = np.r_[np.geomspace(0.02, 20, 25), 60, 1e3, 1e6]
_RACE_STEPS = 5e5
# A smaller gain in probability rests on the assumed CVs, and is no reason to change a fishery.
_CLEAR_GAIN = 0.05


@once_per_study
def recommendation(study: Study) -> Recommendation | None:
    # Growth without limit loses nothing, but it is no reason to keep the levers as they are.
    if not study.model.levers or study.outcome.behaviour == "unbounded":
        return None
    space = Space(study)
    status, row = _advise(space)
    safe = status in ("keep", "change")
    richest, frontier = most_value(space, row) if safe and study.fished else (None, [])
    return Recommendation(
        target=study.case.target,
        confidence=space.confidence,
        status=status,
        option=option(study, space.levers(row), checked=True, kind="recommended"),
        singles=_singles(space) if status == "change" and space.names[1:] else [],
        most_value=richest,
        frontier=frontier,
    )


def _advise(space: Space) -> tuple[Status, Floats]:
    study, count = space.study, space.sample.for_checks
    now = study.on_target(space.sample.present).mean() if study.is_on_target else -1
    if now >= space.confidence:
        return "keep", space.present
    if (row := _nearest(space, space.directions())) is not None:
        return "change", row
    rows = _everywhere(space)
    if (row := _likeliest(space, rows[space.on_target(rows)])) is None:
        return "unreachable", _least_bad(space, rows)
    if (best := probability(study, space.levers(row), count)) < space.confidence:
        return "unsure", row if best >= now + _CLEAR_GAIN else space.present
    nearer = _nearest(space, space.offsets(row)[None] / space.distance(row))
    return "change", row if nearer is None else nearer


def _singles(space: Space) -> list[Option]:
    rows = {
        name: _nearest(space, np.array([-way, way]))
        for name, way in zip(space.names, np.eye(len(space.names)), strict=True)
    }
    return [
        option(space.study, space.levers(row), checked=True, kind="single", lever=name)
        for name, row in rows.items()
        if row is not None
    ]


def _nearest(space: Space, directions: Floats) -> Floats | None:
    """Find the best direction by quick trials, then the length along it by the full check."""
    ladder = _LADDER[:: 3 if len(directions) > 2 else 1]
    rows = space.moved(directions[:, None] * ladder[:, None])
    distances = space.distance(rows)
    fresh = np.diff(distances, axis=1, prepend=0) > 0
    fresh[fresh] = space.on_target(rows[fresh]) if fresh.any() else []
    candidates = sorted(np.argwhere(fresh).tolist(), key=lambda at: distances[tuple(at)])
    first = next(((way, rung) for way, rung in candidates if space.is_likely(rows[way, rung])), None)
    if first is None:
        return None
    best = directions[first[0]]
    length = _shorten(space, best, ladder[first[1] - 1] if first[1] else 0, ladder[first[1]])
    for way in directions[np.argsort(-directions @ best, kind="stable")[1:]]:
        shorter = 0.98 * float(space.distance(space.moved(best * length)))
        if _passes(space, way * shorter):
            best, length = way, _shorten(space, way, 0.7 * shorter, shorter)
    return _confirm(space, best, length)


def _passes(space: Space, offsets: Floats) -> bool:
    row = space.moved(offsets)
    return bool(space.on_target(row[None])[0]) and space.is_likely(row)


def _shorten(space: Space, way: Floats, short: float, length: float) -> float:
    while length - short > 0.02 * length + 1e-3:
        middle = (short + length) / 2
        short, length = (short, middle) if _passes(space, way * middle) else (middle, length)
    return length


def _confirm(space: Space, way: Floats, length: float) -> Floats | None:
    """Lengthen until the full check passes, then give back what can be spared."""
    short = 0.0
    for factor in (1, 1.04, 1.1, 1.25, 1.6, 2.5, 5):
        if space.is_safe(space.moved(way * length * factor)):
            break
        short = factor
    else:
        return None
    short = short or (0.8 if 1 < space.trials < space.sample.for_checks else 1)
    while factor - short > 0.025 * factor:
        middle = (short + factor) / 2
        short, factor = (
            (short, middle) if space.is_safe(space.moved(way * length * middle)) else (middle, factor)
        )
    return space.moved(way * length * factor)


def _everywhere(space: Space) -> Floats:
    """Rows over the whole of the ranges, nearest first."""
    count = max(2, int(400 ** (1 / len(space.names))))
    lines = [space.study.case.axis(name, count).values() for name in space.names]
    grid = np.clip(rounded(list(product(*lines)), up=False), space.low, space.high)
    rays = space.moved(space.directions()[:, None] * _LADDER[::2, None]).reshape(-1, len(space.names))
    rows = np.unique(np.vstack([space.present, grid, rays]), axis=0)
    return rows[np.argsort(space.distance(rows), kind="stable")]


def _likeliest(space: Space, rows: Floats) -> Floats | None:
    """Race the rows: each round gives more draws to the better third. A tie goes to the nearer."""
    if not len(rows):
        return None
    runs = _RACE_STEPS / space.sample.cost
    rows = rows[np.unique(np.linspace(0, len(rows) - 1, int(max(runs / 16, 30))).astype(int))]
    while len(rows) > 1:
        count = space.sample.affordable(_RACE_STEPS, len(rows), least=16)
        shares = space.sample.hits(space.columns(rows), count).mean(axis=1)
        keep = 1 if count == len(space.sample) else max(len(rows) // 4, 1)
        rows = rows[np.sort(np.argsort(-shares, kind="stable")[:keep])]
    return rows[0] if space.study.at(space.levers(rows[0])).is_on_target else None


def _least_bad(space: Space, rows: Floats) -> Floats:
    """The nearest row that keeps the most valued states and, within 5%, leaves the least nuisance."""
    found = space.outcomes(rows)
    roles = np.array([state.role for state in space.study.model.states.values()])
    means = found["mean"][:, : len(roles)]
    kept = np.where(
        found["ending"] <= UNSETTLED, (means[:, np.isin(roles, VALUED_ROLES)] > 0).sum(axis=1), -1
    )
    nuisance = np.where(kept == kept.max(), means[:, roles == "nuisance"].sum(axis=1), np.inf)
    return np.asarray(rows[np.argmax(nuisance <= 1.05 * nuisance.min())])
