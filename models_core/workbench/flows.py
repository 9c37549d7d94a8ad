"""The analyses that the engine does: solutions, portraits, equilibria, bifurcations and exponents."""

from collections.abc import Mapping, Sequence
from itertools import combinations, product
from typing import Any

import numpy as np

from models_core.assessment import assess
from models_core.definition.errors import ComputationError
from models_core.definition.result import Result
from models_core.dynamics.system import MODERATE, THOROUGH, Floats, SolverSettings, system_of
from models_core.dynamics.trajectories import solve_in_logs
from models_core.language import say
from models_core.workbench import roots
from models_core.workbench.bench import Bench
from models_core.workbench.checks import swept
from models_core.workbench.findings import Assessed, Course, Curves, PhasePortrait
from models_core.workbench.requests import Bifurcation, Equilibria, Portrait, Request, Solutions, Spectrum
from models_core.workbench.views import view

TIMES, MOST_TIMES = 1001, 8001
# The warnings that are about the equations. The rest are about advice, which no analysis here gives.
_NOTED = (
    *("blow-up", "unbounded", "division-by-zero", "undefined", "undetermined", "collapse"),
    *("incomplete-equilibria", "analyses-left-out"),
)


def solutions(bench: Bench, request: Solutions) -> Curves:
    return Curves(courses=_courses(bench, request.starts), **bench.header())


def portrait(bench: Bench, request: Portrait) -> PhasePortrait:
    names = bench.axes(3)
    courses = _courses(bench, request.starts or [])
    try:
        result = _assess(bench, {"analyses": []})
    except ComputationError as error:
        bench.note("undetermined", error.message)
        result = None
    frame = {name: bench.frame(name, _levels(bench, name, courses, result), 2) for name in names}
    if request.starts is None and len(bench.states) == len(names) < 3:
        shares = (
            [(0.1,), (0.35,), (0.65,), (0.9,)] if len(names) == 1 else list(product((0.15, 0.85), repeat=2))
        )
        spread = [{name: frame[name].at(s) for name, s in zip(names, share, strict=True)} for share in shares]
        with bench.unnoted():
            courses += [_course(bench, bench.point(start), MODERATE) for start in spread]
    first = np.array(list(courses[0].states.values()))
    held = first[:, first.shape[1] // 2 :].mean(axis=1) if courses[0].ending == "horizon" else bench.start
    held = np.array([float(f"{value:.3g}") for value in held])
    groups: list[Sequence[str]] = [names, *(combinations(names, 2) if len(names) == 3 else ())]
    views = [view(bench, [frame[name] for name in group], held) for group in groups]
    return PhasePortrait(courses=courses, views=views, result=result, **bench.header())


def assessed(bench: Bench, request: Request) -> Assessed:
    scenario: dict[str, Any] = {"analyses": ["lyapunov"] if isinstance(request, Spectrum) else []}
    if isinstance(request, Bifurcation):
        axis, model = swept(request, bench.case, 2), bench.model
        # Only this parameter is followed, and over its range alone, which would otherwise be widened.
        parameters = {name: p.model_copy(update={"lever": False}) for name, p in model.parameters.items()}
        value = min(max(bench.case.parameters[axis.name], axis.low), axis.high)
        scenario = {
            "model": model.model_copy(update={"parameters": parameters}),
            "parameters": bench.case.parameters | {axis.name: value},
            "analyses": ["tipping_points"],
            "along": [axis.name],
            "ranges": {axis.name: (axis.low, axis.high)},
        }
    return Assessed(result=_assess(bench, scenario), **bench.header())


def _assess(bench: Bench, more: Mapping[str, Any]) -> Result:
    case = bench.case
    values = {"parameters": case.parameters, "initial": case.initial, "horizon": case.horizon}
    result = assess({"model": case.model, "preset": case.preset, **values, **more})
    if isinstance(bench.request, Portrait | Equilibria):
        _cross_check(bench, result)
    for warning in result.warnings:
        if warning.code == "continuum":
            text = say(
                "There is a continuum of equilibria or of closed orbits: each start may end on its own."
            )
            bench.note("continuum", text)
        elif warning.code in _NOTED:
            bench.note(warning.code, warning.text)
    return result


def _cross_check(bench: Bench, result: Result) -> None:
    """A second search says whether the list leaves out a continuum, or some of a pendulum's endless row."""
    points, errors, continuum = roots.survey(bench)
    listed = np.array([bench.point(point.state) for point in result.equilibria]).reshape(
        -1, len(bench.states)
    )
    if continuum:
        roots.note_continuum(bench)
    for x, error in zip(points, errors, strict=True):
        # The engine does not list a point that rests only because a population cannot go below zero.
        floored = bench.model.is_discrete and (bench.step(x) > bench.rates(x)).any()
        if error < 1e-3 and not floored and not roots.close(bench, listed, x, max(3 * error, 1e-6)).any():
            bench.note("incomplete-equilibria", say("There are more equilibria than those listed."))


def _courses(bench: Bench, starts: Sequence[Mapping[str, float]]) -> list[Course]:
    return [_course(bench, x) for x in (bench.start, *map(bench.point, starts))]


def _course(bench: Bench, start: Floats, settings: SolverSettings = THOROUGH) -> Course:
    """Finely enough to draw, up to the last time that the engine can reach."""
    horizon = bench.case.horizon
    if bench.model.is_discrete:
        return bench.course(np.arange(horizon + 1.0), bench.orbit(start, int(horizon)))
    system = system_of(bench.model)
    rows = system.rows(bench.case.parameters, bench.named(start))

    def solve(t: Floats) -> tuple[Floats, Floats, float]:
        logs, ends, run = solve_in_logs(system, *rows, t, settings)
        x = np.vstack([start, system.to_model(np.exp(logs[0, 1:]))])
        return x, system.to_model(ends[0]["x"][: len(start)]), float(run["t"])

    x, last, end = solve(t := np.linspace(0, horizon, TIMES))
    if not np.isfinite(x).all():
        t = np.unique(np.linspace(0, end * (1 - 1e-5), TIMES))
        return bench.course(np.append(t, horizon), np.vstack([solve(t)[0], x[-1]]), last)
    if (np.abs(np.diff(x, 2, axis=0)) > 0.01 * np.ptp(x, axis=0) + 1e-9 * bench.scale).any():
        x = solve(t := np.linspace(0, horizon, MOST_TIMES))[0]
    return bench.course(t, x)


def _levels(bench: Bench, name: str, courses: Sequence[Course], result: Result | None) -> Floats:
    """What the picture must hold: the solutions short of a blow-up, and the equilibria nearby."""
    seen = []
    for course in courses:
        x = np.array(course.states[name])
        usual = max(abs(x[0]), bench.scale[bench.states.index(name)])
        seen += [x if course.ending == "horizon" else x[np.abs(x) <= 5 * usual]]
    levels = np.concatenate(seen)
    reach = 10 * max(np.abs(levels).max(), bench.scale[bench.states.index(name)])
    points = [point.state[name] for point in (result.equilibria if result else ())]
    return np.append(levels, [x for x in points if abs(x) <= reach])
