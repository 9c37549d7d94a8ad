"""Large maps as a kind of work."""

from base64 import b64encode
from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fishery.accounts.access import analyst
from fishery.accounts.models import User
from fishery.maps import actions, tables
from fishery.maps.forms import NO_MAPS, MapForm
from fishery.maps.models import LargeMap
from fishery.maps.overview import overview
from fishery.maps.schemas import MapDetail, NewMap
from fishery.scenarios.kind import kind as scenarios
from fishery.scenarios.models import Submission
from fishery.scenarios.plane import has_maps
from fishery.teams.models import Project
from fishery.work import files
from fishery.work.kinds import Kind
from fishery.work.schemas import InvalidField, parse
from models_core import resolve

RECENT_SCENARIOS = 50


class Maps(Kind[LargeMap]):
    model, title, noun, plural = LargeMap, _("Large maps"), "map", "maps"
    downloads = {"picture": ["svg"], "grid": ["csv"], "cells": ["csv"], "limit": ["csv"]}
    listed_json = ["plane_json"]
    unfinished_status = 404

    body, detail = NewMap, MapDetail
    example = {
        "scenario": "00000000-0000-0000-0000-000000000000",
        "x": {"name": "F1", "low": 0, "high": 3, "count": 500},
        "y": {"name": "F2", "low": 0, "high": 1, "count": 500},
    }

    def submit(self, user: User, data: Any, project: Project | None) -> LargeMap:
        """A map is always in its scenario's project."""
        new = parse(NewMap, data)
        submission = get_object_or_404(Submission.visible_to(user), pk=new.scenario)
        if project and project != submission.project:
            raise InvalidField("project", gettext("A map is always in its scenario's project."))
        if not has_maps((case := resolve(submission.scenario)).model):
            raise InvalidField("scenario", str(NO_MAPS))
        typed = new.x.as_typed("x") | new.y.as_typed("y")
        for field, errors in (form := MapForm(case, typed, typed)).errors.items():
            raise InvalidField(field.replace("_", "."), str(errors[0]))
        return actions.start(user, submission, form.plane)

    def rows(self, user: User) -> QuerySet[LargeMap]:
        return super().rows(user).defer("submission__result_json")

    def list_context(self, request: HttpRequest, works: QuerySet[LargeMap]) -> dict[str, Any]:
        usable = Submission.changeable_by(analyst(request)).filter(archived_at=None).order_by("-created_at")
        recent = usable.values_list("pk", flat=True)[:RECENT_SCENARIOS]
        return {"scenarios": scenarios.load(analyst(request), recent)}

    def detail_context(self, request: HttpRequest, work: LargeMap) -> dict[str, Any]:
        if not self.has_files(work):
            return {}
        return {"overview": (drawn := overview(work)), "picture": b64encode(drawn.svg.encode()).decode()}

    def file_name(self, work: LargeMap, download: str) -> str:
        return super().file_name(work, download) + ("" if download == "picture" else f"-{download}")

    def write_picture(self, request: HttpRequest, work: LargeMap, extension: str) -> bytes:
        return overview(work).svg.encode()

    def write_grid(self, request: HttpRequest, work: LargeMap, extension: str) -> Iterator[str]:
        return tables.grid(work, files.wants_decimal_comma(request))

    def write_limit(self, request: HttpRequest, work: LargeMap, extension: str) -> Iterator[str]:
        return tables.limit_grid(work, files.wants_decimal_comma(request))

    def write_cells(self, request: HttpRequest, work: LargeMap, extension: str) -> Iterator[str]:
        return tables.cells(work, files.wants_decimal_comma(request))


kind = Maps()
