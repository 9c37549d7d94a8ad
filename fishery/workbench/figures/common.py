"""Axes and marks that several of the workbench's figures share."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from fishery.reports import words
from fishery.reports.figures.canvas import Canvas, Key
from fishery.reports.figures.phase import STABLE, UNSTABLE
from models_core import Model
from models_core.definition import Axis
from models_core.dynamics import Floats

SQUARE_HEIGHT = 170
# Each equilibrium or periodic point comes with whether it is stable.
Equilibria = Sequence[tuple[Mapping[str, float], bool]]


def plane(model: Model, x: Axis, y: Axis, keys: Sequence[Key] = (), *, margin: float = 0.02) -> Canvas:
    canvas = Canvas(words.axis(model, x.name), words.axis(model, y.name), keys, plot=SQUARE_HEIGHT)
    canvas.axes.set(xlim=padded(x, margin), ylim=padded(y, margin))
    return canvas


def padded(axis: Axis, margin: float = 0.02) -> tuple[float, float]:
    room = margin * (axis.high - axis.low)
    return axis.low - room, axis.high + room


def floats(values: Iterable[Any]) -> Floats:
    """An array in which None becomes NaN, which is not drawn."""
    return np.array(list(values), dtype=float)


def axis_range(values: Floats, share: float = 0) -> tuple[float, float]:
    """The ends of an axis for these values, leaving out `share` per cent at either extreme."""
    known = values[np.isfinite(values)]
    low, high = np.percentile(known, [share, 100 - share]) if known.size else (0, 1)
    room = 0.05 * (high - low) if high - low > 1e-9 * abs(high) else 0.1 * abs(high) or 1
    return float(low - room), float(high + room)


def mark_equilibria(axes: Any, points: Equilibria, names: Sequence[str | None]) -> None:
    """Mark the points, filled if stable. A coordinate with no name is zero."""
    for state, stable in sorted(points, key=lambda point: point[1]):
        where = ([state[name] if name else 0] for name in names)
        axes.plot(*where, zorder=6, **STABLE if stable else UNSTABLE)
