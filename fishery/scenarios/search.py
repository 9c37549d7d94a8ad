"""Finding scenarios in the list."""

import unicodedata

from django import forms
from django.db.models import QuerySet
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

import models_core
from fishery.scenarios.models import UNDETERMINED, Submission


def fold(text: str) -> str:
    """Without case or accents, so that `rio` finds `Río` on either database."""
    letters = unicodedata.normalize("NFKD", text).casefold()
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _fisheries() -> list[tuple[str, object]]:
    labels = [(name, model.label.into(get_language())) for name, model in models_core.models().items()]
    return [("", _("All fisheries")), *labels]


def _regions() -> list[tuple[str, object]]:
    codes = (*models_core.REGIONS, UNDETERMINED)
    return [("", _("All outcomes")), *((c, models_core.region_name(c).into(get_language())) for c in codes)]


class SearchForm(forms.Form):
    q = forms.CharField(label=_("Search"), required=False, max_length=200, widget=forms.SearchInput)
    model = forms.ChoiceField(label=_("Fishery"), required=False, choices=_fisheries)
    region = forms.ChoiceField(label=_("Outcome"), required=False, choices=_regions)

    def narrow(self, submissions: QuerySet[Submission]) -> QuerySet[Submission]:
        if not self.is_valid():
            return submissions.none()
        for word in fold(self.cleaned_data["q"]).split():
            submissions = submissions.filter(search_text__contains=word)
        return submissions.filter(**{k: v for k in ("model", "region") if (v := self.cleaned_data[k])})
