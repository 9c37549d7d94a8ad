"""From the fit and its refits to estimates with intervals."""

from functools import cached_property

import numpy as np

from models_core.definition.record import Values, drawable, finite
from models_core.dynamics.system import Floats
from models_core.fitting.annual_step import catch_of
from models_core.fitting.observation_error.bootstrap import Sample, limits
from models_core.fitting.observation_error.likelihood import Likelihood
from models_core.fitting.population import MsyPoint
from models_core.fitting.result import Band, Estimated, Fishery, IndexFit, Interval, Present

KEPT_DRAWS = 400


def interval(rows: Floats) -> Interval:
    low, high = limits(rows)
    return Interval(value=rows[0], low=finite(float(low)), high=finite(float(high)))


def band(rows: Floats) -> Band:
    low, high = (drawable(end) if np.isfinite(end).all() else [] for end in limits(rows))
    return Band(value=drawable(np.nan_to_num(rows[0])), low=low, high=high)


class Summary:
    """In every array, row 0 is the fit and the others are its refits."""

    def __init__(self, likelihood: Likelihood, sample: Sample) -> None:
        self.likelihood, self.stock, self.sample = likelihood, likelihood.stock, sample
        self.unknowns, self.course = likelihood.values(sample.points), likelihood.course(sample.points)
        self.states = dict(zip(self.stock.model.states, np.moveaxis(self.course.states, 2, 0), strict=True))
        self.start = {name: rows[:, -1] for name, rows in self.states.items()}
        last = {name: rows[:, -1] for name, rows in self.course.levers.items()}
        self.parameters = self.stock.parameters(self.unknowns) | last

    def estimates(self) -> dict[str, Estimated]:
        found = {}
        for one in self.likelihood.unknowns:
            figures = dict(interval(self.unknowns[one.name]))
            found[one.name] = Estimated(**figures, label=one.label, unit=one.unit, bounds=one.bounds)
        for name, (label, unit, rows) in self.stock.derived(self.unknowns).items():
            found[name] = Estimated(**dict(interval(rows)), label=label, unit=unit)
        return found

    @cached_property
    def indices(self) -> dict[str, IndexFit]:
        likelihood, found = self.likelihood, {}
        log_q, residuals = likelihood.log_q(self.course, self.sample.observed)
        fitted = likelihood.abundance(self.course)[:, : likelihood.years] * np.exp(log_q)[:, None]
        for i, name in enumerate(likelihood.indices):
            own = likelihood.which == i
            by_year = dict(zip(likelihood.when[own].tolist(), residuals[0, own].tolist(), strict=True))
            found[name] = IndexFit(
                observes=self.stock.observes[name],
                q=interval(np.exp(log_q[:, i])),
                sigma=interval(self.sample.sigma[:, i]),
                fitted=band(fitted[..., i]),
                residuals=[by_year.get(year) for year in range(likelihood.years)],
            )
        return found

    def values(self) -> Values:
        """The estimates by name, with the first index's `q` and `sigma` where those names are free."""
        first, taken = next(iter(self.indices.values())), self.stock.model.parameters
        own = {"q": first.q.value, "sigma": first.sigma.value}
        values = {name: estimate.value for name, estimate in self.estimates().items()}
        return values | {name: value for name, value in own.items() if name not in taken}

    def fisheries(self) -> dict[str, Fishery]:
        peaks = self.stock.peaks(self.parameters, self.start)
        ranked = sorted(peaks, key=lambda lever: lever not in self.course.levers)
        return {lever: self._fishery(lever, peaks[lever]) for lever in ranked if peaks[lever].biomass[0] > 0}

    def _fishery(self, lever: str, peak: MsyPoint) -> Fishery:
        """F/F_MSY is the harvest rate over that at MSY, which also serves a lever that is a quota."""
        model, catch = self.stock.model, catch_of(self.stock.model, lever)
        scale = self.stock.in_catch_units(lever, self.unknowns)
        values = {name: rows[:, None] for name, rows in self.parameters.items()} | self.course.levers
        values |= {name: rows[:, :-1] for name, rows in self.states.items()}
        with np.errstate(all="ignore"):
            biomass = self.states[catch.state] / peak.biomass[:, None]
            pressure = model.evaluate(catch.formula, values) / peak.yields[:, None] / biomass[:, :-1]
        pressure = np.where(biomass[:, :-1] == 0, 0, pressure)
        units = 1.0 if scale is None else scale
        return Fishery(
            state=catch.state,
            in_catch_units=scale is not None,
            msy=interval(peak.yields * self.stock.year * units),
            B_msy=interval(peak.biomass * units),
            F_msy=interval(peak.level),
            biomass=interval(biomass[:, -1]),
            pressure=interval(pressure[:, -1]),
            biomass_history=band(biomass),
            pressure_history=band(pressure),
        )

    def present(self, first_year: int) -> Present:
        columns = self.parameters | self.start
        sound = np.flatnonzero(np.isfinite(list(columns.values())).all(axis=0))[1 : KEPT_DRAWS + 1]
        estimated = [name for name in self.parameters if name in self.unknowns or name in self.course.levers]
        varied = [
            name for name in (*estimated, *self.start) if len(sound) and np.ptp(columns[name][sound]) > 0
        ]
        return Present(
            year=first_year + self.stock.fished,
            parameters={name: float(rows[0]) for name, rows in self.parameters.items()},
            initial={name: float(rows[0]) for name, rows in self.start.items()},
            provenance=self.stock.provenance | dict.fromkeys(estimated, "estimated"),
            draws={name: drawable(columns[name][sound]) for name in varied},
        )
