"""Guessing a column's role from its header. An unclear one is not used, as a wrong guess would be fitted."""

import re
from collections.abc import Sequence
from typing import Literal

from fishery.site.folding import fold

# The role `cpue` is an effort that also gives an index: the catch divided by that effort.
Role = Literal["year", "catch", "index", "cpue", "effort", "none"]

BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_UNITS = {
    "kg": r"kgs?|kilos?|kilogram\w*",
    "t": r"t|tm|mt|tons?|tonnes?|toneladas?",
    "thousand": r"kt|mil|miles|thousands?",
    "lb": r"lbs?|libras|pounds",
    "number": r"numbers?|numero|individu\w+|ejemplares",
}
_UNIT = "|".join(_UNITS.values())
_ENDING_UNIT = re.compile(
    r"[ ,;:-]((?:(?:miles|mil|millones|thousands?|millions?|'?000|1000) (?:de |of )?)?(?:metric )?"
    rf"(?:kt|{_UNITS['kg']}|{_UNITS['t']}|{_UNITS['lb']})(?: m[eé]tricas)?)$",
    re.IGNORECASE,
)
# One of these before a unit would change its size.
_MULTIPLE = re.compile(r"\d|\b(mil|bill|thous|hundred|cient|short|long\b)", re.IGNORECASE)
_YEAR = re.compile(r"((fishing|calendar) )?(years?|yrs?|a(n|ni|nh|gn)os?|seasons?|temporadas?)( de pesca)?")
# These words rule a column out, even in brackets: "Index (CV)" is not an index.
_EXCLUDED = re.compile(
    r"\b(cv|se|sd|std? ?(dev|err)\w*|sigma|error|desv\w*|varian\w+|ci|ic|(cpue|index)(cv|se|sd)"
    r"|(?<!delta )log(?! ?normal)|ln|predic\w+|fitted|a?cumul\w+|propor[ct]ion|porcentaje|percent(age)?"
    r"|tac|cuota|quota|limite?|recomm?end\w+|advi[cs]ed?|acc?eptable|permisible|allowable"
    r"|catchability|capturabilidad|harvest rate|pre[cz]io|price|usd|valor de|talla|mean length"
    r"|nin[oa]|enso|oni|soi|pdo|sst|tsm|temperatur[ae]|clima\w*|gonad\w+)\b"
)
# Beside an index these mark the ends of its interval. Beside a catch they are more often a place.
_INTERVAL_END = re.compile(
    r"(?<!/ )\b(lower|upper|low|high|lo|hi|lwr|upr|[lu]c[li]|(inf|sup)(erior)?|min|max)\b"
)
# "Por" may also name a fleet or a gear, so it needs a unit of effort.
_RATE = re.compile(
    rf"\b({_UNIT}|n|no|ind|fish|catch|capturas?) ((per|/) (?!(y|yrs?|years?|anos?|season|temporada)\b)"
    r"|por (unidad|esfuerzo|hora|dia|viaje|lance|faena|anzuelo|bote|barco|embarcacion|trampa|nasa|pescador))"
    r"|^c / [ef]$"
)
# The first pattern that matches a header decides its role.
_ROLE_PATTERNS: list[tuple[Role, str]] = [
    ("index", r"[cl]pu[ea]|\b(index|indices?|catch rates?|tasas? de captura)\b"),
    ("effort", r"\b(effort|esfuerzo)|^(obs ?)?e$"),
    ("catch", r"\b(tot|total)?(catch|captur|desembar|landing|landed|yield|harvest|removal|extracc)"),
    ("catch", r"^((obs ?)?ct?|tonnes|tons|toneladas|produccion)$"),
    ("index", r"\b(survey|crucero|campana|(rel)?abund|biomas|ssb\b|acoustic|acustic|densi|rendimiento)"),
    ("index", r"^(obs ?)?[iu]t?$"),
    ("effort", r"\b(dias|days|viajes|trips|faenas|lances|hauls|hooks|anzuelos|hou?r[as]+|boats)\b"),
]


def role_of(header: str) -> Role | None:
    """The role that a header names: "none" if it rules the column out, and None if it says nothing."""
    words, whole = _words(BRACKETS.sub(" ", header)), _words(header)
    if _YEAR.fullmatch(words):
        return "year"
    role = next((role for role, pattern in _ROLE_PATTERNS if re.search(pattern, words)), None)
    if role in (None, "catch") and _RATE.search(whole if role else words):
        role = "index"
    elif re.fullmatch(rf"rendimiento ({_UNITS['t']})", whole):
        role = "catch"
    is_excluded = (role == "index" and _INTERVAL_END.search(whole)) or (role == "catch" and "%" in header)
    return "none" if is_excluded or _EXCLUDED.search(whole) else role


def roles_of(headers: Sequence[str]) -> list[Role]:
    """The roles of a table's columns, such that no catch or index is counted twice."""
    roles: list[Role] = []
    for header in headers:
        sums_catches = _subject(header) == "total" and [r for r in roles if r != "none"][-1:] == ["catch"]
        roles.append("catch" if sums_catches and "%" not in header else role_of(header) or "none")
    catches = {place: headers[place] for place, role in enumerate(roles) if role == "catch"}
    unused = catches.keys() - _additive(catches)
    indices = {place: _words(headers[place]) for place, role in enumerate(roles) if role == "index"}
    if any(re.search(r"standardi|estandari|\b(std|glm)", words) for words in indices.values()):
        unused |= {place for place, words in indices.items() if re.search(r"\b(nominal|raw)\b", words)}
    return ["none" if place in unused else role for place, role in enumerate(roles)]


def unit_in(header: str) -> str:
    """The unit with which a header ends, as in "Captura en miles de toneladas" or "catch_kg", or nothing."""
    if not (match := _ENDING_UNIT.search(" ".join(header.replace("_", " ").split()).rstrip("."))):
        return ""
    return "" if _MULTIPLE.search(match.string[: match.start()]) else match[1]


def units_differ(first: str, second: str) -> bool:
    """Whether two headers both name a unit, and not the same one."""
    one, other = (
        {unit for unit, pattern in _UNITS.items() if re.search(rf"\b({pattern})\b", _words(header))}
        for header in (first, second)
    )
    return bool(one and other and one != other)


def _additive(catches: dict[int, str]) -> list[int]:
    """The catch columns to add up: the total if there is one, and otherwise the parts in the same unit."""
    subjects = {place: _subject(header) for place, header in catches.items()}
    for whole in (r"total ?\w*|\w+ total", r"catch(es)?|capturas?"):
        if places := [place for place, subject in subjects.items() if re.fullmatch(whole, subject)]:
            # Names that differ only in a number belong to different fleets.
            stems = {place: re.sub(r"\d", "", catches[place]) for place in places}
            places = [place for place in places if stems[place] == stems[places[0]]]
            break
    else:
        places = [place for place, subject in subjects.items() if "total" in subject] or list(catches)
    return [place for place in places if not units_differ(catches[places[0]], catches[place])]


def _subject(header: str) -> str:
    """The words of a header without its units and prepositions."""
    text = re.sub(rf"\b({_UNIT}|en|in|de|of)\b|(/|per|por) (year|yr|ano)", "", _words(header))
    return " ".join(text.split())


def _words(header: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", header)
    return " ".join(re.findall(r"[a-z]+|/", fold(spaced)))
