"""Checks that a formula is defined and small enough for SymPy, quickly, by trying it in floating point."""

import math
import zlib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from models_core.definition.expression import OPERATIONS, PI, Name, Node, Number, Operation, parse, substitute
from models_core.definition.record import Floats
from models_core.definition.tokens import FormulaError, not_declared
from models_core.language import Text, say

MAX_EXPONENT = 100
MAX_HEIGHT = 64
MAX_SIZE = 1000
MAX_PRODUCTS = 512
MAX_DIGITS = 300

_SCALES = np.repeat(10.0 ** np.arange(-9, 12), 2)


def read_formula(text: str, known: Collection[str], *, condition: bool = False) -> Node:
    """The checked tree of a formula that may use the `known` names. Raises `FormulaError`."""
    Scope(dict.fromkeys(known), signed=known).check(text, condition=condition)
    return substitute(parse(text, condition=condition), {} if "pi" in known else {"pi": PI})


class _Summary(NamedTuple):
    """The values and the complexity of a part of a formula, with its terms written out.

    `values` are taken at the trial points. `products` counts its summands once it is multiplied out, `power`
    is its highest exponent, and `digits` bounds the logarithm of its coefficients.
    """

    values: Floats
    names: frozenset[str] = frozenset()
    size: int = 1
    height: int = 1
    products: int = 1
    power: float = 1
    digits: float = 0

    @property
    def constant(self) -> float | None:
        """Its value if that is the same at all trial points, as when names cancel; otherwise None."""
        first = self.values[0]
        return float(first) if np.all(np.abs(self.values - first) <= 1e-3 * abs(first)) else None


@dataclass
class Scope:
    """The names that formulas may use, each with its usual value if it has one."""

    values: Mapping[str, float | None]
    signed: Collection[str] = ()
    terms: Mapping[str, str] = field(default_factory=dict)
    _measured: dict[str, _Summary | None] = field(default_factory=dict)

    def check(self, text: str, *, condition: bool = False) -> frozenset[str]:
        """Check a formula, and return the names that it uses through its terms too. Raises `FormulaError`."""
        with np.errstate(all="ignore"):
            return self._measure(parse(text, condition=condition), 1).names

    def _measure(self, node: Node, depth: int) -> _Summary:
        if depth > MAX_HEIGHT:
            raise FormulaError(_too_deep(), node.position)
        if isinstance(node, Number):
            value = float(node.digits)
            return _Summary(np.full(2 * len(_SCALES), value), digits=abs(math.log10(value or 1)))
        if isinstance(node, Name):
            return self._named(node, depth)
        parts = [self._measure(part, depth + 1) for part in node.operands]
        whole = _combined(node, parts)
        if reason := _exceeded_limit(whole) or self._undefined(node, parts, whole):
            raise FormulaError(reason, node.position, len(node.operator) if node.operator != "neg" else 1)
        return whole

    def _named(self, node: Name, depth: int) -> _Summary:
        name = node.name
        if name in self.values:
            return _Summary(_trial_values(name, self.values[name], name in self.signed), frozenset([name]))
        if name not in self.terms:
            if name == "pi":
                return self._measure(PI, depth)
            raise FormulaError(not_declared(name, [*self.values, *self.terms]), node.position, len(name))
        if name not in self._measured:
            self._measured[name] = None
            try:
                self._measured[name] = self._measure(parse(self.terms[name]), depth + 1)
            except FormulaError as error:
                del self._measured[name]
                raise FormulaError(error.reason, node.position, len(name)) from None
        if (measure := self._measured[name]) is None:
            raise FormulaError(say("“{name}” is defined by itself.", name=name), node.position, len(name))
        return measure

    def _undefined(self, node: Operation, parts: list[_Summary], whole: _Summary) -> Text | None:
        """Why an operation has no value at any trial point. It may be defined only near its names' usual
        values, so it is refused only if all of those are known."""
        if np.isfinite(whole.values).any():
            return None
        if node.operator == "/" and parts[1].constant == 0:
            return say("This divides by zero.")
        if all(self.values[name] is not None for name in whole.names):
            if node.operator in ("ln", "log", "sqrt") or np.isnan(whole.values).all():
                return say(
                    "This has no real value. Roots, logarithms and fractional powers need a positive number."
                )
            return say("This gives a number too large to compute with.")
        return None


def _combined(node: Operation, parts: list[_Summary]) -> _Summary:
    first, last = parts[0], parts[-1]
    products, power, digits = 1, max(first.power, last.power), max(first.digits, last.digits)
    values = np.asarray(OPERATIONS[node.operator](*(part.values for part in parts)), dtype=float)
    match node.operator:
        case "+" | "-" | "neg":
            products = sum(part.products for part in parts)
        case "*" | "/":
            products = first.products * (last.products if node.operator == "*" else 1)
            digits = first.digits + last.digits
        case "^" if (exponent := last.constant) is not None:
            power, digits = first.power * max(abs(exponent), 1), first.digits * abs(exponent)
    names = first.names | last.names
    if not names and power <= MAX_EXPONENT and np.isfinite(values[0]):
        # SymPy reduces a part without names to a single number.
        products, power, digits = 1, 1, abs(math.log10(abs(values[0]) or 1))
    size, height = 1 + sum(part.size for part in parts), 1 + max(first.height, last.height)
    return _Summary(values, names, size, height, products, power, digits)


def _exceeded_limit(measure: _Summary) -> Text | None:
    if measure.power > MAX_EXPONENT:
        return say("An exponent may be at most {limit}, counting powers of powers.", limit=MAX_EXPONENT)
    if measure.digits > MAX_DIGITS:
        return say("The numbers here multiply to one too large or too small to compute with.")
    if measure.height > MAX_HEIGHT:
        return _too_deep()
    if measure.size > MAX_SIZE:
        return say("With its terms written out, the formula is too long. Simplify it.")
    if measure.products > MAX_PRODUCTS:
        return say("Multiplied out, this has more than {limit} summands. Simplify it.", limit=MAX_PRODUCTS)
    return None


def _too_deep() -> Text:
    return say("More than {limit} operations are chained here. Group them in brackets.", limit=MAX_HEIGHT)


@lru_cache(maxsize=1024)
def _trial_values(name: str, usual: float | None, signed: bool) -> Floats:
    """A name's trial values: its usual one, then at scales common to all names, then at mixed scales."""
    random = np.random.default_rng(zlib.crc32(name.encode()))
    points = np.r_[_SCALES, random.permutation(_SCALES)] * random.uniform(0.3, 3, 2 * len(_SCALES))
    if signed:
        points[1::2] *= random.choice([-1, 1], len(_SCALES))
    points[0] = points[0] if usual is None else usual
    return points
