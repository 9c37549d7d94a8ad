"""Parts of results as pandas DataFrames. pandas is imported only when a frame is asked for."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeVar, get_args

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BaseModel, GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

if TYPE_CHECKING:
    import pandas as pd

Row = TypeVar("Row", bound=BaseModel)


class Rows(list[Row]):
    """A list of records, such as the options of a result, that can also be had as a table."""

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each record. A nested value has a dotted name, such as `biomass.low`."""
        import pandas as pd

        frame = pd.json_normalize([row.model_dump(mode="json") for row in self])
        # A record that lacks a nested value would otherwise leave an empty column beside its parts.
        return frame.drop(columns=list({name.rpartition(".")[0] for name in frame} & set(frame)))

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        items = handler.generate_schema(get_args(source)[0])
        return core_schema.no_info_after_validator_function(cls, core_schema.list_schema(items))


def by_time(name: str, times: ArrayLike, columns: Mapping[str, Any]) -> "pd.DataFrame":
    """A frame of numbers with these times as its index. A column that is too short ends in NaN."""
    import pandas as pd

    index = pd.Index(times, name=name)
    series = {key: pd.Series(values, index[: len(values)], dtype=float) for key, values in columns.items()}
    return pd.DataFrame(series, index=index)


def by_cell(axes: Mapping[str, ArrayLike], layers: Mapping[str, ArrayLike | None]) -> "pd.DataFrame":
    """A frame with a row for each cell of a map, whose layers are indexed [i, j] as its two axes are."""
    import pandas as pd

    index = pd.MultiIndex.from_product(list(axes.values()), names=list(axes))
    return pd.DataFrame({name: np.ravel(cells) for name, cells in layers.items() if cells is not None}, index)
