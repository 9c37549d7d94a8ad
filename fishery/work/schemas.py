"""The API's replies and filters that every kind of work shares. Scripts rely on these names."""

import json
from datetime import datetime
from typing import Annotated, Any, TypeVar
from uuid import UUID

from ninja import Schema
from pydantic import BaseModel, Field, ValidationError, WithJsonSchema

from fishery.jobs.models import Status

Body = TypeVar("Body", bound=BaseModel)
# Stored JSON is passed on as it is, whichever version wrote it.
StoredJson = Annotated[Any, WithJsonSchema({"type": "object"})]


class InvalidField(Exception):
    """One field of a request is at fault. The message is in the active language."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


def parse(schema: type[Body], data: Any) -> Body:
    """The data as an instance of the schema. Raises `InvalidField` for its first fault."""
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        fault = error.errors()[0]
        raise InvalidField(".".join(map(str, fault["loc"])), fault["msg"]) from error


class Accepted(Schema):
    id: UUID
    status: Status


class WorkLine(Accepted):
    """`author` is a user name. `archived_at` is null unless it was deleted."""

    author: str
    project: UUID | None
    archived_at: datetime | None
    name: str
    created_at: datetime

    @staticmethod
    def resolve_name(work: Any) -> str:
        return work.name if hasattr(work, "name") else str(work)

    @staticmethod
    def resolve_author(work: Any) -> str:
        return work.owner.username

    @staticmethod
    def resolve_project(work: Any) -> UUID | None:
        return work.project_id


class WithFailure(Schema):
    failure: str | None

    @staticmethod
    def resolve_failure(work: Any) -> str | None:
        return work.reason or None


class WorkDetail(WithFailure, WorkLine):
    """`result` is null unless the status is `done`, and `failure` unless it is `failed`."""

    result: StoredJson | None

    @staticmethod
    def resolve_result(work: Any) -> Any:
        return json.loads(work.result_json) if work.status == Status.DONE else None


class Window(Schema):
    limit: int = Field(100, ge=1, le=1000)
    offset: int = Field(0, ge=0, le=10**9)

    def of(self, rows: Any) -> Any:
        return rows[self.offset : self.offset + self.limit]


class WorkFilters(Window):
    project: UUID | None = None
    archived: bool = False
