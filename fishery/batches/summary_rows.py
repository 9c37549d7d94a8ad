"""The summary of each scenario in a batch, read without fetching its whole result."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db.models import F, QuerySet

from fishery.jobs.models import Status
from fishery.reports.document import Badge
from fishery.scenarios.changes import scheduled
from fishery.scenarios.models import UNDETERMINED, Submission
from fishery.scenarios.sheets.export import flatten
from fishery.sheets import writing
from fishery.site.language import localized
from models_core import Model, Text

ASSUMED, UNTRUSTED = "assumed-parameters", "untrusted-fit"


@dataclass(frozen=True)
class SummaryRow:
    """One scenario's row in the summary. `outcome` and `yields` are long-run, and empty until it is done."""

    submission: Submission
    position: int
    outcome: dict[str, Any]
    yields: dict[str, float | None]
    warnings: list[dict[str, Any]]

    @property
    def model(self) -> Model | None:
        return self.submission.definition

    @property
    def is_done(self) -> bool:
        return self.submission.status == Status.DONE

    @property
    def region(self) -> str:
        """Its region. Unbounded growth counts as undetermined, not as a stock that persists."""
        region = self.submission.region if self.is_done else ""
        # An unbounded outcome has figures only where what the other states do has been worked out.
        measured = any(mean is not None for mean in self.outcome.get("mean", {}).values())
        hides_growth = self.behaviour == "unbounded" and not (measured or self.outcome.get("lost"))
        return UNDETERMINED if region and hides_growth else region

    @property
    def behaviour(self) -> str:
        return str(self.outcome.get("behaviour", UNDETERMINED))

    @cached_property
    def inputs(self) -> dict[str, writing.Value]:
        """Its inputs by path, with any schedule in words."""
        inputs = flatten(self.submission.inputs)
        return inputs | {"schedule": " ".join(scheduled(self.submission))} if "schedule" in inputs else inputs

    @property
    def badge(self) -> Badge | None:
        """Its region or, if its model has none, its behaviour."""
        if not (self.is_done and self.model):
            return Badge.of(self.region) if self.region else None
        codes = [warning["code"] for warning in self.warnings]
        return Badge.outcome(self.model, self.region or None, self.behaviour, codes)

    @property
    def failed_fit(self) -> str:
        """The warning that the fit behind the scenario failed a check, or an empty string."""
        found = (one for one in self.warnings if one["code"] == UNTRUSTED)
        return " ".join(localized(Text(**one["text"])) for one in found)

    @property
    def is_unusable(self) -> bool:
        """Whether it rests on a fit from which nothing may be prescribed."""
        return bool(self.failed_fit) and self.submission.is_unusable

    @property
    def standing(self) -> str | None:
        return self.submission.standing if self.is_done else None

    @property
    def judgement(self) -> dict[str, Any]:
        """The whole of its `Standing`, or nothing if that analysis was not run."""
        return self.submission.summary.get("standing") or {}

    @cached_property
    def target(self) -> str | None:
        return self.submission.target

    @cached_property
    def is_wanted(self) -> bool:
        return self.region == self.target

    @property
    def lost(self) -> list[str]:
        states = self.model.states if self.model else {}
        labels = {name: localized(state.label) for name, state in states.items()}
        return [labels.get(name) or name for name in self.outcome.get("lost", [])]

    @cached_property
    def cautions(self) -> list[str]:
        """The warnings about this scenario itself, without those about assumed parameters or a fit."""
        own = (one for one in self.warnings if one["code"] not in (ASSUMED, UNTRUSTED))
        return [localized(Text(**one["text"])) for one in own]


def summary_rows(submissions: QuerySet[Submission]) -> Iterator[SummaryRow]:
    rows = submissions.defer("result_json", "search_text").annotate(position=F("member__position"))
    for submission in rows.iterator(chunk_size=500):
        summary = submission.summary
        outcome, yields = summary.get("outcome") or {}, summary.get("yields", {})
        yield SummaryRow(submission, submission.position, outcome, yields, summary.get("warnings", []))
