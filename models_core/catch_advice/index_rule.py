"""Advice without a usable model: the recent catch, scaled by the trend of the indices.

References:
    ICES (2012). Implementation of advice for data-limited stocks. ICES CM 2012/ACOM 68.
    Fischer, De Oliveira and Kell (2020). Linking the performance of a data-limited empirical catch rule to
    life-history traits. ICES Journal of Marine Science 77: 1914–1926.
"""

from collections.abc import Iterator
from statistics import fmean, geometric_mean

from models_core.catch_advice.data import RECENT_YEARS, StockData
from models_core.catch_advice.figures import percent, rounded
from models_core.catch_advice.plan import AdvicePlan, HarvestRule, catch_before
from models_core.catch_advice.result import IndexTrend
from models_core.language import Text, say

LATEST, EARLIER = 2, 3
# The five values must lie within this many years, or their ratio is no recent trend.
_MAX_SPAN = 12
# The safeguard cuts the catch when the index is under this multiple of its lowest value.
_TRIGGER = 1.4
_BUFFER, _MAX_RISE = 0.95, 0.2
# A sentence names up to so many indices.
_NAMED = 2


def index_trend(plan: AdvicePlan, data: StockData, names: list[str]) -> IndexTrend | None:
    """Return the rule's terms from those of these indices that are long and recent enough, if any are."""
    terms = {}
    for name in names:
        index = data.index(name)
        years, values = list(index)[-LATEST - EARLIER :], list(index.values())
        is_recent = years[-1] > data.last_year - RECENT_YEARS and years[-1] - years[0] < _MAX_SPAN
        if is_recent and len(years) == LATEST + EARLIER:
            latest, earlier = fmean(values[-LATEST:]), fmean(values[-LATEST - EARLIER : -LATEST])
            highest = max(geometric_mean(values[i : i + EARLIER]) for i in range(len(values) - EARLIER + 1))
            # The unfished stock is no smaller than the highest seen, so the limit is at least this.
            trigger = max(_TRIGGER * min(values), plan.objective.limit * highest)
            terms[name] = latest / earlier, min(latest / trigger, 1), latest / highest
    if not terms:
        return None
    ratio, safeguard, level = map(geometric_mean, zip(*terms.values(), strict=True))
    return IndexTrend(indices=list(terms), ratio=ratio, safeguard=safeguard, buffer=_BUFFER, level=level)


def catch_by_trend(plan: AdvicePlan, data: StockData, names: list[str]) -> float | None:
    trend = index_trend(plan, data, names)
    return IndexRule(trend, data, plan).catch if trend and data.last_catch else None


class IndexRule:
    """The catch that follows from a trend. Of the analyst's rule, only the cap on change applies."""

    def __init__(self, trend: IndexTrend, data: StockData, plan: AdvicePlan) -> None:
        self.trend, self.data, before = trend, data, catch_before(plan)
        self.cap = plan.rule.max_change if isinstance(plan.rule, HarvestRule) else None
        self.scaled = data.recent_catch * trend.ratio * trend.safeguard * trend.buffer
        self.before, self.rise = before, 1 if data.bars_rise else 1 + _MAX_RISE
        self.ceiling = self.rise * min(data.last_catch, data.recent_catch, data.usual_catch)
        self.most = min(self.ceiling, (1 + self.cap) * before) if self.cap and before else self.ceiling
        self.least = min((1 - self.cap) * before, self.most) if self.cap and trend.safeguard == 1 else 0.0
        self.catch = rounded(min(max(self.scaled, self.least), self.most), self.least, self.most)

    def derivation(self) -> Iterator[Text]:
        trend, change = self.trend, percent(self.trend.ratio - 1)
        names = [say("“{name}”", name=name) for name in trend.indices]
        names = names if len(names) <= _NAMED else [say("the indices")]
        yield say("The starting point is the mean of the last three catches.")
        if change > 0:
            yield say(
                "The last two values of {names} are {share}% above the three before, which raises it by as "
                "much.",
                names=names,
                share=change,
            )
        elif change < 0:
            yield say(
                "The last two values of {names} are {share}% below the three before, which lowers it by as "
                "much.",
                names=names,
                share=-change,
            )
        else:
            yield say("The last two values of {names} are level with the three before.", names=names)
        if cut := percent(1 - trend.safeguard):
            yield say("Abundance is low against its own record, so the catch is cut by {share}%.", share=cut)
        yield say(
            "It is cut by {share}%, because the state of the stock is not known.",
            share=percent(1 - trend.buffer),
        )
        is_held = self.cap and self.scaled < self.least < (1 - self.cap) * self.before
        if is_held:
            yield say("The cap on change holds back the cut, but only in part.")
        if self.most == self.ceiling and (is_held or self.scaled > self.most):
            yield self._ceiling_step()
        elif self.cap and not self.least <= self.scaled <= self.most:
            yield say("The change from the year before is capped at {share}%.", share=percent(self.cap))

    def _ceiling_step(self) -> Text:
        spike = self.data.spike
        if spike is not None and self.data.usual_catch < min(self.data.last_catch, self.data.recent_catch):
            return say(
                "The catch of {year} is in doubt, so the advice may not pass {share}% of the mean of the "
                "other recent ones.",
                year=spike,
                share=percent(self.rise),
            )
        return say(
            "Without a model, it may not pass {share}% of the last catch, nor of the mean of the last three.",
            share=percent(self.rise),
        )
