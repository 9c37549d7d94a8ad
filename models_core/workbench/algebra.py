"""Converts between formula trees and SymPy, which sees only symbols that we named."""

import ctypes
import logging
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from typing import Any, TypeVar

import sympy
from sympy.codegen.cfunctions import expm1
from sympy.core.random import seed

from models_core.definition.expression import PI, Name, Node, Number, Operation
from models_core.definition.tokens import FUNCTIONS
from models_core.dynamics.symbolic import to_sympy

log = logging.getLogger(__name__)

Expr = Any
Answer = TypeVar("Answer")

_BINDING = {"+": 1, "-": 1, "neg": 1, "*": 2, "/": 2, "^": 3}
_FUNCTIONS = {name: name for name in FUNCTIONS} | {"log": "ln", "Abs": "abs", "Min": "min", "Max": "max"}
_ONE = Number("1")
# Exact arithmetic with an exponent such as 0.123456789 would never end.
_LONGEST_EXPONENT = 200


class Algebra:
    """SymPy symbols for some names. Declaring some `positive` lets SymPy simplify more."""

    def __init__(self, names: Iterable[str], positive: Iterable[str] = ()) -> None:
        above = set(positive)
        self.symbols = {
            name: sympy.Symbol(f"v{i:03}", real=True, positive=name in above or None)
            for i, name in enumerate(names)
        }
        self.names = {symbol: name for name, symbol in self.symbols.items()}

    def read(self, node: Node, values: Mapping[str, Expr] | None = None) -> Expr:
        """A tree as a SymPy expression, with exact `values` for some names. Long exponents become floats."""
        if not isinstance(node, Operation):
            return sympy.pi if node == PI else to_sympy(node, self.symbols | dict(values or {}))
        parts = {str(i): self.read(part, values) for i, part in enumerate(node.operands)}
        if node.operator == "^" and (exponent := parts["1"]).is_Rational:
            short = max(abs(exponent.p), exponent.q) <= _LONGEST_EXPONENT
            return parts["0"] ** (exponent if short else sympy.Float(exponent, 17))
        if node.operator == "abs" and not parts["0"].is_extended_real:
            # SymPy would differentiate it as if it could be complex.
            return sympy.Max(parts["0"], -parts["0"])
        whole = to_sympy(Operation(node.operator, tuple(map(Name, parts))), parts)
        return whole.replace(expm1, lambda inner: sympy.exp(inner) - 1)

    def text(self, expression: Expr) -> str:
        return write(self.tree(expression))

    def tree(self, e: Expr) -> Node:
        """An expression as a tree. Raises `NotImplementedError` if the grammar cannot express it."""
        if e.is_Symbol:
            return Name(self.names[e])
        if e.is_Add:
            terms = sorted(e.as_ordered_terms(), key=_is_negated)
            tree = self.tree(terms[0])
            for term in terms[1:]:
                sign, size = ("-", -term) if _is_negated(term) else ("+", term)
                tree = Operation(sign, (tree, self.tree(size)))
            return tree
        if _is_negated(e):
            return Operation("neg", (self.tree(-e),))
        if e.is_Float or e.is_Integer:
            return Number(str(e) if e.is_Integer else repr(float(e)))
        if e.is_Rational or e.is_Mul or (e.is_Pow and _is_negated(e.exp)):
            return self._quotient(e)
        if e.is_Pow:
            base = self.tree(e.base)
            root = e.exp == sympy.S.Half
            return Operation("sqrt", (base,)) if root else Operation("^", (base, self.tree(e.exp)))
        return self._function(e)

    def _quotient(self, e: Expr) -> Node:
        number, rest = e.as_coeff_Mul(rational=True)
        decimal = number.q > 9 and sympy.Rational(repr(float(number))) == number
        top, bottom = ([sympy.Float(number, 17)], []) if decimal else ([number.p], [number.q])
        for factor in rest.as_ordered_factors():
            if factor.is_Pow and _is_negated(factor.exp):
                bottom.append(factor.base**-factor.exp)
            else:
                top.append(factor)
        above, below = ([self.tree(sympy.S(f)) for f in side if f != 1] for side in (top, bottom))
        tree = _fold("*", above or [_ONE])
        return Operation("/", (tree, _fold("*", below))) if below else tree

    def _function(self, e: Expr) -> Node:
        if e is sympy.E:
            return Operation("exp", (_ONE,))
        if e is sympy.pi:
            taken = "pi" in self.symbols
            return _fold("*", [Number("4"), Operation("atan", (_ONE,))]) if taken else Name("pi")
        if e.func in (sympy.sign, sympy.Heaviside):
            inner = self.tree(e.args[0])
            top = inner if e.func == sympy.sign else Operation("max", (inner, Number("0")))
            return Operation("/", (top, Operation("abs", (inner,))))
        if not (name := _FUNCTIONS.get(e.func.__name__)):
            raise NotImplementedError(e.func.__name__)
        parts = [self.tree(part) for part in e.args]
        return _fold(name, parts) if parts[1:] else Operation(name, (parts[0],))


def exact(value: float) -> Expr:
    """A float as the decimal fraction that was typed, rather than its binary approximation."""
    return sympy.Rational(repr(float(value)))


def write(node: Node) -> str:
    """A tree as text that parses back to the same formula."""
    if not isinstance(node, Operation):
        return node.name if isinstance(node, Name) else "pi" if node == PI else node.digits
    if (binding := _BINDING.get(node.operator)) is None:
        return f"{node.operator}({', '.join(map(write, node.operands))})"
    if node.operator == "neg":
        return f"-{_bound(node.operands[0], 2)}"
    left, right = node.operands
    sign = f" {node.operator} " if binding == 1 else node.operator
    return _bound(left, binding + (node.operator == "^")) + sign + _bound(right, binding + 1)


def simplest(expression: Expr) -> Expr:
    """The shortest of a few equal forms."""
    if sympy.count_ops(expression) > 120:
        return expression
    expanded = sympy.expand(expression, power_exp=False)
    return min([sympy.powsimp(sympy.factor(expanded)), expanded, expression], key=sympy.count_ops)


class _OutOfTime(BaseException):
    """Interrupts SymPy. It is not an `Exception`, which SymPy would catch in places."""


def time_limited(work: Callable[[], Answer], seconds: float) -> Answer | None:
    """The result of `work`, or None if it fails or exceeds `seconds` of processor time. Do not nest calls.

    A watching thread interrupts it, because SymPy has no time limit and signals reach only the main thread.
    """
    worker, done, lock = ctypes.c_ulong(threading.get_ident()), threading.Event(), threading.Lock()
    deadline = time.process_time() + seconds
    # Factoring draws random numbers, and its time depends much on them.
    seed(1)

    def watch() -> None:
        while not done.wait(0.05):
            with lock:
                if time.process_time() > deadline and not done.is_set():
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(worker, ctypes.py_object(_OutOfTime))

    try:
        try:
            threading.Thread(target=watch, daemon=True).start()
            return work()
        finally:
            with lock:
                done.set()
    except (_OutOfTime, Exception):
        done.set()
        log.debug("SymPy gave no answer", exc_info=True)
        return None


def _is_negated(expression: Expr) -> bool:
    return bool(expression.as_coeff_Mul()[0].is_negative)


def _fold(operator: str, parts: list[Node]) -> Node:
    return reduce(lambda left, right: Operation(operator, (left, right)), parts)


def _bound(node: Node, least: int) -> str:
    loose = isinstance(node, Operation) and _BINDING.get(node.operator, 9) < least
    return f"({write(node)})" if loose else write(node)
