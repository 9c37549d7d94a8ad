"""One year of any model, for many rows at once, with levers set so that they take given catches."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from models_core.definition import expression
from models_core.definition.model import Model
from models_core.dynamics.system import Floats, System, system_of
from models_core.dynamics.trajectories import solve
from models_core.fitting.population import Rows, catch_of

# A year's catch is integrated by Gauss-Legendre quadrature, on panels of at most this length of model time.
_NODES, _MAX_PANELS, _PANEL_LENGTH = 6, 20, 20.0
_MAX_ITERATIONS, _TOLERANCE, _NEGLIGIBLE_MISS = 16, 1e-9, 1e-6
# The hardest fishing tried takes a stock this many times over in a year, and twice more in each unit of time.
_MAX_TURNOVER = 30


class AnnualStep:
    """A year of a model in which some `levers` must each take a catch, the integral of its yield."""

    def __init__(self, model: Model, length: float, levers: Sequence[str]) -> None:
        self.model, self.length, self.levers = model, length, list(levers)
        self._yields = [model.tree(catch_of(model, lever).formula) for lever in levers]
        self._fished = [list(model.states).index(catch_of(model, lever).state) for lever in levers]
        if model.is_discrete:
            times, self._weights = np.arange(length), np.ones(int(length))
        else:
            panels = min(math.ceil(length / _PANEL_LENGTH), _MAX_PANELS) if levers else 0
            nodes, weights = np.polynomial.legendre.leggauss(_NODES)
            half = length / max(panels, 1) / 2
            times = half * (2 * np.arange(panels)[:, None] + 1 + nodes).ravel()
            self._weights = half * np.tile(weights, panels)
        self._times = np.r_[times, length]

    @cached_property
    def _system(self) -> System:
        """The model's equations, compiled at first use so that checking a plan compiles nothing."""
        return system_of(self.model)

    def advance(self, values: Rows, start: Floats, catches: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the states a year later, how far each lever was raised [row, lever], and each shortfall.

        `values` has the levers at no fishing. Their rises are found by Broyden's method, in the logarithms of
        rise and catch, as those two are nearly proportional.
        """
        if not self.levers:
            return self._solve(values, start)[:, -1], catches, np.zeros(len(start))
        unit_yield = self._yield(self._raised(values, np.ones_like(catches)), start[:, None])[..., 0]
        logs = np.log(catches / (unit_yield * self.length))
        wanted = np.isfinite(logs)
        logs = np.where(wanted, logs, 0)
        most = (_MAX_TURNOVER + 2 * self.length) * start[:, self._fished]
        ceiling = np.where(wanted, logs + np.log(most / catches), 0)
        logs, inverse = np.minimum(logs, ceiling), np.tile(np.eye(len(self.levers)), (len(start), 1, 1))
        end, misses, step = np.empty_like(start), np.zeros_like(logs), np.zeros_like(logs)
        rows = np.arange(len(start))
        for _ in range(_MAX_ITERATIONS):
            logs[rows] += step[rows]
            closed = {name: column[rows] for name, column in values.items()}
            own = self._raised(closed, np.exp(logs[rows]) * wanted[rows])
            path = self._solve(own, start[rows])
            taken = self._yield(own, path[:, :-1]) @ self._weights
            miss = np.where(wanted[rows], np.log(np.maximum(taken / catches[rows], 1e-9)), 0)
            change = miss - misses[rows]
            # This is Broyden's rank-one update of the inverse Jacobian.
            error = step[rows] - np.einsum("rij,rj->ri", inverse[rows], change)
            known = step[rows].any(axis=1) / ((change**2).sum(axis=1) + 1e-300)
            inverse[rows] += known[:, None, None] * error[:, :, None] * change[:, None, :]
            end[rows], misses[rows] = path[:, -1], miss
            miss = np.where((logs[rows] >= ceiling[rows] - _TOLERANCE) & (miss < 0), 0, miss)
            newton = -np.einsum("rij,rj->ri", inverse[rows], miss)
            # Past the most that a year can give, more fishing takes less, so the step goes on to the ceiling.
            newton = np.where((newton * miss).sum(axis=1, keepdims=True) < 0, newton, -3 * miss)
            step[rows] = np.minimum(np.clip(newton, -1.5, 1.5), ceiling[rows] - logs[rows])
            rows = rows[np.abs(miss).max(axis=1) > _TOLERANCE]
            if not len(rows):
                break
        emptied = (catches > 0) & ~(wanted & (end[:, self._fished] > 0))
        shortfall = np.maximum(np.abs(misses) - _NEGLIGIBLE_MISS, 0) + emptied
        return end, np.exp(logs) * wanted, shortfall.sum(axis=1)

    def _raised(self, values: Rows, rises: Floats) -> Rows:
        return {**values, **{name: values[name] + rises[:, i] for i, name in enumerate(self.levers)}}

    def _yield(self, values: Rows, path: Floats) -> Floats:
        """Return the yields [row, lever, time], which stop when the stock is gone."""
        known = {name: column[:, None] for name, column in values.items()}
        known |= {name: path[..., i] for i, name in enumerate(self.model.states)}
        pairs = zip(self._yields, self._fished, strict=True)
        return np.stack([expression.evaluate(tree, known) * (path[..., i] > 0) for tree, i in pairs], axis=1)

    def _solve(self, values: Rows, start: Floats) -> Floats:
        parameters = np.empty((len(start), len(self._system.parameters)))
        for i, name in enumerate(self._system.parameters):
            parameters[:, i] = values[name]
        return solve(self._system, parameters, start, self._times)
