"""The deterministic motion of every future over a short span, and the integral of its catch."""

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
from models_core.policies.stocks import FishedStock, NamedValues

_TOLERANCE = 1e-8
_LARGEST = 1e150
# Where the middle of a span is this far off the straight line, three points do not give its integral.
_MAX_CURVATURE = 0.05
_BATCH = 2000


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

    def __init__(self, study: Study, stocks: Sequence[FishedStock]) -> None:
        self.model, self.system, self.stocks = study.model, study.system, stocks
        self.rates = [self.model.tree(state.rate) for state in self.model.states.values()]

    def by_name(self, x: Floats) -> dict[str, Floats]:
        return {name: x[..., i] for i, name in enumerate(self.system.states)}

    def __call__(self, x: Floats, values: NamedValues, span: float) -> Advance:
        values = self._without_idle_quotas(x, values)
        advance = self._iterate(x, values) if self.model.is_discrete else self._integrate(x, values, span)
        if not (np.abs(advance.x).max() < _LARGEST and np.isfinite(advance.catch).all()):
            raise ComputationError(
                say(
                    "In some random futures a population grows without bound, or changes too violently "
                    "to follow. Shorten the horizon, or reduce the noise or the uncertainty."
                )
            )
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
