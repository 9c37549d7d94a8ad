"""Residuals and Jacobians at a batch of parameter vectors.

Production models are differentiated exactly, by the complex step of Squire and Trapp (1998), SIAM Review
40: 110–112. Other models go through the ODE solver, which is real, and so by forward differences.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from models_core.dynamics.system import Floats
from models_core.fitting.observation_error.likelihood import Likelihood

_COMPLEX_STEP, _FORWARD_STEP = 1e-30j, 1e-5
# A batch with more residuals than this is split, to limit the memory used.
_MAX_RESIDUALS = 1_000_000


@dataclass
class Linearization:
    """The linearised problem at each of some points, with the stock's `level` and its gradient there.

    `triangle` is the R of a QR factorisation of the weighted Jacobian, with the residuals as a last column.
    A stock that was once low makes the Jacobian too ill-conditioned for the normal equations.
    """

    points: Floats
    cost: Floats
    triangle: Floats
    level: Floats
    level_gradient: Floats

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))

    def __getitem__(self, rows: Any) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    def __setitem__(self, rows: Any, other: Self) -> None:
        for field in fields(self):
            getattr(self, field.name)[rows] = getattr(other, field.name)

    def reduction(self, step: Floats) -> Floats:
        """Return how much a step from each point would lower the cost, were the residuals linear."""
        before = self.triangle[..., -1]
        after = np.einsum("rij,rj->ri", self.triangle[..., :-1], step) + before
        return np.asarray((before**2 - after**2).sum(axis=1) / 2)


def linearize(likelihood: Likelihood, points: Floats, observed: Floats) -> Linearization:
    """Linearise at points [row, unknown], clipped to their bounds, each with its own `observed` row."""
    count, size = points.shape
    if count > 1 and count * (size + 1) * observed.shape[1] > _MAX_RESIDUALS:
        halves = (slice(count // 2), slice(count // 2, None))
        return Linearization.joined([linearize(likelihood, points[half], observed[half]) for half in halves])
    points, exact = np.clip(points, likelihood.low, likelihood.high), likelihood.problem.plan.scenario is None
    step = _COMPLEX_STEP if exact else _FORWARD_STEP
    offsets = step * (np.eye(size) if exact else np.eye(size + 1, size, -1))
    near = (points[:, None] + offsets).reshape(-1, size)
    trajectory = likelihood.trajectory(near)
    residuals = likelihood.residuals(near, np.repeat(observed, len(offsets), axis=0), trajectory)
    found = np.column_stack([residuals, likelihood.level(trajectory)]).reshape(count, len(offsets), -1)
    with np.errstate(all="ignore"):
        here = found[:, 0].real.copy()
        slopes = (found.imag if exact else found[:, 1:] - found[:, :1]) / abs(step)
    usable = (np.abs(slopes) < 1e100).all(axis=(1, 2)) & (np.abs(here) < 1e100).all(axis=1)
    here[~usable], slopes[~usable] = 0, 0
    table = np.concatenate([slopes, here[:, None]], axis=1)[..., :-1]
    table = (table * likelihood.weights(here[:, :-1])[:, None]).transpose(0, 2, 1)
    cost = np.where(usable, likelihood.cost(here[:, :-1]), np.inf)
    return Linearization(points, cost, np.asarray(np.linalg.qr(table, "r")), here[:, -1], slopes[..., -1])
