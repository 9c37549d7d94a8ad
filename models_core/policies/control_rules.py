"""A control rule at work: from the stock observed at each review to the lever's value."""

import numpy as np

from models_core.definition.policy import Rule
from models_core.dynamics.system import Floats
from models_core.policies.noise import Source, lognormal, stream
from models_core.policies.stocks import FishedStock, Named

# Stands for a stock of zero where a catch is divided by it.
_TRACE = 1e-200


def advice(rule: Rule, observed: Floats, review: float) -> Floats:
    """The harvest rate that an absolute rule asks for or, if it has no F, the catch per unit of time."""
    if rule.escapement is not None:
        return np.maximum(observed - rule.escapement, 0) / review
    full = np.full_like(observed, rule.catch if rule.F is None else rule.F)
    if rule.limit is None or rule.trigger is None:
        return full
    slope = (observed - rule.limit) / max(rule.trigger - rule.limit, _TRACE)
    return full * np.where(observed >= rule.trigger, 1, np.clip(slope, 0, 1))


class Controller:
    """`index` counts the stocks: the errors belong to the stock, and so are the same in every policy.

    `present` has the states and the scenario's own values at the start.
    """

    def __init__(
        self, rule: Rule, stock: FishedStock, index: int, seed: int, review: float, present: Named
    ) -> None:
        self.rule, self.stock, self.index, self.interval = rule, stock, index, review
        self.observation = stream(seed, Source.OBSERVATION, index)
        self.implementation = stream(seed, Source.IMPLEMENTATION, index)
        self.surveys: list[Named] = []
        biomass = np.maximum(present[stock.state], _TRACE)
        self.last = stock.catch({**present, stock.state: biomass}) / (1 if self.sets_catch else biomass)
        healthy = np.full_like(biomass, 2 * (rule.trigger or rule.escapement or 1))
        # The level before a closure, until it is regained.
        self.former = np.where(self.last > 0, 0, advice(rule, healthy, review))
        self.wanted = self.fishing = np.zeros_like(biomass)

    @property
    def sets_catch(self) -> bool:
        return self.rule.F is None

    def review(self, states: Named, values: Named) -> None:
        """Set `wanted`, and for a harvest rate the `fishing` that would give it if the survey were right."""
        rule, state, count = self.rule, self.stock.state, len(self.last)
        survey = {**states, state: states[state] * lognormal(self.observation, rule.observation_cv, count)}
        self.surveys = [*self.surveys, survey][-rule.lag - 1 :]
        seen = self.surveys[0]
        decided = self._capped(advice(rule, seen[state], self.interval))
        self.wanted = decided * lognormal(self.implementation, rule.implementation_cv, count)
        if not self.sets_catch:
            biomass = np.maximum(seen[state], _TRACE)
            known = {**values, **seen, state: biomass}
            self.fishing = self.stock.fishing_for(rule.lever, self.wanted * biomass, known)

    def pursuit(self, catch: Floats, known: Named) -> Floats:
        """The fishing that takes a catch per unit of time from the true stock, up to the ceiling."""
        possible = np.minimum(catch, self.rule.max_F * known[self.stock.state])
        return self.stock.fishing_for(self.rule.lever, possible, known)

    def _capped(self, advised: Floats) -> Floats:
        """A closure overrides the cap. After one, rises are measured from the level before it, as a
        share of almost nothing would keep the fishery all but shut for decades."""
        if (cap := self.rule.max_change) is None:
            return advised
        base = np.maximum(self.last, self.former)
        level = np.where(advised > 0, np.clip(advised, (1 - cap) * self.last, (1 + cap) * base), 0)
        self.former = np.where(level == 0, base, np.where(level < self.former, self.former, 0))
        self.last = level
        return level
