"""One scenario under analysis, with the results that its analyses share."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property, wraps
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from models_core.definition.case import Case
from models_core.definition.model import Model
from models_core.definition.regions import VALUED_ROLES, Region
from models_core.dynamics.attractors import Attractors, find_attractors
from models_core.dynamics.classification import Outcome, classify_outcome, first_blow_up
from models_core.dynamics.compiled.records import STEADY, UNSETTLED
from models_core.dynamics.equilibria import leading_rate
from models_core.dynamics.equilibrium_search import find_equilibria
from models_core.dynamics.outcomes import UNKNOWN, Records, VariationSolver, losses
from models_core.dynamics.singularities import Singularity, singularity
from models_core.dynamics.system import Floats
from models_core.dynamics.trajectories import quadrature_rule, solve
from models_core.dynamics.typical_sizes import system_for
from models_core.language import Text

Flags = NDArray[np.bool_]
Function = TypeVar("Function", bound=Callable[..., Any])


class Study:
    """A resolved scenario with its compiled equations. Each result is computed when first needed.

    `explore(changes)` quickly solves the long-run outcomes of many variations of the scenario. Their lost
    states are bit masks, which `lost` and `region` read. `valued` flags the prey, predators and stocks.
    """

    def __init__(self, case: Case) -> None:
        self.case, self.model = case, case.model
        self.system = system_for(case)
        parameters, starts = self.system.rows(case.parameters, case.initial)
        self.parameters, self.start = parameters[0], starts[0]
        self.size, self.roles = (
            len(self.start),
            np.array([state.role for state in case.model.states.values()]),
        )
        self.valued = np.isin(self.roles, VALUED_ROLES)
        self.explore = VariationSolver(self.system, case.parameters, case.initial)
        self.cache: dict[tuple[Any, ...], Any] = {}

    @cached_property
    def long_run(self) -> "Study":
        """The same study without the schedule's passing changes, to continue from a long-run outcome."""
        timetable = self.system.long_run().timetable
        return Study(replace(self.case, timetable=timetable)) if self.case.timetable else self

    @cached_property
    def equilibrium_search(self) -> tuple[Any, Records]:
        """The engine's summary of its search for equilibria, and those that it found."""
        return find_equilibria(self.system, self.parameters)

    @property
    def equilibria(self) -> Records:
        """The non-negative equilibria, of which a repeating schedule leaves none."""
        return self.equilibrium_search[1][:0] if self.system.period else self.equilibrium_search[1]

    @property
    def scale(self) -> Floats:
        """The usual size of each state."""
        return np.array(self.equilibrium_search[0]["scale"][: self.size])

    @cached_property
    def _outcome_and_singularity(self) -> tuple[Outcome, Singularity | None]:
        outcome = classify_outcome(self.system, self.parameters, self.start, self.equilibria)
        discrete, horizon = self.system.is_discrete, self.case.horizon
        blow_up = first_blow_up(self.system, self.parameters, self.start, horizon) if discrete else None
        stop = outcome if outcome.stopped and (outcome.behaviour == "undetermined" or discrete) else None
        for end in filter(None, (blow_up, stop)):
            if fault := singularity(self.case, self.system.values(end.x)):
                return replace(end, behaviour="undetermined", lost=0, reason=fault.explained(end.t)), fault
        return outcome, None

    @property
    def outcome(self) -> Outcome:
        """The long-run outcome of the scenario's own start, solved thoroughly."""
        return self._outcome_and_singularity[0]

    @property
    def singularity(self) -> Singularity | None:
        """What is wrong with the equations where this start's solution stops, if it does."""
        return self._outcome_and_singularity[1]

    @property
    def collapse(self) -> dict[str, float]:
        """The time at which each state that reaches zero does so."""
        times = zip(self.system.states, self.outcome.collapse.tolist(), strict=True)
        return {name: t for name, t in times if np.isfinite(t)}

    @cached_property
    def resting_rate(self) -> float | None:
        """The leading eigenvalue's real part where this start comes to rest, if at an equilibrium."""
        if self.outcome.behaviour == "steady":
            for point in self.equilibria:
                if np.allclose(point["x"][: self.size], self.outcome.x, rtol=1e-9, atol=0):
                    return leading_rate(self.system, point)
        return None

    @property
    def attractors(self) -> list[Outcome]:
        return self.attractor_search.outcomes

    @cached_property
    def attractor_search(self) -> Attractors:
        attracts = self.outcome.behaviour != "undetermined" and (self.resting_rate or 0) <= 0
        # A quota that has since been lifted may have emptied a stock that would otherwise stay.
        emptied = self.case.timetable and np.any(self.outcome.collapse <= self.case.timetable.settled)
        known = [self.outcome] if attracts and self.start.all() and not emptied else []
        return find_attractors(self.long_run.system, self.parameters, *self.equilibrium_search, known)

    @property
    def own_region(self) -> Region | None:
        """The region in which the scenario's start ends up, if that could be determined."""
        return None if self.outcome.behaviour == "undetermined" else self.region(self.outcome.lost)

    @property
    def is_on_target(self) -> bool:
        return self.own_region == self.case.target

    def at(self, changes: Mapping[str, float]) -> "Study":
        """Return the study of the same scenario with other parameter values."""
        values = self.case.parameters | dict(changes)
        if values == self.case.parameters:
            return self
        key = tuple(values.items())
        if key not in self.cache:
            self.cache[key] = Study(replace(self.case, parameters=values))
        return cast(Study, self.cache[key])

    def lost(self, mask: int) -> list[str]:
        return [] if mask == UNKNOWN else self.system.names(mask)

    def region(self, mask: int) -> Region | None:
        return None if mask == UNKNOWN or self.model.is_real else self.model.region(self.lost(mask))

    def is_multistable(self, found: Records) -> Flags:
        """Flag the rows of outcomes [row, k] with several attractors, of starts that lack no species."""
        count = np.count_nonzero(found["ending"][:, 1:], axis=1)
        return np.asarray(count + (self.start.all() & (losses(found[:, 0]) != UNKNOWN)) > 1)

    def on_target(self, found: Records) -> Flags:
        """Flag the outcomes that are in the target region."""
        return np.asarray(self._target_by_mask[losses(found)])

    @cached_property
    def _target_by_mask(self) -> Flags:
        """Whether each mask of lost states is the target region. The last entry serves `UNKNOWN`, -1."""
        return np.array([self.region(mask) == self.case.target for mask in [*range(1 << self.size), UNKNOWN]])

    @cached_property
    def fished(self) -> dict[str, Any]:
        """The catch of each lever whose yield can be computed."""
        model, values = self.model, self.case.parameters | self.case.initial
        return {
            name: catch
            for name in (() if model.is_real else model.levers)
            if (catch := model.parameters[name].catch) and model.evaluate(catch.formula, values) is not None
            if (closed := model.evaluate(catch.closed, values)) is not None and np.isfinite(closed)
        }

    @cached_property
    def fisheries(self) -> list[list[str]]:
        """The model's fisheries whose yield can be computed."""
        return [kept for levers in self.model.fisheries if (kept := [n for n in levers if n in self.fished])]

    def closed(self, lever: str) -> float:
        """Return a lever's value when there is no fishing."""
        return float(self.model.evaluate(self.fished[lever].closed, self.case.parameters))

    def effort(self, lever: str, values: ArrayLike) -> Floats:
        fishing = (
            np.abs(np.subtract(values, self.closed(lever))) if lever in self.fished else np.asarray(values)
        )
        return np.asarray(fishing / (self.case.catchability.get(lever) or 1))

    def only_pressures(self, growing: Any) -> Flags:
        """Return which masks of growing states hold only trends and counters, and so leave a long run."""
        species = sum(1 << int(i) for i in np.flatnonzero(self.roles != "pressure"))
        return np.asarray((growing != 0) & (growing & species == 0))

    def has_long_run(self, outcome: Outcome) -> bool:
        """Return whether every species settles, even if a trend or a counter grows beside them."""
        return outcome.is_bounded or bool(self.only_pressures(outcome.growing))

    def yields(self, lever: str, found: Records, changes: Mapping[str, Floats]) -> Floats:
        """Return the long-run mean yield of many outcomes, given the `changes` at which each was found."""
        stock = found["high"][:, self.system.states.index(self.fished[lever].state)]
        # A state at rest may still be fished in season alone.
        spans = np.where(np.isnan(found["period"]), self.system.period or 0, found["period"])
        known = (found["ending"] >= STEADY) & (found["ending"] <= UNSETTLED) | self.only_pressures(
            found["growing"]
        )
        yields = np.where(known, 0.0, np.nan)
        for span in np.unique(spans[known & (stock > 0)]):
            rows = np.flatnonzero(known & (stock > 0) & (spans == span))
            own = {name: values[rows] for name, values in changes.items()}
            count = 48 if span == self.system.period else 256
            yields[rows] = self._mean_catch(lever, found["x"][rows, : self.size], span, own, count)
        return yields

    def mean_yield(self, lever: str, outcome: Outcome) -> float:
        """Return the long-run mean yield of one outcome, which is zero if the stock is lost."""
        if not self.has_long_run(outcome):
            return np.nan
        if self.fished[lever].state in self.lost(outcome.lost):
            return 0.0
        span = self.system.period or 0 if np.isnan(outcome.span) else outcome.span
        return float(self._mean_catch(lever, outcome.x[None], span, {}, 256)[0])

    def _mean_catch(self, lever: str, x: Floats, span: float, changes: dict[str, Any], count: int) -> Floats:
        """Average the catch at `count` times over a span, starting from each row of `x`."""
        system, given = self.long_run.system, self.case.parameters | changes
        values = given | {name: np.reshape(value, (-1, 1)) for name, value in changes.items()}
        states, weights = x[:, None], np.ones(1)
        if span:
            times, weights = quadrature_rule(system, span, count)
            rows = system.rows(given, dict(zip(system.states, x.T, strict=True)))
            states = solve(system, *rows, times, 1e-7)
            values |= system.timetable.values(values, times) if system.timetable else {}
        values |= dict(zip(system.states, np.moveaxis(states, -1, 0), strict=True))
        catches = self.model.evaluate(self.fished[lever].formula, values)
        return np.asarray(np.broadcast_to(catches, states.shape[:2]) @ weights)


def label_of(model: Model, name: str) -> Text:
    """Return the label of a state or parameter or, without one, its name."""
    label = (model.states.get(name) or model.parameters[name]).label
    return label if label.en else Text(en=name, es=name)


def once_per_study(function: Function) -> Function:
    """Compute `function(study, …)` once for a study, however many analyses need it."""

    @wraps(function)
    def cached(study: Study, *arguments: Any) -> Any:
        key = (function, *arguments)
        if key not in study.cache:
            study.cache[key] = function(study, *arguments)
        return study.cache[key]

    return cast(Function, cached)
