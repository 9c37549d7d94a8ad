"""Escape times of a map, over its starts (Julia) or over two parameters (Mandelbrot)."""

import numpy as np

from models_core.definition.record import Axis, Raster
from models_core.language import say
from models_core.workbench.bench import Bench
from models_core.workbench.findings import EscapeTimes
from models_core.workbench.requests import Escape, Julia, variable_parameters

UNDEFINED = -1


def escape_times(bench: Bench, request: Escape) -> EscapeTimes:
    count = request.size**2
    if isinstance(request, Julia):
        axes = [_starts(bench, name, request.size) for name in bench.axes()]
        x, changes = bench.mesh(axes, bench.start).reshape(count, -1), {}
    else:
        axes = [
            _values(bench, name, request.size)
            for name in request.axes or variable_parameters(bench.model)[:2]
        ]
        grids = np.meshgrid(*(axis.values() for axis in axes), indexing="ij")
        changes = {axis.name: grid.ravel() for axis, grid in zip(axes, grids, strict=True)}
        x = np.tile(bench.start, (count, 1))
    radius = request.radius or 1000 * float(max(np.abs(x).max(), bench.scale.max()))
    times, cells = np.zeros(count, int), np.arange(count)
    for step in range(1, request.iterations + 1):
        x = bench.step(x, changes)
        distance = np.einsum("ci,ci->c", x, x)
        if not (inside := distance <= radius**2).all():
            times[cells[~inside]] = np.where(np.isnan(distance[~inside]), UNDEFINED, step)
            x, cells = x[inside], cells[inside]
            changes = {name: values[inside] for name, values in changes.items()}
    if (times == UNDEFINED).any():
        bench.note("undefined", say("Some orbits reach a point at which the map has no value."))
    if not (times > 0).any():
        bench.note("no-escape", say("No orbit escapes in these ranges. Widen them, or lower the radius."))
    return EscapeTimes(
        x=axes[0],
        y=axes[1],
        held=bench.others(axes, bench.start),
        radius=radius,
        times=Raster.of(times.reshape(request.size, request.size)),
        **bench.header(),
    )


def _starts(bench: Bench, name: str, count: int) -> Axis:
    size = bench.scale[bench.states.index(name)]
    return bench.frame(name, [-size, size] if bench.model.is_real else [3 * size], count)


def _values(bench: Bench, name: str, count: int) -> Axis:
    if name in bench.ranges:
        return bench.frame(name, [], count)
    return bench.case.axis(name, count).model_copy(update={"log": False})
