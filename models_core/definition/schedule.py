"""A schedule laid out as stretches of time in which nothing changes."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from models_core.definition.inputs import MAX_HORIZON, Amount, Input, Signed, Span
from models_core.definition.model import Model
from models_core.definition.record import Values

MAX_CHANGES = 100

Floats = NDArray[np.float64]


class Change(Input):
    """Sets a parameter to `value`, or multiplies it by `factor`, in [from, to). Without `to` it lasts.

    With `every`, the window repeats for ever. With `steps`, a lasting change is phased in by that
    many equal steps, one at the start of each equal part of the time `over`.
    """

    parameter: str
    value: Signed | None = None
    factor: Amount | None = None
    start: Annotated[float, Field(strict=True, ge=0, le=MAX_HORIZON)] = Field(default=0, alias="from")
    to: Span | None = None
    every: Span | None = None
    steps: Annotated[int, Field(strict=True, ge=1, le=100)] | None = None
    over: Span | None = None


Schedule = Annotated[list[Change], Field(max_length=MAX_CHANGES)]


@dataclass(frozen=True, eq=False)
class Timetable:
    """In stretch k, from `edges[k]` to `edges[k + 1]`, the parameter `names[i]` is `scale[k, i]` times
    its level, plus `shift[k, i]`.

    The stretches from `first` on are the long run. They repeat or, if the last edge is infinite,
    are a single one.
    """

    names: tuple[str, ...]
    edges: Floats
    scale: Floats
    shift: Floats
    first: int

    @property
    def settled(self) -> float:
        return float(self.edges[self.first])

    @property
    def period(self) -> float | None:
        return float(self.edges[-1] - self.settled) if np.isfinite(self.edges[-1]) else None

    def long_run(self) -> "Timetable":
        """Without what passes, and with time counted from then."""
        rest = slice(self.first, None)
        return Timetable(self.names, self.edges[rest] - self.settled, self.scale[rest], self.shift[rest], 0)

    def unrolled(self, until: float) -> "Timetable":
        """Every stretch up to a time, which is then the last edge."""
        rows, edges = np.arange(len(self.scale)), self.edges[:-1]
        if period := self.period:
            turns = np.arange(max(math.ceil((until - self.settled) / period), 1))
            edges = np.r_[edges[: self.first], (edges[self.first :] + period * turns[:, None]).ravel()]
            rows = np.r_[rows[: self.first], np.tile(rows[self.first :], len(turns))]
        rows, edges = rows[edges < until], edges[edges < until]
        return Timetable(self.names, np.r_[edges, until], self.scale[rows], self.shift[rows], 0)

    def values(self, levels: Mapping[str, Any], times: Floats | None = None) -> dict[str, Floats]:
        """Each scheduled parameter at some times, or else stretch by stretch."""
        rows: Any = slice(None)
        if times is not None:
            repeated = self.settled + (times - self.settled) % (self.period or np.inf)
            rows = (
                np.searchsorted(self.edges[:-1], np.where(times < self.settled, times, repeated), "right") - 1
            )
        return {n: self.scale[rows, i] * levels[n] + self.shift[rows, i] for i, n in enumerate(self.names)}


def with_mortalities(schedule: Iterable[Change], model: Model, catchability: Values) -> list[Change]:
    """The changes, with each one of an effort turned into one of its fishing mortality."""
    levers = {p.effort.effort: name for name, p in model.parameters.items() if p.effort}
    changes = []
    for change in schedule:
        if lever := levers.get(change.parameter):
            value = None if change.value is None else change.value * catchability[lever]
            change = change.model_copy(update={"parameter": lever, "value": value})
        changes.append(change)
    return changes


def common_period(changes: Sequence[Change]) -> float | None:
    """The time after which all the windows repeat together: infinite if they never do."""
    periods = [change.every for change in changes if change.every]
    if not periods:
        return None
    longest = max(periods)
    ratios = [Fraction(longest / period).limit_denominator(400) for period in periods]
    if any(abs(ratio * period / longest - 1) > 1e-8 for ratio, period in zip(ratios, periods, strict=True)):
        return math.inf
    return longest * math.lcm(*(ratio.denominator for ratio in ratios))


def settling_time(changes: Sequence[Change]) -> float:
    ends = [(c.to - (c.every or 0)) if c.to is not None else _steps(c)[-1] for c in changes]
    return float(max(0, *ends))


def windows(change: Change, until: float) -> Floats:
    """Rows of (from, to) for each time that a window opens before `until`."""
    assert change.to is not None
    turns = math.ceil((until - change.start) / change.every) if change.every else 1
    return np.array([change.start, change.to]) + (change.every or 0) * np.arange(max(turns, 0))[:, None]


def timetable_of(changes: Sequence[Change]) -> Timetable:
    """Lasting changes act in the order of their starts. A window's value then overrides the level
    that they give, and a window's factor multiplies whatever is in force."""
    settled, period = settling_time(changes), common_period(changes)
    end = settled + (period or 0)
    switches = [_steps(c) if c.to is None else windows(c, end).ravel() for c in changes]
    inner = np.unique(np.concatenate([[0], *switches]))
    # Switches that differ only by rounding are one.
    apart = np.abs(inner[:, None] - [settled, end]).min(axis=1) > 1e-13 * end
    inner = inner[apart & (inner < end) & (np.diff(inner, prepend=-np.inf) > 1e-13 * end)]
    edges = np.unique(np.r_[inner, settled, end if period else np.inf])
    moments = np.where(np.isfinite(edges[1:]), (edges[:-1] + edges[1:]) / 2, settled + 1)
    names = tuple(dict.fromkeys(change.parameter for change in changes))
    scale, shift = np.ones((len(moments), len(names))), np.zeros((len(moments), len(names)))
    for change in sorted(
        changes, key=lambda c: (c.to is not None, c.to is None and c.start, c.value is None)
    ):
        i, share = names.index(change.parameter), _share(change, moments)
        kept = 1 - share * (1 - (change.factor or 0))
        scale[:, i], shift[:, i] = kept * scale[:, i], kept * shift[:, i] + share * (change.value or 0)
    return Timetable(names, edges, scale, shift, int(np.searchsorted(edges, settled)))


