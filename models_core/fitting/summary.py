"""Percentile intervals for everything that a fit reports, for any method that has a sample of its estimates.

In every array here, row 0 is the best estimate and the other rows are the sample.
"""

import numpy as np

from models_core.advice.msy import MsyPoint
from models_core.definition.record import drawable, finite
from models_core.dynamics.system import Floats
from models_core.fitting.method import KEPT_DRAWS, FitProblem
from models_core.fitting.population import AnnualTrajectory, Rows, catch_of
from models_core.fitting.result import LEVEL, Band, Estimated, Fishery, IndexFit, Interval, Present


def percentile_limits(rows: Floats) -> tuple[Floats, Floats]:
    """Return the ends of each column's interval, or NaN where over a twentieth of the sample has no value."""
    sample, tail = rows[1:], (1 - LEVEL) / 2
    known = np.isfinite(sample)
    usable = known.mean(axis=0) >= 1 - tail
    sample = np.where(usable, np.where(known, sample, np.nan), 0)
    # With these plotting positions the level holds for a small sample as for a large one.
    low, high = np.where(usable, np.nanquantile(sample, [tail, 1 - tail], axis=0, method="weibull"), np.nan)
    return low, high


def interval(rows: Floats) -> Interval:
    low, high = percentile_limits(rows)
    return Interval(value=rows[0], low=finite(float(low)), high=finite(float(high)))


def band(rows: Floats) -> Band:
    low, high = (drawable(end) if np.isfinite(end).all() else [] for end in percentile_limits(rows))
    return Band(value=drawable(np.nan_to_num(rows[0])), low=low, high=high)


class SampleSummary:
    """The parts of an `Estimation`, from a sample of the unknowns and the trajectory of each row."""

    def __init__(self, problem: FitProblem, unknowns: Rows, trajectory: AnnualTrajectory) -> None:
        self.problem, self.population = problem, problem.population
        self.unknowns, self.trajectory, self.levers = unknowns, trajectory, trajectory.levers
        self.states = dict(
            zip(self.population.model.states, trajectory.states.transpose(2, 0, 1), strict=True)
        )
        # Reference points and projections take the levers of the last year, and the states after it.
        self.start = {name: rows[:, -1] for name, rows in self.states.items()}
        last = {name: rows[:, -1] for name, rows in self.levers.items()}
        self.parameters = self.population.parameters(unknowns) | last

    def estimates(self) -> dict[str, Estimated]:
        found = {}
        for one in self.problem.unknowns:
            figures = dict(interval(self.unknowns[one.name]))
            found[one.name] = Estimated(**figures, label=one.label, unit=one.unit, bounds=one.bounds)
        for name, (label, unit, rows) in self.population.derived(self.unknowns).items():
            found[name] = Estimated(**dict(interval(rows)), label=label, unit=unit)
        return found

    def indices(self, log_q: Floats, sigma: Floats, residuals: Floats) -> dict[str, IndexFit]:
        """Return each index's fit, given `log_q` and `sigma` [row, index] and the best fit's residuals."""
        problem, found = self.problem, {}
        fitted = problem.abundance(self.trajectory.states)[:, : problem.years] * np.exp(log_q)[:, None]
        for i, name in enumerate(problem.indices):
            own = problem.index_of == i
            by_year = dict(zip(problem.year_of[own].tolist(), residuals[own].tolist(), strict=True))
            found[name] = IndexFit(
                observes=self.population.observes[name],
                q=interval(np.exp(log_q[:, i])),
                sigma=interval(sigma[:, i]),
                fitted=band(fitted[..., i]),
                residuals=[by_year.get(year) for year in range(problem.years)],
            )
        return found

    def fisheries(self) -> dict[str, Fishery]:
        """Return the reference points of each lever that has an MSY, first those that the series sets."""
        points = self.population.msy_points(self.parameters, self.start)
        ranked = sorted(points, key=lambda lever: lever not in self.levers)
        return {name: self._fishery(name, points[name]) for name in ranked if points[name].biomass[0] > 0}

    def _fishery(self, lever: str, msy: MsyPoint) -> Fishery:
        model, catch = self.population.model, catch_of(self.population.model, lever)
        scale = self.population.in_catch_units(lever, self.unknowns)
        values = {name: rows[:, None] for name, rows in self.parameters.items()} | self.levers
        values |= {name: rows[:, :-1] for name, rows in self.states.items()}
        with np.errstate(all="ignore"):
            biomass = self.states[catch.state] / msy.biomass[:, None]
            # F/F_MSY is a ratio of harvest rates, so that it also serves a lever that is a quota.
            pressure = model.evaluate(catch.formula, values) / msy.yields[:, None] / biomass[:, :-1]
        pressure = np.where(biomass[:, :-1] == 0, 0, pressure)
        units = 1.0 if scale is None else scale
        return Fishery(
            state=catch.state,
            in_catch_units=scale is not None,
            msy=interval(msy.yields * self.population.year_length * units),
            B_msy=interval(msy.biomass * units),
            F_msy=interval(msy.level),
            biomass=interval(biomass[:, -1]),
            pressure=interval(pressure[:, -1]),
            biomass_history=band(biomass),
            pressure_history=band(pressure),
        )

    def present(self) -> Present:
        columns = self.parameters | self.start
        kept = np.flatnonzero(np.isfinite(list(columns.values())).all(axis=0))[1 : KEPT_DRAWS + 1]
        estimated = [name for name in self.parameters if name in self.unknowns or name in self.levers]
        varied = [name for name in (*estimated, *self.start) if len(kept) and np.ptp(columns[name][kept]) > 0]
        return Present(
            year=self.problem.plan.series.years[0] + self.population.fished_years,
            parameters={name: float(rows[0]) for name, rows in self.parameters.items()},
            initial={name: float(rows[0]) for name, rows in self.start.items()},
            provenance=self.population.provenance | dict.fromkeys(estimated, "estimated"),
            draws={name: drawable(columns[name][kept]) for name in varied},
        )
