"""The projection of one policy through all the futures together, step by step.

A step is half its noise, then the model's own motion, then the other half. That is the splitting of Strang
(1968), SIAM Journal on Numerical Analysis 5: 506–517. A switch of the schedule interrupts the motion and
leaves the noise alone, so every policy meets the same shocks.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from models_core.advice.draws import Draws
from models_core.advice.study import Study
from models_core.definition import expression
from models_core.definition.errors import ComputationError
from models_core.definition.policy import Rule
from models_core.definition.schedule import long_run_timetable
from models_core.dynamics.noise import ProcessNoise
from models_core.dynamics.system import Floats
from models_core.dynamics.trajectories import solve
from models_core.language import say
from models_core.policies.control_rules import Controller
from models_core.policies.measures import CatchRecord
from models_core.policies.schedules import PolicySchedule, year_length
from models_core.policies.stocks import NamedValues, ScaledStock
from models_core.policies.time_grid import Snapshot, TimeGrid, check_workload

# A population that only dwindles is held here, where the solver is still quick.
_MIN_STATE = 1e-150
_MAX_STATE, _TOLERANCE, _QUOTA_CORRECTIONS, _BATCH = 1e150, 1e-8, 2, 2000
# Where the middle of a span is this far off the straight line, three points do not give its integral.
_MAX_CURVATURE = 0.05

# This is told the share of some work that is done.
Progress = Callable[[float], None]


def _simpson(panels: int, power: int) -> tuple[Floats, Floats]:
    """Return the points and weights of Simpson's rule on [0, 1], on panels that shorten towards 0."""
    edges = np.linspace(0, 1, panels + 1) ** power
    points, weights = np.zeros(2 * panels + 1), np.zeros(2 * panels + 1)
    points[::2], points[1::2] = edges, (edges[:-1] + edges[1:]) / 2
    for place, share in enumerate((1 / 6, 4 / 6, 1 / 6)):
        weights[place::2][:panels] += share * np.diff(edges)
    return points, weights


_COARSE, _FINE = _simpson(1, 1), _simpson(128, 3)


@dataclass(frozen=True)
class Advance:
    """The states `x` [future, state] after a span, and the integrals over it, [stock, future]."""

    x: Floats
    catch: Floats
    biomass: Floats


class Integrator:
    """Advances all the futures by a span in which the parameters are constant."""

    def __init__(self, study: Study, stocks: Sequence[ScaledStock]) -> None:
        self.model, self.system, self.stocks = study.model, study.system, stocks
        self.rates = [self.model.tree(state.rate) for state in self.model.states.values()]

    def by_name(self, x: Floats) -> dict[str, Floats]:
        return {name: x[..., i] for i, name in enumerate(self.system.states)}

    def __call__(self, x: Floats, values: NamedValues, span: float) -> Advance:
        values = self._without_idle_quotas(x, values)
        advance = self._iterate(x, values) if self.model.is_discrete else self._integrate(x, values, span)
        if not (np.abs(advance.x).max() < _MAX_STATE and np.isfinite(advance.catch).all()):
            message = say(
                "In some random futures a population grows without bound, or changes too violently "
                "to follow. Shorten the horizon, or reduce the noise or the uncertainty."
            )
            raise ComputationError(message)
        return advance

    def _without_idle_quotas(self, x: Floats, values: NamedValues) -> NamedValues:
        """Close any quota on a stock that is gone, as it would drive the stock below zero."""
        values, states = dict(values), self.by_name(x)
        for stock in () if x.all() else self.stocks:
            idle = (states[stock.state] == 0) & (stock.raw_catch(values | states) > 0)
            for lever in stock.levers:
                values[lever] = np.where(idle, stock.setting(lever, 0, values), values[lever])
        return values

    def _rates(self, x: Floats, values: NamedValues) -> Floats:
        """Evaluate the model's rates. One that is undefined at a state of zero, such as x·ln(x), is zero."""
        known = {**values, **self.by_name(x)}
        rates = np.column_stack([np.broadcast_to(expression.evaluate(r, known), len(x)) for r in self.rates])
        return np.where((x == 0) & np.isnan(rates), 0.0, rates)

    def _iterate(self, x: Floats, values: NamedValues) -> Advance:
        after, states = self._rates(x, values), self.by_name(x)
        known, lacking = {**values, **states}, self.by_name(np.minimum(after, 0))
        # What would leave a stock below zero was not there to be caught.
        catch = [np.maximum(stock.catch(known) + lacking[stock.state], 0) for stock in self.stocks]
        biomass = [states[stock.state] for stock in self.stocks]
        after = after if self.model.is_real else np.maximum(after, 0)
        return Advance(after, np.array(catch), np.array(biomass))

    def _integrate(self, x: Floats, values: NamedValues, span: float) -> Advance:
        states = self._solve(x, values, span * _COARSE[0] if self.stocks else np.array([0, span]))
        if not self.stocks:
            return Advance(states[-1], np.empty((0, len(x))), np.empty((0, len(x))))
        integrands = self._integrands(states, values)
        totals = span * _weighted_sum(_COARSE[1], integrands)
        curved = np.abs((integrands[0] + integrands[2]) / 2 - integrands[1]) * span > _MAX_CURVATURE * totals
        rough = np.flatnonzero(curved.any(axis=(0, 1)))
        for first in range(0, len(rough), _BATCH):
            rows = rough[first : first + _BATCH]
            own = {name: value[rows] if np.ndim(value) else value for name, value in values.items()}
            fine = self._integrands(self._solve(x[rows], own, span * _FINE[0]), own)
            totals[..., rows] = span * _weighted_sum(_FINE[1], fine)
        return Advance(states[-1], *totals)

    def _solve(self, x: Floats, values: NamedValues, times: Floats) -> Floats:
        """Return the states [time, future, state]. A future that is empty, with no inflow, stays so."""
        parameters, starts = self.system.rows(values, self.by_name(x))
        alive: Any = slice(None)
        if not (self.model.is_real or x.all()):
            alive = x.any(axis=1) | (self._rates(x, values) > 0).any(axis=1)
        states = np.zeros((len(times), *x.shape))
        states[0] = x
        if len(starts := starts[alive]):
            solved = solve(self.system, parameters[alive], starts, times[1:], _TOLERANCE)
            states[1:, alive] = self.system.to_model(solved).swapaxes(0, 1)
        return states

    def _integrands(self, states: Floats, values: NamedValues) -> Floats:
        """Return the catch rates and the fished biomasses, as [time, which of the two, stock, future]."""
        known = {**values, **self.by_name(states)}
        both = [[stock.catch(known) for stock in self.stocks], [known[stock.state] for stock in self.stocks]]
        return np.moveaxis(np.array(both), 2, 0)


