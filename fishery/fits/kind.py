"""Fits as a kind of work."""

from datetime import date, datetime
from typing import Any

from django.utils.translation import gettext_lazy as _

from fishery.accounts.models import User
from fishery.fits import actions, report
from fishery.fits.models import Fit
from fishery.reports import Report
from fishery.teams.models import Project
from fishery.work.kinds import Kind
from fishery.work.schemas import WithFailure, WorkLine
from models_core import FitResult
from models_core.fitting import Grade, Plan


class FitLine(WorkLine):
    """`grade` and `trusted` are null until it is done. `trusted` says whether it failed no check."""

    progress: float
    trusted: bool | None
    grade: Grade | None
    finished_at: datetime | None

    @staticmethod
    def resolve_grade(fit: Fit) -> str | None:
        return fit.grade or None


class FitDetail(WithFailure, FitLine):
    """`result` is null unless the status is `done`, and `failure` unless it is `failed`."""

    plan: Plan
    result: FitResult | None


class Fits(Kind[Fit]):
    model, title, noun, plural = Fit, _("Fits"), "fit", "fits"
    unfinished_status, blank_means_archived = 302, True

    body, line, detail = Plan, FitLine, FitDetail
    example = {
        "name": "Made-up series",
        "growth": "schaefer",
        "series": {
            "years": [2016, 2017, 2018, 2019, 2020, 2021, 2022, 2023],
            "catches": {"landings": [210, 260, 240, 150, 60, 50, 70, 90]},
            "indices": {"survey": [2.0, 1.6, 1.2, None, 0.9, 1.1, 1.2, 1.4]},
        },
    }

    def submit(self, user: User, data: Any, project: Project | None) -> Fit:
        return actions.submit(user, data, project)

    def build_report(self, work: Fit, author: str, date: date) -> Report:
        return report.build(FitResult.model_validate_json(work.result_json), author, date, str(work.pk))


kind = Fits()
