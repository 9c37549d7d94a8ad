"""The base class and the number types shared by all inputs."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

MAX_VALUE = 1e15
MAX_HORIZON = 100_000
MAX_CV = 3
MAX_SIGMA = 5
MAX_NAME = 200

Amount = Annotated[float, Field(strict=True, ge=0, le=MAX_VALUE)]
# Whether this may be negative depends on the model, and is checked later.
Signed = Annotated[float, Field(strict=True, ge=-MAX_VALUE, le=MAX_VALUE)]
Span = Annotated[float, Field(strict=True, gt=0, le=MAX_HORIZON)]
Variation = Annotated[float, Field(strict=True, ge=0, le=MAX_CV)]
Seed = Annotated[int, Field(strict=True, ge=0, le=2**63 - 1)]


class Input(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, serialize_by_alias=True)
