"""The fitted stock carried forward a year at a time, at the estimates and in many joint draws."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from models_core.definition.record import drawable
from models_core.dynamics.system import Floats
from models_core.fitting.result import LEVEL, Band, FitResult, Interval
from models_core.fitting.state_space.hessian import STEPS
from models_core.fitting.state_space.parameters import log_peak_of

# A catch is pursued with at most this fishing mortality, and no stock goes under this share of K.
_MAX_RATE, _MIN_DEPLETION = 5.0, 1e-6


@dataclass(frozen=True)
class Projection:
    """The stock at the start of a year. Along the last axis, 0 is the estimate and the rest are draws.

    The estimate follows the median path, with no noise. Further axes, in front, hold other catches.

    Attributes:
        depletion: ln(B/K).
        at_msy: B_MSY/K.
        year: The calendar year.
    """

    r: Floats
    n: Floats
    capacity: Floats
    at_msy: Floats
    depletion: Floats
    sigma: float
    year: int
    seed: int

    @classmethod
    def of(cls, fit: FitResult, repeats: int) -> Self:
        """Start from a usable state-space fit, with each of its draws taken `repeats` times."""
        present = fit.present
        values = {"n": 1.0 if fit.plan.growth == "fox" else 2.0} | present.parameters | present.initial
        count = len(present.draws["B"])
        r, n, capacity, biomass = (
            np.r_[values[name], np.tile(present.draws.get(name) or [values[name]] * count, repeats)]
            for name in ("r", "n", "K", "B")
        )
        # Every draw takes the estimate's correction of B_MSY for noise.
        peak = log_peak_of(np.log(n))
        at_msy = fit.fisheries["F"].B_msy.value / capacity[0] * np.exp(peak - peak[0])
        start = np.log(biomass / capacity)
        return cls(r, n, capacity, at_msy, start, present.noise["B"], present.year, fit.plan.seed)

    @property
    def biomass(self) -> Floats:
        return np.asarray(self.capacity * np.exp(self.depletion))

    @property
    def status(self) -> Floats:
        """B/B_MSY."""
        return np.asarray(np.exp(self.depletion) / self.at_msy)

    def risk(self, limit: float) -> Floats:
        """Return the share of the draws that are under this share of the unfished stock."""
        return np.asarray((np.exp(self.depletion[..., 1:]) < limit).mean(axis=-1))

    def estimate(self, biomass: Floats | None = None) -> Self:
        """Return the estimate alone, with its own biomass or with each of these along a new first axis."""
        first = {name: getattr(self, name)[:1] for name in ("r", "n", "capacity", "at_msy", "depletion")}
        if biomass is not None:
            first["depletion"] = np.log(biomass[:, None] / self.capacity[0])
        return replace(self, **first)

    def catch_at(self, rate: Floats | float) -> Floats:
        """Return the year's catch under a steady fishing mortality, with no noise."""
        depletion, total = self.depletion, np.zeros(1)
        for _ in range(STEPS):
            total = total + np.exp(depletion)
            depletion = depletion + self._growth(depletion) - rate / STEPS
        return np.asarray(rate * self.capacity * total / STEPS)

    def rate_for(self, catches: Floats) -> Floats:
        """Return the least steady fishing mortality at which the estimate gives each catch."""
        rates = np.r_[0, np.geomspace(1e-4, _MAX_RATE, 1000)]
        most = np.maximum.accumulate(self.estimate().catch_at(rates))
        return np.asarray(np.interp(catches, most, rates))

    def after(self, catch: Floats | float) -> tuple[Self, Floats]:
        """Take a catch evenly over the year. Return the next year, and the catch that was got."""
        # The noise depends on the year alone, so that all catches are compared on the same futures.
        random = np.random.default_rng([self.seed, self.year])
        half = random.normal(0, self.sigma / np.sqrt(STEPS), (STEPS, len(self.r) // 2))
        noise = np.hstack([np.zeros((STEPS, 1)), half, -half])
        depletion, wanted, got = self.depletion, catch / self.capacity, np.zeros(1)
        for step in noise:
            size = np.exp(depletion)
            rate = np.minimum(wanted / size, _MAX_RATE) / STEPS
            got = got + rate * size
            depletion = np.maximum(depletion + self._growth(depletion) - rate + step, np.log(_MIN_DEPLETION))
        later = replace(self, depletion=depletion, year=self.year + 1)
        return later, np.asarray(got * self.capacity)

    def _growth(self, depletion: Floats) -> Floats:
        """Return the change of ln B in one step without fishing or noise. It never carries B past K."""
        bend = np.where(self.n == 1, 1e-12, self.n - 1)
        grown = -self.r / STEPS * np.expm1(np.minimum(bend * depletion, 50)) / bend
        return np.asarray(np.clip(grown, -np.abs(depletion), np.abs(depletion)) - self.sigma**2 / (2 * STEPS))


def interval(values: Floats) -> Interval:
    """Return the estimate in the first place, with the interval of the draws after it."""
    low, high = _ends(values)
    return Interval(value=values[0], low=low, high=high)


def band(values: Floats) -> Band:
    """Return the median and the interval of the draws in each year of `values`, [year, draw]."""
    low, high = map(drawable, _ends(values))
    return Band(value=drawable(np.median(values[:, 1:], axis=-1)), low=low, high=high)


def _ends(values: Floats) -> Floats:
    return np.quantile(values[..., 1:], [(1 - LEVEL) / 2, (1 + LEVEL) / 2], axis=-1)
