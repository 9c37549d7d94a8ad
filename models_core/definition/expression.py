"""Formulas as trees. Text is parsed by this grammar and never executed.

    formula    = comparison {"and" comparison}
    comparison = sum [("<" | "<=" | ">" | ">=") sum]
    sum        = product {("+" | "-") product}
    product    = signed {("*" | "/") signed}
    signed     = ("-" | "+") signed | power
    power      = atom [("^" | "**") signed]
    atom       = number | name | function "(" sum {"," sum} ")" | "(" sum ")"

Python's own parser would not do: `lambda` is a fair name for a rate, and `^` means power.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from models_core.definition.tokens import (
    COMPARISONS,
    FUNCTIONS,
    FormulaError,
    Token,
    misplaced,
    not_a_function,
    tokens,
)
from models_core.language import Text, say

MAX_LENGTH = 2000
MAX_TOKENS = 400
MAX_DEPTH = 30
MAX_FIGURES = 40


@dataclass(frozen=True)
class _Positioned:
    position: int = field(default=1, compare=False, repr=False, kw_only=True)


@dataclass(frozen=True)
class Number(_Positioned):
    digits: str


@dataclass(frozen=True)
class Name(_Positioned):
    name: str


@dataclass(frozen=True)
class Operation(_Positioned):
    """An operation in a formula: + - * / ^, `neg`, `and`, a comparison, or a function by its name."""

    operator: str
    operands: tuple["Node", ...]


Node = Number | Name | Operation
# The value of the name `pi`, unless a model declares that name itself.
PI = Number(repr(math.pi))


@lru_cache(maxsize=1024)
def parse(text: str, *, condition: bool = False) -> Node:
    """The tree of a formula or, with `condition`, of comparisons joined by `and`. Raises `FormulaError`."""
    parser = _Parser(text)
    tree = parser.chain(("and",), parser.comparison) if condition else parser.sum()
    if parser.token.kind != "end":
        raise parser.misplaced("operator")
    return tree


def names_in(node: Node) -> set[str]:
    if isinstance(node, Operation):
        return set().union(*map(names_in, node.operands))
    return {node.name} if isinstance(node, Name) else set()


def substitute(node: Node, terms: Mapping[str, Node]) -> Node:
    if isinstance(node, Operation):
        return Operation(node.operator, tuple(substitute(part, terms) for part in node.operands))
    return terms.get(node.name, node) if isinstance(node, Name) else node


OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "neg": np.negative,
    "exp": np.exp,
    "ln": np.log,
    "log": np.log,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "atan": np.arctan,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "min": np.minimum,
    "max": np.maximum,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "and": np.logical_and,
}


def evaluate(node: Node, values: Mapping[str, Any]) -> Any:
    """The formula's value for numbers or arrays; NaN or infinite where it is undefined."""
    if isinstance(node, Number):
        return np.float64(node.digits)
    if isinstance(node, Name):
        return np.asarray(values[node.name], dtype=float)
    with np.errstate(all="ignore"):
        return OPERATIONS[node.operator](*(evaluate(part, values) for part in node.operands))


class _Parser:
    def __init__(self, text: str) -> None:
        self.tokens = list(tokens(text[:MAX_LENGTH]))
        if len(text) > MAX_LENGTH or len(self.tokens) > MAX_TOKENS + 1:
            reason = say("The formula is too long. Give a part of it a name, as a term.")
            raise FormulaError(reason, self.tokens[: MAX_TOKENS + 1][-1].position)
        self.index = 0
        self.depth = 0

    @property
    def token(self) -> Token:
        return self.tokens[self.index]

    def misplaced(self, wanted: str) -> FormulaError:
        before, after = self.tokens[max(self.index - 1, 0)], self.tokens[self.index :][:2][-1]
        return _error(misplaced(before, self.token, after, wanted), self.token)

    def take(self, *options: str) -> Token | None:
        if (token := self.token).text not in options:
            return None
        self.index += 1
        return token

    def chain(self, operators: tuple[str, ...], operand: Callable[[], Node]) -> Node:
        tree = operand()
        while operator := self.take(*operators):
            tree = Operation(operator.text, (tree, operand()), position=operator.position)
        return tree

    def comparison(self) -> Node:
        left = self.sum()
        if operator := self.take(*COMPARISONS):
            return Operation(operator.text, (left, self.sum()), position=operator.position)
        raise self.misplaced("comparison")

    def sum(self) -> Node:
        return self.chain(("+", "-"), lambda: self.chain(("*", "/"), self.signed))

    def signed(self) -> Node:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise _error(say("The formula is nested more than {limit} deep.", limit=MAX_DEPTH), self.token)
        if sign := self.take("-", "+"):
            tree = self.signed()
            tree = Operation("neg", (tree,), position=sign.position) if sign.text == "-" else tree
        else:
            tree = self.atom()
            if power := self.take("^", "**"):
                tree = Operation("^", (tree, self.signed()), position=power.position)
        self.depth -= 1
        return tree

    def atom(self) -> Node:
        token = self.token
        if self.take("("):
            tree = self.sum()
            self.close(token)
            return tree
        if token.kind not in ("number", "name"):
            raise self.misplaced("value")
        self.index += 1
        if token.kind == "number":
            return _number(token)
        if not (opening := self.take("(")):
            return Name(token.text, position=token.position)
        if token.text not in FUNCTIONS:
            raise _error(not_a_function(token.text), token)
        operands = [self.sum()]
        if FUNCTIONS[token.text] == 2:
            if self.token.text in (")", ""):
                raise _error(say("{name} takes two values, as in {name}(x, 1).", name=token.text), self.token)
            if not self.take(","):
                raise self.misplaced(",")
            operands.append(self.sum())
        self.close(opening)
        return Operation(token.text, tuple(operands), position=token.position)

    def close(self, opening: Token) -> None:
        if self.token.kind == "end":
            raise _error(say("This bracket is never closed. Add its “)”."), opening)
        if not self.take(")"):
            raise self.misplaced(")")


def _number(token: Token) -> Number:
    figures, _, exponent = token.text.lower().partition("e")
    if len(token.text) > MAX_FIGURES:
        raise _error(say("A number may have at most {limit} figures.", limit=MAX_FIGURES), token)
    if abs(int(exponent or 0)) > 200 or (float(figures) and not 1e-100 <= float(token.text) <= 1e100):
        raise _error(say("A number other than 0 must lie between 1e-100 and 1e100."), token)
    return Number(token.text, position=token.position)


def _error(reason: Text, token: Token) -> FormulaError:
    return FormulaError(reason, token.position, len(token.text))
