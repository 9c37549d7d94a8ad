"""A line of summary for each scenario, without fetching its whole result."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db.models import F, QuerySet, TextField, Value
from django.db.models.functions import StrIndex, Substr
from django.utils.translation import get_language

import models_core
from fishery.jobs.models import Status
from fishery.scenarios.models import Submission
from fishery.sheets import writing
from fishery.sheets.export import flatten
from models_core import Model, Text

# The database cuts so many characters out of a stored result, from each of these keys on. Its JSON
# functions would parse all of the result, most of which is the trajectory.
EXCERPTS = {"outcome": 1200, "yields": 300, "warnings": 3000}
ASSUMED = "assumed-parameters"


@dataclass(frozen=True)
class Line:
    """The figures are those of the long run, and are absent until the scenario is done."""

    submission: Submission
    position: int
    outcome: dict[str, Any]
    yields: dict[str, float | None]
    warnings: list[dict[str, Any]]

    @property
    def model(self) -> Model | None:
        return models_core.models().get(self.submission.model)

    @property
    def region(self) -> str:
        return self.submission.region if self.submission.status == Status.DONE else ""

    @cached_property
    def inputs(self) -> dict[str, writing.Value]:
        return flatten(self.submission.scenario | {"preset": self.submission.preset})

    @cached_property
    def target(self) -> str | None:
        return self.submission.scenario.get("target") or (self.model.target if self.model else None)

    @cached_property
    def is_wanted(self) -> bool:
        return self.region == self.target

    @property
    def lost(self) -> list[str]:
        states = self.model.states if self.model else {}
        return [
            states[s].label.into(get_language()) if s in states else s for s in self.outcome.get("lost", [])
        ]

    @cached_property
    def cautions(self) -> list[str]:
        """The warnings that are about this scenario, as against its model's assumed parameters."""
        return [Text(**one["text"]).into(get_language()) for one in self.warnings if one["code"] != ASSUMED]


def with_excerpts(submissions: QuerySet[Submission]) -> QuerySet[Submission]:
    excerpts = {
        key: Substr("result_json", StrIndex("result_json", Value(_mark(key))), size, output_field=TextField())
        for key, size in EXCERPTS.items()
    }
    return submissions.defer("result_json", "search_text").annotate(
        position=F("member__position"), **excerpts
    )


def line_of(submission: Any) -> Line:
    """For a submission that comes from `with_excerpts`."""
    if submission.status != Status.DONE:
        return Line(submission, submission.position, {}, {}, [])
    outcome, yields, warnings = (_part(submission, key) for key in EXCERPTS)
    return Line(submission, submission.position, outcome or {}, yields, warnings)


def lines_of(submissions: QuerySet[Submission]) -> Iterator[Line]:
    return map(line_of, with_excerpts(submissions).iterator(chunk_size=500))


def _mark(key: str) -> str:
    return f',"{key}":'


def _part(submission: Submission, key: str) -> Any:
    try:
        return json.JSONDecoder().raw_decode(getattr(submission, key).removeprefix(_mark(key)))[0]
    except json.JSONDecodeError:
        # Longer than its excerpt.
        return json.loads(submission.result_json)[key]
