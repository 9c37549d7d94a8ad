"""How the API shows and filters scenarios."""

from datetime import datetime
from typing import Annotated, Any
from uuid import UUID

from pydantic import WithJsonSchema

from fishery.jobs.models import Status
from fishery.scenarios.models import Submission
from fishery.work.schemas import Window, WorkDetail, WorkFilters, WorkLine
from models_core.definition import StandingVerdict

StoredScenario = Annotated[Any, WithJsonSchema({"type": "object", "description": "See the schema Scenario."})]
StoredResult = Annotated[Any, WithJsonSchema({"type": "object", "description": "See the schema Result."})]


class ScenarioLine(WorkLine):
    model: str
    preset: str
    region: str | None
    standing: StandingVerdict | None
    batch: UUID | None
    finished_at: datetime | None

    @staticmethod
    def resolve_region(submission: Submission) -> str | None:
        return submission.region or None


class ScenarioDetail(ScenarioLine, WorkDetail):
    """`result` is null unless the status is `done`, and `failure` unless it is `failed`.

    While random futures run, `progress` is the share of them that is done.
    """

    progress: float | None
    scenario: StoredScenario
    result: StoredResult | None


class Filters(Window):
    status: Status | None = None
    model: str = ""
    region: str = ""
    q: str = ""


class ListFilters(Filters, WorkFilters):
    pass