def around_long_run(changes: Sequence[Change], model: Model, given: Values) -> tuple[Timetable, Values]:
    """The levels at which lasting changes leave the parameters, and the timetable in terms of those.

    Varying a lever's level then leaves its past alone. Varying another scales its past too, as
    befits a value that is uncertain.
    """
    whole, lasting = timetable_of(changes), [change for change in changes if change.to is None]
    if not lasting:
        return whole, {}
    final = {name: float(values[-1]) for name, values in timetable_of(lasting).values(given).items()}
    scale, shift = whole.scale.copy(), whole.shift.copy()
    moments = np.minimum((whole.edges[:-1] + whole.edges[1:]) / 2, whole.edges[:-1] + 1)
    for name, level in final.items():
        i, values = whole.names.index(name), whole.values(given)[name]
        own = [change for change in changes if change.parameter == name]
        held = sum(_share(c, moments) for c in own if c.to is not None and c.value is not None) > 0
        follows = ~held & (moments > settling_time([c for c in own if c.to is None]))
        follows |= ~held & (level != 0 and name not in model.levers)
        factors = [1 - _share(c, moments) * (1 - c.factor) for c in own if c.to and c.factor is not None]
        ratio = values / level if level else np.prod([np.ones(len(moments)), *factors], axis=0)
        scale[:, i], shift[:, i] = np.where(follows, ratio, 0), np.where(follows, 0, values)
    return replace(whole, scale=scale, shift=shift), final


def _steps(change: Change) -> Floats:
    count = change.steps or 1
    return change.start + (change.over or 0) * np.arange(count) / count


def _share(change: Change, moments: Floats) -> Floats:
    """How much of a change is in force at each moment."""
    if change.to is None:
        return np.asarray((_steps(change) <= moments[:, None]).mean(axis=1))
    since = moments - change.start
    return ((since >= 0) & (since % (change.every or np.inf) < change.to - change.start)).astype(float)
