"""What batches have beyond the routes of all work."""

from typing import Any
from uuid import UUID

from django.http import HttpRequest
from ninja import Query, Router

from fishery.accounts.access import analyst
from fishery.api.replies import list_of, or_refused
from fishery.api.routes.work import listing
from fishery.batches.kind import kind as batches
from fishery.scenarios.kind import kind as scenarios
from fishery.scenarios.schemas import Filters

router = Router(tags=["batches"])


@router.get("/{id}/scenarios", response=or_refused(200, list_of(scenarios.noun, scenarios.line), 404, 422))
def list_batch_scenarios(request: HttpRequest, id: UUID, filters: Query[Filters]) -> Any:
    """Its scenarios, in the order in which they were sent."""
    return listing(request, scenarios, batches.find(request, id).submissions(analyst(request)), filters)
