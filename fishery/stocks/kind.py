"""Catch advice as a kind of work."""

from datetime import date, datetime
from typing import Any

from django.utils.translation import gettext_lazy as _

from fishery.accounts.models import User
from fishery.audit.models import Action
from fishery.fits.kind import Fits
from fishery.reports import Report
from fishery.stocks import sheet
from fishery.stocks.models import CatchAdvice
from fishery.teams.models import Project
from fishery.work import actions
from fishery.work.kinds import Kind
from fishery.work.schemas import WorkDetail, WorkLine
from models_core.catch_advice import AdvicePlan, validate_advice
from models_core.fitting import Grade


class AdviceLine(WorkLine):
    """`year`, `catch` and `grade` are null until it is done. `catch` stays null if the data support none."""

    progress: float
    year: int | None
    catch: float | None
    unit: str
    grade: Grade | None
    finished_at: datetime | None

    @staticmethod
    def resolve_grade(work: CatchAdvice) -> str | None:
        return work.grade or None


class AdviceDetail(WorkDetail, AdviceLine):
    """`result` is null unless the status is `done`, and `failure` unless it is `failed`."""

    plan: AdvicePlan


class Advising(Kind[CatchAdvice]):
    model, title, noun, plural = CatchAdvice, _("Catch advice"), "advice", "advice"
    address = "advice"

    body, line, detail = AdvicePlan, AdviceLine, AdviceDetail
    example = {"name": "Made-up stock", "series": Fits.example["series"] | {"unit": "t"}}

    def check(self, user: User, body: dict[str, Any]) -> AdvicePlan:
        return validate_advice(body)

    def submit(self, user: User, data: AdvicePlan, project: Project | None) -> CatchAdvice:
        # Nulls are kept, since a null ceiling is not the default one.
        fields = {"name": data.name, "unit": data.series.unit, "plan_json": data.model_dump_json()}
        return actions.submit(CatchAdvice(owner=user, project=project, **fields), Action.SUBMIT_ADVICE)

    def build_report(self, work: CatchAdvice, author: str, date: date) -> Report:
        return sheet.build(work.result, author, date, str(work.pk))


kind = Advising()
