"""Analyses of maps: cobwebs, iterates, periodic points, orbit diagrams and escape times."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from models_core.definition.record import Axis, Raster, drawable
from models_core.dynamics.system import Floats
from models_core.language import say
from models_core.workbench import requests, roots
from models_core.workbench.context import HUGE, Context, is_finite, series
from models_core.workbench.findings import Cycles, Diagram, EscapeTimes, Orbit
from models_core.workbench.validation import parameter_axis

VALUES, KEPT, MEASURED = 600, 100, 1000
_STARTS, _GRAPH, _MAX_FIXED = 4096, 801, 9

UNDEFINED = -1


def cycles(
    context: Context, request: requests.Cobweb | requests.Iterates | requests.PeriodicPoints
) -> Cycles:
    """The periodic orbits of a map. A cobweb has period 1, and an iterate the divisors of its period."""
    most = 1 if isinstance(request, requests.Cobweb) else request.period
    periods = [k for k in range(1, most + 1) if isinstance(request, requests.PeriodicPoints) or most % k == 0]
    visited = context.orbit(context.start, 200)
    box = _box(context, visited)
    starts = np.vstack([roots.sobol_starts(box, _STARTS), visited[np.isfinite(visited).all(axis=1)]])
    orbits: list[Orbit] = []
    continua: list[int] = []
    for period in periods:
        if any(period % shorter == 0 for shorter in continua):
            continue
        points, errors = roots.find_roots(context, starts, period)
        if roots.is_continuum(errors):
            continua.append(period)
            points, errors = points[errors < 1e-3], errors[errors < 1e-3]
        orbits += _orbits(context, points, errors, period, box)
    if continua:
        text = say(
            "A continuum of points returns after this many steps: {periods}. They are not listed, and "
            "multiples of that period were not searched.",
            periods=continua,
        )
        context.note("continuum", text)
    graph = iterate = course = None
    if len(box) == 1:
        line = context.orbit(context.mesh(box, context.start), most)
        graph, iterate = (context.surface(box, context.start, line[k]) for k in (1, most))
    if isinstance(request, requests.Cobweb):
        steps = int(context.case.horizon)
        course = context.solution_curve(np.arange(steps + 1.0), context.orbit(context.start, steps))
    graphs: dict[str, Any] = {"graph": graph, "iterate": iterate, "course": course}
    return Cycles(orbits=orbits, continua=continua, axes=box, **graphs, **context.header())


def orbit_diagram(context: Context, request: requests.OrbitDiagram) -> Diagram:
    along = parameter_axis(request, context.case, VALUES).model_copy(update={"log": False})
    changes, x = {along.name: along.values()}, np.tile(context.start, (VALUES, 1))
    tangent = np.tile(np.random.default_rng(1).normal(size=len(context.states)), (VALUES, 1))
    fresh, logs, kept = tangent / np.linalg.norm(tangent[0]), [], []
    escaped = np.zeros(VALUES, bool)
    for step in range(-request.transient, MEASURED):
        following = context.rates(x, changes)
        if step > -100:
            tangent = np.einsum("vij,vj->vi", context.jacobian(x, changes), tangent)
            tangent[context.clip(following) > following] = 0
            logs.append(np.log(length := np.linalg.norm(tangent, axis=1)))
            tangent = np.where(np.isfinite(logs[-1])[:, None], tangent / length[:, None], fresh)
        x = context.clip(following)
        escaped |= (np.abs(x) >= HUGE).any(axis=1)
        x[escaped] = np.nan
        kept += [x] * (step >= MEASURED - KEPT)
    sound, levels = is_finite(x), np.array(kept)
    if escaped.any():
        context.note("blow-up", say("Blow-up: where the diagram is empty, the orbit grows without bound."))
    if (~sound & ~escaped).any():
        text = say("Where the diagram is empty, the orbit reaches a point at which the map has no value.")
        context.note("undefined", text)
    visited = {
        name: [sorted(set(drawable(levels[:, v, i]))) if sound[v] else [] for v in range(VALUES)]
        for i, name in enumerate(context.states)
    }
    # A kink that is hit exactly has no slope, and is left out of the mean.
    exponents = np.ma.masked_where(np.isnan(logs[-MEASURED:]), logs[-MEASURED:]).mean(axis=0).filled(np.nan)
    largest = series(np.where(sound, exponents, np.nan))
    return Diagram(along=along, visited=visited, exponents=largest, **context.header())


def _box(context: Context, visited: Floats) -> list[Axis]:
    """Axes that include the orbit if it stays near, the nearest fixed points, and the images between."""
    fixed, _, continuum = roots.find_equilibria(context)
    near = np.abs(visited) < (np.inf if (np.abs(visited) < 1e6 * context.scale).all() else 10) * context.scale
    seen = np.vstack([visited[near.all(axis=1)], fixed[: 0 if continuum else _MAX_FIXED]])
    reach = 100 * np.abs(visited[near.all(axis=1)]).max(axis=0).clip(context.scale)
    seen = seen[(np.abs(seen) <= reach).all(axis=1)]
    images = context.step(np.linspace(seen.min(axis=0), seen.max(axis=0), 101))
    seen = np.vstack([seen, images[(np.abs(images) <= 5 * np.abs(seen).max(axis=0)).all(axis=1)]])
    return [context.axis_for(name, seen[:, i], _GRAPH) for i, name in enumerate(context.states)]


def _orbits(
    context: Context, points: Floats, errors: Floats, period: int, box: list[Axis]
) -> Iterator[Orbit]:
    """The orbits whose least period is `period`, each once and starting from its lowest point."""
    low, high = np.array([[axis.low, axis.high] for axis in box]).T
    known = np.empty((0, len(box)))
    for x, error in zip(points, errors, strict=True):
        cycle, share = context.orbit(x, period - 1), max(3 * error, 1e-8)
        if roots.is_near(context, np.vstack([known, cycle[1:]]), x, share).any():
            continue
        known = np.vstack([known, cycle])
        if ((cycle >= low) & (cycle <= high)).all(axis=1).any():
            yield roots.describe_orbit(context, np.roll(cycle, -np.lexsort(cycle.T[::-1])[0], axis=0), error)


def escape_times(context: Context, request: requests.Escape) -> EscapeTimes:
    count = request.size**2
    if isinstance(request, requests.Julia):
        axes = [_start_axis(context, name, request.size) for name in context.axes()]
        x, changes = context.mesh(axes, context.start).reshape(count, -1), {}
    else:
        names = request.axes or requests.variable_parameters(context.model)[:2]
        axes = [_parameter_axis(context, name, request.size) for name in names]
        grids = np.meshgrid(*(axis.values() for axis in axes), indexing="ij")
        changes = {axis.name: grid.ravel() for axis, grid in zip(axes, grids, strict=True)}
        x = np.tile(context.start, (count, 1))
    radius = request.radius or 1000 * float(max(np.abs(x).max(), context.scale.max()))
    times, cells = np.zeros(count, int), np.arange(count)
    for step in range(1, request.iterations + 1):
        x = context.step(x, changes)
        distance = np.einsum("ci,ci->c", x, x)
        if not (inside := distance <= radius**2).all():
            times[cells[~inside]] = np.where(np.isnan(distance[~inside]), UNDEFINED, step)
            x, cells = x[inside], cells[inside]
            changes = {name: values[inside] for name, values in changes.items()}
    if (times == UNDEFINED).any():
        context.note("undefined", say("Some orbits reach a point at which the map has no value."))
    if not (times > 0).any():
        context.note("no-escape", say("No orbit escapes in these ranges. Widen them, or lower the radius."))
    held, raster = context.held_values(axes, context.start), Raster.of(times.reshape(request.size, -1))
    return EscapeTimes(x=axes[0], y=axes[1], held=held, radius=radius, times=raster, **context.header())


def _start_axis(context: Context, name: str, count: int) -> Axis:
    size = context.scale[context.states.index(name)]
    return context.axis_for(name, [-size, size] if context.model.is_real else [3 * size], count)


def _parameter_axis(context: Context, name: str, count: int) -> Axis:
    if name in context.ranges:
        return context.axis_for(name, [], count)
    return context.case.axis(name, count).model_copy(update={"log": False})
