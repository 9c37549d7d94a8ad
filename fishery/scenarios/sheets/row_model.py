"""Deciding which model and preset a row is about, from its cells."""

from collections.abc import Iterable, Sequence

from django.utils.translation import gettext as _

from fishery.reports.words import fishery, quoted
from fishery.scenarios.families import Family, catalogue
from fishery.scenarios.sheets import headers, names
from fishery.scenarios.sheets.names import Match
from fishery.sheets.errors import BadCell


def identify(
    text: str, preset: str, filled: Sequence[str], own: Sequence[Family]
) -> tuple[Family, str | None, str]:
    """The model that a name means, any preset that the name implies, and a note that says so.

    Args:
        text: The row's cell for the model.
        preset: Its cell for the preset, or an empty text.
        filled: The headers of its other cells that hold a value. A model must know them all to be chosen
            over another that the name also fits.
        own: The user's own models.

    Raises:
        BadCell: The name fits no model, or the row does not decide between several.
    """
    if not (found := names.fisheries(text, catalogue().values(), own)):
        families = [*catalogue().values(), *own]
        titles = {family.key: quoted(fishery(family.model)) for family in families}
        raise names.unknown(text, {family.key: family.model.label for family in families}, titles)
    fitting = [match for match in found if _has_preset(match, preset) and _knows(match.family, filled)]
    candidates = [
        (match, key)
        for match in fitting or found
        for key in (names.narrowed(text, match) if match.presets and not preset else [None])
    ]
    if candidates[1:]:
        question = names.ambiguous(text, [match.titles(key) for match, key in candidates])
        # A fishery's name alone would bring its first preset, which may not be the one meant.
        reminder = _("The fishery goes in this column, and its starting values in a column called “preset”.")
        raise BadCell(f"{question} {reminder}") if any(key for _match, key in candidates) else question
    match, key = candidates[0]
    if match.presets and _presets(match.family, preset) and not _has_preset(match, preset):
        message = _("“%(text)s” names other starting values than “%(preset)s” does. Change one of the two.")
        raise BadCell(message % {"text": text, "preset": preset})
    note = _("“%(text)s” was taken as %(name)s.")
    if found[1:]:
        note = _("“%(text)s” was taken as %(name)s, the only one that fits the row's other columns.")
    return match.family, key, note % {"text": text, "name": match.titles(key)}


def _presets(family: Family, text: str) -> list[str]:
    labels = {key: preset.label for key, preset in family.model.presets.items()}
    return names.choices(text, labels, by_words=True) if text else []


def _has_preset(match: Match, text: str) -> bool:
    return not text or any(key in (match.presets or [key]) for key in _presets(match.family, text))


def _knows(family: Family, filled: Iterable[str]) -> bool:
    return all(headers.paths_of(header, family) for header in filled)
