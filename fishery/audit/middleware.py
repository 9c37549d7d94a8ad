from django.http import HttpRequest, HttpResponse
from django.utils.http import parse_header_parameters

from fishery.accounts.access import analyst
from fishery.audit.log import current_request, record
from fishery.audit.models import Action
from fishery.site.middleware import View


def audited(get_response: View) -> View:
    """Tells the log where a request came from, and records every file that any view sends."""

    def middleware(request: HttpRequest) -> HttpResponse:
        token = current_request.set(request)
        try:
            response = get_response(request)
            kind, file = parse_header_parameters(response.get("Content-Disposition", ""))
            if kind == "attachment" and request.method != "HEAD":
                record(analyst(request), Action.DOWNLOAD, file.get("filename", ""), request.get_full_path())
            return response
        finally:
            current_request.reset(token)

    return middleware
