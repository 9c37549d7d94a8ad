"""Generates the Python source of a model's kernels with SymPy. No name that a user chose reaches it.

A kernel is a compiled function `kernel(state, p, out)`. For n states x, with u = ln x, they compute:

    rates         x -> the n rates, then their Jacobian by rows
    growth        u -> the n per-capita rates
    log_jacobian  u -> those rates, the summed magnitudes of each one's terms, then d(growth)/du by rows
    vector_rates  x -> the rates of VECTOR_WIDTH scenarios; `p` holds the values, then their reciprocals
    step          u -> the next u, then its Jacobian by rows (discrete time only)

In discrete time, a state's rate is its next value minus its present one. In the real domain, u =
asinh(x/unit), and `growth` is the rate of change of u.
"""

import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import sympy
from sympy.codegen.cfunctions import expm1
from sympy.printing.pycode import PythonCodePrinter

from models_core.definition.expression import Name, Node, Number
from models_core.definition.model import Model
from models_core.dynamics.compiled.records import VECTOR_WIDTH

# The floor on ln x when x itself is needed. Powers of x are formed from the logarithm and ignore it.
_FLOOR = -230.0

Expr = Any


def _subtract(left: Expr, right: Expr) -> Expr:
    """Subtract, using expm1 for 1 - exp(z), which would otherwise lose all its digits at low density."""
    if left == 1 and right.func == sympy.exp:
        return -expm1(right.args[0])
    if right == 1 and left.func == sympy.exp:
        return expm1(left.args[0])
    return left - right


def _power(base: Expr, exponent: Expr) -> Expr:
    """Raise to a power, in floating point where exact arithmetic would never finish, as for 9^9^9."""
    if base.is_number and exponent.is_number:
        return sympy.Float(float(base) ** float(exponent), 17)
    return base ** (sympy.Float(exponent, 17) if exponent.is_Rational and exponent.q > 100 else exponent)


_SYMPY: dict[str, Callable[..., Expr]] = {
    "+": operator.add,
    "-": _subtract,
    "*": operator.mul,
    "/": operator.truediv,
    "^": _power,
    "neg": operator.neg,
    "exp": sympy.exp,
    "ln": sympy.log,
    "log": sympy.log,
    "sqrt": sympy.sqrt,
    "abs": sympy.Abs,
    **{name: getattr(sympy, name) for name in ("sin", "cos", "tan", "atan", "sinh", "cosh", "tanh")},
    "min": sympy.Min,
    "max": sympy.Max,
}


def to_sympy(node: Node, symbols: Mapping[str, Expr], functions: Mapping[str, Any] = _SYMPY) -> Expr:
    if isinstance(node, Number):
        return sympy.Rational(node.digits)
    if isinstance(node, Name):
        return symbols[node.name]
    return functions[node.operator](*(to_sympy(part, symbols, functions) for part in node.operands))


def _absolute(value: Expr) -> Expr:
    """The absolute value as a maximum, because SymPy differentiates Abs as if it could be complex."""
    return sympy.Max(value, -value)


def kernel_source(model: Model, parameters: Sequence[str], unit: float | None) -> str:
    """The source of a module that defines the model's kernels. `unit` is None outside the real domain."""

    def symbols(letter: str, names: Sequence[str]) -> list[Expr]:
        kinds = ({"real": True} if model.is_signed(name) else {"positive": True} for name in names)
        return [sympy.Symbol(f"{letter}{i}", **kind) for i, kind in enumerate(kinds)]

    x, p = symbols("x", list(model.states)), symbols("p", parameters)
    u = [sympy.Symbol(f"u{i}", real=True) for i in range(len(x))]
    named = dict(zip([*model.states, *parameters], x + p, strict=True))
    written = [
        to_sympy(model.tree(state.rate), named, _SYMPY | {"abs": _absolute}).replace(sympy.Abs, _absolute)
        for state in model.states.values()
    ]
    rates = [value - own for value, own in zip(written, x, strict=True)] if model.is_discrete else written
    terms = [list(sympy.Add.make_args(rate)) if unit else _terms(rate) for rate in rates]
    jacobian = [sum(sympy.powsimp(term.diff(by)) for term in row) for row in terms for by in x]

    def derivatives(of: Sequence[Expr]) -> list[Expr]:
        dx_du = [unit * sympy.cosh(own) for own in u] if unit else x
        return [g.diff(u[j]) + dx_du[j] * g.diff(x[j]) for g in of for j in range(len(x))]

    per_capita = [
        [term / (unit * sympy.cosh(u[i])) if unit else _per_capita(term, i, x, u) for term in row]
        for i, row in enumerate(terms)
    ]
    growth = [sympy.Add(*row) for row in per_capita]
    sizes = [sympy.Add(*(sympy.Abs(term, evaluate=False) for term in row)) for row in per_capita]
    given = [f"p{i} = p[{i}]" for i in range(len(p))]
    plain = given + [f"x{i} = state[{i}]" for i in range(len(x))]
    logs = given + [f"u{i} = state[{i}]" for i in range(len(x))]
    state = f"{unit!r} * math.sinh(u{{0}})" if unit else f"math.exp(max(u{{0}}, {_FLOOR}))"
    logs += [f"x{i} = {state.format(i)}" for i in range(len(x))]
    functions = {
        "rates": plain + _assignments(rates + jacobian),
        "growth": logs + _assignments(growth),
        "log_jacobian": logs + _assignments(growth + sizes + derivatives(growth)),
        "vector_rates": _vectorised(rates, len(x), p),
    }
    if model.is_discrete:
        after = [
            Arsinh(value / unit) if unit else _next_log(value, i, x, u) for i, value in enumerate(written)
        ]
        functions["step"] = logs + _assignments(after + derivatives(after))
    return "import math\n" + "".join(
        f"\n\ndef {name}(state, p, out):\n" + "".join(f"    {line}\n" for line in lines)
        for name, lines in functions.items()
    )


