"""One scenario under examination, with what its analyses share."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property, wraps
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from models_core.definition.case import Case
from models_core.definition.regions import Region
from models_core.dynamics.attractors import Attractors, find_attractors
from models_core.dynamics.classification import Outcome, classify_outcome, first_blow_up
from models_core.dynamics.compiled.records import CYCLE, STEADY, UNSETTLED
from models_core.dynamics.equilibria import leading_rate
from models_core.dynamics.equilibrium_search import find_equilibria
from models_core.dynamics.outcomes import UNKNOWN, Records, VariationSolver, losses
from models_core.dynamics.singularities import Singularity, singularity
from models_core.dynamics.system import Floats, system_of
from models_core.dynamics.trajectories import quadrature_rule, solve

Flags = NDArray[np.bool_]
Function = TypeVar("Function", bound=Callable[..., Any])


class Study:
    def __init__(self, case: Case) -> None:
        self.case, self.model = case, case.model
        self.system = system_of(case.model, case.timetable)
        parameters, starts = self.system.rows(case.parameters, case.initial)
        self.parameters, self.start = parameters[0], starts[0]
        self.size = len(self.start)
        self.explore = VariationSolver(self.system, case.parameters, case.initial)
        self.memory: dict[tuple[Any, ...], Any] = {}

    @cached_property
    def long_run(self) -> "Study":
        """Without what passes in the schedule: for whatever goes on from a long-run outcome."""
        timetable = self.system.long_run().timetable
        return Study(replace(self.case, timetable=timetable)) if self.case.timetable else self

    @cached_property
    def _census(self) -> tuple[Any, Records]:
        return find_equilibria(self.system, self.parameters)

    @property
    def census(self) -> Any:
        return self._census[0]

    @property
    def equilibria(self) -> Records:
        """A repeating schedule leaves none."""
        return self._census[1][:0] if self.system.period else self._census[1]

    @property
    def scale(self) -> Floats:
        return np.array(self.census["scale"][: self.size])

    @cached_property
    def _ending(self) -> tuple[Outcome, Singularity | None]:
        outcome = classify_outcome(self.system, self.parameters, self.start, self.equilibria)
        discrete = self.system.is_discrete
        leap = (
            first_blow_up(self.system, self.parameters, self.start, self.case.horizon) if discrete else None
        )
        stop = outcome if outcome.stopped and (outcome.behaviour == "undetermined" or discrete) else None
        for end in filter(None, (leap, stop)):
            if fault := singularity(self.case, self.system.values(end.x)):
                return replace(end, behaviour="undetermined", lost=0, reason=fault.explained(end.t)), fault
        return outcome, None

    @property
    def outcome(self) -> Outcome:
        return self._ending[0]

    @property
    def singularity(self) -> Singularity | None:
        """What is wrong with the equations where this start's solution stops, if it does."""
        return self._ending[1]

    @property
    def collapse(self) -> dict[str, float]:
        """When each state that hits zero does so."""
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
        struck = self.case.timetable and np.any(self.outcome.collapse <= self.case.timetable.settled)
        known = [self.outcome] if attracts and self.start.all() and not struck else []
        return find_attractors(self.long_run.system, self.parameters, *self._census, known)

    @property
    def own_region(self) -> Region | None:
        """Where this scenario's start ends up, if that could be determined."""
        return None if self.outcome.behaviour == "undetermined" else self.region(self.outcome.lost)

    @property
    def is_on_target(self) -> bool:
        return self.own_region == self.case.target

    def at(self, changes: Mapping[str, float]) -> "Study":
        """The same scenario with other parameter values."""
        values = self.case.parameters | dict(changes)
        if values == self.case.parameters:
            return self
        key = tuple(values.items())
        if key not in self.memory:
            self.memory[key] = Study(replace(self.case, parameters=values))
        return cast(Study, self.memory[key])

    def lost(self, mask: int) -> list[str]:
        return [] if mask == UNKNOWN else self.system.names(mask)

    def region(self, mask: int) -> Region | None:
        return None if mask == UNKNOWN or self.model.is_real else self.model.region(self.lost(mask))

    def is_multistable(self, found: Records) -> Flags:
        """Which rows of outcomes have competing ones. A start that lacks a species is no rival."""
        count = np.count_nonzero(found["ending"][:, 1:], axis=1)
        return np.asarray(count + (self.start.all() & (losses(found[:, 0]) != UNKNOWN)) > 1)

    def on_target(self, found: Records) -> Flags:
        """Which outcomes are in the region that is wanted."""
        return np.asarray(self._on_target[losses(found)])

    @cached_property
    def _on_target(self) -> Flags:
        """By mask of lost states; the last entry serves UNKNOWN."""
        return np.array([self.region(mask) == self.case.target for mask in [*range(1 << self.size), UNKNOWN]])

    @cached_property
    def fished(self) -> dict[str, Any]:
        """The catch of each lever whose yield can be computed."""
        catches = {
            name: self.model.parameters[name].catch for name in self.model.levers if not self.model.is_real
        }
        values = self.case.parameters | self.case.initial
        return {
            name: catch
            for name, catch in catches.items()
            if catch and self.model.evaluate(catch.formula, values) is not None
            if (closed := self.model.evaluate(catch.closed, values)) is not None and np.isfinite(closed)
        }

    def closed(self, lever: str) -> float:
        """The lever's value when there is no fishing."""
        return float(self.model.evaluate(self.fished[lever].closed, self.case.parameters))

    def effort(self, lever: str, values: ArrayLike) -> Floats:
        fishing = np.asarray(values) - (self.closed(lever) if lever in self.fished else 0)
        return np.asarray(fishing / (self.case.catchability.get(lever) or 1))

    def yields(self, lever: str, found: Records, changes: Mapping[str, Floats]) -> Floats:
        """`mean_yield` for a column of outcomes, with the parameters that each was found at."""
        stock = found["high"][:, self.system.states.index(self.fished[lever].state)]
        # A state at rest may still be fished in season alone.
        spans = np.where(found["ending"] == STEADY, self.system.period or 0, found["period"])
        known = np.isin(found["ending"], (STEADY, CYCLE, UNSETTLED))
        yields = np.where(known, 0.0, np.nan)
        for span in np.unique(spans[known & (stock > 0)]):
            rows = np.flatnonzero(known & (stock > 0) & (spans == span))
            own = {name: values[rows] for name, values in changes.items()}
            count = 48 if span == self.system.period else 256
            yields[rows] = self._mean_catch(lever, found["x"][rows, : self.size], span, own, count)
        return yields

    def mean_yield(self, lever: str, outcome: Outcome) -> float:
        """The long-run mean yield. The catch stops when its stock is gone."""
        if not outcome.is_bounded:
            return np.nan
        if self.fished[lever].state in self.lost(outcome.lost):
            return 0.0
        span = self.system.period or 0 if outcome.behaviour == "steady" else outcome.span
        return float(self._mean_catch(lever, outcome.x[None], span, {}, 256)[0])

    def _mean_catch(
        self, lever: str, x: Floats, span: float, changes: Mapping[str, Any], count: int
    ) -> Floats:
        """Over a span of time from each row of `x`, in the long run."""
        system, given = self.long_run.system, self.case.parameters | dict(changes)
        values = {name: np.reshape(value, (-1, 1)) for name, value in given.items()}
        states, weights = x[:, None], np.ones(1)
        if span:
            times, weights = quadrature_rule(system, span, count)
            rows = system.rows(given, dict(zip(system.states, x.T, strict=True)))
            states = solve(system, *rows, times, 1e-7)
            values |= system.timetable.values(values, times) if system.timetable else {}
        values |= dict(zip(system.states, np.moveaxis(states, -1, 0), strict=True))
        catches = self.model.evaluate(self.fished[lever].formula, values)
        return np.asarray(np.broadcast_to(catches, states.shape[:2]) @ weights)


def once_per_study(function: Function) -> Function:
    """Compute `function(study, …)` once for a study, however many analyses need it."""

    @wraps(function)
    def remembered(study: Study, *arguments: Any) -> Any:
        key = (function, *arguments)
        if key not in study.memory:
            study.memory[key] = function(study, *arguments)
        return study.memory[key]

    return cast(Function, remembered)
