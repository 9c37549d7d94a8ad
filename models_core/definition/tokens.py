"""Splits a formula into tokens, and words the messages for typing mistakes."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from difflib import get_close_matches
from typing import Literal, NamedTuple

from models_core.language import Text, say

MAX_SYMBOL = 40
_UNARY = ("exp", "ln", "log", "sqrt", "abs", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh")
FUNCTIONS = dict.fromkeys(_UNARY, 1) | {"min": 2, "max": 2}
COMPARISONS = ("<=", ">=", "<", ">")

_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_SIGN = re.compile(r"\*\*|<=|>=|[⁰¹²³⁴-⁹⁻]+|[₀-₉]+|.", re.DOTALL)
# What word processors, papers and spreadsheets write for our signs and functions.
_SIGNS = dict(zip("−–—‐‑×·⋅∙∗÷∕⁄:[{]}；;ˆ", "-----*****////(()),,^", strict=True))
_SIGNS |= {"≤": "<=", "≥": ">=", "√": "sqrt(…)", "|": "abs(…)", "%": "/100", "&": "and"}
_ALIASES = {"sen": "sin", "seno": "sin", "senh": "sinh", "tg": "tan", "tgh": "tanh", "raiz": "sqrt"}
_ALIASES |= {"raíz": "sqrt", "arctan": "atan", "arctg": "atan", "mín": "min", "máx": "max"}
_REWRITTEN = {"log10": "ln(x)/ln(10)", "log2": "ln(x)/ln(2)", "pow": "x^y", "power": "x^y", "potencia": "x^y"}


class Token(NamedTuple):
    """A number, name or sign of a formula, at a `position` counted in characters from 1."""

    kind: Literal["number", "name", "sign", "end"]
    text: str
    position: int


class FormulaError(ValueError):
    """A mistake in a formula, which starts at `position`, counted from 1, and covers `length` characters."""

    def __init__(self, reason: Text, position: int, length: int = 1) -> None:
        super().__init__(reason, position, length)
        self.reason, self.position, self.length = reason, position, max(length, 1)
        self.message = say("At character {position}: {reason}", position=position, reason=reason)

    def __str__(self) -> str:
        return self.message.en


def tokens(text: str) -> Iterator[Token]:
    start = 0
    while start < len(text):
        end = start + 1
        if text[start].isidentifier():
            while end < len(text) and _continues_name(text[end]):
                end += 1
            yield Token("name", text[start:end], start + 1)
        elif not text[start].isspace():
            number = _NUMBER.match(text, start)
            end = match.end() if (match := number or _SIGN.match(text, start)) else end
            yield Token("number" if number else "sign", text[start:end], start + 1)
        start = end
    yield Token("end", "", len(text) + 1)


def is_name(text: str) -> bool:
    return len(text) <= MAX_SYMBOL and text.isidentifier() and all(map(_continues_name, text))


def _continues_name(character: str) -> bool:
    # Unicode lets the middle dot join words, but in a formula it was meant to multiply.
    return f"a{character}".isidentifier() and character not in _SIGNS


def misplaced(before: Token, token: Token, after: Token, wanted: str) -> Text:
    """Why a token cannot stand between its neighbours. `wanted` is `value`, `operator` or a sign."""
    text, shown = token.text, token.text[:MAX_SYMBOL]
    if text == "," and before.kind == after.kind == "number" and after.position == token.position + 1:
        return say("Decimals take a point in a formula. Write {fix}.", fix=f"{before.text}.{after.text}")
    if illegal := _illegal_character(token):
        return illegal
    if wanted == "value":
        if token.kind == "end" and before is token:
            return say("Write a formula, such as r*x*(1 - x/K).")
        if token.kind == "end":
            return say("The formula stops short. Add a number or a name after “{sign}”.", sign=before.text)
        return say("A number, a name or “(” is missing before “{sign}”.", sign=shown)
    if before.text in FUNCTIONS and token.kind in ("number", "name"):
        return say("A function needs brackets. Write {fix}.", fix=f"{before.text}({shown})")
    if token.kind in ("number", "name") or text == "(":
        if text.startswith(".") or before.kind == token.kind == "number":
            return say("Write a number without spaces or thousands marks, such as 12500.5.")
        return say(
            "An operator is missing. To multiply, write {fix}.", fix=f"{before.text[:MAX_SYMBOL]}*{shown}"
        )
    if text in COMPARISONS:
        return say("A comparison cannot stand here. For a threshold, use min or max.")
    if wanted == "comparison":
        return say("A condition compares two values with <, <=, > or >=.")
    if text == ")":
        return say("This bracket closes nothing. Remove it, or add its “(”.")
    return say("A comma only separates the two values of min or max. Decimals take a point.")


def _illegal_character(token: Token) -> Text | None:
    """The message for a character that no formula may contain, or None for any other token."""
    text = token.text
    if token.kind != "sign" or text in ("+", "-", "*", "**", "/", "^", "(", ")", ",", *COMPARISONS):
        return None
    plain = unicodedata.normalize("NFKC", text).replace("−", "-")
    if unicodedata.name(text[0], "").startswith("SUPERSCRIPT"):
        plain = f"^{plain}"
    if fix := _SIGNS.get(text) or (plain if plain != text and plain.isascii() else None):
        return say("Write “{fix}” in place of “{sign}”.", fix=fix[:MAX_SYMBOL], sign=text[:MAX_SYMBOL])
    if text in "='′":
        return say("Write only the right-hand side of the equation, without “{sign}”.", sign=text)
    sign = text if text.isprintable() else f"U+{ord(text):04X}"
    return say("“{sign}” cannot be used. A formula has numbers, names, brackets and + - * / ^.", sign=sign)


def not_a_function(name: str) -> Text:
    folded, shown = name.lower(), name[:MAX_SYMBOL]
    if folded in _REWRITTEN:
        return say("“{name}” is not a function. Write {fix}.", name=shown, fix=_REWRITTEN[folded])
    if near := _ALIASES.get(folded) or next(iter(get_close_matches(folded, FUNCTIONS, 1, 0.75)), None):
        return say("“{name}” is not a function. Did you mean “{near}”?", name=shown, near=near)
    return say(
        "“{name}” is not a function. To multiply, write {name}*(…). The functions are {functions}.",
        name=shown,
        functions=list(FUNCTIONS),
    )


def not_declared(name: str, known: Collection[str]) -> Text:
    shown = name[:MAX_SYMBOL]
    if name == "t":
        return say(
            "Equations cannot use the time “t”. To change a parameter over time, use a scenario's schedule."
        )
    if name in FUNCTIONS:
        return say("A function needs brackets. Write {fix}.", fix=f"{name}(…)")
    if name == "e":
        return say("“e” is not declared. For the exponential, write exp(…); otherwise declare it.")
    folded = {_fold(option): option for option in sorted(known)}
    products = [f"{name[:i]}*{name[i:]}" for i in range(len(shown)) if {name[:i], name[i:]} <= set(known)]
    similar = [folded[match] for match in get_close_matches(_fold(shown), folded, 1, 0.6)]
    if near := folded.get(_fold(name)) or next(iter(products + similar), None):
        return say("“{name}” is not declared. Did you mean “{near}”?", name=shown, near=near)
    return say("“{name}” is not declared. Declare it as a parameter, or correct it.", name=shown)


def _fold(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()
