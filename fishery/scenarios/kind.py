"""Scenarios as a kind of work."""

import csv
import io
from datetime import date
from typing import Any

from django.db.models import F, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

import models_core
from fishery import reports
from fishery.accounts.access import analyst
from fishery.accounts.models import User
from fishery.jobs.models import Status
from fishery.reports import trajectory
from fishery.scenarios import actions, schemas
from fishery.scenarios.advised import offers
from fishery.scenarios.models import Submission
from fishery.scenarios.plane import has_maps
from fishery.scenarios.search import ListForm, SearchForm
from fishery.teams.models import Project
from fishery.work import files
from fishery.work.kinds import Kind
from fishery.work.schemas import Accepted, InvalidField
from models_core import Result


class Scenarios(Kind[Submission]):
    model, title, noun, plural = Submission, _("Scenarios"), "scenario", "scenarios"
    downloads = {"brief": ["pdf", "docx"], **Kind.downloads, "trajectory": ["csv"]}
    progress_label = _("Random futures computed: %(share)d\N{NO-BREAK SPACE}%%")
    listed_json = ["scenario_json", "summary_json"]

    body, example = models_core.Scenario, {"name": "Example", "model": next(iter(models_core.models()))}
    receipt, line, detail = Accepted, schemas.ScenarioLine, schemas.ScenarioDetail
    filters = schemas.ListFilters

    def submit(self, user: User, data: Any, project: Project | None) -> Submission:
        """`model` is a name from the catalogue, or the key of an own model."""
        return actions.submit(user, data, project)

    def rows(self, user: User) -> QuerySet[Submission]:
        return super().rows(user).annotate(batch=F("member__batch"))

    def narrow(self, user: User, works: QuerySet[Submission], filters: Any) -> QuerySet[Submission]:
        form = SearchForm(user, filters.model_dump())
        for field, errors in form.errors.items():
            raise InvalidField(field, str(errors[0]))
        found = form.narrow(works)
        # Asked the plain way, SQLite would take the queue's index and then visit every row.
        return found.exclude(status__in=set(Status) - {filters.status}) if filters.status else found

    def list_context(self, request: HttpRequest, works: QuerySet[Submission]) -> dict[str, Any]:
        form = ListForm(analyst(request), request.GET)
        is_new = not (request.GET or Submission.visible_to(analyst(request)).exists())
        return {"works": form.narrow(works), "form": form, "models": is_new and models_core.models().values()}

    def detail_context(self, request: HttpRequest, work: Submission) -> dict[str, Any]:
        """The verdict is stored before the other analyses, and shown as soon as it is there."""
        model = work.definition
        may_compare = model and not model.is_real and not work.is_unusable
        context = {"has_maps": model and has_maps(model), "may_compare": may_compare}
        if (result := work.result) is None:
            return context
        alternatives = offers(result)
        advised = {key: alternatives.pop(key) for key in ["recommended"] if key in alternatives}
        return context | {
            "report": reports.to_html(self.report(work)),
            "advised": advised,
            "alternatives": alternatives,
            "has_final_state": None not in result.final.values(),
        }

    def build_report(self, work: Submission, author: str, date: date) -> reports.Report:
        result = Result.model_validate_json(work.result_json)
        return reports.build(result, author=author, date=date, record=str(work.pk))

    def file_name(self, work: Submission, download: str) -> str:
        return super().file_name(work, download) + ("-" + gettext("brief") if download == "brief" else "")

    def write_brief(self, request: HttpRequest, work: Submission, extension: str) -> bytes:
        return files.write_report(request, extension, lambda: reports.brief(self.report(work)))

    def write_trajectory(self, request: HttpRequest, work: Submission, extension: str) -> bytes:
        """A row for each time and, with `history=1`, for each fitted year before them.

        With decimal commas, semicolons part the columns, as Excel then expects.
        """
        result = Result.model_validate_json(work.result_json)
        columns = trajectory.table(result, with_history=request.GET.get("history") == "1").columns
        comma = files.wants_decimal_comma(request)
        writer = csv.writer(text := io.StringIO(), delimiter=";" if comma else ",")
        writer.writerow(column.key for column in columns)
        for row in zip(*(column.values for column in columns), strict=True):
            writer.writerow("" if x is None else repr(x).replace(".", "," if comma else ".") for x in row)
        return text.getvalue().encode()


kind = Scenarios()
