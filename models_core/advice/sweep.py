"""What the analyses along one parameter share: its tipping points, and values that miss none."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from models_core.advice.study import Study, once_per_study
from models_core.definition.record import Axis
from models_core.definition.sections import Branch, TippingPoint
from models_core.dynamics.bifurcations import bifurcations
from models_core.dynamics.outcomes import Records
from models_core.dynamics.system import Floats

VALUES = 49
# Outcomes are taken this far to either side of a tipping point, as a share of its value.
BESIDE = 2e-5


@dataclass(eq=False)
class Sweep:
    study: Study
    axis: Axis
    branches: list[Branch]
    points: list[TippingPoint]

    @cached_property
    def values(self) -> Floats:
        """An even grid, the scenario's own value, and both sides of each point that matters."""
        turns = np.array(
            [point.value for point in self.points if point.kind != "hopf" or point.onset == "hard"]
        )
        grid = np.r_[self.axis.values(), (turns[1:] + turns[:-1]) / 2]
        grid = grid[np.all(np.abs(grid[:, None] - turns) > self._beside(turns), axis=1)]
        own = self.study.case.parameters[self.axis.name]
        values = np.r_[grid, turns - self._beside(turns), turns + self._beside(turns), own]
        return np.unique(np.clip(values, self.axis.low, self.axis.high))

    def _beside(self, values: ArrayLike) -> Floats:
        """Where the range spans zero, a share of the value could be no distance at all."""
        return np.asarray(BESIDE * np.maximum(np.abs(values), 0.01 * -self.axis.low))

    @cached_property
    def outcomes(self) -> Records:
        """Records [value, k]: this start's outcome, then the other attractors."""
        return self.study.explore({self.axis.name: self.values}, others=True)

    def point_between(self, a: float, b: float) -> TippingPoint | None:
        """The tipping point that two values stand right beside."""
        size = max(abs(a), abs(b))
        low, high = min(a, b) - 1e-9 * size, max(a, b) + 1e-9 * size
        inside = [point for point in self.points if low <= point.value <= high]
        close = inside and high - low <= 2.01 * self._beside(size)
        return max(inside, key=lambda point: point.stable) if close else None

    def gap(self, a: float, b: float) -> float:
        return abs(self.axis.share(a) - self.axis.share(b))

    def is_tight(self, a: float, b: float) -> bool:
        """Whether a change between two values is located well enough."""
        return (
            bool(self.point_between(a, b)) or abs(a - b) < 1e-4 * max(abs(a), abs(b)) or self.gap(a, b) < 1e-6
        )

    def edge(self, a: float, b: float) -> float:
        point = self.point_between(a, b)
        return point.value if point else (a + b) / 2 * (a * b != 0)


@once_per_study
def sweep(study: Study, name: str, high: float | None) -> Sweep:
    """Over the parameter's range, or on to a higher end."""
    axis = study.case.axis(name, VALUES)
    axis = axis.model_copy(update={"high": high or axis.high})
    return Sweep(study, axis, *bifurcations(study.system, study.parameters, axis))
