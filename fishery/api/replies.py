"""The shapes that the replies of all routes share."""

from functools import cache
from typing import Any

from ninja import Schema
from pydantic import create_model


class FieldFault(Schema):
    field: str
    message: str


class Refusal(Schema):
    detail: str
    errors: list[FieldFault]


def or_refused(status: int, schema: Any, *refusals: int) -> dict[int, Any]:
    """A route's reply for each status: its own, a 401, and these other refusals."""
    return {status: schema} | dict.fromkeys((401, *refusals), Refusal)


@cache
def list_of(noun: str, item: Any) -> type[Schema]:
    """The schema of a list, named as in `OwnModelList` for the noun "own model"."""
    name = f"{noun.title().replace(' ', '')}List"
    return create_model(name, __base__=Schema, count=int, items=list[item])
