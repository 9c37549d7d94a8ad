"""One policy through all the futures together, step by step.

A step is half its shock, the model's own motion, then the other half: Strang's splitting. A switch
of the schedule stops the motion and leaves the shocks alone, so every policy meets the same ones.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from models_core.advice.draws import Draws
from models_core.advice.study import Study
from models_core.definition.policy import Rule
from models_core.definition.schedule import around_long_run
from models_core.dynamics.system import Floats
from models_core.policies.control_rules import Controller
from models_core.policies.integration import Flow, Moved
from models_core.policies.ledger import Ledger
from models_core.policies.noise import ProcessNoise
from models_core.policies.schedules import PolicySchedule, year_of
from models_core.policies.stocks import FishedStock, Named
from models_core.policies.time_grid import TimeGrid, ensure_affordable

# A population that only dwindles is held here, where the solver is still quick.
_LEAST = 1e-150
_CORRECTIONS = 2


@dataclass(frozen=True)
class OperatingModel:
    """What the policies share. `study` has no schedule, and `stops` are further times to be seen."""

    study: Study
    clock: TimeGrid
    count: int
    seed: int
    sample: Draws | None = None
    stocks: Sequence[FishedStock] = ()
    stops: Sequence[float] = ()

    def values(self, levels: Named) -> dict[str, Any]:
        """Each future's parameters and start, around the scenario's or the given ones."""
        case = self.study.case
        drawn = self.sample.values(self.sample.quantiles, levels) if self.sample else {}
        values = {**case.parameters, **case.initial, **levels, **drawn}
        return values | {name: np.full(self.count, values[name], float) for name in case.initial}


@dataclass(frozen=True)
class Moment:
    """States [future, state] at the clock's `edge` or, if that is `None`, within a step."""

    t: float
    x: Floats
    edge: int | None


def _held(x: Floats) -> Floats:
    return np.where((x > 0) & (x < _LEAST), _LEAST, x)


class Projection:
    """Iterate over it once. Its `ledger` then has the catches."""

    def __init__(self, world: OperatingModel, plan: PolicySchedule, rules: Sequence[Rule] = ()) -> None:
        case, clock, self.world = world.study.case, world.clock, world
        table, levels = None, dict[str, float]()
        if plan.changes:
            table, levels = around_long_run(plan.changes, case.model, case.parameters)
            table = table.unrolled(case.horizon)
        self.flow, self.shocks = Flow(world.study, world.stocks), ProcessNoise(case, world.count, world.seed)
        self.levels = world.values(levels)
        self.start = np.column_stack([self.levels.pop(name) for name in case.initial])
        self.controls = []
        for index, stock in enumerate(world.stocks):
            self.levels |= {v: stock.setting(v, 0, self.levels) for v in stock.levers if v in plan.closed}
            for rule in (rule for rule in rules if rule.lever in stock.levers):
                interval = clock.step * clock.per_review
                self.controls.append(Controller(rule, stock, index, world.seed, interval, world.values({})))
        self.ledger = Ledger(len(world.stocks), world.count, clock.reviews, year_of(case))
        stops = [*world.stops, *(self.ledger.years if world.stocks else ())]
        # A piece is the time from one stop to the next. Nothing changes within it.
        self.stops = np.unique(np.r_[clock.edges, stops, table.edges if table else []])
        ensure_affordable(len(self.stops), world.count, 1)
        self.scale: dict[str, Floats] = {}
        self.shift: dict[str, Floats] = {}
        if table:
            rows = np.searchsorted(table.edges, self.stops[:-1], "right") - 1
            self.scale = dict(zip(table.names, table.scale[rows].T, strict=True))
            self.shift = dict(zip(table.names, table.shift[rows].T, strict=True))
        # For each rule that sets a catch, the share of what is left of it that each piece takes.
        self.shares = {c: self._shares(c.rule.lever) for c in self.controls if c.sets_catch}

    def __iter__(self) -> Iterator[Moment]:
        clock, x = self.world.clock, _held(self.start)
        firsts = np.searchsorted(self.stops, clock.edges)
        yield Moment(0, x, 0)
        for step in range(clock.steps):
            begin, span = clock.edges[step], clock.edges[step + 1] - clock.edges[step]
            review, since = divmod(step, clock.per_review)
            for control in () if since else self.controls:
                control.review(self.flow.named(x), self.levels)
            early = 0 if self.world.study.model.is_discrete else span / 2
            before, after = self.shocks.logs(early) if early else 0, self.shocks.logs(span - early)
            x = x * np.exp(before)
            for piece in range(firsts[step], firsts[step + 1]):
                if piece > firsts[step]:
                    share = (self.stops[piece] - begin) / span
                    yield Moment(self.stops[piece], x * np.exp(share * (before + after) - before), None)
                x = self._piece(x, piece, review)
            x = _held(x * np.exp(after))
            for index, stock in enumerate(self.world.stocks):
                self.ledger.left[index, review] = self.flow.named(x)[stock.state]
            yield Moment(clock.edges[step + 1], x, step + 1)

    def _shares(self, lever: str) -> Floats:
        weights = np.diff(self.stops) * self.scale.get(lever, 1)
        reviews = np.split(weights, np.searchsorted(self.stops, self.world.clock.reviews[1:-1]))
        ahead = np.concatenate([np.cumsum(part[::-1])[::-1] for part in reviews])
        return np.where(weights > 0, weights / ahead, 0)

    def _piece(self, x: Floats, piece: int, review: int) -> Floats:
        begin, span = self.stops[piece], self.stops[piece + 1] - self.stops[piece]
        values = self.levels | {
            name: scale[piece] * self.levels[name] + self.shift[name][piece]
            for name, scale in self.scale.items()
        }
        allowed: dict[str, Any] = {}
        due: dict[Controller, Floats] = {}
        for control in self.controls:
            lever, stock = control.rule.lever, control.stock
            scale = self.scale[lever][piece] if lever in self.scale else 1
            fishing = scale * control.fishing if scale else stock.fishing(lever, values[lever], values)
            values[lever] = stock.setting(lever, fishing, values)
            allowed[lever] = control.wanted > 0 if scale else fishing > 0
            if control.sets_catch and scale:
                quota = self.ledger.quota[control.index, review] = control.wanted * self.ledger.spans[review]
                rest = np.maximum(quota - self.ledger.catch[control.index, review], 0)
                due[control] = rest * self.shares[control][piece]
        moved = self._take(x, values, span, due, any(self.shares[c][piece] > 0.6 for c in due))
        for index, stock in enumerate(self.world.stocks):
            is_open: Any = False
            for lever in stock.levers:
                is_open |= (
                    allowed[lever] if lever in allowed else stock.fishing(lever, values[lever], values) > 0
                )
            self.ledger.add(index, review, begin + span / 2, moved, span * is_open)
        return moved.x

    def _take(
        self, x: Floats, values: Named, span: float, due: dict[Controller, Floats], last: bool
    ) -> Moved:
        """The stock changes under a lever that is held, so the catch misses what was due by a little.
        Later pieces make up for that, and the `last` is tried again."""
        values, known = dict(values), {**values, **self.flow.named(x)}
        aims = {control: amount / span for control, amount in due.items()}
        for _ in range(1 + last * _CORRECTIONS):
            for control, aim in aims.items():
                lever = control.rule.lever
                values[lever] = control.stock.setting(lever, control.pursuit(aim, known), values)
            moved = self.flow(x, values, span)
            for control, amount in due.items():
                taken = moved.catch[control.index]
                aims[control] = aims[control] * np.where(taken > 0, np.minimum(amount / taken, 2), 1)
        return moved
