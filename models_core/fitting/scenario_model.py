"""A catalogue model or an analyst's own, fitted with its levers set by the series' catch or effort."""

from dataclasses import replace

import numpy as np

from models_core.advice.fishing import direction, origin, study_of
from models_core.advice.msy import LongRunYield, MsyPoint, find_msy, long_run_yield
from models_core.advice.study import Study, label_of
from models_core.definition.case import Case
from models_core.definition.errors import ComputationError
from models_core.definition.model import BLANK, Model, default_range
from models_core.dynamics.system import Floats
from models_core.fitting.annual_step import AnnualStep
from models_core.fitting.plan import Plan
from models_core.fitting.population import AnnualTrajectory, PopulationModel, Rows, Unknown, catch_of
from models_core.language import Text, say

# An unknown's starts, and its bounds, lie within these factors of its first guess.
_START_FACTOR, _BOUND_FACTOR = 5.0, 1000.0
# With a greater shortfall than this, a trajectory is followed no further.
_MAX_SHORTFALL = 0.01
# The MSY is sought at these multiples of the top of a lever's range.
_MSY_GRID, _MSY_HALVINGS = np.r_[0, np.geomspace(1e-4, 16, 35)], 16


def start_name(state: str) -> str:
    """Return the name under which a state's starting value is estimated, such as `x(0)`."""
    return f"{state}(0)"


def factor_name(lever: str) -> str:
    return f"factor({lever})"


def fishing_levers(model: Model) -> list[str]:
    """Return the levers that take a catch, which are those that a column of a series can drive."""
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
