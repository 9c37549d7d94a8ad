"""Scenario sheets to fill in or edit, and then upload as a batch."""

from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from fishery.accounts.access import analyst
from fishery.scenarios import families
from fishery.scenarios.kind import kind as scenarios
from fishery.scenarios.models import Submission
from fishery.scenarios.search import ListForm
from fishery.scenarios.sheets import blank, export
from fishery.sheets import writing
from fishery.sheets.limits import MAX_ROWS
from fishery.work import files
from fishery.work.pages import asks_archived


def stored(request: HttpRequest, extension: str) -> HttpResponseBase:
    """The analyst's scenarios, oldest first, narrowed by the same query as their list."""
    listed = scenarios.listed(analyst(request), asks_archived(request.GET))
    submissions = ListForm(analyst(request), request.GET).narrow(listed).reverse()
    if extension not in writing.KINDS:
        raise Http404
    if submissions.count() > MAX_ROWS:
        text = _("A file holds up to %(limit)d scenarios. Filter the list, or export one batch at a time.")
        messages.error(request, text % {"limit": MAX_ROWS})
        return redirect("scenarios:list")
    content = scenario_sheet(request, submissions, extension)
    return files.attachment(files.file_name(_("Scenarios")), extension, content)


def template(request: HttpRequest, model: str) -> HttpResponseBase:
    if not (family := families.find(analyst(request), model)):
        raise Http404
    name = files.file_name(_("Template"), family.model.name)
    return files.attachment(name, "xlsx", blank.template(family.model, family.key))


def scenario_sheet(request: HttpRequest, submissions: QuerySet[Submission], extension: str) -> bytes:
    rows = submissions.only("model", "scenario_json")

    def find(key: str) -> families.Family | None:
        return families.of(rows.filter(model=key)[0])

    table = export.tabulate((one.scenario | {"model": one.model} for one in rows.iterator()), find)
    return writing.write(extension, _("Scenarios"), *table, decimal_comma=files.wants_decimal_comma(request))
