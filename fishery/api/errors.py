"""Every refusal is JSON of one shape: a `detail`, and the fields at fault under `errors`."""

from collections.abc import Iterable
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, JsonResponse
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from ninja import NinjaAPI
from ninja.errors import AuthenticationError, HttpError, ValidationError

from fishery.jobs.limits import TooManyJobs
from fishery.work.schemas import InvalidField
from models_core import InvalidScenario


def refusal(status: int, detail: str, errors: Iterable[tuple[str, str]] = ()) -> JsonResponse:
    faults = [{"field": field, "message": message} for field, message in errors]
    return JsonResponse({"detail": detail, "errors": faults}, status=status)


def not_found(request: HttpRequest, *args: Any, **kwargs: Any) -> JsonResponse:
    return refusal(404, _("There is nothing at this address."))


def _invalid(errors: Iterable[tuple[str, str]]) -> JsonResponse:
    return refusal(422, _("The request has faults, and nothing was submitted."), errors)


def _refuse(request: HttpRequest, error: Any) -> JsonResponse:
    match error:
        case AuthenticationError():
            response = refusal(401, _("Send a valid token in the header “Authorization: Bearer TOKEN”."))
            response["WWW-Authenticate"] = "Bearer"
            return response
        case HttpError():
            return refusal(error.status_code, error.message)
        case PermissionDenied():
            return refusal(403, _("Your role in this project does not allow that."))
        case TooManyJobs():
            return refusal(429, str(error))
        case InvalidField():
            return _invalid([(error.field, str(error))])
        case InvalidScenario():
            return _invalid(
                (problem.field, problem.message.into(get_language())) for problem in error.problems
            )
        case ValidationError() if not any(fault["loc"][0] == "path" for fault in error.errors):
            return _invalid((str(fault["loc"][-1]), fault["msg"]) for fault in error.errors)
    return not_found(request)


def handle_errors(api: NinjaAPI) -> None:
    for kind in (
        HttpError,
        PermissionDenied,
        TooManyJobs,
        InvalidField,
        InvalidScenario,
        ValidationError,
        Http404,
    ):
        api.add_exception_handler(kind, _refuse)
