"""Solutions, phase portraits, and the analyses that `assess` does: equilibria, bifurcations, exponents."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, product
from typing import Any

import numpy as np
from contourpy import contour_generator

from models_core.assessment import assess
from models_core.definition.errors import ComputationError
from models_core.definition.record import Axis, drawable
from models_core.definition.result import Result
from models_core.dynamics.system import MODERATE, THOROUGH, Floats, SolverSettings, system_of
from models_core.dynamics.trajectories import solve_in_logs
from models_core.language import say
from models_core.workbench import findings, requests, roots
from models_core.workbench.context import Context, series
from models_core.workbench.validation import parameter_axis

TIMES, MAX_TIMES = 1001, 8001
# The warnings that are about the equations. The rest are about advice, which no analysis here gives.
_NOTED = (
    *("blow-up", "unbounded", "division-by-zero", "undefined", "undetermined", "collapse"),
    *("incomplete-equilibria", "analyses-left-out"),
)

# The points on each side of a vector field, by its number of axes.
ARROWS = {1: 401, 2: 17, 3: 5}
GRID = 201


def solutions(context: Context, request: requests.Solutions) -> findings.TimeSeries:
    return findings.TimeSeries(courses=_solve_all(context, request.starts), **context.header())


def portrait(context: Context, request: requests.Portrait) -> findings.PhasePortrait:
    names = context.axes(3)
    curves = _solve_all(context, request.starts or [])
    try:
        result = _assess(context, {"analyses": []})
    except ComputationError as error:
        context.note("undetermined", error.message)
        result = None
    frame = {name: context.axis_for(name, _levels(context, name, curves, result), 2) for name in names}
    if request.starts is None and len(context.states) == len(names) < 3:
        shares = product((0.1, 0.35, 0.65, 0.9) if len(names) == 1 else (0.15, 0.85), repeat=len(names))
        spread = [{name: frame[name].at(s) for name, s in zip(names, share, strict=True)} for share in shares]
        with context.without_notes():
            curves += [_solve(context, context.point(start), MODERATE) for start in spread]
    first = np.array(list(curves[0].states.values()))
    held = first[:, first.shape[1] // 2 :].mean(axis=1) if curves[0].ending == "horizon" else context.start
    held = np.array([float(f"{value:.3g}") for value in held])
    groups: list[Sequence[str]] = [names, *(combinations(names, 2) if len(names) == 3 else ())]
    views = [view(context, [frame[name] for name in group], held) for group in groups]
    return findings.PhasePortrait(courses=curves, views=views, result=result, **context.header())


def assessment(context: Context, request: requests.Request) -> findings.Assessment:
    scenario: dict[str, Any] = {"analyses": ["lyapunov"] if request.analysis == "lyapunov" else []}
    if isinstance(request, requests.Bifurcation):
        axis, model = parameter_axis(request, context.case, 2), context.model
        # Only this parameter is followed, and over its range alone, which would otherwise be widened.
        parameters = {name: p.model_copy(update={"lever": False}) for name, p in model.parameters.items()}
        value = min(max(context.case.parameters[axis.name], axis.low), axis.high)
        scenario = {
            "model": model.model_copy(update={"parameters": parameters}),
            "parameters": context.case.parameters | {axis.name: value},
            "analyses": ["tipping_points"],
            "along": [axis.name],
            "ranges": {axis.name: (axis.low, axis.high)},
        }
    return findings.Assessment(result=_assess(context, scenario), **context.header())


def _assess(context: Context, more: Mapping[str, Any]) -> Result:
    case = context.case
    values = {"parameters": case.parameters, "initial": case.initial, "horizon": case.horizon}
    result = assess({"model": case.model, "preset": case.preset, **values, **more})
    if isinstance(context.request, requests.Portrait | requests.Equilibria):
        _cross_check(context, result)
    for warning in result.warnings:
        if warning.code == "continuum":
            text = say(
                "There is a continuum of equilibria or of closed orbits: each start may end on its own."
            )
            context.note("continuum", text)
        elif warning.code in _NOTED:
            context.note(warning.code, warning.text)
    return result


def _cross_check(context: Context, result: Result) -> None:
    """Search for equilibria a second way, and note any continuum or equilibria that the result leaves out."""
    points, errors, continuum = roots.find_equilibria(context)
    listed = context.points(point.state for point in result.equilibria)
    if continuum:
        roots.note_continuum(context)
    for x, error in zip(points, errors, strict=True):
        # The engine does not list a point that rests only because a population cannot go below zero.
        floored = context.model.is_discrete and (context.step(x) > context.rates(x)).any()
        if error < 1e-3 and not floored and not roots.is_near(context, listed, x, max(3 * error, 1e-6)).any():
            context.note("incomplete-equilibria", say("There are more equilibria than those listed."))


def _solve_all(context: Context, starts: Sequence[Mapping[str, float]]) -> list[findings.SolutionCurve]:
    return [_solve(context, x) for x in (context.start, *map(context.point, starts))]


def _solve(context: Context, start: Floats, settings: SolverSettings = THOROUGH) -> findings.SolutionCurve:
    """One solution, sampled finely enough to draw, up to the last time that the engine can reach."""
    horizon = context.case.horizon
    if context.model.is_discrete:
        return context.solution_curve(np.arange(horizon + 1.0), context.orbit(start, int(horizon)))
    system = system_of(context.model)
    rows = system.rows(context.case.parameters, context.named(start))

    def solve(t: Floats) -> tuple[Floats, Floats, float]:
        logs, ends, run = solve_in_logs(system, *rows, t, settings)
        x = np.vstack([start, system.to_model(np.exp(logs[0, 1:]))])
        return x, system.to_model(ends[0]["x"][: len(start)]), float(run["t"])

    x, last, end = solve(t := np.linspace(0, horizon, TIMES))
    if not np.isfinite(x).all():
        t = np.unique(np.linspace(0, end * (1 - 1e-5), TIMES))
        return context.solution_curve(np.append(t, horizon), np.vstack([solve(t)[0], x[-1]]), last)
    if (np.abs(np.diff(x, 2, axis=0)) > 0.01 * np.ptp(x, axis=0) + 1e-9 * context.scale).any():
        x = solve(t := np.linspace(0, horizon, MAX_TIMES))[0]
    return context.solution_curve(t, x)


def _levels(
    context: Context, name: str, curves: Sequence[findings.SolutionCurve], result: Result | None
) -> Floats:
    """The levels that the picture must include: the solutions short of a blow-up, and nearby equilibria."""
    seen = []
    for curve in curves:
        x = np.array(curve.states[name])
        usual = max(abs(x[0]), context.scale[context.states.index(name)])
        seen += [x if curve.ending == "horizon" else x[np.abs(x) <= 5 * usual]]
    levels = np.concatenate(seen)
    reach = 10 * max(np.abs(levels).max(), context.scale[context.states.index(name)])
    points = [point.state[name] for point in (result.equilibria if result else ())]
    return np.append(levels, [x for x in points if abs(x) <= reach])


def view(context: Context, axes: Sequence[Axis], held: Floats) -> findings.View:
    axes = [axis.model_copy(update={"count": ARROWS[len(axes)]}) for axis in axes]
    points = context.mesh(axes, held).reshape(-1, len(held))
    rates, columns = context.change(points), {axis.name: context.states.index(axis.name) for axis in axes}
    inner = context.model.is_real | (points[:, list(columns.values())] > 0).all(axis=1)
    if not np.isfinite(rates[inner]).all():
        text = say(
            "In part of the picture a rate divides by zero or has no value, so nothing is drawn there."
        )
        context.note("undefined-field", text)
    field = findings.VectorField(
        points={name: points[:, i].tolist() for name, i in columns.items()},
        rates={name: series(rates[:, i]) for name, i in columns.items()},
    )
    planar = columns if len(axes) == 2 else {}
    nullclines = {name: list(_nullclines(context, axes, held, i)) for name, i in planar.items()}
    return findings.View(axes=axes, held=context.held_values(axes, held), field=field, nullclines=nullclines)


def _nullclines(context: Context, axes: Sequence[Axis], held: Floats, state: int) -> Iterator[findings.Line]:
    """The zero contours of one rate. Cells where a divisor changes sign are poles, and are left out."""
    # To find a line on its edge, the grid reaches past the frame, but not out of the domain.
    edges = [(axis.low, 1e-9 * (axis.high - axis.low)) for axis in axes]
    fine = [
        axis.model_copy(update={"count": GRID, "low": low - nudge if low or context.model.is_real else nudge})
        for axis, (low, nudge) in zip(axes, edges, strict=True)
    ]
    mesh = context.mesh(fine, held)
    rate = context.change(mesh)[..., state]
    masked = ~np.isfinite(rate)
    above = context.values(context.divisors([context.trees[state]]), mesh) > 0
    for way in (0, 1):
        masked |= np.diff(above, axis=way, prepend=np.take(above, [0], way)).any(axis=-1)
    contours = contour_generator(fine[0].values(), fine[1].values(), np.ma.array(rate, mask=masked).T)
    for line in contours.lines(0):
        yield [(x, y) for x, y in drawable(np.asarray(line))]
    for k, axis in enumerate(axes):
        if not context.model.is_real and axis.low == 0:
            other = axes[1 - k]
            edge = context.mesh([other], np.where(np.array(context.states) == axis.name, 0, held))
            if (context.change(edge[1:])[:, state] == 0).all():
                yield [(0, end) if k == 0 else (end, 0) for end in (other.low, other.high)]
