"""The layout of formulas as trees of boxes, which each format then writes in its own notation."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from fishery.reports.rounding import language
from models_core import Model
from models_core.definition import PI, Name, Node, Operation

_PRECEDENCE = {"+": 1, "-": 1, "neg": 1, "*": 2, "/": 3, "^": 4}
# The natural logarithm is written "ln", as many readers take "log" to be to the base ten.
_FUNCTIONS = {"log": "ln", "atan": "arctan"}
_GREEK = {
    unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda"): letter
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}


class Box(NamedTuple):
    """A piece of a formula. `tag` is a MathML element, or `fence` or `bars` for brackets or bars."""

    tag: str
    text: str = ""
    parts: tuple["Box", ...] = ()


def equations(model: Model) -> Iterator[Box]:
    """The model's equations: the rate or the next value of each state, with its terms written out."""
    time = Box("mi", next((n for n in "tnk" if n not in model.states and n not in model.parameters), "τ"))
    now = {name: call(symbol(name), time) for name in model.states if model.is_discrete}
    for name, state in model.states.items():
        if model.is_discrete:
            left = call(symbol(name), row(time, "+", Box("mn", "1")))
        else:
            left = derivative(_after_d(name), time)
        yield equation(left, layout(model.tree(state.rate), now))


def layout(node: Node, symbols: Mapping[str, Box] | None = None) -> Box:
    """The layout of a parsed formula. A name in `symbols` is replaced by the box given there."""
    if isinstance(node, Name):
        return (symbols or {}).get(node.name) or symbol(node.name)
    if not isinstance(node, Operation):
        if node == PI:
            return Box("mi", "π")
        return Box("mn", node.digits.replace(".", ",") if language() == "es" else node.digits)
    parts = [layout(operand, symbols) for operand in node.operands]

    def bracketed(index: int, least: int) -> Box:
        """An operand, in brackets if its precedence is under `least`."""
        operand = node.operands[index]
        loose = isinstance(operand, Operation) and _precedence(operand) < least
        return Box("fence", parts=(parts[index],)) if loose else parts[index]

    match node.operator:
        case "+" | "-":
            return row(*_terms(parts[0]), node.operator.replace("-", "−"), bracketed(1, 2))
        case "neg":
            return row("−", bracketed(0, 2))
        case "*":
            return row(parts[0] if _is_negated(node.operands[0]) else bracketed(0, 2), "·", bracketed(1, 2))
        case "/":
            return Box("mfrac", parts=tuple(parts))
        case "^":
            return Box("msup", parts=(bracketed(0, 5), parts[1]))
        case "sqrt" | "abs":
            return Box("msqrt" if node.operator == "sqrt" else "bars", parts=tuple(parts))
    comma = ";" if language() == "es" else ","
    inside = row(parts[0], comma, parts[1]) if parts[1:] else parts[0]
    return call(Box("mi", _FUNCTIONS.get(node.operator, node.operator)), inside)


def _is_negated(node: Node) -> bool:
    """Whether a formula is written with a leading minus, as −a and −a·x are."""
    if not isinstance(node, Operation):
        return False
    return node.operator == "neg" or (node.operator == "*" and _is_negated(node.operands[0]))


def _precedence(node: Operation) -> int:
    return _PRECEDENCE.get("neg" if _is_negated(node) else node.operator, 5)


def _after_d(name: str) -> Box:
    """A state as it follows the d of a derivative: a whole word is bracketed, or it would run into the d."""
    box = symbol(name)
    return Box("fence", parts=(box,)) if len((box.parts or (box,))[0].text) > 1 else box


def symbol(name: str) -> Box:
    """The layout of a name: `mu1` is a Greek letter with a subscript, and `a_star` an a with one."""
    match = re.fullmatch(r"([^\W\d_]+)(?:_(\w+)|(\d+))", name)
    stem, index = (match[1], match[2] or match[3]) if match else (name, "")
    letter = Box("mi", _GREEK.get(stem, stem))
    return Box("msub", parts=(letter, Box("mn" if index.isdigit() else "mi", index))) if index else letter


def row(*parts: Box | str) -> Box:
    """Parts side by side. A string among them is an operator."""
    return Box("mrow", parts=tuple(Box("mo", part) if isinstance(part, str) else part for part in parts))


def call(function: Box, argument: Box) -> Box:
    return row(function, Box("fence", parts=(argument,)))


def derivative(of: Box, by: Box, mark: str = "d") -> Box:
    return Box("mfrac", parts=(row(Box("mi", mark), of), row(Box("mi", mark), by)))


def equation(left: Box, right: Box) -> Box:
    return row(left, "=", *_terms(right))


def _terms(box: Box) -> tuple[Box, ...]:
    return box.parts if box.tag == "mrow" else (box,)
