"""A catalogue model or an analyst's own, fitted with its levers set by the series' catch or effort."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from models_core.advice.fishing import direction, origin, study_of
from models_core.advice.msy import LongRunYield, MsyPoint, find_msy, long_run_yield
from models_core.advice.study import Study, label_of
from models_core.definition import expression
from models_core.definition.case import Case
from models_core.definition.errors import ComputationError
from models_core.definition.model import BLANK, Model, default_range
from models_core.dynamics.system import Floats, System, system_of
from models_core.dynamics.trajectories import solve
from models_core.fitting.plan import Plan
from models_core.fitting.population import AnnualTrajectory, PopulationModel, Rows, Unknown, catch_of
from models_core.language import Text, say

# An unknown's starts, and its bounds, lie within these factors of its first guess.
_START_FACTOR, _BOUND_FACTOR = 5.0, 1000.0
# With a greater shortfall than this, a trajectory is followed no further.
_MAX_SHORTFALL = 0.01
# The MSY is sought at these multiples of the top of a lever's range.
_MSY_GRID, _MSY_HALVINGS = np.r_[0, np.geomspace(1e-4, 16, 35)], 16
# A year's catch is integrated by Gauss-Legendre quadrature, on panels of at most this length of model time.
_NODES, _MAX_PANELS, _PANEL_LENGTH = 6, 20, 20.0
_MAX_ITERATIONS, _TOLERANCE, _NEGLIGIBLE_MISS = 16, 1e-9, 1e-6
# The hardest fishing tried takes a stock this many times over in a year, and twice more in each unit of time.
_MAX_TURNOVER = 30


def start_name(state: str) -> str:
    """Return the name under which a state's starting value is estimated, such as `x(0)`."""
    return f"{state}(0)"


def factor_name(lever: str) -> str:
    return f"factor({lever})"


def fishing_levers(model: Model) -> list[str]:
    """Return the levers of a model that take a catch, which are those that a column of a series can drive.

    Example:
        >>> from models_core import models
        >>> fishing_levers(models()["river"])
        ['F1', 'F2']
    """
    return [name for name in model.levers if model.parameters[name].catch]


def closes_at_top(model: Model, lever: str) -> bool:
    """Return whether the definition shows that more of a lever is less fishing, as with a protected share.

    It solves nothing, so it misses a lever that acts only through the equations and gives no `closed` value.
    """
    parameter, catch = model.parameters[lever], catch_of(model, lever)
    high = (parameter.range or default_range(0))[1]
    # A value of zero could hide the lever's effect, and so could a stock smaller than an escapement.
    values = {name: one.value or 0.5 for name, one in model.parameters.items()}
    values |= {name: state.initial or 0.5 for name, state in model.states.items()}
    values[catch.state] += 2 * abs(high)
    at_zero, at_top = (model.evaluate(catch.formula, values | {lever: level}) for level in (0.0, high))
    if at_zero == at_top:
        return bool(0 < high <= model.evaluate(catch.closed, values))
    return bool(at_zero > 0 and at_top < at_zero)


def idle_levers(model: Model, driven: list[str]) -> list[str]:
    """Return the levers that would add to a driven lever's catch, and so must be closed in a fit.

    One that only takes away from that catch keeps its value.
    """
    return [lever for lever in _companions(model, driven) if not closes_at_top(model, lever)]


def _companions(model: Model, driven: list[str]) -> list[str]:
    """Return the other levers of the driven levers' fisheries."""
    shared = [levers for levers in model.fisheries if not set(levers).isdisjoint(driven)]
    return [lever for levers in shared for lever in levers if lever not in driven]


