"""What comes of reading tables as a series: the series, how it was read, and whatever stands in its way."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from models_core.language import Text
from models_core.tables.variables import Options, Question, Role, Variable


class Cells(NamedTuple):
    """Some records of a variable, with their fault. Without a `message`, they hold no readable number."""

    variable: Variable
    records: np.ndarray
    message: Text | None = None


@dataclass
class Outcome:
    """The outcome of `assemble`.

    Attributes:
        series: The keys of a `Series`, or None while there are faults or questions.
        account: What was used as what, and how it was added up or converted.
        warnings: What the analyst should check, although it does not stop the reading.
        offers: Questions that need no answer, as some models can do without one.
        incomplete: The years whose catch lacks months or rows that most others have.
        undated: The records that were left out for having no year, such as totals.
    """

    roles: Mapping[str, Role]
    options: Options
    series: dict[str, Any] | None = None
    account: list[Text] = field(default_factory=list)
    warnings: list[Text] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    offers: list[Question] = field(default_factory=list)
    incomplete: set[int] = field(default_factory=set)
    faults: list[Cells] = field(default_factory=list)
    undated: list[Cells] = field(default_factory=list)

    @property
    def is_stopped(self) -> bool:
        return bool(self.questions or self.faults)

    def refuse(self, variable: Variable, records: np.ndarray, message: Text | None = None) -> None:
        """Record a fault in the records that are true in this mask, if any are."""
        if records.any():
            self.faults.append(Cells(variable, np.flatnonzero(records), message))
