"""Proofs that an expression keeps one sign on a box. Every rule is sound, and none is complete."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import sympy
from mpmath import iv

from models_core.workbench.algebra import Expr
from models_core.workbench.findings import Method
from models_core.workbench.intervals import KINKS, enclose, hull, is_definite, is_positive, side

NEVER = sympy.Symbol("never")
_DEPTH = 8


class Sign(NamedTuple):
    """A proof that an expression times `side` is at least zero or, if `side` is 0, that it is zero.

    Wherever it is zero, each symbol in `centred` is at the centre. With `NEVER` among them, it is never zero.
    """

    side: int
    centred: frozenset[Any] = frozenset()
    methods: frozenset[Method] = frozenset()

    def by(self, method: Method) -> "Sign":
        return self._replace(methods=self.methods | {method})


class Prover:
    """Proves signs on a `region` with exact ends, all included but the lower ends of those in `unreached`.

    The caller must show that an expression is defined all over the region. `thorough` adds the slow rules.
    """

    def __init__(
        self,
        region: Mapping[Expr, tuple[Expr, Expr]],
        unreached: Collection[Expr],
        centre: Mapping[Expr, Expr],
        *,
        thorough: bool,
    ) -> None:
        self.region, self.unreached, self.centre, self.thorough = region, unreached, dict(centre), thorough
        self.box = {x: hull(*ends) for x, ends in region.items()}
        self.strict = frozenset([*region, NEVER])
        self.known: dict[Expr, Sign | None] = {}

    def sign(self, e: Expr, depth: int = 0) -> Sign | None:
        """The strongest statement about the expression's sign that the rules can prove, if any."""
        if e.has(sympy.Float, sympy.nan, sympy.zoo, sympy.I) or depth > _DEPTH:
            return None
        if e not in self.known:
            self.known[e] = best = None
            for found in filter(None, self._rules(e, depth + 1)):
                best = found if best is None or not found.side or found.centred > best.centred else best
                if (
                    not best.side
                    or NEVER in best.centred
                    or (best.centred and best.centred >= e.free_symbols)
                ):
                    break
            self.known[e] = best
        return self.known[e]

    def _rules(self, e: Expr, depth: int) -> Iterator[Sign | None]:
        if e == 0:
            yield Sign(0, methods=frozenset(["signs"]))
        values = enclose(e, self.box)
        if values.a >= 0 or values.b <= 0:
            centred = self.strict if side(values) else frozenset()
            yield Sign(1 if values.a >= 0 else -1, centred).by("intervals" if e.is_Add else "signs")
        if e.is_Mul or e.is_Add:
            parts = [self.sign(part, depth) for part in e.args]
            yield _product(parts) if e.is_Mul else _sum(parts)
        elif e.is_Pow:
            yield self._power(e, depth)
        elif e.func in (sympy.exp, sympy.Abs):
            yield Sign(1, self.strict if e.func == sympy.exp else self._zeros(e.args[0], depth)).by("signs")
        symbols = sorted(e.free_symbols, key=str)
        if symbols and e.is_polynomial(*symbols):
            yield self._polynomial(sympy.Poly(e, *symbols), depth)
        if e.is_Add or (depth == 1 and e.is_Mul):
            for form in (sympy.factor, sympy.expand):
                found = self.sign(other, depth) if (other := form(e)) != e else None
                yield found and found.by("factoring")
            if depth == 1 and self.thorough and e.has(sympy.sin, sympy.cos, sympy.log, sympy.tanh):
                yield self.sign(sympy.simplify(e), depth)
        if e.is_Add and symbols:
            yield self._separated(e, depth) if symbols[1:] else self._monotonic(e, symbols[0], depth)
        if self.thorough and symbols and (e.is_Add or depth == 1):
            yield from (self._enclosed(way * e, symbols, way) for way in (1, -1))

    def _power(self, e: Expr, depth: int) -> Sign | None:
        base, exponent = self.sign(e.base, depth), e.exp
        if exponent.is_Integer and exponent.is_even and exponent > 0:
            return Sign(1, self._zeros(e.base, depth)).by("signs")
        if not base or not (NEVER in base.centred or (exponent.is_Rational and exponent > 0)):
            return None
        if exponent.is_Integer:
            return base._replace(side=base.side ** abs(int(exponent)))
        return base if base.side > 0 else None

    def _zeros(self, e: Expr, depth: int) -> frozenset[Any]:
        """The symbols that must be at the centre for an expression of either sign to be zero."""
        if len(e.free_symbols) == 1:
            (x,) = e.free_symbols
            slope = e.diff(x)
            if slope.is_number and side(enclose(slope, {})) and self._at_centre(e) == 0:
                return frozenset([x])
        return found.centred if (found := self.sign(e, depth)) else frozenset()

    def _at_centre(self, e: Expr) -> Expr:
        return sympy.expand(e.xreplace(self.centre))

    def _polynomial(self, poly: Any, depth: int) -> Sign | None:
        """A polynomial's sign: from its roots or, in several symbols, its quadratic form about the centre."""
        symbols = poly.gens
        if len(symbols) == 1 and all(c.is_Rational for c in poly.coeffs()):
            return self._by_roots(poly, symbols[0])
        moved = sympy.Poly(poly.as_expr().xreplace({x: x + self.centre[x] for x in symbols}), *symbols)
        form, rest = sympy.zeros(len(symbols) + 1), []
        for powers, coefficient in moved.terms():
            if sum(powers) > 2:
                factors = [(x - self.centre[x]) ** k for x, k in zip(symbols, powers, strict=True)]
                rest.append(_product([self.sign(f, depth) for f in (coefficient, *factors)]))
            else:
                i, j = [*(i for i, k in enumerate(powers) for _ in range(k)), -1, -1][:2]
                form[i, j] += coefficient / 2
                form[j, i] += coefficient / 2
        if form.is_zero_matrix:
            return _sum(rest)
        if not all(entry.is_Rational for entry in form):
            return None
        way = 1 if form.trace() > 0 else -1
        # A symmetric matrix has no negative eigenvalue exactly when these coefficients have no negative one.
        if any(c < 0 for c in (-way * form).charpoly().all_coeffs()):
            return None
        null = form.nullspace()
        centred = frozenset(x for i, x in enumerate([*symbols, NEVER]) if all(v[i] == 0 for v in null))
        return _sum([Sign(way, self.strict if NEVER in centred else centred).by("quadratic-form"), *rest])

    def _by_roots(self, poly: Any, x: Expr) -> Sign | None:
        if poly.is_zero:
            return Sign(0).by("factoring")
        (low, high), zeros = self.region[x], set()
        for root, times in poly.real_roots(multiple=False, radicals=False):
            if times % 2 and low < root < high:
                return None
            if low < root <= high or (root == low and x not in self.unreached):
                zeros.add(root)
        a = low if low.is_finite else (high if high.is_finite else sympy.S.Zero) - 1
        b = high if high.is_finite else a + 1
        value = next(v for k in range(2, poly.degree() + 4) if (v := poly.eval(a + (b - a) / k)))
        centred = frozenset([x] if zeros == {self.centre[x]} else []) if zeros else self.strict
        return Sign(1 if value > 0 else -1, centred).by("roots" if poly.degree() > 1 else "signs")

    def _separated(self, e: Expr, depth: int) -> Sign | None:
        """The sign of a sum of parts that share no symbol, each taken relative to its value at the centre."""
        groups: list[Expr] = []
        for term in (term for term in e.args if term.free_symbols):
            shared = [group for group in groups if group.free_symbols & term.free_symbols]
            groups = [*(group for group in groups if group not in shared), sympy.Add(term, *shared)]
        if len(groups) < 2:
            return None
        parts = [self._at_centre(e), *(group - self._at_centre(group) for group in groups)]
        return _sum([self.sign(part, depth) for part in parts])

    def _monotonic(self, e: Expr, x: Expr, depth: int) -> Sign | None:
        """The sign of a function that is zero at the centre and monotonic on each side of it."""
        if e.has(*KINKS) or not self._holds_centre([x]) or self._at_centre(e) != 0:
            return None
        slope = e.diff(x)
        found = self.sign(sympy.factor(slope / (x - self.centre[x])), depth)
        if not found and self._at_centre(slope) == 0:
            found = self.sign(slope.diff(x), depth)
        return found and found._replace(centred=found.centred & {x}).by("monotonic")

    def _holds_centre(self, symbols: Sequence[Expr]) -> bool:
        ends = [(x, self.centre[x], *self.region[x]) for x in symbols]
        return all(low < c <= high or (c == low and x not in self.unreached) for x, c, low, high in ends)

    def _enclosed(self, e: Expr, symbols: Sequence[Expr], way: int) -> Sign | None:
        """Prove `e` positive by interval bisection and, near a zero at the centre, by strict convexity."""
        if not self._holds_centre(symbols) or self._at_centre(e) != 0:
            return Sign(way, self.strict).by("intervals") if is_positive(e, self.box) else None
        if e.has(*KINKS) or any(self._at_centre(e.diff(x)) != 0 for x in symbols):
            return None
        hessian = sympy.hessian(e, symbols).tolist()
        for radius in (math.inf, *(2.0**-k for k in range(-1, 12))):
            near = {}
            for x in symbols:
                c = float(self.centre[x])
                reach = radius * (abs(c) or 1)
                low, high = iv.mpf(c - reach), iv.mpf(c + reach)
                near[x] = iv.mpf([max(self.box[x].a, low), min(self.box[x].b, high)])
            if is_definite([[enclose(entry, near) for entry in row] for row in hessian]):
                proved = Sign(way, frozenset(symbols)).by("convexity").by("intervals")
                return proved if is_positive(e, self.box, near) else None
        return None


def _sum(parts: Sequence[Sign | None]) -> Sign | None:
    signs = [part for part in parts if part]
    sides = {sign.side for sign in signs} - {0}
    if len(signs) < len(parts) or len(sides) > 1:
        return None
    centred, methods = (frozenset().union(*(sign[k] for sign in signs)) for k in (1, 2))  # type: ignore[arg-type]
    return Sign(sides.pop() if sides else 0, centred, methods)


def _product(parts: Sequence[Sign | None]) -> Sign | None:
    signs = [part for part in parts if part]
    if len(signs) < len(parts):
        return None
    centred = frozenset.intersection(*(sign.centred for sign in signs))
    methods = frozenset().union(*(sign.methods for sign in signs))
    return Sign(math.prod(sign.side for sign in signs), centred, methods)
