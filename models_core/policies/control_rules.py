"""Harvest control rules, which turn the stock observed at each review into a level of fishing."""

import numpy as np

from models_core.definition.policy import Rule
from models_core.dynamics.noise import Source, lognormal, stream
from models_core.dynamics.system import Floats
from models_core.policies.stocks import NamedValues, ScaledStock

# This stands in for a stock of zero where a catch is divided by it.
_TINY = 1e-200


def rule_level(rule: Rule, observed: Floats, review: float) -> Floats:
    """Return the harvest rate that an absolute rule asks for or, if it has no F, the catch rate."""
    if rule.escapement is not None:
        return np.maximum(observed - rule.escapement, 0) / review
    full = np.full_like(observed, rule.catch if rule.F is None else rule.F)
    if rule.limit is None or rule.trigger is None:
        return full
    slope = (observed - rule.limit) / max(rule.trigger - rule.limit, _TINY)
    return full * np.where(observed >= rule.trigger, 1, np.clip(slope, 0, 1))


class Controller:
    """Applies one rule to one stock in every future, with its survey and implementation errors.

    The errors are seeded by the stock's `index`, and so are the same in every policy. `present` has the
    scenario's own parameters and states at the start.
    """

    def __init__(
        self, rule: Rule, stock: ScaledStock, index: int, seed: int, review: float, present: NamedValues
    ) -> None:
        self.rule, self.stock, self.index, self.interval = rule, stock, index, review
        self.observation = stream(seed, Source.OBSERVATION, index)
        self.implementation = stream(seed, Source.IMPLEMENTATION, index)
        self.surveys: list[NamedValues] = []
        biomass = np.maximum(present[stock.state], _TINY)
        self.last = stock.catch({**present, stock.state: biomass}) / (1 if self.sets_catch else biomass)
        healthy = np.full_like(biomass, 2 * (rule.trigger or rule.escapement or 1))
        # A fishery that starts closed counts as having had the rule's full level before.
        self.before_closure = np.where(self.last > 0, 0, rule_level(rule, healthy, review))
        self.wanted = self.fishing = np.zeros_like(biomass)

    @property
    def sets_catch(self) -> bool:
        return self.rule.F is None

    def review(self, states: NamedValues, values: NamedValues) -> None:
        """Survey the stock, and set the level `wanted` and, for a harvest rate, the `fishing` to give it."""
        rule, state, count = self.rule, self.stock.state, len(self.last)
        survey = {**states, state: states[state] * lognormal(self.observation, rule.observation_cv, count)}
        self.surveys = [*self.surveys, survey][-rule.lag - 1 :]
        seen = self.surveys[0]
        decided = self._capped(rule_level(rule, seen[state], self.interval))
        self.wanted = decided * lognormal(self.implementation, rule.implementation_cv, count)
        if not self.sets_catch:
            biomass = np.maximum(seen[state], _TINY)
            known = {**values, **seen, state: biomass}
            self.fishing = self.stock.fishing_for(rule.lever, self.wanted * biomass, known)

    def fishing_for_quota(self, catch: Floats, known: NamedValues) -> Floats:
        """Return the fishing that takes a catch per unit of time from the true stock, up to `max_F`."""
        possible = np.minimum(catch, self.rule.max_F * known[self.stock.state])
        return self.stock.fishing_for(self.rule.lever, possible, known)

    def _capped(self, advised: Floats) -> Floats:
        """Limit the change since the last review to `max_change`, unless the rule closes the fishery.

        After a closure, rises are measured from the level before it, as a share of almost nothing would keep
        the fishery all but shut for decades.
        """
        if (cap := self.rule.max_change) is None:
            return advised
        base = np.maximum(self.last, self.before_closure)
        level = np.where(advised > 0, np.clip(advised, (1 - cap) * self.last, (1 + cap) * base), 0)
        not_regained = np.where(level < self.before_closure, self.before_closure, 0)
        self.last, self.before_closure = level, np.where(level == 0, base, not_regained)
        return level
