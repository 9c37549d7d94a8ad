"""Checks of a proposed Lyapunov or Dulac function."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
import sympy

from models_core.definition.errors import ComputationError
from models_core.definition.expression import Name, Node, Number, Operation, substitute
from models_core.definition.record import Axis, finite
from models_core.dynamics.system import Floats
from models_core.language import say
from models_core.workbench import roots
from models_core.workbench.algebra import Expr, attempt, exact, tidy, write
from models_core.workbench.bench import Bench
from models_core.workbench.checks import equilibrium_names, read
from models_core.workbench.claims import SECONDS, Region
from models_core.workbench.closed_forms import solutions
from models_core.workbench.findings import Certificate, Claim, Point, Proof
from models_core.workbench.intervals import KINKS
from models_core.workbench.requests import DulacFunction, LyapunovFunction
from models_core.workbench.signs import Sign

GRID = 81


def lyapunov(bench: Bench, request: LyapunovFunction) -> Certificate:
    """V, less its value at the equilibrium, must be positive elsewhere and must never rise."""
    names, centre = equilibrium_names(bench.model), _equilibrium(bench, request)
    rest = attempt(partial(_exactly, bench, centre), SECONDS)
    region = Region(bench, np.array(rest, dtype=float) if rest else centre, rest, closed=True)
    function = read(bench.case, request.function, *names.values())
    at_rest = substitute(function, {state: Name(name) for state, name in names.items()})
    steps = zip(bench.states, _next_values(region), strict=True) if bench.model.is_discrete else ()
    following = substitute(function, dict(steps))

    def rise_and_change(values: Mapping[str, Expr]) -> tuple[Expr, Expr]:
        convert = partial(region.algebra.read, values=values)
        level = convert(function)
        terms = (level.diff(x) * convert(rate) for x, rate in zip(region.symbols, bench.trees, strict=True))
        return level - convert(at_rest), convert(following) - level if bench.model.is_discrete else sum(terms)

    (rise, change), (exact_rise, exact_change) = rise_and_change({}), rise_and_change(region.exact)
    claims = [region.defined([function, *bench.trees, following])]
    if claims[0].verdict != "refuted":
        sound, everywhere = claims[0].verdict == "proved", set(region.symbols)
        fault = region.below(rise, exact_rise)
        found = region.sign(exact_rise, pinned=True) if sound and not fault else None
        claims.append(_claim("positive", [fault], found, lambda s: s.side > 0 and s.pins >= everywhere))
        fault = _negated(region.below(-change))
        level = fault or _negated(region.below(-change, exact_change))
        found = region.sign(exact_change, pinned=not level) if sound and not fault else None
        claims.append(_claim("non-increasing", [fault], found, lambda s: s.side <= 0))
        claims.append(_claim("decreasing", [level], found, lambda s: s.side < 0 and s.pins >= everywhere))
    return _certificate(region, function, change, claims, rise)


def dulac(bench: Bench, request: DulacFunction) -> Certificate:
    """The divergence of B times the field must keep one sign, and be zero on no patch of the region."""
    origin = np.zeros(2)
    region = Region(bench, origin, [sympy.S.Zero] * 2, closed=False)
    function = read(bench.case, request.function)

    def divergence(values: Mapping[str, Expr]) -> Expr:
        convert = partial(region.algebra.read, values=values)
        pairs = zip(region.symbols, bench.trees, strict=True)
        return sympy.Add(*((convert(function) * convert(rate)).diff(x) for x, rate in pairs))

    general, exactly = divergence({}), divergence(region.exact)
    claims = [region.defined([function, *bench.trees])]
    if claims[0].verdict != "refuted":
        faults = [region.below(general), _negated(region.below(-general))]
        found = None if all(faults) else region.sign(exactly)
        if found and not found.side:
            faults = [Point(state=bench.named(region.points[0]), value=0)]
        # A smooth formula that is not zero somewhere is zero on no patch. One with a kink can be.
        thin = bool(found and found.pins) or (any(faults) and not exactly.has(*KINKS))
        claims.append(_claim("one-sign", faults, found, lambda _: thin and claims[0].verdict == "proved"))
    return _certificate(region, function, general, claims)


def _claim(
    condition: Any, faults: Sequence[Point | None], found: Sign | None, suffices: Callable[[Sign], bool]
) -> Claim:
    if all(faults):
        return Claim(condition=condition, verdict="refuted", counterexamples=list(filter(None, faults)))
    if found and suffices(found):
        return Claim(condition=condition, verdict="proved", methods=sorted(found.methods))
    return Claim(condition=condition, verdict="sampled")


def _negated(point: Point | None) -> Point | None:
    return point and Point(state=point.state, value=point.value and -point.value)


def _next_values(region: Region) -> Iterator[Node]:
    """A population's next value is zero wherever its formula is negative."""
    for tree in region.bench.trees:
        found = None if region.bench.model.is_real else region.sign(region.algebra.read(tree, region.exact))
        stays = region.bench.model.is_real or (found and found.side >= 0)
        yield tree if stays else Operation("max", (tree, Number("0")))


