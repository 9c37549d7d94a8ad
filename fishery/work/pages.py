"""The views that every kind of work shares: its list, its page, its downloads and the buttons on them."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import select_template
from django.urls import URLPattern, path
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import reselect, retarget

from fishery.accounts.access import analyst
from fishery.jobs.limits import TooManyJobs
from fishery.teams.forms import PlaceForm
from fishery.work import actions
from fishery.work.kinds import Kind
from fishery.work.models import Work
from models_core import InvalidScenario


def routes(kind: Kind[Any]) -> list[URLPattern]:
    """Every shared address of a kind of work, for its app's `urlpatterns`."""
    found = [
        path("", listing, {"kind": kind}, "list"),
        path("<uuid:pk>/", detail, {"kind": kind}, "detail"),
        path("<uuid:pk>/cancel/", cancel, {"kind": kind}, "cancel"),
    ]
    for name, (first, *others) in kind.downloads.items():
        ending, fixed = ("<slug:extension>", {}) if others else (first, {"extension": first})
        found.append(path(f"<uuid:pk>/{name}.{ending}", download, {"kind": kind, "name": name, **fixed}))
    return found if kind.model.follows else found + project_routes(kind.model)


def project_routes(model: type[Work]) -> list[URLPattern]:
    """The addresses for moving, archiving and restoring."""
    views = {"move": move, "archive": archive, "restore": restore}
    return [path(f"<uuid:pk>/{name}/", view, {"model": model}, name) for name, view in views.items()]


def asks_archived(query: Mapping[str, Any], blank: bool = False) -> bool:
    """Whether a list's address asks for deleted work. `blank` is what `?archived` means with no value."""
    value = query.get("archived", "no")
    return value.lower() not in ("0", "false", "no", "off") if value else blank


def listing(request: HttpRequest, kind: Kind[Any]) -> HttpResponse:
    user, archived = analyst(request), asks_archived(request.GET, kind.blank_means_archived)
    context = {"works": (works := kind.listed(user, archived)), **kind.list_context(request, works)}
    page = _page_of_keys(context.pop("works"), request.GET.get("page"), kind.page_size)
    page.object_list = kind.load(user, page.object_list)
    context |= {"page": page, "archived": archived, "pending": any(work.is_pending for work in page)}
    return _render(request, kind, "list", context)


def detail(request: HttpRequest, pk: UUID, kind: Kind[Any]) -> HttpResponse:
    """The page of one piece of work. While it is pending, the page polls with the stage that it shows."""
    work = kind.find(request, pk)
    query = request.GET.copy()
    shown, request.GET = query.pop("shown", None), query  # type: ignore[assignment]
    share = getattr(work, "progress", None)
    context: dict[str, Any] = {"work": work, "address": request.path, "element": work._meta.model_name}
    if share is not None:
        context |= {"share": share, "progress_label": kind.progress_label % {"share": round(100 * share)}}
    if shown == [work.stage] and request.headers.get("HX-Request"):
        if share is None:
            return HttpResponse(status=204)
        # Only the bar is refreshed, so that a click on Cancel is never lost to a swap.
        return reselect(retarget(render(request, "work/progress.html", context), "#progress"), "#progress")
    context |= {"may_change": work.may_be_changed_by(analyst(request)), "has_files": kind.has_files(work)}
    return _render(request, kind, "detail", context | kind.detail_context(request, work))


def download(request: HttpRequest, pk: UUID, kind: Kind[Any], name: str, extension: str) -> HttpResponseBase:
    work = kind.find(request, pk)
    if not kind.has_files(work):
        return unfinished(request, kind, work)
    return kind.download(request, work, name, extension)


def unfinished(request: HttpRequest, kind: Kind[Any], work: Any) -> HttpResponse:
    """The answer to a request for the result of work that has none."""
    if work.is_pending:
        reason = _("It is still being computed. Its page will offer the files when they are ready.")
    else:
        reason = _("It was not computed to the end, so it has no complete result.")
    if kind.unfinished_status == 302:
        messages.error(request, reason)
        return redirect(work)
    context = {"work": work, "reason": reason}
    return render(request, "work/unfinished.html", context, status=kind.unfinished_status)


@require_POST
def cancel(request: HttpRequest, pk: UUID, kind: Kind[Any]) -> HttpResponse:
    count = actions.cancel(analyst(request), work := kind.find(request, pk))
    messages.info(request, kind.cancelled_message(count))
    return redirect(work)


@require_POST
def move(request: HttpRequest, pk: UUID, model: type[Work]) -> HttpResponse:
    user, work = analyst(request), _find(request, pk, model)
    work.require_change_by(user)
    if not (form := PlaceForm(user, request.POST)).is_valid():
        messages.error(request, str(form.errors["project"][0]))
        return redirect(work)
    actions.move(user, work, form.project)
    if form.project:
        text = _("The members of “%(project)s” can now see “%(name)s”.")
    else:
        text = _("Only its author can now see “%(name)s”.")
    messages.success(request, text % {"project": form.project, "name": work})
    return redirect(work if model.visible_to(user).contains(work) else "home")


@require_POST
def archive(request: HttpRequest, pk: UUID, model: type[Work]) -> HttpResponse:
    actions.archive(analyst(request), work := _find(request, pk, model))
    return redirect(work)


@require_POST
def restore(request: HttpRequest, pk: UUID, model: type[Work]) -> HttpResponse:
    actions.restore(analyst(request), work := _find(request, pk, model))
    messages.success(request, _("“%(name)s” is back in the list.") % {"name": work})
    return redirect(work)


@contextmanager
def showing_refusal(where: BaseForm | HttpRequest) -> Iterator[None]:
    """If the submission inside is refused, say why, on a form or as a message on the next page.

    A form with a method `refuse` is left to show each of the core's problems at its own field.
    """
    reasons: list[str] = []
    try:
        yield
    except TooManyJobs as error:
        reasons = [str(error)]
    except InvalidScenario as error:
        if hasattr(where, "refuse"):
            where.refuse(error)
        else:
            reasons = [problem.into(get_language()) for problem in error.problems]
    for reason in reasons:
        if isinstance(where, BaseForm):
            where.add_error(None, reason)
        else:
            messages.error(where, reason)


def _find(request: HttpRequest, pk: UUID, model: type[Work]) -> Work:
    return get_object_or_404(model.visible_to(analyst(request)), pk=pk)


def _page_of_keys(works: QuerySet[Any], number: str | None, size: int) -> Page:
    """One page of ids. It is read from the nearer end, so that the last page is as quick as the first."""
    keys = works.values_list("pk", flat=True)
    page: Page = Paginator(keys, size).get_page(number)
    before, after = page.start_index() - 1, page.paginator.count - page.end_index()
    if after < before:
        page.object_list = list(keys.reverse()[after : page.paginator.count - before])[::-1]
    return page


def _render(request: HttpRequest, kind: Kind[Any], name: str, context: dict[str, Any]) -> HttpResponse:
    """Render the app's own template of that name if it has one, and otherwise the shared one."""
    layout = select_template([f"{kind.app}/base.html", "work/base.html"])
    templates = [f"{kind.app}/{name}.html", f"work/{name}.html"]
    return render(request, templates, context | {"kind": kind, "layout": layout})
