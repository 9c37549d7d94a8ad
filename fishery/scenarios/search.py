"""Finding scenarios in the list."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

import models_core
from fishery.accounts.models import User
from fishery.reports.words import fishery
from fishery.scenarios import families
from fishery.scenarios.models import UNDETERMINED, Submission
from fishery.site.folding import containing
from fishery.teams.models import Project
from fishery.work.pages import asks_archived

NO_PROJECT = "none"


def _fisheries() -> list[tuple[str, object]]:
    labels = [(name, model.label.into(get_language())) for name, model in models_core.models().items()]
    return [("", _("All fisheries")), *labels]


def _regions() -> list[tuple[str, object]]:
    codes = (*models_core.REGIONS, UNDETERMINED)
    return [("", _("All outcomes")), *((c, models_core.region_name(c).into(get_language())) for c in codes)]


class SearchForm(forms.Form):
    q = forms.CharField(label=_("Search"), required=False, max_length=200, widget=forms.SearchInput)
    model = forms.ChoiceField(label=_("Fishery"), required=False)
    region = forms.ChoiceField(label=_("Outcome"), required=False, choices=_regions)

    def __init__(self, user: User, data: Any) -> None:
        super().__init__(data)
        own = {family.key: family for family in families.own(user)}
        if (key := data.get("model")) and key not in models_core.models() and key not in own:
            # An earlier version, or one that the user knows only through its scenarios.
            used = Submission.visible_to(user).filter(model=key).only("model", "scenario_json").first()
            if family := (families.of(used) if used else families.find(user, key)):
                own[key] = family
        field: Any = self.fields["model"]
        field.choices = [*_fisheries(), *((key, fishery(family.model)) for key, family in own.items())]

    def narrow(self, submissions: QuerySet[Submission]) -> QuerySet[Submission]:
        if not self.is_valid():
            return submissions.none()
        submissions = submissions.filter(containing(self.cleaned_data["q"]))
        return submissions.filter(**{k: v for k in ("model", "region") if (v := self.cleaned_data[k])})


class ListForm(SearchForm):
    """The search above the list, which also chooses the project and the archive."""

    project = forms.ChoiceField(label=_("Project"), required=False)
    archived = forms.BooleanField(label=_("Deleted ones"), required=False)

    def __init__(self, user: User, data: Any) -> None:
        super().__init__(user, {**data.dict(), "archived": asks_archived(data)})
        projects = [(str(project.pk), project.name) for project in Project.joined_by(user)]
        field: Any = self.fields["project"]
        field.choices = [("", _("All projects")), (NO_PROJECT, _("No project (private)")), *projects]
        if not projects:
            field.widget = forms.HiddenInput()

    def narrow(self, submissions: QuerySet[Submission]) -> QuerySet[Submission]:
        found = super().narrow(submissions)
        if project := self.cleaned_data.get("project"):
            return found.filter(project=None if project == NO_PROJECT else project)
        return found
