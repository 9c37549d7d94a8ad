"""Judging a claim about the sign of a formula on a region: refuted, proved, or only sampled."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import sympy
from mpmath import iv

from models_core.definition.expression import Node
from models_core.definition.record import finite
from models_core.dynamics.system import Floats
from models_core.workbench.algebra import Algebra, Expr, attempt, exact
from models_core.workbench.bench import Bench, Mask, guards
from models_core.workbench.checks import equilibrium_names
from models_core.workbench.findings import Claim, Point
from models_core.workbench.intervals import enclose, side
from models_core.workbench.signs import NEVER, Prover, Sign

SAMPLES, SECONDS = 20_000, 5


class Region:
    """The analyst's box, within the domain. A population's zero is left out unless the centre is there.

    `rest` is the centre as exact numbers. Without it nothing is proved, and the centre is taken as
    known to nine digits.
    """

    def __init__(self, bench: Bench, centre: Floats, rest: Sequence[Expr] | None, *, closed: bool) -> None:
        self.bench, self.centre, self.names = bench, centre, equilibrium_names(bench.model)
        whole = (-np.inf if bench.model.is_real else 0.0, np.inf)
        self.low, self.high = np.array([bench.ranges.get(name, whole) for name in bench.states]).T
        self.unreached = (self.low == 0) & ~((centre == 0) & closed) & (not bench.model.is_real)
        positive = np.array(bench.states)[self.unreached | (self.low > 0)].tolist()
        self.algebra = Algebra([*bench.case.parameters, *self.names.values(), *bench.states], positive)
        self.symbols = [self.algebra.symbols[name] for name in bench.states]
        self.floats = dict(zip(self.names.values(), centre.tolist(), strict=True))
        self.rest = rest
        self.exact = {name: exact(value) for name, value in bench.case.parameters.items()}
        self.exact |= dict(zip(self.names.values(), rest or (), strict=False))
        self.points = self._sample()

    def holds(self, x: Floats) -> Mask:
        inside = (x >= self.low) & (x <= self.high) & ~(self.unreached & (x == self.low))
        return np.asarray(inside.all(axis=-1))

    def values(self, tree: Node, x: Floats) -> Floats:
        return self.bench.values([tree], x, self.floats)[..., 0]

    def sign(self, e: Expr, *, pinned: bool = False, strict: bool = False) -> Sign | None:
        """The slow rules run only if the quick ones fall short of what is wanted."""
        if self.rest is None:
            return None
        ends = [[exact(v) if np.isfinite(v) else sympy.S(v) for v in row] for row in (self.low, self.high)]
        region = dict(zip(self.symbols, zip(*ends, strict=True), strict=True))
        unreached = [x for x, out in zip(self.symbols, self.unreached, strict=True) if out]
        centre, found = dict(zip(self.symbols, self.rest, strict=True)), None
        wanted = {NEVER} if strict else set(self.symbols) if pinned else set()
        for thorough in (False, True):
            found = (
                attempt(partial(Prover(region, unreached, centre, thorough=thorough).sign, e), SECONDS)
                or found
            )
            if found and (not found.side or found.pins >= wanted):
                break
        return found

    def below(self, e: Expr, exactly: Expr | None = None) -> Point | None:
        """A point at which `e` is surely negative or, away from the centre, `exactly` is zero."""
        values = self.values(self.algebra.tree(e), self.points)
        suspects = np.flatnonzero(values <= (0 if exactly is None else 1e-12 * np.nanmedian(np.abs(values))))
        for k in [*suspects[:30], *suspects[np.argsort(values[suspects])[:30]]]:
            if (x := self.points[k]).tolist() == self.centre.tolist():
                continue
            if side(enclose(e, self._box(x))) < 0:
                return Point(state=self.bench.named(x), value=finite(values[k]))
            if exactly is not None and self.rest and sympy.expand(exactly.xreplace(self._at(x))) == 0:
                return Point(state=self.bench.named(x), value=0)
        return None

    def defined(self, trees: Sequence[Node]) -> Claim:
        """That no divisor is zero and no root or logarithm is of a number that does not allow it."""
        pairs = list(dict.fromkeys(pair for tree in trees for pair in guards(tree)))
        for x in (x for base, power in pairs for x in self._undefined(base, power)):
            point = Point(state=self.bench.named(x), value=None)
            return Claim(condition="defined", verdict="refuted", counterexamples=[point])
        methods: set[Any] = set()
        for base, power in ((self.algebra.read(part, self.exact) for part in pair) for pair in pairs):
            if not (power.is_Integer and power >= 0):
                found = self.sign(base, strict=True)
                if not found or NEVER not in found.pins or (found.side < 0 and not power.is_Integer):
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
        """A coordinate that is the centre's stands for its exact value."""
        rest = self.rest or list(map(exact, self.centre))
        return {
            s: r if v == c else exact(v)
            for s, v, c, r in zip(self.symbols, x, self.centre, rest, strict=True)
        }

    def _box(self, x: Floats) -> Mapping[Expr, Any]:
        box = {self.algebra.symbols[name]: enclose(value, {}) for name, value in self.exact.items()}
        if self.rest is None:
            for (name, c), size in zip(self.floats.items(), self.bench.scale, strict=True):
                error = 1e-9 * max(abs(c), size)
                box[self.algebra.symbols[name]] = iv.mpf([c - error, c + error])
        return box | {symbol: enclose(value, {}) for symbol, value in self._at(x).items()}

    def _sample(self) -> Floats:
        """Round numbers at every distance from the centre, ordinary ones first, and some level with it."""
        random, shape = np.random.default_rng(1), (SAMPLES, len(self.centre))
        size = np.where(
            np.isfinite(self.high), (self.high - self.low) / 2, np.maximum(self.centre, self.bench.scale)
        )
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
