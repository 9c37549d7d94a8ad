"""A catalogue model or an analyst's own, with the series' catch or effort driving its levers."""

from dataclasses import replace

import numpy as np

from models_core.advice.msy import harvest, peak
from models_core.advice.study import Study
from models_core.definition.case import Case
from models_core.definition.errors import ComputationError
from models_core.definition.model import BLANK, Model
from models_core.dynamics.system import Floats
from models_core.fitting.annual_step import AnnualStep, catch_of
from models_core.fitting.plan import Plan
from models_core.fitting.population import (
    AnnualTrajectory,
    MsyPoint,
    PopulationModel,
    Rows,
    SearchSettings,
    Unknown,
)
from models_core.language import Text, say

# How many times larger or smaller than its first guess an unknown is likely to be, and may be.
_LIKELY, _POSSIBLE = 5.0, 1000.0
_SPENT = 0.01
# Where the greatest yield is looked for, as shares of a lever's range.
_SHARES, _HALVINGS = np.r_[0, np.geomspace(1e-4, 16, 35)], 16


def start_name(state: str) -> str:
    return f"{state}(0)"


def factor_name(lever: str) -> str:
    return f"factor({lever})"


def label_of(model: Model, name: str) -> Text:
    label = (model.states.get(name) or model.parameters[name]).label
    return label if label.en else Text(en=name, es=name)


def fishing_levers(model: Model) -> list[str]:
    return [name for name in model.levers if model.parameters[name].catch]


def idle_levers(model: Model, driven: list[str]) -> list[str]:
    """Those that would add to a driven lever's catch, and so are closed."""
    formulas = {catch_of(model, lever).formula for lever in driven}
    return [n for n in fishing_levers(model) if n not in driven and catch_of(model, n).formula in formulas]


