"""Every future over a short span without noise, and what is caught meanwhile."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from models_core.advice.study import Study
from models_core.definition import expression
from models_core.definition.errors import ComputationError
from models_core.dynamics.system import Floats
from models_core.dynamics.trajectories import solve
from models_core.language import say
from models_core.policies.stocks import FishedStock, Named

_TOLERANCE = 1e-8
_LARGEST = 1e150
# Where the middle of a span is this far off the straight line, three points do not give its integral.
_BENT = 0.05
_AT_ONCE = 2000


def _simpson(panels: int, power: int) -> tuple[Floats, Floats]:
    """Points from 0 to 1 and their weights, on panels that shorten towards 0."""
    edges = np.linspace(0, 1, panels + 1) ** power
    points, weights = np.zeros(2 * panels + 1), np.zeros(2 * panels + 1)
    points[::2], points[1::2] = edges, (edges[:-1] + edges[1:]) / 2
    for place, share in enumerate((1 / 6, 4 / 6, 1 / 6)):
        weights[place::2][:panels] += share * np.diff(edges)
    return points, weights


_COARSE, _FINE = _simpson(1, 1), _simpson(128, 3)


@dataclass(frozen=True)
class Moved:
    """`x` is [future, state]. The integrals of `catch` and `biomass` are [stock, future]."""

    x: Floats
    catch: Floats
    biomass: Floats


class Flow:
    def __init__(self, study: Study, stocks: Sequence[FishedStock]) -> None:
        self.model, self.system, self.stocks = study.model, study.system, stocks
        self.rates = [self.model.tree(state.rate) for state in self.model.states.values()]

    def named(self, x: Floats) -> dict[str, Floats]:
        return {name: x[..., i] for i, name in enumerate(self.system.states)}

    def __call__(self, x: Floats, values: Named, span: float) -> Moved:
        values = self._without_idle_quotas(x, values)
        moved = self._leap(x, values) if self.model.is_discrete else self._follow(x, values, span)
        if not (np.abs(moved.x).max() < _LARGEST and np.isfinite(moved.catch).all()):
            raise ComputationError(
                say(
                    "In some random futures a population grows without bound, or changes too violently "
                    "to follow. Shorten the horizon, or reduce the noise or the uncertainty."
                )
            )
        return moved

    def _without_idle_quotas(self, x: Floats, values: Named) -> Named:
        """A quota on a stock that is gone would drive it below zero."""
        values, states = dict(values), self.named(x)
        for stock in () if x.all() else self.stocks:
            idle = (states[stock.state] == 0) & (stock.demand(values | states) > 0)
            for lever in stock.levers:
                values[lever] = np.where(idle, stock.setting(lever, 0, values), values[lever])
        return values

    def _rates(self, x: Floats, values: Named) -> Floats:
        """At a state of zero, what is not a number there, such as x·ln(x), is zero."""
        known = {**values, **self.named(x)}
        rates = np.column_stack([np.broadcast_to(expression.evaluate(r, known), len(x)) for r in self.rates])
        return np.where((x == 0) & np.isnan(rates), 0.0, rates)

    def _leap(self, x: Floats, values: Named) -> Moved:
        after, states = self._rates(x, values), self.named(x)
        known, lacking = {**values, **states}, self.named(np.minimum(after, 0))
        # What would leave a stock below zero was not there to be caught.
        catch = [np.maximum(stock.catch(known) + lacking[stock.state], 0) for stock in self.stocks]
        biomass = [states[stock.state] for stock in self.stocks]
        return Moved(
            after if self.model.is_real else np.maximum(after, 0), np.array(catch), np.array(biomass)
        )

    def _follow(self, x: Floats, values: Named, span: float) -> Moved:
        course = self._course(x, values, span * _COARSE[0] if self.stocks else np.array([0, span]))
        if not self.stocks:
            return Moved(course[-1], np.empty((0, len(x))), np.empty((0, len(x))))
        heights = self._heights(course, values)
        totals = span * _weighted(_COARSE[1], heights)
        bent = np.abs((heights[0] + heights[2]) / 2 - heights[1]) * span > _BENT * totals
        rough = np.flatnonzero(bent.any(axis=(0, 1)))
        for first in range(0, len(rough), _AT_ONCE):
            rows = rough[first : first + _AT_ONCE]
            own = {name: value[rows] if np.ndim(value) else value for name, value in values.items()}
            fine = self._heights(self._course(x[rows], own, span * _FINE[0]), own)
            totals[..., rows] = span * _weighted(_FINE[1], fine)
        return Moved(course[-1], *totals)

    def _course(self, x: Floats, values: Named, times: Floats) -> Floats:
        """States [time, future, state]. A future with nothing left, and nothing coming in, stays so."""
        parameters, starts = self.system.rows(values, self.named(x))
        alive: Any = slice(None)
        if not (self.model.is_real or x.all()):
            alive = x.any(axis=1) | (self._rates(x, values) > 0).any(axis=1)
        course = np.zeros((len(times), *x.shape))
        course[0] = x
        if len(starts := starts[alive]):
            solved = solve(self.system, parameters[alive], starts, times[1:], _TOLERANCE)
            course[1:, alive] = self.system.to_model(solved).swapaxes(0, 1)
        return course

    def _heights(self, course: Floats, values: Named) -> Floats:
        """[time, catch or biomass, stock, future]"""
        known = {**values, **self.named(course)}
        both = [[stock.catch(known) for stock in self.stocks], [known[stock.state] for stock in self.stocks]]
        return np.moveaxis(np.array(both), 2, 0)


def _weighted(weights: Floats, heights: Floats) -> Floats:
    """Not a matrix product, whose rounding would depend on the number of threads."""
    return np.asarray(np.einsum("t,t...->...", weights, heights))
