"""Interval arithmetic on SymPy expressions, rounded outwards, so that an enclosure is a proof.

For the methods, see Moore, Kearfott and Cloud (2009), Introduction to Interval Analysis, SIAM.
"""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import Any

import sympy
from mpmath import iv

from models_core.workbench.algebra import Expr

Interval = Any
Box = Mapping[Expr, Interval]

ANYTHING = iv.mpf([-math.inf, math.inf])
KINKS = (sympy.Abs, sympy.Min, sympy.Max, sympy.sign, sympy.Heaviside)


def enclose(e: Expr, box: Box) -> Interval:
    """An interval that contains every value that the expression takes in the box."""
    try:
        found = _enclose(e, box)
    except (ValueError, ZeroDivisionError, KeyError):
        return ANYTHING
    return found if isinstance(found, iv.mpf) and found.a <= found.b else ANYTHING


def side(interval: Interval) -> int:
    """1 if the interval is wholly above zero, −1 if it is wholly below, and otherwise 0."""
    return int(interval.a > 0) - int(interval.b < 0)


def hull(low: Expr, high: Expr) -> Interval:
    return iv.mpf([enclose(low, {}).a, enclose(high, {}).b])


def is_definite(matrix: Sequence[Sequence[Interval]]) -> bool:
    """Whether every symmetric matrix within these intervals is positive definite."""
    rows = [list(row) for row in matrix]
    for k, row in enumerate(rows):
        if side(row[k]) <= 0:
            return False
        for i in range(k + 1, len(rows)):
            for j in range(i, len(rows)):
                rows[i][j] -= (row[i] ** 2 if i == j else row[i] * row[j]) / row[k]
    return True


def is_positive(e: Expr, box: Box, spared: Box | None = None, most: int = 4000) -> bool:
    """Whether halving the box shows the expression to be above zero, except within `spared`."""
    symbols = sorted(e.free_symbols, key=str)
    gradient = None if e.has(*KINKS) else [e.diff(x) for x in symbols]
    waiting = [({x: box[x] for x in symbols}, 0)]
    for _ in range(most):
        part, depth = waiting.pop()
        inside = spared is not None and all(part[x] in spared[x] for x in symbols)
        if not inside and side(enclose(e, part)) <= 0:
            middle = {x: _middle(part[x]) for x in symbols}
            there = enclose(e, middle)
            if side(there) < 0 or depth > 40 * len(symbols):
                return False
            # The mean-value form is much the tighter one on a small box.
            slopes = [
                enclose(g, part) * (part[x] - middle[x])
                for g, x in zip(gradient or (), symbols, strict=False)
            ]
            if gradient is None or side(sum(slopes, there)) <= 0:
                x = symbols[depth % len(symbols)]
                halves = ([part[x].a, middle[x].b], [middle[x].a, part[x].b])
                waiting += [(part | {x: iv.mpf(half)}, depth + 1) for half in halves]
        if not waiting:
            return True
    return False


def _middle(interval: Interval) -> Interval:
    low, high = float(interval.a), float(interval.b)
    if math.isinf(low) and math.isinf(high):
        return iv.mpf(0)
    if math.isinf(low) or math.isinf(high):
        return iv.mpf(high - abs(high) - 1 if math.isinf(low) else low + abs(low) + 1)
    return iv.mpf((low + high) / 2)


def _exp(x: Interval) -> Interval:
    """The exponential, with its argument capped, as nested exponentials would otherwise fill the memory."""
    low = 0 if x.a < -1e4 else iv.exp(min(x.a, iv.mpf(1e4))).a
    return iv.mpf([low, math.inf if x.b > 1e4 else iv.exp(max(x.b, iv.mpf(-1e4))).b])


def _sign(x: Interval) -> Interval:
    return iv.mpf(side(x) or [-1, 1])


def _extreme(pick: Callable[..., Any]) -> Callable[..., Interval]:
    return lambda *parts: iv.mpf([pick(x.a for x in parts), pick(x.b for x in parts)])


_RULES: dict[Any, Callable[..., Interval]] = {
    sympy.Add: lambda *parts: reduce(operator.add, parts),
    sympy.Mul: lambda *parts: reduce(operator.mul, parts),
    sympy.Pow: lambda base, exponent: _exp(exponent * iv.log(base)),
    sympy.exp: _exp,
    sympy.log: iv.log,
    sympy.sin: iv.sin,
    sympy.cos: iv.cos,
    sympy.tan: iv.tan,
    sympy.atan: lambda x: iv.mpf([iv.atan2(x.a, 1).a, iv.atan2(x.b, 1).b]),
    sympy.sinh: lambda x: (_exp(x) - _exp(-x)) / 2,
    sympy.cosh: lambda x: (_exp(x) + _exp(-x)) / 2,
    sympy.tanh: lambda x: 1 - 2 / (_exp(2 * x) + 1),
    sympy.Abs: abs,
    sympy.sign: _sign,
    sympy.Heaviside: lambda x, *_: (1 + _sign(x)) / 2,
    sympy.Min: _extreme(min),
    sympy.Max: _extreme(max),
}


def _enclose(e: Expr, box: Box) -> Interval:
    if e.is_Symbol:
        return box[e]
    if e.is_Rational:
        return iv.mpf(e.p) / e.q
    if e.is_Float:
        return iv.mpf(float(e)) * iv.mpf([1 - 1e-15, 1 + 1e-15])
    if e in (sympy.oo, -sympy.oo):
        return iv.mpf(float(e))
    if e in (sympy.pi, sympy.E):
        return iv.mpf(iv.pi if e is sympy.pi else iv.e)
    if e.is_Pow and e.exp.is_Integer:
        return _enclose(e.base, box) ** int(e.exp)
    return _RULES[e.func](*(_enclose(part, box) for part in e.args))
