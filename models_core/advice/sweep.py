"""A sweep along one parameter: its branches and tipping points, and a grid that misses none of them."""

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

_GRID_SIZE = 49
# Outcomes are taken this far to either side of a tipping point, as a share of its value.
_OFFSET = 2e-5


@dataclass(eq=False)
class Sweep:
    study: Study
    axis: Axis
    branches: list[Branch]
    points: list[TippingPoint]

    @cached_property
    def values(self) -> Floats:
        """An even grid, with the scenario's own value and both sides of each tipping point that matters."""
        tips = np.array(
            [point.value for point in self.points if point.kind != "hopf" or point.onset == "hard"]
        )
        grid = np.r_[self.axis.values(), (tips[1:] + tips[:-1]) / 2]
        grid = grid[np.all(np.abs(grid[:, None] - tips) > self._offset(tips), axis=1)]
        own = self.study.case.parameters[self.axis.name]
        values = np.r_[grid, tips - self._offset(tips), tips + self._offset(tips), own]
        return np.unique(np.clip(values, self.axis.low, self.axis.high))

    def _offset(self, values: ArrayLike) -> Floats:
        """Return how far beside some values to look, with a floor where the range spans zero."""
        return np.asarray(_OFFSET * np.maximum(np.abs(values), 0.01 * -self.axis.low))

    @cached_property
    def outcomes(self) -> Records:
        """The outcomes [value, k]: that of the scenario's start, then the other attractors."""
        return self.study.explore({self.axis.name: self.values}, others=True)

    def point_between(self, a: float, b: float) -> TippingPoint | None:
        """Return the tipping point that two values closely bracket, if there is one."""
        size = max(abs(a), abs(b))
        low, high = min(a, b) - 1e-9 * size, max(a, b) + 1e-9 * size
        inside = [point for point in self.points if low <= point.value <= high]
        close = inside and high - low <= 2.01 * self._offset(size)
        return max(inside, key=lambda point: point.stable) if close else None

    def gap(self, a: float, b: float) -> float:
        """Return the distance between two values, as a share of the axis."""
        return abs(self.axis.share(a) - self.axis.share(b))

    def is_tight(self, a: float, b: float) -> bool:
        """Return whether a change between two values is located closely enough."""
        return (
            bool(self.point_between(a, b)) or abs(a - b) < 1e-4 * max(abs(a), abs(b)) or self.gap(a, b) < 1e-6
        )

    def edge(self, a: float, b: float) -> float:
        """Return the value at which a change between two close values happens."""
        point = self.point_between(a, b)
        return point.value if point else (a + b) / 2 * (a * b != 0)


@once_per_study
def sweep(study: Study, axis: Axis) -> Sweep:
    """Continue the equilibria over a range of a parameter."""
    axis = axis.model_copy(update={"count": _GRID_SIZE})
    return Sweep(study, axis, *bifurcations(study.system, study.parameters, axis))


def declared_sweep(study: Study, name: str) -> Sweep:
    """Continue the equilibria over the range that the analyst or the model gives for a parameter."""
    return sweep(study, study.case.axis(name, 2))
