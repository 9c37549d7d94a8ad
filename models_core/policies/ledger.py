"""What each stock gave in each review, and the measures that follow."""

import math

import numpy as np

from models_core.definition.futures import Catches, Status
from models_core.dynamics.system import Floats
from models_core.policies.integration import Moved
from models_core.policies.summary import fan, mean, probability

LEVELS = ("0.1", "0.5", "1")
_TEN = 10
# Within this share of a reference point, a stock is at it: F = F_MSY is not overfishing.
_AT = 1e-3
# A catch is taken if this share of it is.
_TAKEN = 0.99


class Ledger:
    """Arrays are [stock, review, future]. `catch`, `biomass` and `open` are integrals over the review,
    `left` is the stock at its end, and `quota` is the catch that a rule set."""

    def __init__(self, stocks: int, count: int, reviews: Floats, year: float | None) -> None:
        self.spans = np.diff(reviews)
        self.catch, self.biomass, self.open, self.left, self.quota = np.zeros(
            (5, stocks, len(self.spans), count)
        )
        # The ends of the whole years, or without them of the whole reviews.
        year = year or self.spans[0]
        self.years = np.minimum(year * np.arange(1, math.floor(reviews[-1] / year + 1e-9) + 1), reviews[-1])
        self.yearly = np.zeros((stocks, len(self.years) + 1, count))

    def add(self, stock: int, review: int, t: float, moved: Moved, time_open: Floats) -> None:
        self.catch[stock, review] += moved.catch[stock]
        self.yearly[stock, np.searchsorted(self.years, t)] += moved.catch[stock]
        self.biomass[stock, review] += moved.biomass[stock]
        self.open[stock, review] += time_open

    def catches(self, stock: int, b_msy: Floats, f_msy: Floats, *, sets_catch: bool) -> Catches:
        """The reference points are each future's own, and NaN where it has none."""
        catch, spans, exact = self.catch[stock], self.spans, self.catch.shape[2] == 1
        yearly = self.yearly[stock, :-1]
        caught = yearly[:, yearly.any(axis=0)]
        changes = np.abs(np.diff(caught, axis=0))
        judged = np.isfinite(b_msy)
        relative = (self.left[stock] / b_msy)[:, judged]
        pressure = (catch / self.biomass[stock] / f_msy)[:, judged]
        closed, short = self.open[stock] <= 1e-6 * spans[:, None], catch < _TAKEN * self.quota[stock]
        return Catches(
            status=_status(relative, pressure, exact) if judged.any() else None,
            yield_first=mean(catch[:_TEN].sum(axis=0) / spans[:_TEN].sum(), exact),
            yield_last=mean(catch[-_TEN:].sum(axis=0) / spans[-_TEN:].sum(), exact),
            yield_mean=mean(catch.sum(axis=0) / spans.sum(), exact),
            variation=mean(changes.mean(axis=0) / caught.mean(axis=0), exact) if changes.size else None,
            closed=probability(closed.mean(axis=0), exact),
            closed_time=probability(np.round(1 - self.open[stock].sum(axis=0) / spans.sum(), 12), exact),
            shortfall=probability((short & ~closed).mean(axis=0), exact) if sets_catch else None,
            yield_fan=fan(catch / spans[:, None]),
            status_fan=fan(relative) if judged.any() else None,
        )


def _status(relative: Floats, pressure: Floats, exact: bool) -> Status:
    """A stock that is gone has no F, and is not counted as under F_MSY."""
    above = {level: relative >= float(level) * (1 - _AT) for level in LEVELS}
    under = pressure <= 1 + _AT
    return Status(
        stays_above={level: probability(held.min(axis=0), exact) for level, held in above.items()},
        above={level: probability(held.mean(axis=0), exact) for level, held in above.items()},
        under_F_msy=probability(under.mean(axis=0), exact),
        green=probability((under & above["1"]).mean(axis=0), exact),
    )
