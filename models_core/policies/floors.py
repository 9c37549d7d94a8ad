"""When each species first falls under its floor."""

import numpy as np

from models_core.advice.study import Flags
from models_core.definition.futures import Fall
from models_core.definition.record import drawable
from models_core.dynamics.system import Floats
from models_core.policies.noise import ProcessNoise, Source, stream
from models_core.policies.projection import Moment
from models_core.policies.summary import mean, probability


class Floor:
    """Watches the sum of the states in `columns`, from the time `since`.

    A noisy stock can dip under the floor and come back between two steps. The chance of that is a
    Brownian bridge's, and a future falls once those chances have used up its own random `luck`.
    """

    def __init__(
        self, level: float, since: float, columns: list[int], shocks: ProcessNoise, seed: int
    ) -> None:
        self.level, self.since, self.columns, self.shocks = level, since, columns, shocks
        self.luck = stream(seed, Source.FLOORS, columns[0]).random(shocks.count)
        self.survival = np.ones(shocks.count)
        self.when = np.full(shocks.count, np.inf)
        self.last: tuple[float, Floats] | None = None
        self.last_edge: tuple[float, Floats] | None = None

    def see(self, moment: Moment, *, continuous: bool) -> None:
        if moment.t < self.since:
            return
        parts = moment.x.T[self.columns]
        total = parts.sum(axis=0)
        height = np.log(total / self.level)
        fallen = np.flatnonzero(((total < self.level) | (total == 0)) & ~self.fell)
        self.when[fallen] = moment.t
        if continuous and self.last and len(fallen):
            t, before = self.last[0], self.last[1][fallen]
            self.when[fallen] = t + (moment.t - t) * np.fmin(before / (before - height[fallen]), 1)
        sigma = self.shocks.sigma[self.columns, None]
        if continuous and moment.edge is not None and self.last_edge and sigma.any():
            t, before = self.last_edge
            span = moment.t - t
            variance = ((sigma * parts / total) ** 2).sum(axis=0) * (span * self.shocks.roughness(span))
            self.survival *= -np.expm1(-2 * before * height / variance)
            self.when[(self.survival < self.luck) & ~self.fell] = moment.t - span / 2
        self.last = moment.t, height
        if moment.edge is not None or not self.last_edge:
            self.last_edge = self.last

    @property
    def fell(self) -> Flags:
        return np.isfinite(self.when)

    def fall(self, times: Floats, exact: bool) -> Fall:
        when = np.sort(self.when[self.fell])
        early, late = np.percentile(when, [5, 95]) if len(when) else (None, None)
        return Fall(
            probability=probability(self.fell, exact),
            by_time=drawable(np.searchsorted(when, times, "right") / len(self.when)),
            when=mean(when, exact) if len(when) else None,
            early=early,
            late=late,
        )
