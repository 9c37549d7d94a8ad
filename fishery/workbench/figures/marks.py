"""What several pictures share."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from fishery.reports import words
from fishery.reports.figures.canvas import Canvas, Key
from fishery.reports.figures.phase import STABLE, UNSTABLE
from models_core import Model
from models_core.definition import Axis
from models_core.dynamics import Floats

SQUARE = 170
Marked = Sequence[tuple[Mapping[str, float], bool]]


def plane(model: Model, x: Axis, y: Axis, keys: Sequence[Key] = (), *, margin: float = 0.02) -> Canvas:
    canvas = Canvas(words.axis(model, x.name), words.axis(model, y.name), keys, plot=SQUARE)
    canvas.axes.set(xlim=limits(x, margin), ylim=limits(y, margin))
    return canvas


def limits(axis: Axis, margin: float = 0.02) -> tuple[float, float]:
    room = margin * (axis.high - axis.low)
    return axis.low - room, axis.high + room


def floats(values: Iterable[Any]) -> Floats:
    """Null becomes NaN, which is not drawn."""
    return np.array(list(values), dtype=float)


def span(values: Floats, share: float = 0) -> tuple[float, float]:
    """The ends of an axis for these values, but for a per cent `share` at either extreme."""
    known = values[np.isfinite(values)]
    low, high = np.percentile(known, [share, 100 - share]) if known.size else (0, 1)
    room = 0.05 * (high - low) if high - low > 1e-9 * abs(high) else 0.1 * abs(high) or 1
    return float(low - room), float(high + room)


def mark(axes: Any, points: Marked, names: Sequence[str | None]) -> None:
    """Filled if stable. A coordinate with no name is zero."""
    for state, stable in sorted(points, key=lambda point: point[1]):
        where = ([state[name] if name else 0] for name in names)
        axes.plot(*where, zorder=6, **STABLE if stable else UNSTABLE)
