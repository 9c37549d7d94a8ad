"""Finding the fishery, preset or choice that a cell names, in either language and in the user's words."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache

from django.utils.text import Truncator
from django.utils.translation import gettext as _

from fishery.reports.words import fishery, one_of, quoted, read
from fishery.scenarios.families import Family
from fishery.scenarios.sheets.headers import caseless
from fishery.sheets.errors import BadCell
from fishery.site.folding import fold
from models_core import Text

MAX_LISTED = 12
FILLERS = frozenset(
    {"a", "an", "and", "in", "of", "off", "the", "fishery", "model"}
    | {"de", "del", "el", "en", "la", "las", "los", "un", "una", "y", "pesqueria", "modelo"}
)


@dataclass(frozen=True)
class Match:
    """A fishery that a name may mean. `presets` are those that it points to, if it says that much."""

    family: Family
    presets: tuple[str, ...] = ()

    def titles(self, preset: str | None = None) -> str:
        """Its name for readers, with that of a preset and with the codes that a sheet can use."""
        model = self.family.model
        if preset is None:
            return f"{quoted(fishery(model))} ({self.family.key})"
        names = quoted(fishery(model)), quoted(read(model.presets[preset].label))
        return f"{' · '.join(names)} ({self.family.key}, {preset})"


def fisheries(text: str, catalogue: Iterable[Family], own: Iterable[Family]) -> list[Match]:
    """The fisheries that a text may mean: by a whole name or, failing that, by words of their names.

    The words may come from the names of the fishery, of its species and of one of its presets.
    """
    groups = list(catalogue), list(own)
    for families in groups:
        if named := [f for f in families if _is_called(text, f.key, f.model.label, f.model.name)]:
            return [Match(family) for family in named]
    if not (words := _words(text)):
        return []
    return [match for families in groups for family in families for match in _by_words(words, family)]


def _by_words(words: frozenset[str], family: Family) -> Iterator[Match]:
    model = family.model
    species = [*model.species.values(), *(state.label for state in model.states.values())]
    rest = words - _words_in(model.name, model.label, *species)
    if not rest:
        yield Match(family)
    elif presets := [key for key, preset in model.presets.items() if rest <= _words_in(key, preset.label)]:
        yield Match(family, tuple(presets))


def narrowed(text: str, match: Match) -> tuple[str, ...]:
    """The match's presets or, if the text has the whole name of just one, that one: "Río Orinoco"."""
    presets, words = match.family.model.presets, _words(text)
    names = {key: map(_words, _texts(key, presets[key].label)) for key in match.presets}
    sizes = {key: max((len(one) for one in own if one <= words), default=0) for key, own in names.items()}
    return tuple(key for key, size in sizes.items() if size == max(sizes.values()))


def choices(text: str, labels: Mapping[str, Text], *, by_words: bool = False) -> list[str]:
    """The keys that a text may mean, by code or label or, with `by_words`, by some words of those."""
    if text in labels:
        return [text]
    found = [key for key, label in labels.items() if _is_called(text, key, label)]
    if found or not (by_words and (words := _words(text))):
        return found
    return [key for key, label in labels.items() if words <= _words_in(key, label)]


def choose(text: str, labels: Mapping[str, Text], *, by_words: bool = False) -> str:
    """The one key that a text means. Raises `BadCell`, with the names that it could have been."""
    if len(found := choices(text, labels, by_words=by_words)) == 1:
        return found[0]
    titles = {key: f"{quoted(read(label))} ({key})" for key, label in labels.items()}
    raise ambiguous(text, [titles[key] for key in found]) if found else unknown(text, labels, titles)


def ambiguous(text: str, titles: list[str]) -> BadCell:
    message = _("“%(text)s” could be %(names)s. Which do you mean? Write its name or its code.")
    return BadCell(message % {"text": _short(text), "names": _listed(titles)})


def unknown(text: str, labels: Mapping[str, Text], titles: Mapping[str, str]) -> BadCell:
    """The fault of a text that names none of the choices, with the nearest name if one is near."""
    known = {caseless(name): name for key, label in labels.items() for name in _texts(key, label)}
    near = get_close_matches(caseless(_short(text)), known, n=1, cutoff=0.6)
    parts = [_("“%(text)s” is not a known name.") % {"text": _short(text)}]
    parts += [_("Did you mean “%(name)s”?") % {"name": known[near[0]]}] if near else []
    if titles:
        parts.append(_("Write %(names)s.") % {"names": _listed(list(titles.values()))})
    return BadCell(" ".join(parts if titles else [*parts, _("Leave the cell empty.")]))


def _listed(titles: list[str]) -> str:
    return ", ".join([*titles[:MAX_LISTED], "…"]) if titles[MAX_LISTED:] else one_of(titles)


def _short(text: str) -> str:
    return Truncator(read(text)).chars(60)


def _texts(*names: str | Text) -> list[str]:
    pairs = ((name,) if isinstance(name, str) else (name.en, name.es) for name in names)
    return [text for pair in pairs for text in pair if text]


def _is_called(text: str, *names: str | Text) -> bool:
    return caseless(text) in map(caseless, _texts(*names))


def _words_in(*names: str | Text) -> frozenset[str]:
    return frozenset().union(*map(_words, _texts(*names)))


@lru_cache(4096)
def _words(text: str) -> frozenset[str]:
    """The words that matter in a text, without case, accents or the endings of gender and number."""
    words = set(re.findall(r"[^\W_]+", fold(text))) - FILLERS
    return frozenset(re.sub(r"(?<=\w\w)[aeo]?s?$", "", word, count=1) for word in words)
