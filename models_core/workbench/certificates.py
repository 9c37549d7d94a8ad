"""Checks a proposed Lyapunov or Dulac function. Each condition is proved, refuted, or only sampled."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
import sympy
from mpmath import iv

from models_core.definition.errors import ComputationError
from models_core.definition.expression import Name, Node, Number, Operation, substitute
from models_core.definition.record import Axis, finite
from models_core.dynamics.system import Floats
from models_core.language import say
from models_core.workbench import roots
from models_core.workbench.algebra import Algebra, Expr, exact, simplest, time_limited, write
from models_core.workbench.closed_forms import solutions
from models_core.workbench.context import Context, Mask, domain_conditions
from models_core.workbench.findings import Certificate, Claim, Point, Proof
from models_core.workbench.intervals import KINKS, enclose, side
from models_core.workbench.requests import DulacFunction, LyapunovFunction
from models_core.workbench.signs import NEVER, Prover, Sign
from models_core.workbench.validation import equilibrium_names, read_function

SAMPLES, SECONDS = 20_000, 5

GRID = 81


class ClaimRegion:
    """The analyst's box, within the domain. It excludes a population's zero unless the centre is there.

    Without an `exact_centre` nothing is proved, and the centre is taken as known to nine digits.
    """

    def __init__(
        self, context: Context, centre: Floats, exact_centre: Sequence[Expr] | None, *, closed: bool
    ) -> None:
        self.context, self.centre, self.names = context, centre, equilibrium_names(context.model)
        whole = (-np.inf if context.model.is_real else 0.0, np.inf)
        self.low, self.high = np.array([context.ranges.get(name, whole) for name in context.states]).T
        self.unreached = (self.low == 0) & ~((centre == 0) & closed) & (not context.model.is_real)
        positive = np.array(context.states)[self.unreached | (self.low > 0)].tolist()
        self.algebra = Algebra([*context.case.parameters, *self.names.values(), *context.states], positive)
        self.symbols = [self.algebra.symbols[name] for name in context.states]
        self.floats = dict(zip(self.names.values(), centre.tolist(), strict=True))
        self.exact_centre = exact_centre
        self.exact = {name: exact(value) for name, value in context.case.parameters.items()}
        self.exact |= dict(zip(self.names.values(), exact_centre or (), strict=False))
        self.points = self._sample()

    def holds(self, x: Floats) -> Mask:
        inside = (x >= self.low) & (x <= self.high) & ~(self.unreached & (x == self.low))
        return np.asarray(inside.all(axis=-1))

    def values(self, tree: Node, x: Floats) -> Floats:
        return self.context.values([tree], x, self.floats)[..., 0]

    def sign(self, e: Expr, *, centred: bool = False, strict: bool = False) -> Sign | None:
        """Prove an expression's sign. The slow rules run only if the quick ones prove less than is wanted."""
        if self.exact_centre is None:
            return None
        ends = [[exact(v) if np.isfinite(v) else sympy.S(v) for v in row] for row in (self.low, self.high)]
        region = dict(zip(self.symbols, zip(*ends, strict=True), strict=True))
        unreached = [x for x, out in zip(self.symbols, self.unreached, strict=True) if out]
        centre, found = dict(zip(self.symbols, self.exact_centre, strict=True)), None
        wanted = {NEVER} if strict else set(self.symbols) if centred else set()
        for thorough in (False, True):
            prover = Prover(region, unreached, centre, thorough=thorough)
            found = time_limited(partial(prover.sign, e), SECONDS) or found
            if found and (not found.side or found.centred >= wanted):
                break
        return found

    def below(self, e: Expr, exactly: Expr | None = None) -> Point | None:
        """A point at which `e` is provably negative or, other than the centre, at which `exactly` is zero."""
        values = self.values(self.algebra.tree(e), self.points)
        suspects = np.flatnonzero(values <= (0 if exactly is None else 1e-12 * np.nanmedian(np.abs(values))))
        for k in [*suspects[:30], *suspects[np.argsort(values[suspects])[:30]]]:
            if (x := self.points[k]).tolist() == self.centre.tolist():
                continue
            if side(enclose(e, self._box(x))) < 0:
                return Point(state=self.context.named(x), value=finite(values[k]))
            if exactly is not None and self.exact_centre and sympy.expand(exactly.xreplace(self._at(x))) == 0:
                return Point(state=self.context.named(x), value=0)
        return None

    def defined(self, trees: Sequence[Node]) -> Claim:
        """The claim that no divisor is zero in the region, and that every root and logarithm is defined."""
        pairs = list(dict.fromkeys(pair for tree in trees for pair in domain_conditions(tree)))
        for x in (x for base, power in pairs for x in self._undefined(base, power)):
            point = Point(state=self.context.named(x), value=None)
            return Claim(condition="defined", verdict="refuted", counterexamples=[point])
        methods: set[Any] = set()
        for base, power in ((self.algebra.read(part, self.exact) for part in pair) for pair in pairs):
            if not (power.is_Integer and power >= 0):
                found = self.sign(base, strict=True)
                if not found or NEVER not in found.centred or (found.side < 0 and not power.is_Integer):
                    return Claim(condition="defined", verdict="sampled")
                methods |= found.methods
        return Claim(condition="defined", verdict="proved", methods=sorted(methods))

    def _undefined(self, base: Node, power: Node) -> Iterator[Floats]:
        values, powers = self.values(base, self.points), self.values(power, self.points)
        e = self.algebra.read(base)
        for x in self.points[(values < 0) & (powers % 1 > 0)][:10]:
            yield from [x] if side(enclose(e, self._box(x))) < 0 else []
        for x in self.points[(values == 0) & (powers < 0)][:10]:
            yield from [x] if self.algebra.read(base, self.exact).xreplace(self._at(x)) == 0 else []
        if (powers < 0).all() and (values < 0).any() and (values > 0).any():
            # Between the two signs lies a zero, or a pole of the divisor itself.
            low, high = (self.points[np.flatnonzero(way * values > 0)[0]] for way in (-1, 1))
            if side(enclose(e, self._box(low))) < 0 < side(enclose(e, self._box(high))):
                for _ in range(80):
                    middle = (low + high) / 2
                    low, high = (middle, high) if self.values(base, middle) < 0 else (low, middle)
                yield high.round(12)

    def _at(self, x: Floats) -> dict[Expr, Expr]:
        """A point as exact numbers. A coordinate equal to the centre's stands for its exact value."""
        exact_centre = self.exact_centre or list(map(exact, self.centre))
        coordinates = zip(self.symbols, x, self.centre, exact_centre, strict=True)
        return {symbol: exactly if v == c else exact(v) for symbol, v, c, exactly in coordinates}

    def _box(self, x: Floats) -> Mapping[Expr, Any]:
        box = {self.algebra.symbols[name]: enclose(value, {}) for name, value in self.exact.items()}
        if self.exact_centre is None:
            for (name, c), size in zip(self.floats.items(), self.context.scale, strict=True):
                error = 1e-9 * max(abs(c), size)
                box[self.algebra.symbols[name]] = iv.mpf([c - error, c + error])
        return box | {symbol: enclose(value, {}) for symbol, value in self._at(x).items()}

    def _sample(self) -> Floats:
        """Points with round coordinates at all distances from the centre, some on its axes or the edges."""
        random, shape = np.random.default_rng(1), (SAMPLES, len(self.centre))
        usual = np.maximum(self.centre, self.context.scale)
        size = np.where(np.isfinite(self.high), (self.high - self.low) / 2, usual)
        powers = np.where(np.arange(SAMPLES)[:, None] < SAMPLES // 4, 0, random.uniform(-3, 3, (SAMPLES, 1)))
        middle = self.centre.clip(self.low, self.high)
        x = middle + size * random.uniform(-1, 1, shape) * 10 ** (powers * random.choice([1, 1, 1, 0], shape))
        anywhere = self.low + np.where(np.isfinite(self.high), 2, 10**powers) * size * random.random(shape)
        x = np.where((x < self.low) | (x > self.high), anywhere, x)
        unit = 10 ** (np.floor(np.log10(np.minimum(np.abs(x - middle), np.abs(x)).clip(1e-12))) - 1)
        unit[SAMPLES // 8 :] /= 1000
        x = np.array([float(f"{v:.12g}") for v in (np.round(x / unit) * unit).ravel()]).reshape(shape)
        special = np.choose(random.integers(0, 5, shape), [middle, middle, 0 * middle, self.low, self.high])
        x = np.vstack([np.where((random.random(shape) < 0.15) & np.isfinite(special), special, x), middle])
        return x[self.holds(x)]


def lyapunov(context: Context, request: LyapunovFunction) -> Certificate:
    """Check that V exceeds its value at the equilibrium everywhere else, and never rises along a solution."""
    names, centre = equilibrium_names(context.model), _equilibrium(context, request)
    exact_centre = time_limited(partial(_exact_equilibrium, context, centre), SECONDS)
    centre = np.array(exact_centre, dtype=float) if exact_centre else centre
    region = ClaimRegion(context, centre, exact_centre, closed=True)
    function = read_function(context.case, request.function, *names.values())
    at_centre = substitute(function, {state: Name(name) for state, name in names.items()})
    steps = zip(context.states, _next_values(region), strict=True) if context.model.is_discrete else ()
    following = substitute(function, dict(steps))

    def rise_and_change(values: Mapping[str, Expr]) -> tuple[Expr, Expr]:
        convert = partial(region.algebra.read, values=values)
        level = convert(function)
        terms = (level.diff(x) * convert(rate) for x, rate in zip(region.symbols, context.trees, strict=True))
        change = convert(following) - level if context.model.is_discrete else sum(terms)
        return level - convert(at_centre), change

    (rise, change), (exact_rise, exact_change) = rise_and_change({}), rise_and_change(region.exact)
    claims = [region.defined([function, *context.trees, following])]
    if claims[0].verdict != "refuted":
        sound, everywhere = claims[0].verdict == "proved", set(region.symbols)
        fault = region.below(rise, exact_rise)
        found = region.sign(exact_rise, centred=True) if sound and not fault else None
        claims.append(_claim("positive", [fault], found, lambda s: s.side > 0 and s.centred >= everywhere))
        fault = _negated(region.below(-change))
        level = fault or _negated(region.below(-change, exact_change))
        found = region.sign(exact_change, centred=not level) if sound and not fault else None
        claims.append(_claim("non-increasing", [fault], found, lambda s: s.side <= 0))
        claims.append(_claim("decreasing", [level], found, lambda s: s.side < 0 and s.centred >= everywhere))
    return _certificate(region, function, change, claims, rise)


def dulac(context: Context, request: DulacFunction) -> Certificate:
    """Check that the divergence of B times the field keeps one sign, and is zero on no open set."""
    origin = np.zeros(2)
    region = ClaimRegion(context, origin, [sympy.S.Zero] * 2, closed=False)
    function = read_function(context.case, request.function)

    def divergence(values: Mapping[str, Expr]) -> Expr:
        convert = partial(region.algebra.read, values=values)
        pairs = zip(region.symbols, context.trees, strict=True)
        return sympy.Add(*((convert(function) * convert(rate)).diff(x) for x, rate in pairs))

    general, exactly = divergence({}), divergence(region.exact)
    claims = [region.defined([function, *context.trees])]
    if claims[0].verdict != "refuted":
        faults = [region.below(general), _negated(region.below(-general))]
        found = None if all(faults) else region.sign(exactly)
        if found and not found.side:
            faults = [Point(state=context.named(region.points[0]), value=0)]
        # An analytic formula that is nonzero somewhere is zero on no open set, but one with a kink can be.
        thin = bool(found and found.centred) or (any(faults) and not exactly.has(*KINKS))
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


def _next_values(region: ClaimRegion) -> Iterator[Node]:
    """The map's formulas, floored at zero unless they are shown never to be negative."""
    for tree in region.context.trees:
        found = None if region.context.model.is_real else region.sign(region.algebra.read(tree, region.exact))
        stays = region.context.model.is_real or (found and found.side >= 0)
        yield tree if stays else Operation("max", (tree, Number("0")))


def _equilibrium(context: Context, request: LyapunovFunction) -> Floats:
    target = context.point(request.near)
    points, errors = roots.find_roots(context, np.vstack([target, roots.scattered_starts(context)]))
    ends = np.array([context.ranges.get(name, (-np.inf, np.inf)) for name in context.states]).T
    on_axis = (points == 0) & (ends[0] == 0) & (not context.model.is_real)
    inside = (((points > ends[0]) | on_axis) & (points < ends[1])).all(axis=1)
    if not inside.any():
        raise ComputationError(
            say("No equilibrium was found inside the region. A Lyapunov function needs one.")
        )

    def rank(k: int) -> tuple[bool, float]:
        orbit = None if request.near else roots.describe_orbit(context, points[[k]], errors[k])
        unstable = orbit is not None and orbit.stability == "unstable"
        return unstable, float(np.linalg.norm((points[k] - target) / context.scale))

    best = min(np.flatnonzero(inside).tolist(), key=rank)
    # A multiple root is known to few digits but is usually a simple fraction, so the nearest is tried.
    near = np.array([float(Fraction(v).limit_denominator(100)) for v in points[best]])
    fits = roots.is_near(context, near, points[best], errors[best]) and not context.change(near).any()
    return near if fits else points[best]


def _exact_equilibrium(context: Context, centre: Floats) -> list[Expr] | None:
    """The equilibrium as exact numbers, at which the rates are shown to be zero."""
    values = {name: exact(value) for name, value in context.case.parameters.items()}

    def is_equilibrium(point: list[Expr]) -> bool:
        if not all(v.is_number and v.is_real and not v.has(sympy.Float) for v in point):
            return False
        there = values | dict(zip(context.states, point, strict=True))
        pairs, discrete = zip(context.trees, point, strict=True), int(context.model.is_discrete)
        changes = (context.algebra.read(tree, there) - discrete * v for tree, v in pairs)
        near = roots.is_near(context, np.array(point, dtype=float), centre, 1e-9)
        return bool(near) and all(sympy.simplify(change) == 0 for change in changes)

    if is_equilibrium(rational := [exact(v).limit_denominator(10**6) for v in centre]):
        return rational
    found = solutions(context, values)[0]
    points = ([sympy.expand(s.written_out().get(x, x)) for x in context.symbols] for s in found)
    return next(filter(is_equilibrium, points), None)


def _certificate(
    region: ClaimRegion, function: Node, derived: Expr, claims: list[Claim], rise: Expr | None = None
) -> Certificate:
    context, algebra = region.context, region.algebra
    verdicts = {claim.verdict for claim in claims if claim.condition != "decreasing"}
    verdict: Proof = "refuted" if "refuted" in verdicts else "sampled" if "sampled" in verdicts else "proved"
    axes = [_axis(region, name, claims) for name in context.axes()]
    mesh = context.mesh(axes, region.centre)

    def surface(e: Expr) -> Any:
        values = np.where(region.holds(mesh), region.values(algebra.tree(e), mesh), np.nan)
        return context.surface(axes, region.centre, values)

    neat = time_limited(partial(simplest, derived), SECONDS)
    derived = derived if neat is None else neat
    return Certificate(
        verdict=verdict,
        function=write(function),
        derived=algebra.text(derived),
        region={
            n: (finite(a), finite(b)) for n, a, b in zip(context.states, region.low, region.high, strict=True)
        },
        equilibrium=None if rise is None else context.named(region.centre),
        claims=claims,
        samples=len(region.points),
        sampled={name: (x.min(), x.max()) for name, x in zip(context.states, region.points.T, strict=True)},
        levels=None if rise is None else surface(rise),
        slopes=surface(derived),
        **context.header(),
    )


def _axis(region: ClaimRegion, name: str, claims: list[Claim]) -> Axis:
    i = region.context.states.index(name)
    centre, size = region.centre[i], max(region.context.scale[i], abs(region.centre[i]))
    faults = [point.state[name] for claim in claims for point in claim.counterexamples]
    return region.context.axis_for(name, [centre - size, centre + size, *faults], GRID)
