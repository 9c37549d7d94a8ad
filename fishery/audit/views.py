from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from fishery.accounts.access import administrators_only
from fishery.audit.forms import EventFilter
from fishery.audit.models import Event

PAGE_SIZE = 50


@administrators_only
def listing(request: HttpRequest) -> HttpResponse:
    form = EventFilter(request.GET)
    events = form.narrow(Event.objects.prefetch_related("user")).order_by("-pk")
    page = Paginator(events, PAGE_SIZE).get_page(request.GET.get("page"))
    return render(request, "audit/list.html", {"form": form, "page": page})
