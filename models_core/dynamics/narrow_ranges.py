"""Finds where, next to zero, a parameter acts on a scale far smaller than its range."""

from collections.abc import Iterator

import numpy as np

from models_core.definition.record import Axis
from models_core.dynamics.equilibria import leading_rate
from models_core.dynamics.equilibrium_search import find_equilibria
from models_core.dynamics.outcomes import Records
from models_core.dynamics.system import Floats, System

# Shares of the range. Even steps resolve whatever lies beyond the first of the `_DEPTHS`. `_REACH` is odd, so
# that no tipping point at a round value falls on the seam.
_REACH = 0.0137
_DEPTHS = (1e-4, 1e-6, 1e-8, 1e-10, 1e-12)
_NEXT_TO_NOTHING = 1e-14


def narrow_ranges(system: System, parameters: Floats, axis: Axis) -> Iterator[Axis]:
    """Logarithmic axes over the parts of the range that even steps would cross in one.

    A quota of 0 to 200 on a stock of 0.001 has its fold in the first millionth. There is such a part if the
    equilibria have already changed a ten-thousandth of the way along.
    """
    origin = float(np.clip(0, axis.low, axis.high))

    def equilibria_at(value: float) -> Records:
        changed = parameters.copy()
        changed[system.parameters.index(axis.name)] = value
        return find_equilibria(system, changed)[1]

    for span in (axis.low - origin, axis.high - origin):
        if axis.log or abs(_REACH * span) <= abs(origin):
            continue
        first = equilibria_at(origin + _NEXT_TO_NOTHING * span)
        # The others, like the lower equilibrium under a quota, move in proportion to the parameter.
        regular = first[_have_matches(system, first, equilibria_at(origin + _NEXT_TO_NOTHING / 2 * span))]
        for depth in _DEPTHS:
            found = equilibria_at(origin + depth * span)
            unchanged = _stable_sets(system, found) == _stable_sets(system, first)
            if unchanged and all(_have_matches(system, regular, found)):
                break
        if depth < _DEPTHS[0]:
            low, high = sorted((origin or depth * span, origin + _REACH * span))
            yield Axis(name=axis.name, low=low, high=high, count=axis.count, log=True)


def _stable_sets(system: System, table: Records) -> list[int]:
    return sorted(int(point["present"]) for point in table if leading_rate(system, point) < 0)


def _have_matches(system: System, table: Records, others: Records) -> list[bool]:
    """For each equilibrium, whether one of the others is within 5% of it, and is as stable."""
    return [
        any(
            np.all(np.abs(point["x"] - other["x"]) <= 0.05 * point["x"])
            and (point["leading"] < 0) == (other["leading"] < 0)
            and np.array_equal(point["invasion"] > 0, other["invasion"] > 0)
            for other in others
        )
        for point in table
    ]
