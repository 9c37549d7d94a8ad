"""What a kind of work declares, so that the shared pages and API routes can serve it."""

from collections.abc import Collection, Iterable, Mapping
from datetime import date
from functools import cache
from importlib import import_module
from typing import Any, Generic, TypeVar
from uuid import UUID

from django.apps import apps
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, StreamingHttpResponse
from django.shortcuts import get_object_or_404
from django.utils.module_loading import module_has_submodule
from django.utils.timezone import localdate
from django.utils.translation import gettext_lazy as _
from pydantic import BaseModel

from fishery import reports
from fishery.accounts.access import analyst
from fishery.accounts.models import User
from fishery.jobs.models import Status
from fishery.sheets.limits import MEGABYTE
from fishery.teams.models import Project
from fishery.work import files, schemas
from fishery.work.models import Work

W = TypeVar("W", bound=Work)


class Kind(Generic[W]):
    """One kind of work. An app subclasses this in its `kind.py`, and names an instance `kind`.

    The subclass sets the attributes that have no value here, and writes `submit` and `build_report`.
    docs/reference/new-work.md has a whole example.
    """

    model: type[W]
    title: Any
    # These name the API's address and operations, as in /api/v1/fits and `cancel_fit`.
    noun: str
    plural: str
    # The extensions of each download, by its name. The method `write_NAME` gives the content.
    downloads: Mapping[str, Collection[str]] = {"report": reports.FORMATS, "result": ["json"]}

    page_size = 25
    poll_interval = "400ms"
    progress_label: Any = _("Computed: %(share)d\N{NO-BREAK SPACE}%%")
    # Columns named `*_json` are long, so a list loads only these.
    listed_json: Collection[str] = ()
    # Released addresses differ in these two, and programs may rely on that. A new kind leaves them alone.
    unfinished_status = 409
    blank_means_archived = False

    # The API's request body, with an example, and its replies.
    body: type[BaseModel]
    example: dict[str, Any]
    max_body = MEGABYTE
    receipt: type[BaseModel] | None = None
    line: type[BaseModel] = schemas.WorkLine
    detail: type[BaseModel] = schemas.WorkDetail
    filters: type[schemas.WorkFilters] = schemas.WorkFilters

    @property
    def app(self) -> str:
        """The app's label, which is also the namespace of its pages."""
        return self.model._meta.app_label

    @property
    def address(self) -> str:
        """The start of its pages' addresses."""
        return self.app

    def check(self, user: User, body: dict[str, Any]) -> Any:
        """Turn an API body into the data for `submit`. Slow validation goes here, outside the transaction."""
        return body

    def submit(self, user: User, data: Any, project: Project | None) -> W:
        """Validate the data, and hand the unsaved work to `actions.submit`."""
        raise NotImplementedError

    def rows(self, user: User) -> QuerySet[W]:
        """What the user may see, with whatever a page or a reply shows beside it."""
        return self.model.visible_to(user).select_related("owner", f"{self.model.follows}project")

    def find(self, request: HttpRequest, pk: UUID) -> W:
        """Raises `Http404` for somebody else's work, just as for work that does not exist."""
        work = get_object_or_404(self.rows(analyst(request)), pk=pk)
        self.model.count_jobs(analyst(request), [work])
        return work

    def listed(self, user: User, archived: bool = False, project: UUID | None = None) -> QuerySet[W]:
        """The user's work, in the archive or out of it, newest first."""
        at = self.model.follows
        works = self.model.visible_to(user).filter(**{f"{at}archived_at__isnull": not archived})
        return (works.filter(**{f"{at}project": project}) if project else works).order_by("-created_at", "pk")

    def narrow(self, user: User, works: QuerySet[W], filters: Any) -> QuerySet[W]:
        """Apply whatever the kind's own `filters` add to the API's usual ones."""
        return works

    def load(self, user: User, keys: Iterable[UUID]) -> list[W]:
        """The rows of one page of a list, in the order of their keys and without their long columns."""
        long = {field.name for field in self.model._meta.fields if field.name.endswith("_json")}
        found = self.rows(user).defer(*long.difference(self.listed_json)).in_bulk(keys := list(keys))
        self.model.count_jobs(user, works := [found[key] for key in keys if key in found])
        return works

    def list_context(self, request: HttpRequest, works: QuerySet[W]) -> dict[str, Any]:
        """What the list's template needs beyond the usual. An entry `works` replaces what is listed."""
        return {}

    def detail_context(self, request: HttpRequest, work: W) -> dict[str, Any]:
        """What the template of one piece of work needs beyond the usual."""
        return {"report": reports.to_html(self.report(work))} if self.has_files(work) else {}

    def cancelled_message(self, count: int) -> str:
        """What to tell the analyst after so many jobs were cancelled, if the page does not show it."""
        return ""

    def has_files(self, work: W) -> bool:
        return work.status == Status.DONE

    def build_report(self, work: W, author: str, date: date) -> reports.Report:
        raise NotImplementedError

    def report(self, work: Any) -> reports.Report:
        """The work's report. It is dated at submission, so that each download gives the same report."""
        author, submitted = str(work.owner), localdate(work.created_at)
        return files.cached([work], lambda: self.build_report(work, author, submitted))

    def download(self, request: HttpRequest, work: W, name: str, extension: str) -> StreamingHttpResponse:
        if extension not in self.downloads[name]:
            raise Http404
        content = getattr(self, f"write_{name}")(request, work, extension)
        return files.attachment(self.file_name(work, name), extension, content)

    def file_name(self, work: W, download: str) -> str:
        return files.file_name(files.file_name(work) or self.noun, files.short_id(work))

    def write_report(self, request: HttpRequest, work: W, extension: str) -> bytes:
        return files.write_report(request, extension, lambda: self.report(work))

    def write_result(self, request: HttpRequest, work: Any, extension: str) -> bytes:
        return work.result_json.encode()


@cache
def installed_kinds() -> list[Kind[Any]]:
    having = [app for app in apps.get_app_configs() if module_has_submodule(app.module, "kind")]
    return [import_module(f"{app.name}.kind").kind for app in having]
