"""What the API answers with. These names are relied on by scripts."""

from datetime import datetime
from typing import Annotated, Any, Literal
from uuid import UUID

from ninja import Schema
from pydantic import BaseModel, ConfigDict, Field, WithJsonSchema

from fishery.jobs.models import Status
from fishery.sheets.limits import MAX_ROWS
from fishery.teams.models import Role
from models_core.definition import MAX_NAME

Language = Literal["es", "en"]
# Stored JSON is passed on as it is, whichever version wrote it.
StoredScenario = Annotated[Any, WithJsonSchema({"type": "object", "description": "See the schema Scenario."})]
StoredResult = Annotated[Any, WithJsonSchema({"type": "object", "description": "See the schema Result."})]


class FieldFault(Schema):
    field: str
    message: str


class Refusal(Schema):
    detail: str
    errors: list[FieldFault]


class Accepted(Schema):
    id: UUID
    status: Status


class Placed(Accepted):
    """`author` is a user name. `archived_at` is null unless it was deleted."""

    author: str
    project: UUID | None
    archived_at: datetime | None


class ScenarioLine(Placed):
    name: str
    model: str
    preset: str
    region: str | None
    batch: UUID | None
    created_at: datetime
    finished_at: datetime | None


class ScenarioDetail(ScenarioLine):
    """`result` is null unless the status is `done`, and `failure` unless it is `failed`.

    While random futures run, `progress` is the share of them that is done.
    """

    progress: float | None
    scenario: StoredScenario
    result: StoredResult | None
    failure: str | None


class NewBatch(BaseModel):
    """A scenario that does not give `analyses` gets the verdict alone. `null` asks for all of them."""

    model_config = ConfigDict(extra="forbid")

    name: Annotated[str, Field(max_length=MAX_NAME, pattern=r"^[^\x00-\x1f]*$")] = ""
    scenarios: Annotated[list[StoredScenario], Field(min_length=1, max_length=MAX_ROWS)]


class BatchDetail(Placed):
    """`counts` are by status. A batch is `done` when nothing is pending, even if some scenarios failed."""

    name: str
    total: int
    counts: dict[str, int]
    created_at: datetime


class Window(Schema):
    limit: int = Field(100, ge=1, le=1000)
    offset: int = Field(0, ge=0, le=10**9)

    def of(self, rows: Any) -> Any:
        return rows[self.offset : self.offset + self.limit]


class ScenarioList(Schema):
    count: int
    items: list[ScenarioLine]


class BatchList(Schema):
    count: int
    items: list[BatchDetail]


class ProjectLine(Schema):
    id: UUID
    name: str
    role: Role


class ProjectList(Schema):
    count: int
    items: list[ProjectLine]


def or_refused(status: int, schema: Any, *refusals: int) -> dict[int, Any]:
    return {status: schema} | dict.fromkeys((401, *refusals), Refusal)
