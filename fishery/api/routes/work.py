"""The routes that every kind of work has, written once."""

from collections.abc import Callable
from typing import Any, Literal
from uuid import UUID

from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext as _
from ninja import Query, Router
from ninja import Status as Reply
from ninja.errors import HttpError

from fishery.accounts.access import analyst
from fishery.api.bodies import documented, once, read_body
from fishery.api.replies import list_of, or_refused
from fishery.api.routes.projects import find_project
from fishery.work import actions
from fishery.work.kinds import Kind
from fishery.work.schemas import Window

View = Callable[..., Any]


def router_for(kind: Kind[Any]) -> Router:
    router, receipt = Router(tags=[kind.plural]), kind.receipt or kind.line

    def submit(request: HttpRequest, project: UUID | None = None) -> Any:
        user, body = analyst(request), read_body(request, kind.max_body)
        data = kind.check(user, body)
        pk = once(request, body, lambda: kind.submit(user, data, find_project(request, project)).pk)
        return Reply(202, kind.find(request, pk))

    def list_all(request: HttpRequest, filters: Query[kind.filters]) -> Any:  # type: ignore[name-defined]
        """Yours and your projects', newest first, without their results."""
        return listing(
            request, kind, kind.listed(analyst(request), filters.archived, filters.project), filters
        )

    def get(request: HttpRequest, id: UUID) -> Any:
        """Its status and, once it is done, its result."""
        return kind.find(request, id)

    def cancel(request: HttpRequest, id: UUID) -> Any:
        """Cancel what is queued or running. What has ended stays as it is."""
        actions.cancel(analyst(request), kind.find(request, id))
        return kind.find(request, id)

    def move(request: HttpRequest, id: UUID, project: UUID | None = None) -> Any:
        """Put it in a project or, with none given, leave it to its author alone."""
        actions.move(analyst(request), work := kind.find(request, id), find_project(request, project))
        return work

    def archive(request: HttpRequest, id: UUID) -> Any:
        """Take it out of the lists. It is kept, and can be restored."""
        actions.archive(analyst(request), work := kind.find(request, id))
        return work

    def restore(request: HttpRequest, id: UUID) -> Any:
        """Undo its deletion."""
        actions.restore(analyst(request), work := kind.find(request, id))
        return work

    def add(method: str, path: str, view: View, name: str, replies: dict[int, Any], **extra: Any) -> None:
        # The view's name becomes the operation's id, which generated clients call it by.
        view.__name__ = name or f"{view.__name__}_{kind.noun}"
        router.api_operation([method], path, response=replies, **extra)(view)

    submit.__doc__ = f"Queue one {kind.noun}, in a project if one is given. {kind.submit.__doc__ or ''}"
    body = documented(kind.body.__name__, kind.example)
    add("POST", "", submit, "", or_refused(202, receipt, 403, 404, 413, 422, 429), openapi_extra=body)
    add("GET", "", list_all, f"list_{kind.plural}", or_refused(200, list_of(kind.noun, kind.line), 422))
    add("GET", "/{id}", get, "", or_refused(200, kind.detail, 404))
    add("POST", "/{id}/cancel", cancel, "", or_refused(200, receipt, 403, 404))
    for name in kind.downloads:
        view, replies = _download(kind, name), or_refused(200, None, 404, 409, 422)
        add("GET", f"/{{id}}/{name}.{{kind}}", view, f"get_{kind.noun}_{name}", replies)
    if not kind.model.follows:
        add("POST", "/{id}/move", move, "", or_refused(200, kind.line, 403, 404, 422))
        add("DELETE", "/{id}", archive, "", or_refused(200, kind.line, 403, 404))
        add("POST", "/{id}/restore", restore, "", or_refused(200, kind.line, 403, 404))
    return router


def listing(request: HttpRequest, kind: Kind[Any], works: QuerySet[Any], filters: Window) -> dict[str, Any]:
    found = kind.narrow(analyst(request), works, filters)
    keys = filters.of(found.values_list("pk", flat=True))
    return {"count": found.count(), "items": kind.load(analyst(request), keys)}


def require_files(kind: Kind[Any], work: Any) -> None:
    if not kind.has_files(work):
        reason = _("There is no result, because the status is “%(status)s”.")
        raise HttpError(409, reason % {"status": work.status})


def _download(of: Kind[Any], name: str) -> View:
    """The view of one download. The API calls its extension `kind`."""
    Extension: Any = Literal[tuple(of.downloads[name])]  # type: ignore[misc]

    def file(request: HttpRequest, id: UUID, kind: Extension) -> Any:
        """One of its files."""
        require_files(of, work := of.find(request, id))
        return of.download(request, work, name, kind)

    def report(
        request: HttpRequest, id: UUID, kind: Extension, language: Literal["es", "en"] | None = None
    ) -> Any:
        """Its report, in the language given or else in the request's."""
        return file(request, id, kind)

    return report if name in ("report", "brief") else file
