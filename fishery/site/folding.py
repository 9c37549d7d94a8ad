"""Searching text without case or accents, so that `rio` finds `Río` on either database."""

import unicodedata

from django.db.models import Q


def fold(text: str) -> str:
    """The text in lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text).casefold()
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def containing(words: str) -> Q:
    """A filter for the rows whose `search_text` has every one of the words."""
    return Q(*(Q(search_text__contains=word) for word in fold(words).split()))
