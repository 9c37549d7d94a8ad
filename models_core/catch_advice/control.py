"""A control rule applied to a fitted stock.

References:
    Mildenberger et al. (2022). Implementing the precautionary approach into fisheries management: biomass
    reference points and uncertainty buffers. Fish and Fisheries 23: 73–92.
"""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import ndtri

from models_core.catch_advice.data import StockData
from models_core.catch_advice.figures import percent, rounded
from models_core.catch_advice.plan import HarvestRule
from models_core.catch_advice.projection import Projection
from models_core.dynamics.system import Floats
from models_core.fitting.result import FitResult
from models_core.fitting.state_space.posterior import ICES_LIMIT, ICES_PERCENTILE, ICES_TRIGGER
from models_core.language import Text, say

# A catch past this multiple of the largest on record rests on the model's curve alone.
UNTRIED = 1.2
# On doubtful grounds, a catch may reach this multiple of the recent ones or, so that a closed fishery can
# reopen, this share of the largest.
_SMALL_RISE, _REOPENING = 1.2, 0.1


class Steps(NamedTuple):
    """The catch at the rule's fishing mortality, then under its ceilings, and the range of its cap."""

    by_rate: Floats
    under_ceiling: Floats
    least: Floats
    most: Floats

    @property
    def catch(self) -> Floats:
        return np.asarray(np.minimum(np.maximum(self.under_ceiling, self.least), self.most))


