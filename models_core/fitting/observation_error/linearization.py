"""Points in the unknowns, with what a step from each needs to know."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from models_core.dynamics.system import Floats
from models_core.fitting.observation_error.likelihood import Likelihood

_MOST_NUMBERS = 1_000_000


@dataclass
class Linearization:
    """By row. `level` is the stock's mean logarithm, and `lift` its derivative by each unknown.

    `root` is the triangle of a QR factorisation of the weighted Jacobian beside the residuals. A stock
    that was once low makes the Jacobian too ill-conditioned to be squared.
    """

    points: Floats
    cost: Floats
    root: Floats
    level: Floats
    lift: Floats

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))

    def __getitem__(self, rows: Any) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    def __setitem__(self, rows: Any, other: Self) -> None:
        for field in fields(self):
            getattr(self, field.name)[rows] = getattr(other, field.name)

    def after(self, step: Floats) -> Floats:
        """The residuals that a step should leave, in the coordinates of `root`."""
        return np.asarray(np.einsum("rij,rj->ri", self.root[..., :-1], step) + self.root[..., -1])

    def expected_gain(self, step: Floats) -> Floats:
        return np.asarray((self.root[..., -1] ** 2 - self.after(step) ** 2).sum(axis=1) / 2)


def triangles(matrices: Floats) -> Floats:
    return np.asarray(np.linalg.qr(matrices, "r"))


def measure(likelihood: Likelihood, points: Floats, observed: Floats) -> Linearization:
    count, size = points.shape
    if count > 1 and count * (size + 1) * observed.shape[1] > _MOST_NUMBERS:
        halves = (slice(count // 2), slice(count // 2, None))
        return Linearization.joined([measure(likelihood, points[half], observed[half]) for half in halves])
    points, step = np.clip(points, likelihood.low, likelihood.high), likelihood.stock.step
    exact = isinstance(step, complex)
    offsets = step * (np.eye(size) if exact else np.eye(size + 1, size, -1))
    near = (points[:, None] + offsets).reshape(-1, size)
    course = likelihood.course(near)
    residuals = likelihood.residuals(near, np.repeat(observed, len(offsets), axis=0), course)
    found = np.column_stack([residuals, likelihood.level(course)]).reshape(count, len(offsets), -1)
    with np.errstate(all="ignore"):
        here = found[:, 0].real.copy()
        slopes = (found.imag if exact else found[:, 1:] - found[:, :1]) / abs(step)
    sound = (np.abs(slopes) < 1e100).all(axis=(1, 2)) & (np.abs(here) < 1e100).all(axis=1)
    here[~sound], slopes[~sound] = 0, 0
    table = (
        np.concatenate([slopes, here[:, None]], axis=1)[..., :-1] * likelihood.weights(here[:, :-1])[:, None]
    )
    cost = np.where(sound, likelihood.cost(here[:, :-1]), np.inf)
    return Linearization(points, cost, triangles(table.transpose(0, 2, 1)), here[:, -1], slopes[..., -1])
