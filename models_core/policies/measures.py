"""The measures of a policy's performance, recorded as its futures run, with their sampling errors.

Throughout, `exact` says that nothing was random, so that there is one future and no sampling error.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaincinv

from models_core.advice.draws import standard_error
from models_core.advice.study import Flags
from models_core.definition.futures import Catches, Fall, Fan, Measure, Status
from models_core.definition.record import drawable
from models_core.dynamics.noise import ProcessNoise, Source, stream
from models_core.dynamics.system import Floats
from models_core.policies.time_grid import Snapshot

_STATUS_LEVELS = ("0.1", "0.5", "1")
_END_REVIEWS = 10
# Within this share of a reference point, a stock is at it: F = F_MSY is not overfishing.
_TOLERANCE = 1e-3
# A quota counts as taken if this share of it is.
_QUOTA_MET = 0.99
_PERCENTILES = {"low": 5, "lower": 25, "median": 50, "upper": 75, "high": 95}


class CatchRecord:
    """What each stock gave in each review, in arrays [stock, review, future].

    `catch`, `biomass` and the time `open` are integrals over the review, `left` is the stock at its end, and
    `quota` is the catch that a rule set.
    """

    def __init__(self, stocks: int, count: int, reviews: Floats, year: float | None) -> None:
        self.spans = np.diff(reviews)
        shape = stocks, len(self.spans), count
        self.catch, self.biomass, self.open, self.left, self.quota = np.zeros((5, *shape))
        # Variation is measured between whole years or, in a model without years, between whole reviews.
        year = year or self.spans[0]
        self.years = np.minimum(year * np.arange(1, math.floor(reviews[-1] / year + 1e-9) + 1), reviews[-1])
        self.yearly = np.zeros((stocks, len(self.years) + 1, count))

    def add(
        self, stock: int, review: int, t: float, catch: Floats, biomass: Floats, time_open: Floats
    ) -> None:
        self.catch[stock, review] += catch
        self.yearly[stock, np.searchsorted(self.years, t)] += catch
        self.biomass[stock, review] += biomass
        self.open[stock, review] += time_open

    def measures(self, stock: int, b_msy: Floats, f_msy: Floats, *, sets_catch: bool) -> Catches:
        """Measure one stock against each future's own reference points, which are NaN if it has none."""
        catch, spans, exact = self.catch[stock], self.spans, self.catch.shape[2] == 1
        yearly = self.yearly[stock, :-1]
        caught = yearly[:, yearly.any(axis=0)]
        changes = np.abs(np.diff(caught, axis=0))
        judged = np.isfinite(b_msy)
        relative = (self.left[stock] / b_msy)[:, judged]
        pressure = (catch / self.biomass[stock] / f_msy)[:, judged]
        closed, short = self.open[stock] <= 1e-6 * spans[:, None], catch < _QUOTA_MET * self.quota[stock]
        return Catches(
            status=_status(relative, pressure, exact) if judged.any() else None,
            yield_first=mean(catch[:_END_REVIEWS].sum(axis=0) / spans[:_END_REVIEWS].sum(), exact),
            yield_last=mean(catch[-_END_REVIEWS:].sum(axis=0) / spans[-_END_REVIEWS:].sum(), exact),
            yield_mean=mean(catch.sum(axis=0) / spans.sum(), exact),
            variation=mean(changes.mean(axis=0) / caught.mean(axis=0), exact) if changes.size else None,
            closed=probability(closed.mean(axis=0), exact),
            closed_time=probability(np.round(1 - self.open[stock].sum(axis=0) / spans.sum(), 12), exact),
            shortfall=probability((short & ~closed).mean(axis=0), exact) if sets_catch else None,
            yield_fan=fan(percentiles(catch / spans[:, None])),
            status_fan=fan(percentiles(relative)) if judged.any() else None,
        )


def _status(relative: Floats, pressure: Floats, exact: bool) -> Status:
    """Measure B/B_MSY and F/F_MSY. A stock that is gone has no F, and does not count as under F_MSY."""
    above = {level: relative >= float(level) * (1 - _TOLERANCE) for level in _STATUS_LEVELS}
    under = pressure <= 1 + _TOLERANCE
    return Status(
        stays_above={level: probability(held.min(axis=0), exact) for level, held in above.items()},
        above={level: probability(held.mean(axis=0), exact) for level, held in above.items()},
        under_F_msy=probability(under.mean(axis=0), exact),
        green=probability((under & above["1"]).mean(axis=0), exact),
    )