class Control:
    """A rule with the reference points of one usable fit.

    Args:
        limit: The objective's limit, as a share of the unfished stock.
    """

    def __init__(
        self, rule: HarvestRule | Literal["ices"], fit: FitResult, data: StockData, limit: float
    ) -> None:
        self.rule, self.limit, self.data = rule if isinstance(rule, HarvestRule) else None, limit, data
        self.F_msy, self.msy = fit.fisheries["F"].F_msy.value, fit.fisheries["F"].msy.value
        self.untried = UNTRIED * max(data.catches.values())
        self.small_rise, self.reopening = (
            _SMALL_RISE * data.usual_catch,
            _REOPENING * max(data.credible_catches),
        )
        # The fit gives the percentile of ICES for its first year. Later years keep that year's buffer.
        self.buffer = math.exp(ndtri(ICES_PERCENTILE) * fit.parameters["sigma_F"]) if not self.rule else 1.0
        if not self.rule and fit.ices_catch:
            now = Projection.of(fit, 0)
            self.buffer = fit.ices_catch / float(now.catch_at(self.F_msy * self.share(now.status))[0])

    def share(self, status: Floats) -> Floats:
        """Return F/F_MSY for a stock at this B/B_MSY."""
        if not (rule := self.rule):
            return np.where(status < ICES_LIMIT, 0, np.minimum(status / ICES_TRIGGER, 1))
        ramp = np.clip((status - rule.limit) / max(rule.trigger - rule.limit, 1e-12), 0, 1)
        return np.asarray(rule.target * ramp)

    def steps(self, stock: Projection, before: Floats | float, *, is_advice: bool = False) -> Steps:
        """Apply the rule to the stock as it is seen, given the catch that was allowed in the year before.

        Today's doubts limit the advice that is given today, and not the rule's later years.
        """
        by_rate = self.buffer * stock.catch_at(self.F_msy * self.share(stock.status))
        least, most = np.zeros_like(by_rate), np.full_like(by_rate, np.inf)
        ceiling = self.ceiling(is_advice)
        if self.rule and self.rule.max_change:
            is_low = (stock.status < self.rule.limit) | (np.exp(stock.depletion) < self.limit)
            least = np.where(is_low, 0, np.minimum((1 - self.rule.max_change) * before, self.untried))
            # A share of nothing is nothing, so the cap cannot apply to a fishery that reopens.
            most = np.where(before, (1 + self.rule.max_change) * before, most)
        return Steps(by_rate, np.minimum(by_rate, ceiling), least, most)

    def ceiling(self, is_advice: bool) -> float:
        if not self.rule:
            return math.inf
        own = min(self.rule.ceiling * self.msy, self.untried) if self.rule.ceiling else math.inf
        if is_advice and self.data.limits_rise and self.rule.ceiling:
            own = min(own, max(self.small_rise, self.reopening))
        return min(own, self.data.recent_catch) if is_advice and self.data.bars_rise else own

    def advice(self, stock: Projection, before: float) -> float:
        """Return the rounded catch for the estimate."""
        steps = self.steps(stock.estimate(), before, is_advice=True)
        most = min(steps.most[0], max(self.ceiling(is_advice=True), steps.least[0]))
        return rounded(steps.catch[0], steps.least[0], most)

    def derivation(self, stock: Projection, before: float) -> Iterator[Text]:
        """Yield a sentence for each step that moved the figure."""
        status = stock.estimate().status
        share = self.share(status)[0]
        steps = self.steps(stock.estimate(), before, is_advice=True)
        if steps.under_ceiling[0] < steps.by_rate[0]:
            yield self._ceiling_step(steps.under_ceiling[0])
        else:
            yield self._rate_step(status[0], share)
        if not self.rule and share:
            yield say(
                "It then takes the 35th percentile of the catch that follows, to allow for uncertainty."
            )
        if self.rule and (cap := self.rule.max_change):
            if steps.under_ceiling[0] < steps.least[0] < (1 - cap) * before:
                yield say(
                    "The cap on change holds back the cut, but only to {share}% above the largest catch on "
                    "record.",
                    share=percent(UNTRIED - 1),
                )
            elif steps.catch[0] != steps.under_ceiling[0]:
                yield say("The change from the year before is capped at {share}%.", share=percent(cap))
            elif steps.catch[0] < (1 - cap) * before and not steps.least[0]:
                yield say("The stock is under its limit, so the cap on change does not hold back the cut.")

    def _rate_step(self, status: float, share: float) -> Text:
        rule = say("the rule") if self.rule else say("the ICES rule")
        trigger = self.rule.trigger if self.rule else ICES_TRIGGER
        if not share:
            return say(
                "The stock is under {limit}% of B_MSY, so {rule} closes the fishery.",
                limit=percent(self.rule.limit if self.rule else ICES_LIMIT),
                rule=rule,
            )
        if status < trigger:
            return say(
                "The stock is under the trigger of {trigger}% of B_MSY, so {rule} lowers the fishing "
                "mortality to {share}% of F_MSY.",
                trigger=percent(trigger),
                rule=rule,
                share=max(percent(share), 1),
            )
        return say(
            "The stock is above the trigger of {trigger}% of B_MSY, so {rule} allows a fishing mortality of "
            "{share}% of F_MSY.",
            trigger=percent(trigger),
            rule=rule,
            share=percent(share),
        )

    def _ceiling_step(self, catch: float) -> Text:
        if self.data.bars_rise and catch == self.data.recent_catch:
            return say(
                "The present state of the stock is not measured, so the rule allows only the recent mean "
                "catch."
            )
        if catch == self.untried:
            return say(
                "The rule allows {share}% above the largest catch on record, since no data show that the "
                "stock bears more.",
                share=percent(UNTRIED - 1),
            )
        if catch == self.small_rise:
            return say(
                "The data leave too much doubt for a large rise, so the rule allows {share}% above the "
                "recent mean catch.",
                share=percent(_SMALL_RISE - 1),
            )
        if catch == self.reopening:
            return say(
                "The data leave too much doubt for a large rise, so the rule allows {share}% of the largest "
                "catch on record.",
                share=percent(_REOPENING),
            )
        if (share := percent(catch / self.msy)) <= 100:
            return say(
                "The rule allows its ceiling, {share}% of the maximum sustainable yield (MSY).", share=share
            )
        return say(
            "The rule allows its ceiling, {share}% of the maximum sustainable yield (MSY). The stock can "
            "give that only while it is large.",
            share=share,
        )
