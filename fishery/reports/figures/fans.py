"""Fan charts: the range of many random futures over time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from matplotlib.ticker import MaxNLocator

from fishery.reports import words
from fishery.reports.figures.canvas import Canvas, Key, area_key, line_key, series
from fishery.reports.palette import ACCENT, DANGER, MUTED
from fishery.reports.rounding import tick
from models_core import Model, Result
from models_core.definition import Ensemble, Fan

OUTER, INNER = "#d5e3ea", "#9dbdcc"
MEDIAN: dict[str, Any] = {"color": ACCENT, "lw": 1.2}
MARK: dict[str, Any] = {"color": DANGER, "lw": 0.8, "ls": (0, (4, 1.5))}
# A strip's height in points, and the share of it that is left for its name.
STRIP, NAME = 50, 0.3


def noisy(result: Result, ensemble: Ensemble, state: str) -> str:
    model, fan, course = result.model, ensemble.fans[state], result.trajectory.states[state]
    calm: dict[str, Any] = series(1) | {"lw": 1}
    keys = [*_keys(), line_key(_("Without noise"), **calm)]
    canvas = Canvas(words.timed(model, _("Time")), words.axis(model, state), keys, plot=96)
    canvas.spanning(min(*fan.low, *course), max(*fan.high, *course))
    canvas.axes.set_xlim(0, result.horizon)
    _draw(canvas, ensemble.t, fan)
    canvas.axes.plot(result.trajectory.t, course, **calm)
    return canvas.svg()


def reach(each: Sequence[Fan], mark: float) -> float:
    """The top of a common scale, which a few extreme futures must not flatten."""
    usual = max(max(*fan.median, 2 * float(np.quantile(fan.upper, 0.75)), 2 * mark) for fan in each)
    highest = max(max(fan.high) for fan in each)
    return min(1e300, max(mark, usual if highest > 1.5 * usual > 0 else highest)) or 1


def stacked(
    model: Model,
    title: str,
    t: Sequence[float],
    strips: Sequence[tuple[str, Fan]],
    top: float,
    mark: tuple[str, float] | None,
) -> str:
    """Named fans, one under another, each from zero to `top`. They share one plot, which draws faster."""
    keys = _keys() + ([line_key(mark[0], **MARK)] if mark else [])
    canvas = Canvas(words.timed(model, _("Time")), title, keys, plot=STRIP * len(strips))
    levels = [x for x in MaxNLocator(3, steps=[1, 2, 5, 10]).tick_values(0, top) if 0 <= x <= top]
    height = top / (1 - NAME)
    bases = height * np.arange(len(strips))[::-1]
    for base, (name, fan) in zip(bases, strips, strict=True):
        _draw(canvas, t, fan, base, top)
        place = canvas.axes.get_yaxis_transform()
        canvas.axes.text(0.015, base + 1.05 * top, name, transform=place, size=6.5, weight="bold")
    canvas.axes.hlines(bases, 0, t[-1], color=MUTED, lw=0.5)
    if mark:
        canvas.axes.hlines(bases + mark[1], 0, t[-1], **MARK)
    shown = [0, levels[-1]]
    canvas.axes.set_yticks(np.add.outer(bases, shown).ravel(), [tick(x) for x in shown] * len(strips))
    canvas.axes.set(xlim=(0, t[-1]), ylim=(0, height * len(strips)))
    canvas.axes.grid(axis="y")
    return canvas.svg()


def _keys() -> list[Key]:
    return [
        area_key(_("9 futures in 10"), OUTER, edgecolor="none"),
        area_key(_("Half of the futures"), INNER, edgecolor="none"),
        line_key(_("Median"), **MEDIAN),
    ]


def _draw(canvas: Canvas, t: Sequence[float], fan: Fan, base: float = 0, top: float = np.inf) -> None:
    """A single review has no width of its own, so it gets all the time up to it."""
    times = t if len(t) > 1 else [0, t[0]]
    low, lower, median, upper, high = (
        base + np.resize(line, len(times)).clip(max=top)
        for line in (fan.low, fan.lower, fan.median, fan.upper, fan.high)
    )
    canvas.axes.fill_between(times, low, high, color=OUTER, lw=0)
    canvas.axes.fill_between(times, lower, upper, color=INNER, lw=0)
    canvas.axes.plot(times, median, **MEDIAN)