@dataclass(frozen=True)
class Floor:
    """A species' floor in each future, where NaN means none.

    It is `level`, but `lowered` before the time `until`. At the horizon it is at least `final`.
    """

    level: Floats
    until: Floats | float = 0.0
    lowered: Floats | float = np.nan
    final: Floats | float = np.nan

    def at(self, t: float, horizon: float) -> Floats:
        level = np.where(t < self.until, self.lowered, self.level)
        return np.fmax(level, self.final) if t >= horizon else level

    def where(self, futures: Flags, other: "Floor") -> "Floor":
        """Return this floor in some futures, and another in the rest."""
        return Floor(**{key: np.where(futures, x, getattr(other, key)) for key, x in vars(self).items()})


class FloorMonitor:
    """Finds when the sum of the states in `columns` first falls under a floor, within a `span` of time.

    A noisy stock can dip under the floor and come back between two steps. The chance of that is a Brownian
    bridge's, and a future falls once its chance of no dip so far is under its own random `threshold`.
    """

    def __init__(
        self, floor: Floor, span: tuple[float, float], columns: list[int], noise: ProcessNoise, seed: int
    ) -> None:
        self.floor, (self.since, self.horizon), self.columns, self.noise = floor, span, columns, noise
        self.threshold = stream(seed, Source.FLOORS, columns[0]).random(noise.count)
        self.survival = np.ones(noise.count)
        self.when = np.full(noise.count, np.inf)
        self.last: tuple[float, Floats] | None = None
        self.last_edge: tuple[float, Floats] | None = None

    def record(self, snapshot: Snapshot, *, continuous: bool) -> None:
        if snapshot.t < self.since:
            return
        parts = snapshot.x.T[self.columns]
        total, level = parts.sum(axis=0), self.floor.at(snapshot.t, self.horizon)
        height = np.where(np.isnan(level), np.inf, np.log(total / level))
        fallen = np.flatnonzero(((total < level) | (total == 0)) & ~np.isnan(level) & ~self.fell)
        self.when[fallen] = snapshot.t
        if continuous and self.last and len(fallen):
            t, before = self.last[0], self.last[1][fallen]
            self.when[fallen] = t + (snapshot.t - t) * np.fmin(before / (before - height[fallen]), 1)
        sigma = self.noise.sigma[self.columns, None]
        if continuous and snapshot.edge is not None and self.last_edge and sigma.any():
            t, before = self.last_edge
            span = snapshot.t - t
            variance = ((sigma * parts / total) ** 2).sum(axis=0) * (span * self.noise.roughness(span))
            # A floor that was lowered to suit a course seen only at the steps is checked only at them.
            self.survival *= np.where(self.floor.until, 1, -np.expm1(-2 * before * height / variance))
            self.when[(self.survival < self.threshold) & ~self.fell] = snapshot.t - span / 2
        self.last = snapshot.t, height
        if snapshot.edge is not None or not self.last_edge:
            self.last_edge = self.last

    @property
    def fell(self) -> Flags:
        return np.isfinite(self.when)

    def measures(self, times: Floats, exact: bool) -> Fall:
        when = np.sort(self.when[self.fell])
        early, late = np.percentile(when, [5, 95]) if len(when) else (None, None)
        return Fall(
            probability=probability(self.fell, exact),
            by_time=drawable(np.searchsorted(when, times, "right") / len(self.when)),
            when=mean(when, exact) if len(when) else None,
            early=early,
            late=late,
        )


def mean(values: NDArray[Any], exact: bool) -> Measure:
    """Return the mean with its standard error. That of a single random value is the value's own size."""
    spread = np.std(values, ddof=1) if len(values) > 1 else abs(values[0])
    return Measure(value=float(np.mean(values)), error=0 if exact else spread / np.sqrt(len(values)))


def probability(shares: NDArray[Any], exact: bool) -> Measure:
    """Return a mean share with its standard error, which stays above zero when every future agrees."""
    found = mean(shares.astype(float), exact)
    return Measure(value=found.value, error=0 if exact else max(found.error, standard_error(0, len(shares))))


def clopper_pearson(happened: Flags, exact: bool) -> tuple[float, float]:
    """Return the exact binomial 95% interval of Clopper and Pearson (1934), Biometrika 26: 404–413."""
    k, n = int(happened.sum()), len(happened)
    if exact:
        return k / n, k / n
    low = betaincinv(k, n - k + 1, 0.025) if k else 0
    high = betaincinv(k + 1, n - k, 0.975) if k < n else 1
    return float(low), float(high)


def percentiles(values: Floats) -> Floats:
    """Replace the last axis by the percentiles that a fan chart shows."""
    return np.moveaxis(np.percentile(values, list(_PERCENTILES.values()), axis=-1), 0, -1)


def fan(rows: Floats) -> Fan:
    """Return a fan from percentiles [time, percentile]."""
    return Fan(**dict(zip(_PERCENTILES, drawable(rows.T), strict=True)))
