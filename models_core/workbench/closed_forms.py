"""The Jacobian and the equilibria as formulas, by factoring and elimination, checked numerically."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import sympy

from models_core.dynamics.system import Floats
from models_core.workbench import roots
from models_core.workbench.algebra import Expr, exact, simplest, time_limited
from models_core.workbench.context import Context
from models_core.workbench.findings import ClosedForm, Formulas
from models_core.workbench.intervals import enclose, side
from models_core.workbench.requests import Symbolic

Equations = Sequence[Expr]

SECONDS = 12
_SHORT, _MAX_OTHERS = 18, 20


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


class _Found(NamedTuple):
    forms: list[ClosedForm]
    given: list[str]
    complete: bool
    families: list[dict[Expr, Expr]]


def formulas(context: Context, request: Symbolic) -> Formulas:
    points, errors, continuum = roots.find_equilibria(context)
    tries = []
    for values in substitutions(context):
        if found := time_limited(partial(_closed_forms, context, values), SECONDS):
            tries.append(found)
            if found.complete:
                break
    forms, given, complete, families = max(tries, key=_merit, default=_Found([], [], False, []))
    listed = context.points(orbit.points[0] for form in forms for orbit in form.points)
    others = [
        roots.describe_orbit(context, x[None], error)
        for x, error in zip(points, errors, strict=True)
        if not roots.is_near(context, listed, x, max(3 * error, 1e-6)).any()
        and not any(roots.is_near(context, _evaluate_at(context, family, x), x, 1e-3) for family in families)
    ]
    curves = any(form.status == "continuum" for form in forms)
    if continuum or curves:
        roots.note_continuum(context)
    neat = time_limited(lambda: [[simplest(e) for e in row] for row in context.partials], SECONDS)
    return Formulas(
        jacobian=[[context.algebra.text(e) for e in row] for row in neat or context.partials],
        equilibria=forms,
        given=given,
        complete=complete and not others and (curves or not continuum),
        others=others[:_MAX_OTHERS],
        **context.header(),
    )


def substitutions(context: Context) -> Iterator[dict[str, Expr]]:
    """Parameter values to substitute, from general to special: none, then those that are zero, then all."""
    values = {name: exact(value) for name, value in context.case.parameters.items()}
    zeros = {name: value for name, value in values.items() if value == 0}
    yield {}
    yield from filter(None, [zeros, values if values != zeros else {}])


def solutions(context: Context, values: Mapping[str, Expr]) -> tuple[list[ExactSolution], Solver]:
    read, discrete = partial(context.algebra.read, values=values), int(context.model.is_discrete)
    changes = [read(tree) - discrete * x for tree, x in zip(context.trees, context.symbols, strict=True)]
    divisors = [read(divisor) for divisor in context.divisors(context.trees)]
    solver = Solver(context.symbols, signed=context.model.is_real)
    return list(solver.solve(changes, divisors)), solver


def _merit(found: _Found) -> tuple[bool, int]:
    return found.complete, sum(form.status == "verified" for form in found.forms)


def _closed_forms(context: Context, values: Mapping[str, Expr]) -> _Found:
    found, solver = solutions(context, values)
    numbers = {context.algebra.symbols[name]: exact(value) for name, value in context.case.parameters.items()}
    box = {symbol: enclose(value, {}) for symbol, value in numbers.items()}
    regular = all(side(enclose(e, box)) for e in solver.assumed)
    floats = {symbol: sympy.Float(value, 30) for symbol, value in numbers.items()}
    unreal = all(abs(z.imag) > 1e-9 * abs(z) for z in (complex(e.xreplace(floats)) for e in solver.dropped))
    # A curve that lies in a larger set of equilibria adds nothing to it.
    curves = [s for s in found if not s.left and len(s.values) < len(context.states)]
    found = [s for s in found if s not in curves or not any(_holds(other, s) for other in curves)]
    forms = list({str(form): form for form in (_form(context, s, floats) for s in found)}.values())
    forms.sort(key=lambda form: (not form.points, [tuple(o.points[0].values()) for o in form.points]))
    solved = all(form.status != "unsolved" for form in forms)
    families = [s.written_out() for s in curves]
    return _Found(forms, list(values), solver.certain and regular and unreal and solved, families)


def _holds(larger: ExactSolution, smaller: ExactSolution) -> bool:
    return larger.written_out().items() < smaller.written_out().items()


def _form(context: Context, solution: ExactSolution, floats: Mapping[Expr, Expr]) -> ClosedForm:
    algebra, whole = context.algebra, solution.written_out()
    free = [x for x in context.symbols if x not in whole]
    shown = {}
    for x, value in solution.values.items():
        # A formula is written out in the parameters only if that keeps it short.
        short = simplest(whole[x])
        shown[x] = short if sympy.count_ops(short) <= max(_SHORT, sympy.count_ops(value)) else simplest(value)
    plain = {x: shown[x] for x in context.symbols if x in shown and not shown[x].has(*shown)}
    shown = plain | shown
    form = partial(
        ClosedForm,
        state={algebra.names[x]: algebra.text(value) for x, value in shown.items()},
        free=[algebra.names[x] for x in free],
        roots_of=[algebra.text(sympy.collect(sympy.expand(e), free, simplest)) for e in solution.left],
    )
    trials = roots.scattered_starts(context, 64 if free else 0)
    if solution.left:
        poly = solution.left[0].xreplace(floats).as_poly(free[0])
        if len(free) > 1 or len(solution.left) > 1 or not poly or poly.is_zero:
            return form(status="unsolved", points=[])
        found = [complex(z) for z in sympy.Poly(poly, domain="RR").nroots(n=30, maxsteps=500)]
        levels = sorted(z.real for z in found if abs(z.imag) <= 1e-7 * abs(z))
        trials = context.points({algebra.names[free[0]]: level} for level in levels)
    x = _evaluate_at(context, shown, trials)
    change, size = context.rates(x) - context.model.is_discrete * x, np.maximum(np.abs(x), context.scale)
    usual = np.einsum("kij,kj->ki", np.abs(np.nan_to_num(context.jacobian(x), posinf=0, neginf=0)), size)
    x = x[(np.abs(change) <= 1e-8 * usual + 1e-13 * size).all(axis=1) & np.isfinite(x).all(axis=1)]
    if free and not solution.left:
        return form(status="continuum" if len(x) else "unsolved", points=[])
    points = [roots.describe_orbit(context, at[None]) for at in x if (context.clip(at) == at).all()]
    return form(status="verified" if points else "negative" if len(x) else "absent", points=points)


def _evaluate_at(context: Context, values: Mapping[Expr, Expr], points: Floats) -> Floats:
    """The points, with these states set in turn by the same formulas that are shown."""
    x = points.copy()
    for symbol, value in values.items():
        x[..., context.symbols.index(symbol)] = context.values([context.algebra.tree(value)], x)[..., 0]
    # Rounding must not make a zero negative.
    return np.where(np.abs(x) < 1e-13 * context.scale, 0.0, x)