class ScenarioModel(PopulationModel):
    """The model of a plan's scenario, with each driven lever constant within a year."""

    def __init__(self, plan: Plan, case: Case) -> None:
        self.case, self.model, self.provenance = case, case.model, case.provenance
        model, series = case.model, plan.series
        self.year_length = plan.year or model.year or 1.0
        self.observes = {
            index: [name] if name in model.states else model.members[name]
            for index, name in plan.observes.items()
        }
        columns = {lever: (series.catches | series.efforts)[d.column] for lever, d in plan.drives.items()}
        self.fished_years = len(series.years) - any(column[-1] is None for column in columns.values())
        self.columns = {lever: np.array(x[: self.fished_years], float) for lever, x in columns.items()}
        self.catch_levers = [lever for lever, drive in plan.drives.items() if drive.column in series.catches]
        self.closed = [*plan.drives, *idle_levers(model, list(plan.drives))]
        self._step = AnnualStep(model, self.year_length, self.catch_levers)
        self.given = case.parameters | {start_name(name): x for name, x in case.initial.items()}
        self.held = {n: x for n, x in self.given.items() if n not in (*plan.estimate, *self.closed)}
        for lever, drive in plan.drives.items():
            self.given[factor_name(lever)] = drive.factor or self._guess_factor(lever)
        labels, units = self._labels(), {name: one.unit for name, one in model.parameters.items()}
        units |= {start_name(name): state.unit for name, state in model.states.items()}
        names = [*plan.estimate, *(factor_name(n) for n, drive in plan.drives.items() if not drive.factor)]
        self.unknowns = [
            _unknown(n, labels[n], units.get(n, BLANK), self.given[n]) for n in dict.fromkeys(names)
        ]

    def _labels(self) -> dict[str, Text]:
        labels = {name: label_of(self.model, name) for name in self.model.parameters}
        for name in self.model.states:
            labels[start_name(name)] = say("At the start: {state}", state=label_of(self.model, name))
        for lever in self.columns:
            labels[factor_name(lever)] = (
                say("Units of the model in one unit of catch, for {lever}", lever=lever)
                if lever in self.catch_levers
                else say("Catchability: {lever} for one unit of effort", lever=lever)
            )
        return labels

    def _guess_factor(self, lever: str) -> float:
        """Return a first guess at a lever's factor: one that makes the column's mean modest fishing."""
        catch, values = catch_of(self.model, lever), self.case.parameters | self.case.initial
        values |= {n: self.model.evaluate(catch_of(self.model, n).closed, values) for n in self.closed}
        rise = self.case.parameters[lever] - values[lever]
        rise = rise if rise > 0 else (self.case.axis(lever, 2).high - values[lever]) / 4
        if lever in self.catch_levers:
            values[lever] += rise
            rise = self.year_length * self.model.evaluate(catch.formula, values) / 2
        return float(rise / self.columns[lever].mean()) if rise > 0 else 1.0

    def _values(self, unknowns: Rows) -> dict[str, Floats]:
        count = len(next(iter(unknowns.values())))
        return {name: np.full(count, float(value)) for name, value in self.given.items()} | dict(unknowns)

    def parameters(self, unknowns: Rows) -> dict[str, Floats]:
        values = self._values(unknowns)
        for lever in self.closed:
            closed = self.model.evaluate(catch_of(self.model, lever).closed, values)
            values[lever] = np.full_like(values[lever], closed)
        return {name: values[name] for name in self.case.parameters}

    def trajectory(self, unknowns: Rows, years: int) -> AnnualTrajectory:
        values, parameters = self._values(unknowns), self.parameters(unknowns)
        start = np.column_stack([values[start_name(name)] for name in self.model.states])
        states, shortfall = np.full((len(start), years + 1, start.shape[1]), np.nan), np.zeros(len(start))
        amounts = {n: values[factor_name(n)][:, None] * column[:years] for n, column in self.columns.items()}
        levers = {n: parameters[n][:, None] + (n not in self.catch_levers) * amounts[n] for n in amounts}
        catches = np.array([amounts[n] for n in self.catch_levers]).reshape(-1, len(start), years).T
        states[:, 0] = start
        for year in range(years):
            # A row that fell short stays as it is, and falls short by a whole catch in each year left.
            states[:, year + 1], stopped = states[:, year], shortfall > _MAX_SHORTFALL
            shortfall += stopped
            rows = np.flatnonzero(np.isfinite(states[:, year]).all(axis=1) & ~stopped)
            if not len(rows):
                continue
            own = {name: column[rows] for name, column in parameters.items()}
            own |= {name: levels[rows, year] for name, levels in levers.items()}
            end, rises, short = self._step.advance(own, states[rows, year], catches[year, rows])
            states[rows, year + 1], shortfall[rows] = end, shortfall[rows] + short
            states[shortfall > _MAX_SHORTFALL, year + 1] = states[shortfall > _MAX_SHORTFALL, year]
            for lever, rise in zip(self.catch_levers, rises.T, strict=True):
                levers[lever][rows, year] += rise
        return AnnualTrajectory(states, levers, shortfall)

    def msy_points(self, parameters: Rows, start: Rows) -> dict[str, MsyPoint]:
        first = [{name: float(column[0]) for name, column in rows.items()} for rows in (parameters, start)]
        changes = {name: column[:, None] for name, column in (*parameters.items(), *start.items())}
        idle = _companions(self.model, list(self.columns))
        try:
            study = study_of(replace(self.case, parameters=first[0], initial=first[1]))
            return {lever: _msy(study, lever, changes) for lever in study.fished if lever not in idle}
        except ComputationError:
            return {}

    def in_catch_units(self, lever: str, unknowns: Rows) -> Floats | float | None:
        return 1 / self._values(unknowns)[factor_name(lever)] if lever in self.catch_levers else None


def _unknown(name: str, label: Text, unit: Text, guess: float) -> Unknown:
    size = abs(guess)
    bounds, start_range = ((size / times, size * times) for times in (_BOUND_FACTOR, _START_FACTOR))
    return Unknown(name, label, bounds, start_range, unit, float(np.sign(guess)))


def _msy(study: Study, lever: str, changes: Rows) -> MsyPoint:
    closed = study.model.evaluate(study.fished[lever].closed, changes) + np.zeros_like(changes[lever])
    width = study.case.axis(lever, 2).high
    if direction(study, lever) < 0:
        # Fishing grows as the lever comes down, and the grid ends where the lever must.
        closed = np.minimum(closed, origin(study, lever))
        lowest = min(0, study.case.axis(lever, 2).low)
        width = (lowest - closed.min()) / _MSY_GRID[-1]

    def yield_at(shares: Floats) -> LongRunYield:
        return long_run_yield(study, lever, {**changes, lever: closed + width * shares})

    point, _scan = find_msy(yield_at, _MSY_GRID, _MSY_HALVINGS)
    return replace(point, level=closed[:, 0] + width * point.level).without(point.at_edge)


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
