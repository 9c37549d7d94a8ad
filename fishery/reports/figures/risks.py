"""Risk along a lever, and the influence of each parameter."""

import textwrap

from django.utils.translation import gettext as _

from fishery.reports import conditions, words
from fishery.reports.figures.canvas import GUIDE, Canvas, as_percent, line_key, series
from fishery.reports.palette import ACCENT, INK
from fishery.reports.rounding import percent
from models_core import Result
from models_core.definition import RiskCurve, Sensitivity

MAX_BARS = 8
MIN_POINTS = 8


def risk_curve(result: Result, lever: str, curve: RiskCurve) -> str:
    present, keys = conditions.present(result)[lever], [line_key(_("Now"), **GUIDE)]
    aim = series(1) | {"lw": 0.9}
    if advice := result.recommendation:
        keys.append(line_key(words.fill(_("Aim: {wanted}"), wanted=percent(advice.confidence)), **aim))
    title = words.fill(_("Probability of “{region}”"), region=words.region(result.target))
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