def _next_log(value: Expr, own: int, x: Sequence[Expr], u: Sequence[Expr]) -> Expr:
    """The logarithm of a state's next value in discrete time."""
    ratio = sympy.Add(*(_per_capita(term, own, x, u) for term in _terms(value)))
    # Taking the logarithm inside keeps a Ricker map's deepest falls from underflowing.
    inside = [factor.args[0] for factor in sympy.Mul.make_args(ratio) if factor.func == sympy.exp]
    rest = [factor for factor in sympy.Mul.make_args(ratio) if factor.func != sympy.exp]
    return u[own] + sympy.Add(*inside) + Logarithm(sympy.Mul(*rest))


def _terms(expression: Expr) -> list[Expr]:
    """The sum multiplied out, leaving alone what is inside denominators and functions."""
    if expression.is_Add:
        return [term for part in expression.args for term in _terms(part)]
    if expression.is_Mul:
        products = [sympy.S.One]
        for factor in expression.args:
            products = [done * term for done in products for term in _terms(factor)]
        return products
    if expression.is_Pow:
        return [sympy.expand_power_base(expression, deep=False)]
    return [expression]


def _per_capita(term: Expr, own: int, x: Sequence[Expr], u: Sequence[Expr]) -> Expr:
    """A term divided by its own state, in a form that stays accurate when populations underflow."""
    powers, rest = [sympy.S.Zero] * len(x), sympy.S.One
    for factor in sympy.Mul.make_args(term):
        base, exponent = factor.as_base_exp()
        if base in x and not exponent.has(*x):
            powers[x.index(base)] += exponent
        else:
            rest *= factor
    if powers[own] == 0 and _vanishes(rest, x[own]):
        rest /= x[own]
    else:
        powers[own] -= 1
    rest = sympy.expand_log(rest).subs({sympy.log(s): log for s, log in zip(x, u, strict=True)})
    if all(power.is_Integer and power >= 0 for power in powers):
        return rest * sympy.Mul(*(s**power for s, power in zip(x, powers, strict=True)))
    # A symbolic power may be zero, and zero times an absent state's logarithm would be NaN.
    bounded = [sympy.Max(log, -1e300, evaluate=False) if power.free_symbols else log
               for log, power in zip(u, powers, strict=True)]  # fmt: skip
    return rest * sympy.exp(sum(power * log for power, log in zip(powers, bounded, strict=True)))


def _vanishes(expression: Expr, state: Expr) -> bool:
    try:
        return bool(expression.subs(state, 0) == 0)
    except ValueError:
        # SymPy will not compare the infinity in max(1, ln 0).
        return False


def _vectorised(rates: Sequence[Expr], count: int, p: Sequence[Expr]) -> list[str]:
    """The body of `vector_rates`: a branch-free loop with constant strides, which LLVM vectorises."""
    reciprocals = {1 / value: sympy.Symbol(f"p{len(p) + i}") for i, value in enumerate(p)}
    body = [f"x{i} = state[{i * VECTOR_WIDTH} + slot]" for i in range(count)]
    body += [f"p{i} = p[{i * VECTOR_WIDTH} + slot]" for i in range(2 * len(p))]
    body += _assignments([rate.xreplace(reciprocals) for rate in rates], "out[{} + slot]", VECTOR_WIDTH)
    return [f"for slot in range({VECTOR_WIDTH}):", *(f"    {line}" for line in body)]


class Logarithm(sympy.Function):
    """A logarithm that treats a negative argument as zero, and so gives minus infinity."""

    def fdiff(self, argindex: int = 1) -> Expr:
        return 1 / self.args[0]


class Arsinh(sympy.Function):
    """The inverse hyperbolic sine. SymPy's own would be rewritten as a logarithm for a constant."""

    def fdiff(self, argindex: int = 1) -> Expr:
        return 1 / sympy.sqrt(1 + self.args[0] ** 2)


def _assignments(expressions: Sequence[Expr], target: str = "out[{}]", stride: int = 1) -> list[str]:
    """Lines of Python that store the expressions in `target`, computing common subexpressions once."""
    shared, results = sympy.cse(list(map(sympy.S, expressions)), sympy.numbered_symbols("s"))
    code = _Printer().doprint
    lines = [f"{name} = {code(value)}" for name, value in shared]
    return lines + [f"{target.format(i * stride)} = {code(v)}" for i, v in enumerate(results)]


class _Printer(PythonCodePrinter):
    def _print_Integer(self, number: Expr) -> str:
        return repr(float(number))

    _print_Rational = _print_Half = _print_Float = _print_Zero = _print_Integer

    def _print_Pow(self, power: Expr, rational: bool = False) -> str:
        base = f"({self._print(power.base)})"
        if power.exp.is_Integer and abs(power.exp) <= 6:
            product = "*".join([base] * abs(int(power.exp)))
            return f"({product})" if power.exp > 0 else f"(1.0/({product}))"
        return f"math.pow({base}, {self._print(power.exp)})"

    def _print_ComplexInfinity(self, value: Expr) -> str:
        return "math.nan"

    _print_ImaginaryUnit = _print_NaN = _print_ComplexInfinity

    def _print_Logarithm(self, log: Expr) -> str:
        value = self._print(log.args[0])
        return f"math.log(0.0 if {value} < 0.0 else {value})"

    def _print_Arsinh(self, function: Expr) -> str:
        return f"math.asinh({self._print(function.args[0])})"

    def _print_Heaviside(self, step: Expr) -> str:
        return f"(1.0 if {self._print(step.args[0])} > 0.0 else 0.0)"
