"""From a formula's tree to its layout, which each format then writes in its own notation."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from fishery.reports.rounding import language
from models_core import Model
from models_core.definition.expression import Name, Node, Operation

_BINDING = {"+": 1, "-": 1, "neg": 1, "*": 2, "/": 3, "^": 4}
_LETTERS = {
    unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda"): letter
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}


class Box(NamedTuple):
    """`tag` is a MathML element's name, or `fence` for brackets around one part."""

    tag: str
    text: str = ""
    parts: tuple["Box", ...] = ()


def equations(model: Model) -> Iterator[Box]:
    """The rate of each state, with its terms written out."""
    for name, state in model.states.items():
        rate = Box("mfrac", parts=(_row(Box("mi", "d"), _symbol(name)), _row(Box("mi", "d"), Box("mi", "t"))))
        yield _row(rate, Box("mo", "="), *_flat(layout(model.tree(state.rate))))


def layout(node: Node) -> Box:
    if isinstance(node, Name):
        return _symbol(node.name)
    if not isinstance(node, Operation):
        return Box("mn", node.digits.replace(".", ",") if language() == "es" else node.digits)
    first, last = node.operands[0], node.operands[-1]
    match node.operator:
        case "+":
            return _row(*_flat(layout(first)), Box("mo", "+"), _bound(last, 2))
        case "-":
            return _row(*_flat(layout(first)), Box("mo", "−"), _bound(last, 2))
        case "neg":
            return _row(Box("mo", "−"), _bound(first, 2))
        case "*":
            return _row(_bound(first, 2), Box("mo", "·"), _bound(last, 2))
        case "/":
            return Box("mfrac", parts=(layout(first), layout(last)))
        case "^":
            return Box("msup", parts=(_bound(first, 5), layout(last)))
        case "sqrt":
            return Box("msqrt", parts=(layout(first),))
    comma = Box("mo", ";" if language() == "es" else ",")
    inside = _row(layout(first), comma, layout(last)) if node.operands[1:] else layout(first)
    return _row(Box("mi", node.operator), Box("fence", parts=(inside,)))


def _bound(node: Node, least: int) -> Box:
    """In brackets if it binds more loosely than its place needs."""
    loose = isinstance(node, Operation) and _BINDING.get(node.operator, 5) < least
    return Box("fence", parts=(layout(node),)) if loose else layout(node)


def _symbol(name: str) -> Box:
    """`mu1` is a Greek letter with a subscript, and `a_star` an a with one."""
    match = re.fullmatch(r"([^\W\d_]+)(?:_(\w+)|(\d+))", name)
    stem, index = (match[1], match[2] or match[3]) if match else (name, "")
    letter = Box("mi", _LETTERS.get(stem, stem))
    return Box("msub", parts=(letter, Box("mn" if index.isdigit() else "mi", index))) if index else letter


def _row(*parts: Box) -> Box:
    return Box("mrow", parts=parts)


def _flat(box: Box) -> tuple[Box, ...]:
    return box.parts if box.tag == "mrow" else (box,)