def _equilibrium(bench: Bench, request: LyapunovFunction) -> Floats:
    target = bench.point(request.near)
    points, errors = roots.search(bench, np.vstack([target, roots.scatter(bench)]))
    ends = np.array([bench.ranges.get(name, (-np.inf, np.inf)) for name in bench.states]).T
    on_axis = (points == 0) & (ends[0] == 0) & (not bench.model.is_real)
    inside = (((points > ends[0]) | on_axis) & (points < ends[1])).all(axis=1)
    if not inside.any():
        raise ComputationError(
            say("No equilibrium was found inside the region. A Lyapunov function needs one.")
        )

    def rank(k: int) -> tuple[bool, float]:
        unstable = not request.near and roots.describe(bench, points[[k]], errors[k]).stability == "unstable"
        return unstable, float(np.linalg.norm((points[k] - target) / bench.scale))

    best = min(np.flatnonzero(inside).tolist(), key=rank)
    # A multiple root has few digits, and is most often a round number.
    near = np.array([float(Fraction(v).limit_denominator(100)) for v in points[best]])
    fits = roots.close(bench, near, points[best], errors[best]) and not bench.change(near).any()
    return near if fits else points[best]


def _exactly(bench: Bench, centre: Floats) -> list[Expr] | None:
    """The equilibrium as exact numbers, at which the rates are shown to be zero."""
    values = {name: exact(value) for name, value in bench.case.parameters.items()}

    def rests(point: list[Expr]) -> bool:
        if not all(v.is_number and v.is_real and not v.has(sympy.Float) for v in point):
            return False
        there = values | dict(zip(bench.states, point, strict=True))
        changes = (
            bench.algebra.read(t, there) - int(bench.model.is_discrete) * v
            for t, v in zip(bench.trees, point, strict=True)
        )
        near = roots.close(bench, np.array(point, dtype=float), centre, 1e-9)
        return bool(near) and all(sympy.simplify(change) == 0 for change in changes)

    if rests(rational := [exact(v).limit_denominator(10**6) for v in centre]):
        return rational
    points = (
        [sympy.expand(s.written_out().get(x, x)) for x in bench.symbols] for s in solutions(bench, values)[0]
    )
    return next(filter(rests, points), None)


def _certificate(
    region: Region, function: Node, derived: Expr, claims: list[Claim], rise: Expr | None = None
) -> Certificate:
    bench, algebra = region.bench, region.algebra
    verdicts = {claim.verdict for claim in claims if claim.condition != "decreasing"}
    verdict: Proof = "refuted" if "refuted" in verdicts else "sampled" if "sampled" in verdicts else "proved"
    axes = [_axis(region, name, claims) for name in bench.axes()]
    mesh = bench.mesh(axes, region.centre)

    def surface(e: Expr) -> Any:
        values = np.where(region.holds(mesh), region.values(algebra.tree(e), mesh), np.nan)
        return bench.surface(axes, region.centre, values)

    neat = attempt(partial(tidy, derived), SECONDS)
    derived = derived if neat is None else neat
    return Certificate(
        verdict=verdict,
        function=write(function),
        derived=algebra.text(derived),
        region={
            n: (finite(a), finite(b)) for n, a, b in zip(bench.states, region.low, region.high, strict=True)
        },
        equilibrium=None if rise is None else bench.named(region.centre),
        claims=claims,
        samples=len(region.points),
        sampled={name: (x.min(), x.max()) for name, x in zip(bench.states, region.points.T, strict=True)},
        levels=None if rise is None else surface(rise),
        slopes=surface(derived),
        **bench.header(),
    )


def _axis(region: Region, name: str, claims: list[Claim]) -> Axis:
    i = region.bench.states.index(name)
    centre, size = region.centre[i], max(region.bench.scale[i], abs(region.centre[i]))
    faults = [point.state[name] for claim in claims for point in claim.counterexamples]
    return region.bench.frame(name, [centre - size, centre + size, *faults], GRID)
