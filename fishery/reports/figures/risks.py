"""Figures of risk: along a lever, by uncertain parameter, and by policy."""

import textwrap
from collections.abc import Sequence

from django.utils.translation import gettext as _

from fishery.reports import conditions, criteria, words
from fishery.reports.figures.canvas import GUIDE, Canvas, as_percent, line_key, series, time_canvas
from fishery.reports.figures.time_series import LIMIT
from fishery.reports.palette import ACCENT, INK, MUTED, Style, colour
from fishery.reports.policies.naming import risk_badge, verdict_badge
from fishery.reports.rounding import percent
from models_core import Model, Result
from models_core.definition import Evaluation, RiskCurve, Sensitivity

MAX_BARS, MIN_POINTS = 8, 8
_SHAPES = {"meets": "o", "unsure": "D", "neutral": "s", "fails": "X"}
# Points closer than these shares of the axes share a label.
_NEAR = (0.07, 0.06)


def risk_curve(result: Result, lever: str, curve: RiskCurve) -> str:
    present, keys = conditions.present(result)[lever], [line_key(_("Now"), **GUIDE)]
    aim = series(1) | {"lw": 0.9}
    if advice := result.recommendation if lever in result.model.managed else None:
        keys.append(line_key(words.fill(_("Aim: {wanted}"), wanted=percent(advice.confidence)), **aim))
    title = words.fill(_("Probability of {event}"), event=criteria.short_event(result))
    canvas = Canvas(words.axis(result.model, lever), title, keys, plot=96)
    if log := result.model.parameters[lever].log and min(curve.values) > 0:
        canvas.log_x()
    canvas.from_zero(1)
    as_percent(canvas.axes.yaxis)
    canvas.axes.plot(curve.values, curve.probability, **series(0))
    canvas.axes.axvline(present, clip_on=False, **GUIDE)
    if advice:
        canvas.axes.axhline(advice.confidence, **aim)
    canvas.axes.set_xlim(curve.values[0], _x_limit(curve, present, log))
    return canvas.svg()


def _x_limit(curve: RiskCurve, present: float, log: bool) -> float:
    """Where the x axis ends: soon after the curve has levelled off, if that leaves enough points."""
    final = curve.probability[-1]
    moving = [x for x, p in zip(curve.values, curve.probability, strict=True) if abs(p - final) > 0.01]
    start, end = curve.values[0], curve.values[-1]
    last = max([*moving, present])
    return min(end, start + 1.4 * (last - start)) if len(moving) >= MIN_POINTS and not log else end


def influences(sensitivity: Sensitivity) -> str:
    bars = sensitivity.influences[:MAX_BARS][::-1]
    names = [
        textwrap.fill(", ".join([bar.parameter, *bar.together]), 14, max_lines=1, placeholder="…")
        for bar in bars
    ]
    left = 12 + 5 * max(map(len, names))
    canvas = Canvas(_("Total effect"), "", plot=12 * len(bars) + 8, left=left)
    places, totals = range(len(bars)), [min(1, max(0, bar.total)) for bar in bars]
    canvas.axes.barh(places, totals, height=0.62, color=ACCENT, alpha=0.6)
    canvas.axes.errorbar(totals, places, xerr=[bar.error for bar in bars], ls="", color=INK, lw=0.7)
    canvas.axes.set_yticks(places, names)
    canvas.axes.set_xlim(0, min(1.05, canvas.axes.get_xlim()[1]))
    canvas.axes.grid(axis="x")
    as_percent(canvas.axes.xaxis)
    return canvas.svg()


def yield_and_risk(model: Model, evaluation: Evaluation, lever: str) -> str:
    tested, state = evaluation.policies, evaluation.stocks[lever].state
    codes = [code for code in _SHAPES if any(risk_badge(one).code == code for one in tested)]
    names = {"neutral": _("Meets the risk limit only")}
    keys = [line_key(names.get(code) or verdict_badge(code).text, **_verdict_style(code)) for code in codes]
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
        canvas.axes.plot(x, y, zorder=4, **_verdict_style(risk_badge(one).code))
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


def _verdict_style(verdict: str) -> Style:
    fill = "white" if verdict == "unsure" else colour(verdict)
    return {"marker": _SHAPES[verdict], "ms": 5.5, "mfc": fill, "mec": colour(verdict), "mew": 0.7, "ls": ""}
