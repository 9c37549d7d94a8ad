"""Units of weight: finding them in headers and titles, and their size in tonnes."""

import re

from models_core.tables.variables import fold

BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_TONNES = {
    r"kgs?|kilos?|kilogram[a-z]*": 1e-3,
    r"t|tm|tn|mt|tlw|tons?|tonnes?|toneladas?": 1.0,
    r"kt": 1e3,
    r"lbs?|libras|pounds": 0.45359237e-3,
}
_MULTIPLES = {
    r"millones|millions?|10 ?\^ ?6": 1e6,
    r"miles|mil|thousands?|x? ?1[., ]?000|000s?|10 ?\^? ?3": 1e3,
}
WEIGHT = "|".join(_TONNES)
_PHRASE = (
    r"((?:(?:miles|mil|millones|thousands?|millions?|'?000|1000) (?:de |of )?)?(?:metric )?"
    rf"(?:{WEIGHT})(?: m[eé]tricas)?)"
)
_ENDING = re.compile(rf"[ ,;:-]{_PHRASE}$", re.IGNORECASE)
_WITHIN = re.compile(rf"(?<![^ ,;:.(-]){_PHRASE}(?![^ ,;:.)-])", re.IGNORECASE)
# One of these before a unit would change its size.
_MULTIPLE = re.compile(r"\d|\b(mil|bill|thous|hundred|cient|short|long\b)", re.IGNORECASE)
_PER_YEAR = re.compile(r" ?(/|per |por ) ?(y|yr|year|ano|month|mes)\b")


def unit_in(header: str) -> str:
    """The unit of weight that a header names, as "Captura en miles de toneladas" or "catch_kg" do."""
    text = " " + " ".join(re.sub(r"_|(?<=[a-z]{2})(?=[A-Z])", " ", header).split()).rstrip(".")
    match = _ENDING.search(text) or _WITHIN.search(text)
    return match[1] if match and not _MULTIPLE.search(text[: match.start()]) else ""


def unit_in_title(title: str) -> str:
    """The one unit of weight that a title gives, in brackets or after "in"."""
    named = [
        *BRACKETS.findall(title),
        *re.findall(rf"\b[ei]n {_PHRASE}\b(?! ?/| p[eo]r )", title, re.IGNORECASE),
    ]
    units = {size: unit for unit in named if (size := tonnes_in(unit))}
    return re.sub(r"(?i)^[ei]n ", "", units.popitem()[1]) if len(units) == 1 else ""


def tonnes_in(unit: str) -> float | None:
    """The tonnes in one of this unit, or None if it is no plain unit of weight.

    Example:
        >>> tonnes_in("kg"), tonnes_in("miles de toneladas"), tonnes_in("kg/trip")
        (0.001, 1000.0, None)
    """
    text, multiple = _PER_YEAR.sub("", fold(unit.replace("_", " "))), 1.0
    for pattern, factor in _MULTIPLES.items():
        text, found = re.subn(rf"(?<![a-z0-9])({pattern})(?![0-9])(?![a-z]{{3}})", " ", text)
        multiple *= factor**found
    sizes = [size for pattern, size in _TONNES.items() if re.search(rf"\b({pattern})\b", text)]
    if len(sizes) != 1 or _MULTIPLE.search(text) or re.search(r"/|\bp[eo]r\b|[$€£]", text):
        return None
    return sizes[0] * multiple
