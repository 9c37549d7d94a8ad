"""The random streams of the futures, and the environmental noise that multiplies each state."""

import math
from enum import IntEnum

import numpy as np

from models_core.definition.case import Case
from models_core.dynamics.system import Floats


class Source(IntEnum):
    """The sources of randomness. Each has its own stream, so using one leaves the others' numbers alone."""

    NOISE = 0
    OBSERVATION = 1
    IMPLEMENTATION = 2
    FLOORS = 3


def stream(seed: int, source: Source, index: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(source, index)))


def lognormal(random: np.random.Generator, cv: float, count: int) -> Floats:
    """Draw lognormal factors with a mean of one."""
    variance = math.log1p(cv**2)
    return np.exp(math.sqrt(variance) * random.standard_normal(count) - variance / 2)


class ProcessNoise:
    """Multiplicative noise, as the exact solution of dx = sigma·x·dW over one span after another.

    With a correlation time τ, dW is η·dt, where η is a stationary Ornstein-Uhlenbeck process of
    variance 1/(2τ). Its integral then tends to a Wiener process as τ shrinks.
    """

    def __init__(self, case: Case, count: int, seed: int) -> None:
        noise = case.noise
        self.sigma = np.array([noise.sigma.get(name, 0) if noise else 0 for name in case.model.states], float)
        self.correlation_time = noise.correlation_time if noise else None
        self.count = count
        self.streams = {i: stream(seed, Source.NOISE, i) for i in map(int, np.flatnonzero(self.sigma))}
        # η is kept in units of its standard deviation.
        self.eta = {i: random.standard_normal(count) for i, random in self.streams.items()}

    def logs(self, span: float) -> Floats:
        """Draw the logarithms of the factors [future, state] for the next span of time."""
        logs = np.zeros((self.count, len(self.sigma)))
        for i in self.streams:
            logs[:, i] = self.sigma[i] * self._increment(i, span) - self.sigma[i] ** 2 / 2 * span
        return logs

    def roughness(self, span: float) -> float:
        """Return the variance of W about a straight line within a span, as a share of white noise's."""
        if self.correlation_time is None:
            return 1.0
        z = span / self.correlation_time
        return max(1 + (4 * math.expm1(-z / 2) - math.expm1(-z)) / z, 0.0)

    def _increment(self, i: int, span: float) -> Floats:
        draw = self.streams[i].standard_normal
        if self.correlation_time is None:
            return math.sqrt(span) * draw(self.count)
        z, before = span / self.correlation_time, self.eta[i]
        after = self.eta[i] = math.exp(-z) * before + math.sqrt(-math.expm1(-2 * z)) * draw(self.count)
        # Given η at both ends, its integral is normal with this mean and variance.
        weight = math.tanh(z / 2)
        mean = math.sqrt(self.correlation_time / 2) * weight * (before + after)
        return mean + math.sqrt(max(span - 2 * self.correlation_time * weight, 0)) * draw(self.count)
