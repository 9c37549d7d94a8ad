"""How the API takes and shows batches."""

from typing import Annotated, Any

from django.utils.translation import gettext as _
from pydantic import BaseModel, Field, ValidationError

from fishery.jobs.models import Status
from fishery.scenarios.schemas import StoredScenario
from fishery.sheets.limits import MAX_ROWS
from fishery.work.schemas import InvalidField, WorkLine
from models_core.definition import MAX_NAME


class NewBatch(BaseModel, extra="forbid"):
    """A scenario that does not give `analyses` gets the verdict alone. `null` asks for all of them."""

    name: Annotated[str, Field(max_length=MAX_NAME, pattern=r"^[^\x00-\x1f]*$")] = ""
    scenarios: Annotated[list[StoredScenario], Field(min_length=1, max_length=MAX_ROWS)]


class BatchDetail(WorkLine):
    """`counts` are by status. A batch is `done` when nothing is pending, even if some scenarios failed."""

    total: int
    counts: dict[str, int]

    @staticmethod
    def resolve_counts(batch: Any) -> dict[str, int]:
        return {status: batch.counts[status] for status in Status.values}


def read_batch(body: dict[str, Any]) -> NewBatch:
    try:
        return NewBatch.model_validate(body)
    except ValidationError as error:
        field = str(error.errors()[0]["loc"][0])
        message = {
            "name": _("Must be one line of up to %(limit)d characters.") % {"limit": MAX_NAME},
            "scenarios": _("Must be a list of 1 to %(limit)d scenarios.") % {"limit": MAX_ROWS},
        }.get(field, _("A batch has only “name” and “scenarios”."))
        raise InvalidField(field, message) from error
