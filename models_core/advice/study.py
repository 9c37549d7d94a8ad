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
from models_core.dynamics.compiled.records import CYCLE, STEADY, UNSETTLED
from models_core.dynamics.equilibria import leading_rate
from models_core.dynamics.explorer import Explorer
from models_core.dynamics.fates import Fate, fate_of
from models_core.dynamics.outcomes import UNKNOWN, Records, census, losses
from models_core.dynamics.system import Floats, system_of
from models_core.dynamics.trajectories import solve

Function = TypeVar("Function", bound=Callable[..., Any])


class Study:
    def __init__(self, case: Case) -> None:
        self.case, self.model = case, case.model
        self.system = system_of(case.model)
        parameters, starts = self.system.rows(case.parameters, case.initial)
        self.parameters, self.start = parameters[0], starts[0]
        self.size = len(self.start)
        self.explore = Explorer(self.system, case.parameters, case.initial)
        self.memory: dict[tuple[Any, ...], Any] = {}

    @cached_property
    def _census(self) -> tuple[Any, Records]:
        return census(self.system, self.parameters)

    @property
    def census(self) -> Any:
        return self._census[0]

    @property
    def equilibria(self) -> Records:
        return self._census[1]

    @property
    def scale(self) -> Floats:
        return np.array(self.census["scale"][: self.size])

    @cached_property
    def fate(self) -> Fate:
        return fate_of(self.system, self.parameters, self.start, self.equilibria)

    @cached_property
    def resting_rate(self) -> float | None:
        """The leading eigenvalue's real part where this start comes to rest, if at an equilibrium."""
        if self.fate.behaviour == "steady":
            for point in self.equilibria:
                if np.allclose(point["x"][: self.size], self.fate.x, rtol=1e-9, atol=0):
                    return leading_rate(self.system, point)
        return None

    @property
    def attractors(self) -> list[Fate]:
        return self.search.fates

    @cached_property
    def search(self) -> Attractors:
        attracts = self.fate.behaviour != "undetermined" and (self.resting_rate or 0) <= 0
        known = [self.fate] if attracts and self.start.all() else []
        return find_attractors(self.system, self.parameters, self.census, self.equilibria, known)

    @property
    def own_region(self) -> Region | None:
        """Where this scenario's start ends up, if that could be determined."""
        return None if self.fate.behaviour == "undetermined" else self.region(self.fate.lost)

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
        return None if mask == UNKNOWN else self.model.region(self.lost(mask))

    def several(self, found: Records) -> NDArray[np.bool_]:
        """Which rows of outcomes have competing ones. A start that lacks a species is no rival."""
        count = np.count_nonzero(found["ending"][:, 1:], axis=1)
        return np.asarray(count + (self.start.all() & (losses(found[:, 0]) != UNKNOWN)) > 1)

    def on_target(self, found: Records) -> NDArray[np.bool_]:
        """Which outcomes are in the region that is wanted."""
        return np.asarray(self._on_target[losses(found)])

    @cached_property
    def _on_target(self) -> NDArray[np.bool_]:
        """By mask of lost states; the last entry serves UNKNOWN."""
        return np.array([self.region(mask) == self.case.target for mask in [*range(1 << self.size), UNKNOWN]])

    @cached_property
    def fished(self) -> dict[str, Any]:
        """The catch of each lever whose yield can be computed."""
        catches = {name: self.model.parameters[name].catch for name in self.model.levers}
        values = self.case.parameters | self.case.initial
        return {
            name: catch
            for name, catch in catches.items()
            if catch and self.model.evaluate(catch.formula, values) is not None
        }

    def closed(self, lever: str) -> float:
        """The lever's value when there is no fishing."""
        return float(self.model.evaluate(self.fished[lever].closed, self.case.parameters))

    def effort(self, lever: str, values: ArrayLike) -> Floats:
        fishing = np.asarray(values) - (self.closed(lever) if lever in self.fished else 0)
        return np.asarray(fishing / (self.case.catchability.get(lever) or 1))

    def yields(self, lever: str, found: Records, changes: Mapping[str, Floats]) -> Floats:
        """`mean_yield` for a column of outcomes, with the parameters that each was found at."""
        catch, steady = self.fished[lever], found["ending"] == STEADY
        states = dict(zip(self.system.states, found["x"].T, strict=False))
        at_rest = self.model.evaluate(catch.formula, self.case.parameters | dict(changes) | states)
        yields = np.where(steady, np.where(states[catch.state] > 0, at_rest, 0.0), np.nan)
        for k in np.flatnonzero(np.isin(found["ending"], (CYCLE, UNSETTLED))):
            own = {name: values[k] for name, values in changes.items()}
            yields[k] = self.mean_yield(lever, Fate.of(found[k], self.size), own)
        return yields

    def mean_yield(self, lever: str, fate: Fate, changes: Mapping[str, float]) -> float:
        """The long-run mean yield. The catch stops when its stock is gone."""
        catch, values = self.fished[lever], self.case.parameters | dict(changes)
        if not fate.is_bounded:
            return np.nan
        if catch.state in self.lost(fate.lost):
            return 0.0
        states = fate.x[None]
        if fate.behaviour != "steady":
            parameters, _ = self.system.rows(values, self.case.initial)
            times = np.linspace(0, fate.span, 256, endpoint=False)
            states = solve(self.system, parameters, states, times, 1e-7)[0]
        values = values | dict(zip(self.system.states, states.T, strict=True))
        return float(np.mean(self.model.evaluate(catch.formula, values)))


def shared(function: Function) -> Function:
    """Compute `function(study, …)` once for a study, however many analyses need it."""

    @wraps(function)
    def remembered(study: Study, *arguments: Any) -> Any:
        key = (function, *arguments)
        if key not in study.memory:
            study.memory[key] = function(study, *arguments)
        return study.memory[key]

    return cast(Function, remembered)
