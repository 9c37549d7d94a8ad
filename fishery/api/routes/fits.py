"""What fits have beyond the routes of all work."""

from typing import Any
from uuid import UUID

from django.http import HttpRequest
from ninja import Router, Schema

from fishery.accounts.access import analyst
from fishery.api.replies import or_refused
from fishery.api.routes.work import require_files
from fishery.fits import actions
from fishery.fits.kind import kind as fits
from fishery.jobs.models import Status

router = Router(tags=["fits"])


class FittedModel(Schema):
    """Once its status is `done`, `key` may be a scenario's `model`."""

    key: str
    status: Status


@router.post("/{id}/use", response=or_refused(200, FittedModel, 403, 404, 409, 422, 429))
def use_fit(request: HttpRequest, id: UUID) -> Any:
    """Save it as an own model of its project. Repeating this gives the same model, and its status."""
    user, fit = analyst(request), fits.find(request, id)
    fit.require_change_by(user)
    require_files(fits, fit)
    return actions.use(user, fit)
