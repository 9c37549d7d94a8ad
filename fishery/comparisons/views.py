from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.text import slugify
from django.utils.translation import gettext as _

from fishery import reports
from fishery.accounts.access import analyst
from fishery.comparisons.selection import NotComparable, report_on, select
from fishery.scenarios.views.downloads import report_file


def detail(request: HttpRequest) -> HttpResponse:
    try:
        submissions = select(analyst(request), request.GET.getlist("scenario"))
    except NotComparable as error:
        messages.error(request, str(error))
        return redirect("scenarios:list")
    report = report_on(submissions)
    context = {"submissions": submissions, "report": report, "body": reports.to_html(report)}
    return render(request, "comparisons/detail.html", context)


def report(request: HttpRequest, kind: str) -> HttpResponseBase:
    try:
        submissions = select(analyst(request), request.GET.getlist("scenario"))
    except NotComparable as error:
        return HttpResponse(str(error), "text/plain; charset=utf-8", status=409)
    name = "-".join([slugify(_("Comparison")), submissions[0].pk.hex[:6], submissions[-1].pk.hex[:6]])
    return report_file(request, name, kind, lambda: report_on(submissions))
