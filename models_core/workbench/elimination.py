"""Solves equations by factoring and elimination, case by case, tracking whether a solution may be missed."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import sympy

from models_core.workbench.algebra import Expr

Equations = Sequence[Expr]


class ExactSolution(NamedTuple):
    """A solution. Each of the `values` may use earlier ones, and unknowns that must make `left` zero."""

    values: dict[Expr, Expr]
    left: list[Expr]

    def written_out(self) -> dict[Expr, Expr]:
        done: dict[Expr, Expr] = {}
        for x, value in self.values.items():
            done[x] = value.xreplace(done)
        return done


class Solver:
    """An equation solver that finds every real solution, provided that nothing in `assumed` is zero.

    Some of its answers may be spurious, such as the wrong side of an absolute value. `dropped` are the values
    left out for being complex. With `signed` unknowns, a fractional power can make `certain` false.
    """

    def __init__(self, unknowns: Sequence[Expr], *, signed: bool) -> None:
        self.unknowns, self.signed, self.certain = list(unknowns), signed, True
        self.assumed: set[Expr] = set()
        self.dropped: set[Expr] = set()

    def solve(self, equations: Equations, nonzero: Equations) -> Iterator[ExactSolution]:
        nonzero = [sympy.expand(sympy.numer(sympy.together(e))) for e in nonzero]
        if 0 in nonzero or any(e.has(sympy.nan, sympy.zoo) for e in (*equations, *nonzero)):
            return
        choices = [found for e in equations if (found := self._factors(e)) is not None]
        choices.sort(key=lambda factors: (len(factors) != 0, -len(factors)))
        if not choices:
            yield ExactSolution({}, [])
        elif len(choices[0]) == 1:
            yield from self._irreducible(sorted({c[0] for c in choices}, key=_simplicity), nonzero)
        else:
            rest = [sympy.Mul(*factors) for factors in choices[1:]]
            for k, factor in enumerate(choices[0]):
                yield from self.solve([factor, *rest], [*nonzero, *choices[0][:k]])

    def _factors(self, e: Expr) -> list[Expr] | None:
        """The factors of an equation that can be zero, or None if the equation always holds."""
        if (top := sympy.factor(sympy.numer(sympy.together(e)))) == 0:
            return None
        found = []
        for factor in sympy.Mul.make_args(top):
            base, exponent = factor.as_base_exp()
            if not factor.has(*self.unknowns):
                self.assumed.add(factor)
            elif base is not sympy.E and not exponent.is_negative:
                found.append(base if exponent.is_positive else factor)
        return sorted(found, key=_simplicity)

    def _irreducible(self, equations: list[Expr], nonzero: Equations) -> Iterator[ExactSolution]:
        pairs = [(e, x, e.as_poly(x)) for e in equations for x in self.unknowns if e.has(x)]
        linear = [(e, x, *poly.all_coeffs()) for e, x, poly in pairs if poly and poly.degree() == 1]
        if linear:
            # The less that a substitution touches, the shorter the formulas stay.
            spread = {x: sum(e.has(x) for e in equations) for x in self.unknowns}
            e, x, a, b = min(
                linear, key=lambda c: (spread[c[1]] > 1, c[2].has(*self.unknowns), _simplicity(c[0]))
            )
            rest = [other for other in equations if other != e]
            yield from self._set(x, -b / a, rest, [*nonzero, a])
            yield from self.solve([a, b, *rest], nonzero)
            return
        for e in equations:
            if cases := self._unwrapped(e):
                for case in cases:
                    yield from self.solve([case, *(other for other in equations if other != e)], nonzero)
                return
        for x in self.unknowns:
            polys = sorted((p for _, y, p in pairs if y == x and p), key=lambda p: p.degree())
            if len(polys) > 1:
                small, large = polys[:2]
                rest = [e for e in equations if e.as_poly(x) not in (small, large)]
                remainder, lead = sympy.prem(large.as_expr(), small.as_expr(), x), small.LC()
                shorter = sympy.expand(small.as_expr() - lead * x ** small.degree())
                yield from self.solve([small.as_expr(), remainder, *rest], [*nonzero, lead])
                yield from self.solve([lead, shorter, large.as_expr(), *rest], nonzero)
                return
        for e, x, poly in pairs:
            if poly and not e.has(*(y for y in self.unknowns if y != x)):
                found = sympy.roots(poly, cubics=False, quartics=False)
                if sum(found.values()) == poly.degree():
                    self.assumed.add(poly.LC())
                    self.dropped |= {root for root in found if root.has(sympy.I)}
                    for root in (root for root in found if not root.has(sympy.I)):
                        yield from self._set(x, root, [other for other in equations if other != e], nonzero)
                    return
        yield ExactSolution({}, equations)

    def _set(self, x: Expr, value: Expr, equations: Equations, nonzero: Equations) -> Iterator[ExactSolution]:
        equations, nonzero = ([e.xreplace({x: value}) for e in part] for part in (equations, nonzero))
        for values, left in self.solve(equations, nonzero):
            yield ExactSolution(values | {x: value}, left)

    def _unwrapped(self, e: Expr) -> list[Expr]:
        """Simpler equations of which one must hold: each side of a kink, or a function inverted."""
        for kink in sorted(e.atoms(sympy.Abs, sympy.Min, sympy.Max), key=_simplicity):
            if kink.has(*self.unknowns):
                sides = (kink.args[0], -kink.args[0]) if kink.func == sympy.Abs else kink.args
                return [e.xreplace({kink: one}) for one in sides]
        terms = [sympy.powsimp(term) for term in sympy.Add.make_args(sympy.expand(e, log=False))]
        constant = sympy.Add(*(term for term in terms if not term.has(*self.unknowns)))
        parts = [t.as_independent(*self.unknowns, as_Add=False) for t in terms if t.has(*self.unknowns)]
        if len(parts) == 2 and constant == 0:
            parts, constant = [(parts[0][0], sympy.powsimp(parts[0][1] / parts[1][1]))], parts[1][0]
        if len({inner for _, inner in parts}) != 1:
            return []
        size, inner = sympy.Add(*(size for size, _ in parts)), parts[0][1]
        value = -constant / size
        if inner.func == sympy.exp:
            undone = (
                sympy.S.One if value.is_nonpositive else inner.args[0] - sympy.expand_log(sympy.log(value))
            )
        elif inner.func == sympy.log:
            undone = inner.args[0] - sympy.exp(value)
        elif inner.is_Pow and not inner.exp.is_Integer and not inner.exp.has(*self.unknowns):
            self.certain &= not self.signed or bool(inner.exp.is_Rational)
            self.assumed.add(inner.exp)
            undone = sympy.S.One if value.is_negative else inner.base - value ** (1 / inner.exp)
        else:
            return []
        self.assumed.add(size)
        return [undone]


def _simplicity(e: Expr) -> tuple[int, str]:
    return sympy.count_ops(e), str(e)
