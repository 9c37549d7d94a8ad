"""A batch's summary as a table for a spreadsheet, with a row for each scenario."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from fishery.batches.models import Batch
from fishery.batches.summary_rows import SummaryRow
from fishery.reports import words
from fishery.reports.document import Badge
from fishery.sheets.writing import Value
from models_core import Model


def input_title(path: str) -> str:
    section, _dot, name = path.partition(".")
    titles = {
        "model": _("Model"),
        "preset": _("Starting values"),
        "horizon": _("Horizon"),
        "schedule": _("Changes over time"),
        "initial": f"{name}(0)",
        "objective": _("Limit") if name == "limit" else _("Allow overfishing"),
    }
    return titles.get(section, name)


def yield_titles(model: Model) -> dict[str, str]:
    """The title of each yield's column, with its unit, by lever."""
    return {
        lever: words.in_unit(words.yield_name(model, state), words.yield_unit(model, state))
        for lever, state in words.fished_states(model).items()
    }


def summary_table(batch: Batch, lines: Iterable[SummaryRow]) -> tuple[list[str], list[list[Value]]]:
    """The header and rows of the summary. Models share a column where its title is the same."""
    paths = ["model", "preset", *(path for path in batch.varied if path not in ("model", "preset"))]
    titles: dict[str, tuple[dict[str, str], dict[str, str]]] = {}
    rows: list[tuple[list[Value], dict[str, Value], list[Value]]] = []
    for line in lines:
        submission = line.submission
        if submission.model not in titles:
            model = line.model
            titles[submission.model] = (_state_titles(model), yield_titles(model)) if model else ({}, {})
        states, yields = titles[submission.model]
        figures = {title: line.outcome.get("mean", {}).get(state) for state, title in states.items()}
        figures |= {title: line.yields.get(lever) for lever, title in yields.items()}
        inputs = map(line.inputs.get, paths)
        start = [line.position, str(submission), *inputs, submission.get_status_display()]
        depletions = [share for share in line.judgement.get("depletion", {}).values() if share is not None]
        verdict: list[Value] = [str(line.badge) if line.badge else None, ", ".join(line.lost)]
        verdict += [str(Badge.standing(line.standing)) if line.region else None]
        verdict += [line.judgement.get("probability"), min(depletions, default=None)]
        remarks = " ".join(filter(None, [line.failed_fit, *line.cautions])) or submission.reason
        rows.append(([*start, *verdict], figures, [remarks, str(submission.pk)]))
    names = dict.fromkeys(title for both in titles.values() for group in both for title in group.values())
    header = ["#", _("Scenario"), *map(input_title, paths), _("Status"), _("Outcome"), _("Lost")]
    header += [
        _("Standing"),
        _("Probability of the wanted region and the limit"),
        _("Lowest share of the unfished level"),
    ]
    header += [*names, _("Warnings"), "id"]
    return header, [[*start, *map(figures.get, names), *end] for start, figures, end in rows]


def _state_titles(model: Model) -> dict[str, str]:
    return {state: _("Long run: %(state)s") % {"state": words.axis(model, state)} for state in model.states}