class ScenarioModel(PopulationModel):
    step = 1e-5
    care = SearchSettings(screened=256, rescreened=0, rounds=20, gain=1e-5, refits=300)

    def __init__(self, plan: Plan, case: Case) -> None:
        self.case, self.model, self.provenance = case, case.model, case.provenance
        model, series = case.model, plan.series
        self.year = plan.year or model.year or 1.0
        self.observes = {
            index: [name] if name in model.states else model.members[name]
            for index, name in plan.observes.items()
        }
        columns = {lever: (series.catches | series.efforts)[d.column] for lever, d in plan.drives.items()}
        self.fished = len(series.years) - any(column[-1] is None for column in columns.values())
        self.columns = {lever: np.array(column[: self.fished], float) for lever, column in columns.items()}
        self.by_catch = [lever for lever, drive in plan.drives.items() if drive.column in series.catches]
        self.closed = [*plan.drives, *idle_levers(model, list(plan.drives))]
        self._year = AnnualStep(model, self.year, self.by_catch)
        self.given = case.parameters | {start_name(name): x for name, x in case.initial.items()}
        self.held = {n: x for n, x in self.given.items() if n not in (*plan.estimate, *self.closed)}
        for lever, drive in plan.drives.items():
            self.given[factor_name(lever)] = drive.factor or self._likely_factor(lever)
        labels, units = self._labels(), {name: one.unit for name, one in model.parameters.items()}
        units |= {start_name(name): state.unit for name, state in model.states.items()}
        names = [*plan.estimate, *(factor_name(n) for n, drive in plan.drives.items() if not drive.factor)]
        self.unknowns = [
            _around(n, labels[n], units.get(n, BLANK), self.given[n]) for n in dict.fromkeys(names)
        ]

    def _labels(self) -> dict[str, Text]:
        labels = {name: label_of(self.model, name) for name in self.model.parameters}
        for name in self.model.states:
            labels[start_name(name)] = say("At the start: {state}", state=label_of(self.model, name))
        for lever in self.columns:
            labels[factor_name(lever)] = (
                say("Units of the model in one unit of catch, for {lever}", lever=lever)
                if lever in self.by_catch
                else say("Catchability: {lever} for one unit of effort", lever=lever)
            )
        return labels

    def _likely_factor(self, lever: str) -> float:
        """What would make the mean of the column a modest level of fishing."""
        catch, values = catch_of(self.model, lever), self.case.parameters | self.case.initial
        values |= {n: self.model.evaluate(catch_of(self.model, n).closed, values) for n in self.closed}
        rise = self.case.parameters[lever] - values[lever]
        rise = rise if rise > 0 else (self.case.axis(lever, 2).high - values[lever]) / 4
        if lever in self.by_catch:
            rise = self.year * self.model.evaluate(catch.formula, values | {lever: values[lever] + rise}) / 2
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

    def course(self, unknowns: Rows, years: int) -> AnnualTrajectory:
        values, parameters = self._values(unknowns), self.parameters(unknowns)
        start = np.column_stack([values[start_name(name)] for name in self.model.states])
        states, shortfall = np.full((len(start), years + 1, start.shape[1]), np.nan), np.zeros(len(start))
        amounts = {n: values[factor_name(n)][:, None] * column[:years] for n, column in self.columns.items()}
        levers = {n: parameters[n][:, None] + (n not in self.by_catch) * amounts[n] for n in amounts}
        catches = np.array([amounts[n] for n in self.by_catch]).reshape(-1, len(start), years).T
        states[:, 0] = start
        for year in range(years):
            # A row that fell short stays as it is, and falls short by a whole catch in each year left.
            states[:, year + 1], spent = states[:, year], shortfall > _SPENT
            shortfall += spent
            rows = np.flatnonzero(np.isfinite(states[:, year]).all(axis=1) & ~spent)
            if not len(rows):
                continue
            own = {name: column[rows] for name, column in parameters.items()}
            own |= {name: levels[rows, year] for name, levels in levers.items()}
            states[rows, year + 1], rises, short = self._year.fish(
                own, states[rows, year], catches[year, rows]
            )
            shortfall[rows] += short
            states[shortfall > _SPENT, year + 1] = states[shortfall > _SPENT, year]
            for lever, rise in zip(self.by_catch, rises.T, strict=True):
                levers[lever][rows, year] += rise
        return AnnualTrajectory(states, levers, shortfall)

    def peaks(self, parameters: Rows, start: Rows) -> dict[str, MsyPoint]:
        first = [{name: float(column[0]) for name, column in rows.items()} for rows in (parameters, start)]
        study = Study(replace(self.case, parameters=first[0], initial=first[1]))
        changes = {name: column[:, None] for name, column in (*parameters.items(), *start.items())}
        idle = idle_levers(self.model, list(self.columns))
        try:
            return {lever: _peak(study, lever, changes) for lever in study.fished if lever not in idle}
        except ComputationError:
            return {}

    def in_catch_units(self, lever: str, unknowns: Rows) -> Floats | float | None:
        return 1 / self._values(unknowns)[factor_name(lever)] if lever in self.by_catch else None


def _around(name: str, label: Text, unit: Text, guess: float) -> Unknown:
    size = abs(guess)
    bounds, likely = ((size / times, size * times) for times in (_POSSIBLE, _LIKELY))
    return Unknown(name, label, bounds, likely, unit, float(np.sign(guess)))


def _peak(study: Study, lever: str, changes: Rows) -> MsyPoint:
    closed = study.model.evaluate(study.fished[lever].closed, changes) + np.zeros_like(changes[lever])
    width = study.case.axis(lever, 2).high

    def yields(shares: Floats) -> Floats:
        return harvest(study, lever, {**changes, lever: closed + width * shares}).yields

    share = peak(yields, _SHARES, yields(_SHARES), _HALVINGS)[:, None]
    top = harvest(study, lever, {**changes, lever: closed + width * share})
    # A stock that no level of fishing sustains has an MSY of zero, but no level or biomass that goes with it.
    yields_at_top = np.where(share < _SHARES[-1], top.yields, np.nan)
    level, biomass = (np.where(yields_at_top > 0, x, np.nan) for x in (closed + width * share, top.biomass))
    return MsyPoint(level[:, 0], yields_at_top[:, 0], biomass[:, 0])
