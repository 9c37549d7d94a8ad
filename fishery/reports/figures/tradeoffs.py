"""Policies side by side: what they yield, what they risk, and when."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from fishery.reports import words
from fishery.reports.figures.canvas import Canvas, Style, as_percent, line_key, series, time_canvas
from fishery.reports.figures.time_series import LIMIT
from fishery.reports.palette import MUTED, colour
from fishery.reports.policies.naming import verdict_badge
from models_core import Model
from models_core.definition import Evaluation

_SHAPES = {"meets": "o", "unsure": "D", "fails": "X"}
# Points closer than these shares of the axes share a label.
_NEAR = (0.07, 0.06)


def yield_and_risk(model: Model, evaluation: Evaluation, lever: str) -> str:
    tested, state = evaluation.policies, evaluation.stocks[lever].state
    keys = [
        line_key(verdict_badge(v).text, **_style(v))
        for v in _SHAPES
        if any(one.verdict == v for one in tested)
    ]
    title = words.yield_axis(model, state)
    canvas = Canvas(_("Risk of falling under a floor"), title, [*keys, line_key(_("Risk limit"), **LIMIT)])
    means = [one.stocks[lever].yield_mean for one in tested]
    width = min(1, 1.15 * max(2 * evaluation.risk_limit, *(one.risk_range[1] for one in tested)))
    height = 1.1 * max(mean.value + 2 * mean.error for mean in means) or 1
    canvas.from_zero(height)
    canvas.axes.set_xlim(-0.04 * width, 1.04 * width)
    as_percent(canvas.axes.xaxis)
    canvas.axes.axvline(evaluation.risk_limit, **LIMIT)
    labels: dict[tuple[float, float], list[str]] = {}
    for index, (one, mean) in enumerate(zip(tested, means, strict=True), start=1):
        x, y = one.risk.value, mean.value
        canvas.axes.plot(one.risk_range, [y, y], color=MUTED, lw=0.6)
        canvas.axes.plot([x, x], [y - 1.96 * mean.error, y + 1.96 * mean.error], color=MUTED, lw=0.6)
        canvas.axes.plot(x, y, zorder=4, **_style(one.verdict))
        near = (p for p in labels if abs(p[0] - x) < _NEAR[0] * width and abs(p[1] - y) < _NEAR[1] * height)
        labels.setdefault(next(near, (x, y)), []).append(str(index))
    for (x, y), texts in labels.items():
        side = -1 if x > 0.8 * width else 1
        style: Style = {"textcoords": "offset points", "ha": "left" if side > 0 else "right"}
        canvas.axes.annotate(", ".join(texts), (x, y), (4 * side, 4), weight="bold", **style)
    return canvas.svg()


def cumulative_risk(model: Model, evaluation: Evaluation, species: str, names: Sequence[str]) -> str:
    keys = [line_key(name, **series(index)) for index, name in enumerate(names)]
    canvas = time_canvas(model, _("Probability"), keys, plot=96)
    curves = [one.falls[species].by_time for one in evaluation.policies]
    canvas.from_zero(max(evaluation.risk_limit, *(curve[-1] for curve in curves)))
    canvas.axes.set_xlim(0, evaluation.t[-1])
    as_percent(canvas.axes.yaxis)
    for index, curve in enumerate(curves):
        canvas.axes.plot(evaluation.t, curve, **series(index))
    return canvas.svg()


def _style(verdict: str) -> Style:
    fill = "white" if verdict == "unsure" else colour(verdict)
    return {"marker": _SHAPES[verdict], "ms": 5.5, "mfc": fill, "mec": colour(verdict), "mew": 0.7, "ls": ""}
