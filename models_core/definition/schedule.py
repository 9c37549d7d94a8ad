"""Changes of parameters over time, and the piecewise-constant timetable that they make."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from models_core.definition.inputs import MAX_HORIZON, Amount, Input, Signed, Span
from models_core.definition.model import Model
from models_core.definition.record import Floats, Values

MAX_CHANGES = 100


class Change(Input):
    """A change that sets a parameter to `value`, or multiplies it by `factor`, in the window [from, to).

    Without `to` it lasts. With `every`, the window repeats for ever. With `steps`, a lasting change is phased
    in by that many equal steps, one at the start of each equal part of the time `over`.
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
    """A schedule as segments of time with constant parameters.

    From `edges[k]` to `edges[k + 1]`, the parameter `names[i]` is `scale[k, i]` times its level plus
    `shift[k, i]`. The segments from `first` on are the long run: they repeat, or else the last never ends.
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
        """The long-run segments alone, with time counted from their start."""
        rest = slice(self.first, None)
        return Timetable(self.names, self.edges[rest] - self.settled, self.scale[rest], self.shift[rest], 0)

    def unrolled(self, until: float) -> "Timetable":
        """The timetable with its repeats written out up to a time, which becomes the last edge."""
        rows, edges = np.arange(len(self.scale)), self.edges[:-1]
        if period := self.period:
            repeats = np.arange(max(math.ceil((until - self.settled) / period), 1))
            edges = np.r_[edges[: self.first], (edges[self.first :] + period * repeats[:, None]).ravel()]
            rows = np.r_[rows[: self.first], np.tile(rows[self.first :], len(repeats))]
        rows, edges = rows[edges < until], edges[edges < until]
        return Timetable(self.names, np.r_[edges, until], self.scale[rows], self.shift[rows], 0)

    def values(self, levels: Mapping[str, Any], times: Floats | None = None) -> dict[str, Floats]:
        """The values of each scheduled parameter at some times or, by default, in each segment."""
        rows: Any = slice(None)
        if times is not None:
            repeated = self.settled + (times - self.settled) % (self.period or np.inf)
            folded = np.where(times < self.settled, times, repeated)
            rows = np.searchsorted(self.edges[:-1], folded, "right") - 1
        return {n: self.scale[rows, i] * levels[n] + self.shift[rows, i] for i, n in enumerate(self.names)}


def with_mortalities(schedule: Iterable[Change], model: Model, catchability: Values) -> list[Change]:
    """The changes, with each change of an effort rewritten as a change of its fishing mortality."""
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
    """The time from which the schedule only repeats, or changes no more."""
    ends = [(c.to - (c.every or 0)) if c.to is not None else _step_times(c)[-1] for c in changes]
    return float(max(0, *ends))


def windows(change: Change, until: float) -> Floats:
    """Rows of (from, to) for each time that a window opens before `until`."""
    assert change.to is not None
    repeats = math.ceil((until - change.start) / change.every) if change.every else 1
    return np.array([change.start, change.to]) + (change.every or 0) * np.arange(max(repeats, 0))[:, None]


def timetable_of(changes: Sequence[Change]) -> Timetable:
    """The timetable of some changes. Lasting ones act in the order of their starts. A window's value then
    overrides the level that they give, and a window's factor multiplies whatever is in force."""
    settled, period = settling_time(changes), common_period(changes)
    end = settled + (period or 0)
    switches = [_step_times(c) if c.to is None else windows(c, end).ravel() for c in changes]
    inner = np.unique(np.concatenate([[0], *switches]))
    # Switches whose times differ only by rounding are merged.
    apart = np.abs(inner[:, None] - [settled, end]).min(axis=1) > 1e-13 * end
    inner = inner[apart & (inner < end) & (np.diff(inner, prepend=-np.inf) > 1e-13 * end)]
    edges = np.unique(np.r_[inner, settled, end if period else np.inf])
    times = np.where(np.isfinite(edges[1:]), (edges[:-1] + edges[1:]) / 2, settled + 1)
    names = tuple(dict.fromkeys(change.parameter for change in changes))
    scale, shift = np.ones((len(times), len(names))), np.zeros((len(times), len(names)))
    for change in sorted(
        changes, key=lambda c: (c.to is not None, c.to is None and c.start, c.value is None)
    ):
        i, share = names.index(change.parameter), _in_force(change, times)
        kept = 1 - share * (1 - (change.factor or 0))
        scale[:, i], shift[:, i] = kept * scale[:, i], kept * shift[:, i] + share * (change.value or 0)
    return Timetable(names, edges, scale, shift, int(np.searchsorted(edges, settled)))


def long_run_timetable(changes: Sequence[Change], model: Model, given: Values) -> tuple[Timetable, Values]:
    """The timetable in terms of the levels at which lasting changes leave the parameters, and those levels.

    Varying a lever's final level then leaves its earlier values alone. Varying another parameter scales its
    earlier values too, as is right for a value that is uncertain.
    """
    whole, lasting = timetable_of(changes), [change for change in changes if change.to is None]
    if not lasting:
        return whole, {}
    final = {name: float(values[-1]) for name, values in timetable_of(lasting).values(given).items()}
    scale, shift = whole.scale.copy(), whole.shift.copy()
    times = np.minimum((whole.edges[:-1] + whole.edges[1:]) / 2, whole.edges[:-1] + 1)
    for name, level in final.items():
        i, values = whole.names.index(name), whole.values(given)[name]
        own = [change for change in changes if change.parameter == name]
        held = sum(_in_force(c, times) for c in own if c.to is not None and c.value is not None) > 0
        follows = ~held & (times > settling_time([c for c in own if c.to is None]))
        follows |= ~held & (level != 0 and name not in model.levers)
        factors = [1 - _in_force(c, times) * (1 - c.factor) for c in own if c.to and c.factor is not None]
        ratio = values / level if level else np.prod([np.ones(len(times)), *factors], axis=0)
        scale[:, i], shift[:, i] = np.where(follows, ratio, 0), np.where(follows, 0, values)
    return replace(whole, scale=scale, shift=shift), final


def _step_times(change: Change) -> Floats:
    count = change.steps or 1
    return change.start + (change.over or 0) * np.arange(count) / count


def _in_force(change: Change, times: Floats) -> Floats:
    """The fraction of a change that is in force at each time."""
    if change.to is None:
        return np.asarray((_step_times(change) <= times[:, None]).mean(axis=1))
    since = times - change.start
    return ((since >= 0) & (since % (change.every or np.inf) < change.to - change.start)).astype(float)
