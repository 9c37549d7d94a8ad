"""Finding scenarios in the list."""

from typing import Any

from django import forms
from django.core.paginator import Page, Paginator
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
    """A search among all that a user may see, either in the archive or out of it."""

    project = forms.ChoiceField(label=_("Project"), required=False)
    archived = forms.BooleanField(label=_("Deleted ones"), required=False)

    def __init__(self, user: User, data: Any) -> None:
        super().__init__(user, data)
        self.user = user
        self.projects = [(str(project.pk), project.name) for project in Project.joined_by(user)]
        field: Any = self.fields["project"]
        field.choices = [("", _("All projects")), (NO_PROJECT, _("No project (private)")), *self.projects]
        if not self.projects:
            field.widget = forms.HiddenInput()

    def narrow(self, submissions: QuerySet[Submission]) -> QuerySet[Submission]:
        found = super().narrow(submissions).filter(archived_at__isnull=not self.cleaned_data["archived"])
        if project := self.cleaned_data.get("project"):
            return found.filter(project=None if project == NO_PROJECT else project)
        return found

    def found(self) -> QuerySet[Submission]:
        """Newest first."""
        return self.narrow(Submission.visible_to(self.user)).order_by("-created_at", "pk")


def page_of(found: QuerySet[Submission], number: str | None, size: int) -> Page:
    """Keys first, read from the nearer end of the list, and then only those rows."""
    keys = found.values_list("pk", flat=True)
    page: Page = Paginator(keys, size).get_page(number)
    before, after = page.start_index() - 1, page.paginator.count - page.end_index()
    nearest = keys.reverse()[after : page.paginator.count - before] if after < before else page.object_list
    page.object_list = list(rows_of(nearest))
    return page


def rows_of(keys: Any) -> QuerySet[Submission]:
    """The rows for one page of keys, newest first and without their results."""
    rows = Submission.objects.filter(pk__in=list(keys)).select_related("owner", "project")
    return rows.defer("result_json", "summary_json").order_by("-created_at", "pk")
