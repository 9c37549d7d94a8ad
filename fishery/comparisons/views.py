from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from fishery import reports
from fishery.accounts.access import analyst
from fishery.comparisons.selection import NotComparable, report_on, select
from fishery.work import files


def detail(request: HttpRequest) -> HttpResponse:
    try:
        submissions = select(analyst(request), request.GET.getlist("scenario"))
    except NotComparable as error:
        messages.error(request, str(error))
        return redirect("scenarios:list")
    report = report_on(submissions)
    context = {"submissions": submissions, "report": report, "body": reports.to_html(report)}
    return render(request, "comparisons/detail.html", context)


def report(request: HttpRequest, extension: str) -> HttpResponseBase:
    try:
        submissions = select(analyst(request), request.GET.getlist("scenario"))
    except NotComparable as error:
        return HttpResponse(str(error), "text/plain; charset=utf-8", status=409)
    name = files.file_name(_("Comparison"), files.short_id(submissions[0]), files.short_id(submissions[-1]))
    return files.attachment(
        name, extension, files.write_report(request, extension, lambda: report_on(submissions))
    )
