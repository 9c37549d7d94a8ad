"""Matching a column's header to a path in a scenario, such as `parameters.F1`, and checking its unit."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

from django.utils.translation import gettext as _

from fishery.scenarios.families import Family, catalogue
from fishery.sheets.errors import BadCell
from fishery.sheets.table import Column
from fishery.site.folding import fold
from fishery.site.language import localized
from models_core import Model, Scenario, Text

SECTIONS = ("forms", "parameters", "initial")
KEYS = [key for key in Scenario.model_fields if key not in SECTIONS]
# A column of remarks is for the analyst's own use, and is not read.
REMARKS = "remarks"
ALIASES = {
    "name": "nombre, escenario, scenario, nombre del escenario, scenario name, name of the scenario",
    "model": "modelo, pesquería, fishery",
    "preset": "caso, case, preajuste, valores de partida, starting values",
    "horizon": "horizonte",
    "analyses": "análisis",
    "target": "objetivo",
    "confidence": "confianza",
    REMARKS: "nota, notas, note, notes, comentario, comentarios, comment, comments, observación, "
    "observaciones, remarks, descripción, description, id, #, n°, nº, nro",
}
LIMIT, ALLOW_OVERFISHING = "objective.limit", "objective.allow_overfishing"
# These give way to a model's own names, since a parameter may well be called `limit`.
OBJECTIVE_ALIASES = {
    LIMIT: "limit, límite, límite de agotamiento, depletion limit",
    ALLOW_OVERFISHING: "allow_overfishing, permitir sobrepesca, permitir la sobrepesca, permite sobrepesca",
}
BRACKETS = re.compile(r"(.*?)[(\[]([^()\[\]]*)[)\]]")
GREEK = re.compile("[Α-Ωα-ω]")
INITIAL_PATTERNS = ("{}0", "{}(0)", "{} inicial", "initial {}")
PERIODS = ("anos?|anual|years?|yr", "mes(es)?|mensual|months?", "semanas?|weeks?", "dias?|diari[ao]|days?")
SCALES = re.compile(r"\b(miles|mil|millones|thousands?|millions?|x ?10+)\b")


def compact(text: str) -> str:
    """The text in its own case, with Greek spelt out, plain subscripts, and no spaces or joining marks."""
    text = GREEK.sub(lambda letter: _greek_name(letter[0]), unicodedata.normalize("NFKC", text))
    return re.sub(r"[\s_\-:*]", "", text)


def caseless(text: str) -> str:
    """The compact text without case or accents either."""
    return fold(compact(text))


def _greek_name(letter: str) -> str:
    name = unicodedata.name(letter, letter).split()[-1].replace("LAMDA", "LAMBDA")
    return name.capitalize() if letter.isupper() else name.lower()


_KEYS = {caseless(alias): key for key, aliases in ALIASES.items() for alias in aliases.split(",")}
_KEYS |= {caseless(key): key for key in KEYS}


@lru_cache(4096)
def key_of(header: str) -> str | None:
    """The scenario key that a header names whatever the model, such as `horizon`, or None."""
    return next((_KEYS[text] for text in map(caseless, _candidates(header)[:2]) if text in _KEYS), None)


def rate_header(cells: Sequence[str]) -> int:
    """Score a row as the header: the count of known names in it, or zero without a model column."""
    names = [cell for cell in cells if 0 < len(cell) < 200]
    if "model" not in map(key_of, names):
        return 0
    return sum(bool(key_of(name) or is_known(name)) for name in names)


def is_known(header: str, own: Iterable[Family] = ()) -> bool:
    """Whether the header means something to a model of the catalogue or to one of the `own` models."""
    return any(paths_of(header, family) for family in (*catalogue().values(), *own))


@lru_cache(4096)
def paths_of(header: str, family: Family) -> list[str]:
    """The paths that a header may mean. There are several if they differ only in case and none is exact."""
    if key := key_of(header):
        return [key]
    exact, folded = _vocabulary(family)
    for text in map(compact, _candidates(header)):
        if text in exact:
            return [exact[text]]
        if paths := folded.get(fold(text)):
            # With a state `A` and a parameter `a`, the header `A` could mean either.
            return [*paths, f"initial.{text}"] if text in family.model.states else paths
    return []


def header_of(path: str, family: Family | None) -> str:
    """The short header for a path, unless that would be read as something else."""
    section, _dot, name = path.partition(".")
    short = f"{name}0" if section == "initial" else name or section
    return short if family is None or paths_of(short, family) == [path] else path


def paths(model: Model) -> list[str]:
    return [
        *(f"forms.{name}" for name in model.forms),
        *(f"parameters.{name}" for name in (*model.parameters, *model.efforts)),
        *(f"initial.{name}" for name in model.states),
        *OBJECTIVE_ALIASES,
    ]


def unit_of(path: str, model: Model) -> Text | None:
    section, _dot, name = path.partition(".")
    if path == "horizon":
        return model.time_unit
    if section == "objective":
        return None
    part = model.states.get(name) if section == "initial" else model.parameters.get(name)
    return part.unit if part else None


def check_unit(column: Column, path: str, model: Model) -> None:
    """Raise `BadCell` if a column names another period or multiple than the model's: nothing is converted."""
    brackets = BRACKETS.fullmatch(column.header)
    given = f"{brackets[2] if brackets else ''} {column.unit}".strip()
    if not given or (unit := unit_of(path, model)) is None:
        return
    ours, theirs = fold(f"{unit.en} {unit.es}"), fold(given)
    other_period = _periods(ours) and _periods(theirs) - _periods(ours)
    if other_period or (SCALES.search(theirs) and not SCALES.search(ours)):
        message = _("The column is in “%(given)s”, but the model uses “%(unit)s”. Convert its numbers.")
        raise BadCell(message % {"given": given.strip("()[]"), "unit": localized(unit)})


def _periods(text: str) -> set[str]:
    return {period for period in PERIODS if re.search(rf"\b({period})\b", text)}


def _candidates(header: str) -> list[str]:
    """The texts to try: the whole header, the header without its unit, and a symbol in brackets."""
    parts = BRACKETS.fullmatch(header)
    return [header, parts[1], parts[2]] if parts else [header, header.replace("%", "")]


@lru_cache(256)
def _vocabulary(family: Family) -> tuple[dict[str, str], dict[str, list[str]]]:
    """A model's paths by exact symbol, and by symbol or label without case or accents."""
    exact: dict[str, str] = {}
    folded: dict[str, list[str]] = {}
    model = family.model
    for text, path in _symbols(model):
        exact.setdefault(compact(text), path)
    for text, path in (*exact.items(), *_labels(model)):
        if path not in (same := folded.setdefault(caseless(text), [])):
            same.append(path)
    for path, aliases in OBJECTIVE_ALIASES.items():
        for text in (path, *aliases.split(",")):
            folded.setdefault(caseless(text), [path])
    return exact, folded


def _symbols(model: Model) -> Iterator[tuple[str, str]]:
    for path in (path for path in paths(model) if path not in OBJECTIVE_ALIASES):
        section, _dot, name = path.partition(".")
        patterns: Iterable[str] = INITIAL_PATTERNS if section == "initial" else ["{}"]
        yield from ((text, path) for text in (path, *(pattern.format(name) for pattern in patterns)))


def _labels(model: Model) -> Iterator[tuple[str, str]]:
    labels = {f"parameters.{name}": parameter.label for name, parameter in model.parameters.items()}
    labels |= {f"forms.{name}": form.label for name, form in model.forms.items()}
    return ((text, path) for path, label in labels.items() for text in (label.en, label.es) if text)
