"""The workbench's analyses as a kind of work."""

from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.http import Http404, HttpRequest
from django.utils.translation import gettext_lazy as _
from pydantic import BaseModel

from fishery.accounts.access import analyst
from fishery.accounts.models import User
from fishery.reports import FORMATS, Report, words
from fishery.scenarios import families
from fishery.sheets.writing import to_csv
from fishery.teams.models import Project
from fishery.work import files, schemas
from fishery.work.kinds import Kind
from fishery.workbench import actions, names, report, tables
from fishery.workbench.models import Analysis
from models_core import workbench


class NewAnalysis(BaseModel, extra="allow"):
    """`model` names a model of the catalogue, an example or an own model. Other keys are the options."""

    analysis: str
    model: str


class Analyses(Kind[Analysis]):
    model, title, noun, plural = Analysis, _("Workbench"), "analysis", "analyses"
    downloads = {"report": FORMATS, "finding": ["json"], "data": ["csv"]}
    page_size = 12
    unfinished_status = 404

    body, example = NewAnalysis, {"analysis": "portrait", "model": next(iter(workbench.examples()))}

    def submit(self, user: User, data: Any, project: Project | None) -> Analysis:
        key = schemas.parse(NewAnalysis, data).model
        family = families.find(user, key)
        # Checked by its name, an example gets its own usual options, and an unknown name is refused.
        request = workbench.validate({**data, "model": family.reference if family else key})
        model = family.model if family else workbench.examples()[key]
        return actions.submit(user, key, model, request.model_dump(mode="json"), project)

    def list_context(self, request: HttpRequest, works: QuerySet[Analysis]) -> dict[str, Any]:
        examples = [
            (key, model, [(name, names.title(name, model)) for name in workbench.suggestions(key)])
            for key, model in workbench.examples().items()
        ]
        offered = [*families.own(analyst(request)), *families.catalogue().values()]
        return {"examples": examples, "models": [(one.key, words.fishery(one.model)) for one in offered]}

    def detail_context(self, request: HttpRequest, work: Analysis) -> dict[str, Any]:
        has_data = self.has_files(work) and bool(tables.data_table(work.finding))
        return super().detail_context(request, work) | {"has_data": has_data}

    def build_report(self, work: Analysis, author: str, date: date) -> Report:
        return report.build(work.finding, author, date)

    def write_finding(self, request: HttpRequest, work: Analysis, extension: str) -> bytes:
        return work.result_json.encode()

    def write_data(self, request: HttpRequest, work: Analysis, extension: str) -> bytes:
        if not (table := tables.data_table(work.finding)):
            raise Http404
        return to_csv(*table, decimal_comma=files.wants_decimal_comma(request))


kind = Analyses()
