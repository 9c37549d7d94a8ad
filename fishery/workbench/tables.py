"""The numbers behind a finding's figures, as one table. Its headings are not translated."""

from collections.abc import Iterator, Sequence
from itertools import chain, product, zip_longest

from fishery.sheets.writing import Rows, Value
from models_core import workbench
from models_core.workbench import Finding, Surface

DataTable = tuple[list[str], Rows]


def data_table(finding: Finding) -> DataTable | None:
    """The headings and the lazily made rows, or None where the report's own tables hold everything."""
    states = list(finding.model.states)
    match finding:
        case workbench.TimeSeries(courses=courses):
            rows = (
                (k, *row)
                for k, c in enumerate(courses, 1)
                for row in zip(c.t, *c.states.values(), strict=True)
            )
            return ["start", "t", *states], rows
        case workbench.Cycles(course=workbench.SolutionCurve() as course):
            return ["t", *states], zip(course.t, *course.states.values(), strict=True)
        case workbench.Cycles(orbits=orbits):
            points = (
                (k, len(orbit.points), orbit.stability, *point.values())
                for k, orbit in enumerate(orbits, 1)
                for point in orbit.points
            )
            return ["orbit", "period", "stability", *states], points
        case workbench.NewtonSteps(steps=steps):
            return ["step", *states, "residual"], (
                (k, *s.state.values(), s.residual) for k, s in enumerate(steps)
            )
        case workbench.Assessment(result=result) if result.profiles:
            ((name, profile),) = result.profiles.items()
            branches = (
                (k, "stable" if branch.stable else "unstable", *row)
                for k, branch in enumerate(profile.branches, 1)
                for row in zip(branch.values, *branch.states.values(), strict=True)
            )
            swings = (
                (None, end, swing.value, *levels.values())
                for swing in profile.swings
                for end, levels in (("min", swing.min), ("max", swing.max))
            )
            return ["branch", "kind", name, *states], chain(branches, swings)
        case workbench.Diagram():
            return [finding.along.name, "exponent", "state", "level"], _visited(finding)
        case workbench.EscapeTimes(x=x, y=y):
            grid = product(x.values().tolist(), y.values().tolist())
            cells = zip(grid, finding.times.cells().ravel().tolist(), strict=True)
            return [x.name, y.name, "steps"], ((*point, time) for point, time in cells)
        case workbench.RandomPaths():
            return _ensemble(finding)
        case workbench.Conservation(levels=Surface() as levels):
            return _surfaces({"H": levels})
        case workbench.Certificate(levels=levels, slopes=slopes):
            return _surfaces({"V": levels, "change": slopes} if levels else {"divergence": slopes})
    return None


def _visited(finding: workbench.Diagram) -> Iterator[Sequence[Value]]:
    for k, value in enumerate(finding.along.values().tolist()):
        for name, levels in finding.visited.items():
            yield from ((value, finding.exponents[k], name, level) for level in levels[k])


def _ensemble(finding: workbench.RandomPaths) -> DataTable:
    columns: dict[str, Sequence[Value]] = {}
    for name, band in finding.bands.items():
        columns |= {f"{name} mean": band.mean, f"{name} standard error": band.error}
        columns |= {f"{name} {share}%": levels for share, levels in band.quantiles.items()}
        columns |= {f"{name} path {k}": path.states[name] for k, path in enumerate(finding.paths, 1)}
    return ["t", *columns], zip_longest(finding.t, *columns.values())


def _surfaces(surfaces: dict[str, Surface]) -> DataTable:
    first = next(iter(surfaces.values()))
    axes = [axis for axis in (first.x, first.y) if axis]
    points = product(*(axis.values().tolist() for axis in axes))
    cells = zip(points, *(chain.from_iterable(surface.values) for surface in surfaces.values()), strict=True)
    return [*(axis.name for axis in axes), *surfaces], ((*point, *values) for point, *values in cells)
