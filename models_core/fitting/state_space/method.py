"""The state-space production model behind the `FitMethod` interface.

References:
    Pedersen and Berg (2017). A stochastic surplus production model in continuous time. Fish and Fisheries
    18: 226–243.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from models_core.definition.case import Case
from models_core.definition.errors import ComputationError
from models_core.definition.record import drawable, finite
from models_core.dynamics.system import Floats
from models_core.fitting.checks import agreement
from models_core.fitting.method import KEPT_DRAWS, Estimation, FitMethod, FitProblem
from models_core.fitting.plan import Plan
from models_core.fitting.population import PopulationModel
from models_core.fitting.production import INITIAL_DEPLETION
from models_core.fitting.result import Estimated, Fishery, IndexFit, Present
from models_core.fitting.state_space import checks
from models_core.fitting.state_space.hessian import STEPS
from models_core.fitting.state_space.hindcast import scaled_errors
from models_core.fitting.state_space.observations import Observations, index_times
from models_core.fitting.state_space.parameters import (
    FIRST_Q,
    SIGMA_B,
    SIGMA_C,
    SIGMA_F,
    K,
    N,
    Priors,
    ReferencePoints,
    log_growth_rate,
    of_indices,
)
from models_core.fitting.state_space.population import ContinuousProductionModel
from models_core.fitting.state_space.posterior import Logged, Posterior
from models_core.fitting.state_space.residuals import one_step_residuals
from models_core.fitting.state_space.search import Objective, Optimum, search, usual_start
from models_core.language import say

# Each start is K over the greatest catch, and the size of every error. The later ones are tried only until
# two searches agree.
_STARTS = ((4, 0.2), (12, 0.1), (2, 0.3), (30, 0.2), (6, 0.05), (8, 0.4))
# An estimate whose logarithm is past this has run away.
_MAX_LOG = 200


class StateSpaceFit(FitMethod):
    """Maximum likelihood with errors in the dynamics, the catches and the indices."""

    @staticmethod
    def population_model(plan: Plan, case: Case | None) -> PopulationModel:
        return ContinuousProductionModel(plan)

    def __init__(self, problem: FitProblem, progress: Callable[[float], None]) -> None:
        self.problem, self.progress, plan = problem, progress, problem.plan
        objective = _objective(problem, partial(progress, 0.0))
        n = 1.0 if plan.growth == "fox" else plan.priors["n"].median if "n" in plan.priors else 2.0
        self.ends: list[Optimum] = []
        for self.starts, (size, error) in enumerate(_STARTS, 1):
            end = search(objective, *usual_start(objective.seen, n, size, error))
            if end and max(np.abs(end.logs).max(), np.abs(end.laplace.path).max()) < _MAX_LOG:
                self.ends.append(end)
            proper = (
                end for end in sorted(self.ends, key=lambda end: end.value) if end.covariance is not None
            )
            if (best := next(proper, None)) and checks.agreeing(best, self.ends) > 1:
                break
        if not self.ends:
            raise ComputationError(say("The state-space model cannot follow this series from any start."))
        self.best = best or self.ends[0]
        self.posterior = Posterior(self.best.laplace, self.best.covariance)
        self.has_points = all(0 < point < np.inf for point in ReferencePoints.of(self.best.logs))
        self.states = np.exp(self.best.laplace.path[0, ::STEPS, None])
        self.mase = np.full(len(problem.indices), np.nan)

    def refit(self, peel: FitProblem) -> Floats:
        """Return the peel's biomass in the scale of the full fit, so that Mohn's rho is that of B/B_MSY."""
        best, objective = self.best, _objective(peel, partial(self.progress, 0.3))
        kept = np.r_[np.ones(FIRST_Q, dtype=bool), np.tile(np.isin(self.problem.indices, peel.indices), 2)]
        if best.covariance is not None and self.has_points and objective.seen.catch_count:
            path, covariance = (
                best.laplace.path[:, : objective.seen.points],
                best.covariance[np.ix_(kept, kept)],
            )
            end = search(objective, best.logs[kept], path.copy(), covariance)
            if end and end.is_stationary and (scale := ReferencePoints.of(end.logs).biomass) > 0:
                scale = ReferencePoints.of(best.logs).biomass / scale
                return np.asarray(scale * np.exp(end.laplace.path[0, ::STEPS, None]))
        raise ComputationError(say("The search for the best fit did not settle, so a better one may exist."))

    def hindcast(self) -> None:
        if self.best.covariance is not None:
            self.best.objective = replace(self.best.objective, tick=partial(self.progress, 0.6))
            self.mase = scaled_errors(self.problem, self.best)

    def estimation(self) -> Estimation:
        problem, best, posterior = self.problem, self.best, self.posterior
        years, seen = problem.population.fished_years, best.objective.seen
        biomass, rates = posterior.biomass(STEPS * np.arange(years + 1)), posterior.harvest_rates()[:years]
        fishery = self._fishery(biomass, rates) if self.has_points else None
        log_q, log_sigma = of_indices(best.logs)
        misses = seen.logs - log_q[seen.index_of] - best.laplace.path[0, seen.point_of]
        ahead, catches_ahead = one_step_residuals(best.laplace.mode)
        indices = {name: self._index(i, misses, ahead) for i, name in enumerate(problem.indices)}
        named = {say("“{name}”", name=name): values for name, values in problem.by_index(ahead).items()}
        is_settled = best.covariance is not None
        return Estimation(
            residuals=ahead,
            checks=[
                checks.convergence(best),
                checks.starts(best, self.ends, self.starts),
                checks.identified(fishery if is_settled else None),
                checks.process_error(best.logs),
                checks.noise(best.logs, "sigma_B" in problem.plan.priors),
                checks.shape(best.logs),
                checks.growth(best.logs),
                checks.initial(best.laplace.path[0, 0] - best.logs[K]),
                # An index that is noisier than the best one weighs less, and does no harm.
                agreement(problem, misses, np.exp(log_sigma), judged=int(log_sigma.argmin())),
                checks.residuals({say("the catches"): catches_ahead} | named),
                checks.hindcast({name: index.mase for name, index in indices.items()}),
            ],
            nll=best.laplace.value,
            estimates=self._estimates(biomass[:1]),
            indices=indices,
            fisheries={"F": fishery} if fishery else {},
            states={"B": posterior.band(biomass)},
            levers={"F": posterior.band(rates)},
            present=self._present(biomass, rates),
            starts=self.starts,
            refits=0,
            objective=best.value,
            ices_catch=posterior.ices_catch(years) if fishery and is_settled else None,
            catch_residuals=_rounded(catches_ahead[:years]),
        )

    def _estimates(self, first_biomass: Logged) -> dict[str, Estimated]:
        posterior, population = self.posterior, self.problem.population
        places = {"K": K, "n": N, "sigma_B": SIGMA_B, "sigma_F": SIGMA_F, "sigma_C": SIGMA_C}
        logged = {name: posterior.parameter(place) for name, place in places.items()}
        logged["r"] = posterior.of_parameters(log_growth_rate)
        logged |= {INITIAL_DEPLETION: first_biomass.times(logged["K"], -1), "B0": first_biomass}
        words = {one.name: (one.label, one.unit) for one in population.unknowns}
        words["B0"] = say("Biomass in the first year"), population.model.states["B"].unit
        words |= {one.name: (one.label, one.unit) for one in population.errors if one.name in logged}
        return {
            name: Estimated(**dict(posterior.interval(logged[name])), label=label, unit=unit)
            for name, (label, unit) in words.items()
        }

    def _index(self, place: int, misses: Floats, ahead: Floats) -> IndexFit:
        problem, posterior, name = self.problem, self.posterior, self.problem.indices[place]
        q, sigma = (posterior.parameter(FIRST_Q + part * len(problem.indices) + place) for part in (0, 1))
        dates = np.arange(problem.years) + index_times(problem.plan.series, name)
        by_year, own = np.full((2, problem.years), np.nan), problem.index_of == place
        by_year[:, problem.year_of[own]] = misses[own], ahead[own]
        return IndexFit(
            observes=["B"],
            q=posterior.interval(q),
            sigma=posterior.interval(sigma),
            fitted=posterior.band(posterior.biomass(np.rint(STEPS * dates).astype(np.intp)).times(q)),
            residuals=_rounded(by_year[0]),
            one_step_residuals=_rounded(by_year[1]),
            mase=finite(self.mase[place]),
        )

    def _fishery(self, biomass: Logged, rates: Logged) -> Fishery:
        posterior = self.posterior
        msy, at_msy, rate_at_msy = map(posterior.reference_point, ReferencePoints._fields)
        status, pressure = biomass.times(at_msy, -1), rates.times(rate_at_msy, -1)
        return Fishery(
            state="B",
            in_catch_units=True,
            msy=posterior.interval(msy),
            B_msy=posterior.interval(at_msy),
            F_msy=posterior.interval(rate_at_msy),
            biomass=posterior.interval(status),
            pressure=posterior.interval(pressure),
            biomass_history=posterior.band(status),
            pressure_history=posterior.band(pressure),
        )

    def _present(self, biomass: Logged, rates: Logged) -> Present:
        population, plan = self.problem.population, self.problem.plan

        def values(logs: Floats, log_biomass: Floats, log_rate: Floats) -> dict[str, Floats]:
            named = {"F": log_rate, "r": log_growth_rate(logs), "K": logs[..., K], "n": logs[..., N]}
            found = {name: x for name, x in named.items() if name in population.model.parameters}
            return {
                name: np.exp(np.clip(x, -_MAX_LOG, _MAX_LOG))
                for name, x in (found | {"B": log_biomass}).items()
            }

        best = {
            name: float(x) for name, x in values(self.best.logs, biomass.value[-1], rates.value[-1]).items()
        }
        is_settled = self.best.covariance is not None
        draws = (
            values(*self.posterior.draws(population.fished_years, KEPT_DRAWS, plan.seed))
            if is_settled
            else {}
        )
        initial = {"B": best.pop("B")}
        return Present(
            year=plan.series.years[0] + population.fished_years,
            parameters={name: best.get(name, 0.0) for name in population.model.parameters},
            initial=initial,
            provenance=population.provenance | dict.fromkeys(best, "estimated"),
            draws={name: drawable(column) for name, column in draws.items()},
            noise={"B": float(np.exp(self.best.logs[SIGMA_B]))},
        )


def _objective(problem: FitProblem, tick: Callable[[], None]) -> Objective:
    free = np.ones(FIRST_Q + 2 * len(problem.indices), dtype=bool)
    free[N] = problem.plan.growth == "pella-tomlinson"
    return Objective(Observations.of(problem), Priors(problem.plan.priors, len(free), free[N]), free, tick)


def _rounded(values: Floats) -> list[float | None]:
    return [finite(value) for value in drawable(values)]
