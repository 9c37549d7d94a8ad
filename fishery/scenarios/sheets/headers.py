"""What a column's header means for a model: a path in a scenario, such as `parameters.F1`."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache

from fishery.scenarios.families import Family, catalogue
from fishery.site.folding import fold
from models_core import Model, Scenario, Text

SECTIONS = ("forms", "parameters", "initial")
KEYS = [key for key in Scenario.model_fields if key not in SECTIONS]
# A column for the analyst's own use.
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
BRACKETS = re.compile(r"(.*?)[(\[]([^()\[\]]*)[)\]]")
GREEK = re.compile("[Α-Ωα-ω]")
STARTS = ("{}0", "{}(0)", "{} inicial", "initial {}")


def squeeze(text: str) -> str:
    """Greek letters spelt out and subscripts lowered, without spaces or joining marks. Case is kept."""
    text = GREEK.sub(lambda letter: _spelt(letter[0]), unicodedata.normalize("NFKC", text))
    return re.sub(r"[\s_\-:*]", "", text)


def loose(text: str) -> str:
    return fold(squeeze(text))


def _spelt(letter: str) -> str:
    name = unicodedata.name(letter, letter).split()[-1].replace("LAMDA", "LAMBDA")
    return name.capitalize() if letter.isupper() else name.lower()


_KEYS = {loose(alias): key for key, aliases in ALIASES.items() for alias in aliases.split(",")}
_KEYS |= {loose(key): key for key in KEYS}


@lru_cache(4096)
def key_of(header: str) -> str | None:
    """The meaning of a header that is the same for every model."""
    return next((_KEYS[text] for text in map(loose, _readings(header)[:2]) if text in _KEYS), None)


def rate_header(cells: Sequence[str]) -> int:
    """A row of column names has one for the model. The more of them are known, the likelier it is."""
    names = [cell for cell in cells if 0 < len(cell) < 200]
    if "model" not in map(key_of, names):
        return 0
    return sum(bool(key_of(name) or is_known(name)) for name in names)


def is_known(header: str, own: Iterable[Family] = ()) -> bool:
    return any(paths_of(header, family) for family in (*catalogue().values(), *own))


@lru_cache(4096)
def paths_of(header: str, family: Family) -> list[str]:
    """Several if only letter case could tell them apart, and it does not."""
    if key := key_of(header):
        return [key]
    exact, folded = _vocabulary(family)
    for text in map(squeeze, _readings(header)):
        if text in exact:
            return [exact[text]]
        if paths := folded.get(fold(text)):
            # With a state `A` and a parameter `a`, the header `A` is no mere slip of the shift key.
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
    ]


def choose(text: str, labels: Mapping[str, Text]) -> str:
    """The name that a cell means, by name or label. Any other text is left for validation to refuse."""
    if text in labels:
        return text
    found = [n for n, label in labels.items() if loose(text) in map(loose, (n, label.en, label.es))]
    return found[0] if len(found) == 1 else text


def _readings(header: str) -> list[str]:
    """The header whole, without its unit, and as the symbol in brackets after a description."""
    parts = BRACKETS.fullmatch(header)
    return [header, parts[1], parts[2]] if parts else [header, header.replace("%", "")]


@lru_cache(256)
def _vocabulary(family: Family) -> tuple[dict[str, str], dict[str, list[str]]]:
    exact: dict[str, str] = {}
    folded: dict[str, list[str]] = {}
    model = family.model
    for text, path in _symbols(model):
        exact.setdefault(squeeze(text), path)
    for text, path in (*exact.items(), *_labels(model)):
        if path not in (same := folded.setdefault(loose(text), [])):
            same.append(path)
    return exact, folded


def _symbols(model: Model) -> Iterator[tuple[str, str]]:
    for path in paths(model):
        section, _dot, name = path.partition(".")
        patterns: Iterable[str] = STARTS if section == "initial" else ["{}"]
        yield from ((text, path) for text in (path, *(pattern.format(name) for pattern in patterns)))


def _labels(model: Model) -> Iterator[tuple[str, str]]:
    labels = {f"parameters.{name}": parameter.label for name, parameter in model.parameters.items()}
    labels |= {f"forms.{name}": form.label for name, form in model.forms.items()}
    return ((text, path) for path, label in labels.items() for text in (label.en, label.es) if text)
