"""How the API takes and shows large maps."""

from typing import Any
from uuid import UUID

from pydantic import BaseModel

from fishery.maps.forms import USUAL_CELLS
from fishery.site.numbers import write_number
from fishery.work.schemas import WithFailure, WorkLine


class NewAxis(BaseModel, extra="forbid", allow_inf_nan=False):
    name: str
    low: float
    high: float
    count: int = USUAL_CELLS
    log: bool = False

    def as_typed(self, side: str) -> dict[str, Any]:
        """The fields of the map's form for this axis, so that one form checks pages and requests alike."""
        fields = {"low": write_number(self.low), "high": write_number(self.high), "count": str(self.count)}
        return {side: self.name, f"{side}_log": self.log} | {f"{side}_{k}": v for k, v in fields.items()}


class NewMap(BaseModel, extra="forbid"):
    """`scenario` is the id of the stored scenario that gives every value which is not on an axis."""

    scenario: UUID
    x: NewAxis
    y: NewAxis


class MapDetail(WithFailure, WorkLine):
    """While the map is pending, `progress` is the share of its parts that has ended."""

    scenario: UUID
    progress: float | None

    @staticmethod
    def resolve_scenario(large: Any) -> UUID:
        return large.submission_id
