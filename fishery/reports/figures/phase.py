"""Phase portraits: the flow, its nullclines and equilibria, and this scenario's path."""

from collections.abc import Collection, Mapping

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from fishery.reports import conditions, words
from fishery.reports.figures.canvas import START, Canvas, Key, line_key, line_keys, series
from fishery.reports.palette import ARROW, INK, Style
from models_core import Result

STABLE: Style = {"marker": "o", "ms": 5.5, "mfc": INK, "mec": INK, "ls": ""}
UNSTABLE = STABLE | {"mfc": "white"}
GRID = 81


def held_levels(result: Result) -> dict[str, float]:
    """Where the states off the plane are held: at their long-run mean, or else at their start."""
    means = result.outcome.mean if result.outcome else {}
    return {
        name: start if (mean := means.get(name)) is None else mean for name, start in result.initial.items()
    }


def portrait(result: Result, x: str, y: str) -> str:
    model = result.model
    styles = {x: series(1) | {"lw": 1}, y: series(2) | {"lw": 1.2}}
    path: Style = series(0) | {"lw": 0.5 if result.behaviour == "irregular" else 1.1}
    if model.is_discrete:
        path = series(0) | {"marker": ".", "ms": 3, "ls": ""}
    keys = [line_key(_("Path"), **path), *_point_keys(result)]
    keys += [nullcline_key(name, style) for name, style in styles.items()]
    canvas = Canvas(words.axis(model, x), words.axis(model, y), keys, plot=140)
    (left, width), (bottom, height) = _extent(result, x), _extent(result, y)
    shares = np.linspace(1e-6, 1, GRID)
    xs, ys = np.meshgrid(left + shares * width, bottom + shares * height)
    rates = {name: _rate(result, name, {x: xs, y: ys}) for name in (x, y)}
    for name, rate in rates.items():
        if rate.min() < 0 < rate.max():
            style = styles[name]
            canvas.axes.contour(
                xs, ys, rate, [0], colors=[style["color"]], linestyles=[style["ls"]], linewidths=style["lw"]
            )
    some = np.s_[4::8, 4::8]
    across, up = rates[x][some] / width, rates[y][some] / height
    speed = np.hypot(across, up).clip(1e-300)
    arrows = (xs[some], ys[some], across / speed * width, up / speed * height)
    canvas.axes.quiver(
        *arrows, angles="xy", scale_units="xy", scale=22, color=ARROW, width=0.004, pivot="mid"
    )
    canvas.axes.plot(result.trajectory.states[x], result.trajectory.states[y], **path)
    canvas.axes.plot(result.initial[x], result.initial[y], **START)
    for point in sorted(result.equilibria, key=lambda point: point.stability == "stable"):
        style = STABLE if point.stability == "stable" else UNSTABLE
        canvas.axes.plot(point.state[x], point.state[y], **style)
    canvas.axes.set(xlim=(left - 0.03 * width, left + width), ylim=(bottom - 0.03 * height, bottom + height))
    return canvas.svg()


def phase_line(result: Result, x: str) -> str:
    """The rate of change of a model's only state, against its level."""
    name = _("Rate of change") if result.model.is_real else _("Net growth")
    keys = [line_key(name, **series(0)), *_point_keys(result)]
    title = words.in_unit(name, words.yield_unit(result.model, x))
    canvas = Canvas(words.axis(result.model, x), title, keys)
    left, width = _extent(result, x)
    xs = left + np.linspace(1e-6, 1, 200) * width
    canvas.zero_line()
    canvas.axes.plot(xs, _rate(result, x, {x: xs}), **series(0))
    canvas.axes.plot(result.initial[x], 0, **START)
    for point in result.equilibria:
        canvas.axes.plot(point.state[x], 0, **STABLE if point.stability == "stable" else UNSTABLE)
    canvas.axes.set_xlim(left - 0.03 * width, left + width)
    return canvas.svg()


def equilibrium_keys(stable: Collection[bool]) -> list[Key]:
    """Legend keys for equilibria, given whether each one drawn is stable."""
    return line_keys(
        (True in stable, _("Stable equilibrium"), STABLE), (False in stable, _("Other equilibrium"), UNSTABLE)
    )


def nullcline_key(state: str, style: Style) -> Key:
    return line_key(words.fill(_("{name} does not change"), name=state), **style)


def _point_keys(result: Result) -> list[Key]:
    stable = [point.stability == "stable" for point in result.equilibria]
    return [line_key(_("Start"), **START), *equilibrium_keys(stable)]


def _extent(result: Result, state: str) -> tuple[float, float]:
    """The start and length of an axis that holds zero, the path, and all but remote equilibria."""
    path = np.array(result.trajectory.states[state])
    far = 5 * np.abs(path).max()
    points = [
        p.state[state] for p in result.equilibria if p.stability == "stable" or abs(p.state[state]) < far
    ]
    levels = 1.12 * np.r_[0, path, points].clip(-1e100, 1e100)
    margin = 0.1 * np.ptp(levels) * result.model.is_real
    return float(levels.min() - margin), float(np.ptp(levels) + 2 * margin) or 1


def _rate(result: Result, state: str, plane: Mapping[str, NDArray[np.float64]]) -> NDArray[np.float64]:
    """A state's rate of change over the plane or, in discrete time, its change in one step."""
    # A state held at zero would have no rate at all, so it is held just above.
    others = {name: value or 1e-12 for name, value in held_levels(result).items()}
    values = {**conditions.present(result), **others, **plane}
    rate = result.model.evaluate(result.model.states[state].rate, values)
    change = rate - plane[state] if result.model.is_discrete else rate
    return np.nan_to_num(np.broadcast_to(change, plane[state].shape), posinf=0, neginf=0)