def _weighted_sum(weights: Floats, integrands: Floats) -> Floats:
    """Sum over time without a matrix product, whose rounding would depend on the number of threads."""
    return np.asarray(np.einsum("t,t...->...", weights, integrands))


@dataclass(frozen=True)
class OperatingModel:
    """The simulated truth that all policies share: `count` futures of a scenario without its schedule.

    `sample` has each future's parameters, and `stops` are times beside the grid's that need a snapshot.
    """

    study: Study
    grid: TimeGrid
    count: int
    seed: int
    sample: Draws | None = None
    stocks: Sequence[ScaledStock] = ()
    stops: Sequence[float] = ()

    def values(self, levels: NamedValues) -> dict[str, Any]:
        """Return each future's parameters and start, drawn around the scenario's or around given levels."""
        case = self.study.case
        drawn = self.sample.values(self.sample.quantiles, levels) if self.sample else {}
        values = {**case.parameters, **case.initial, **levels, **drawn}
        return values | {name: np.full(self.count, values[name], float) for name in case.initial}


def _floored(x: Floats) -> Floats:
    return np.where((x > 0) & (x < _MIN_STATE), _MIN_STATE, x)


class Projection:
    """One policy run on an operating model. Iterate over it once; its `record` then has the catches."""

    def __init__(
        self, operating: OperatingModel, schedule: PolicySchedule, rules: Sequence[Rule] = ()
    ) -> None:
        case, grid, self.operating = operating.study.case, operating.grid, operating
        table, levels = None, dict[str, float]()
        if schedule.changes:
            table, levels = long_run_timetable(schedule.changes, case.model, case.parameters)
            table = table.unrolled(case.horizon)
        self.rules, self.integrator = rules, Integrator(operating.study, operating.stocks)
        self.noise = ProcessNoise(case, operating.count, operating.seed)
        self.levels = operating.values(levels)
        self.start = np.column_stack([self.levels.pop(name) for name in case.initial])
        self.controllers, interval, present = [], grid.step * grid.steps_per_review, operating.values({})
        for index, stock in enumerate(operating.stocks):
            self.levels |= {v: stock.setting(v, 0, self.levels) for v in stock.levers if v in schedule.closed}
            for rule in (rule for rule in rules if rule.lever in stock.levers):
                self.controllers.append(Controller(rule, stock, index, operating.seed, interval, present))
        self.record = CatchRecord(len(operating.stocks), operating.count, grid.reviews, year_length(case))
        stops = [*operating.stops, *(self.record.years if operating.stocks else ())]
        # A piece is the time from one stop to the next. Nothing changes within it.
        self.stops = np.unique(np.r_[grid.edges, stops, table.edges if table else []])
        check_workload(len(self.stops), operating.count, 1)
        self.scale: dict[str, Floats] = {}
        self.shift: dict[str, Floats] = {}
        if table:
            rows = np.searchsorted(table.edges, self.stops[:-1], "right") - 1
            self.scale = dict(zip(table.names, table.scale[rows].T, strict=True))
            self.shift = dict(zip(table.names, table.shift[rows].T, strict=True))
        self.shares = {c: self._quota_shares(c.rule.lever) for c in self.controllers if c.sets_catch}

    def __iter__(self) -> Iterator[Snapshot]:
        grid, x = self.operating.grid, _floored(self.start)
        firsts = np.searchsorted(self.stops, grid.edges)
        yield Snapshot(0, x, 0)
        for step in range(grid.steps):
            begin, span = grid.edges[step], grid.edges[step + 1] - grid.edges[step]
            review, since = divmod(step, grid.steps_per_review)
            for controller in () if since else self.controllers:
                controller.review(self.integrator.by_name(x), self.levels)
            early = 0 if self.operating.study.model.is_discrete else span / 2
            before, after = self.noise.logs(early) if early else 0, self.noise.logs(span - early)
            x = x * np.exp(before)
            for piece in range(firsts[step], firsts[step + 1]):
                if piece > firsts[step]:
                    share = (self.stops[piece] - begin) / span
                    yield Snapshot(self.stops[piece], x * np.exp(share * (before + after) - before), None)
                x = self._run_piece(x, piece, review)
            x = _floored(x * np.exp(after))
            for index, stock in enumerate(self.operating.stocks):
                self.record.left[index, review] = self.integrator.by_name(x)[stock.state]
            yield Snapshot(grid.edges[step + 1], x, step + 1)

    def _quota_shares(self, lever: str) -> Floats:
        """Return the share of a review's remaining quota that each piece is to take."""
        weights = np.diff(self.stops) * self.scale.get(lever, 1)
        reviews = np.split(weights, np.searchsorted(self.stops, self.operating.grid.reviews[1:-1]))
        ahead = np.concatenate([np.cumsum(part[::-1])[::-1] for part in reviews])
        return np.where(weights > 0, weights / ahead, 0)

    def _run_piece(self, x: Floats, piece: int, review: int) -> Floats:
        """Advance the states through one piece, under the schedule and the rules, and record the catch."""
        begin, span = self.stops[piece], self.stops[piece + 1] - self.stops[piece]
        values = self.levels | {
            name: scale[piece] * self.levels[name] + self.shift[name][piece]
            for name, scale in self.scale.items()
        }
        allowed: dict[str, Any] = {}
        due: dict[Controller, Floats] = {}
        for controller in self.controllers:
            lever, stock = controller.rule.lever, controller.stock
            scale = self.scale[lever][piece] if lever in self.scale else 1
            fishing = scale * controller.fishing if scale else stock.fishing(lever, values[lever], values)
            values[lever] = stock.setting(lever, fishing, values)
            allowed[lever] = controller.wanted > 0 if scale else fishing > 0
            if controller.sets_catch and scale:
                quota = controller.wanted * self.record.spans[review]
                self.record.quota[controller.index, review] = quota
                rest = np.maximum(quota - self.record.catch[controller.index, review], 0)
                due[controller] = rest * self.shares[controller][piece]
        advance = self._take_quotas(x, values, span, due, any(self.shares[c][piece] > 0.6 for c in due))
        for index, stock in enumerate(self.operating.stocks):
            is_open: Any = False
            for name in stock.levers:
                is_open |= allowed[name] if name in allowed else stock.fishing(name, values[name], values) > 0
            catch, biomass = advance.catch[index], advance.biomass[index]
            self.record.add(index, review, begin + span / 2, catch, biomass, span * is_open)
        return advance.x

    def _take_quotas(
        self, x: Floats, values: NamedValues, span: float, due: dict[Controller, Floats], last: bool
    ) -> Advance:
        """Advance the states with the levers set to take the catches that are `due`.

        The stock changes while a lever is held, so the catch misses by a little. Later pieces make up for
        that, and the `last` piece of a review is solved again with a correction.
        """
        values, known = dict(values), {**values, **self.integrator.by_name(x)}
        aims = {controller: amount / span for controller, amount in due.items()}
        for _ in range(1 + last * _QUOTA_CORRECTIONS):
            for controller, aim in aims.items():
                lever, fishing = controller.rule.lever, controller.fishing_for_quota(aim, known)
                values[lever] = controller.stock.setting(lever, fishing, values)
            advance = self.integrator(x, values, span)
            for controller, amount in due.items():
                taken = advance.catch[controller.index]
                aims[controller] = aims[controller] * np.where(taken > 0, np.minimum(amount / taken, 2), 1)
        return advance
