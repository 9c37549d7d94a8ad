"""Advised settings of the levers, as scenarios that can be submitted."""

from dataclasses import dataclass
from typing import Any

from django.utils.text import Truncator
from django.utils.translation import gettext as _

from fishery.scenarios.models import Submission
from models_core import Result
from models_core.definition.record import Values
from models_core.definition.scenario import MAX_NAME


@dataclass(frozen=True)
class Offer:
    """`levers` holds only those that move. `name` ends the new scenario's name."""

    action: str
    name: str
    levers: Values


def offers(result: Result) -> dict[str, Offer]:
    """The recommendation and the most valuable option, where they differ from the scenario."""
    if (advice := result.recommendation) is None:
        return {}
    best = (_("Assess the best option found"), _("best option found"))
    advised = (_("Assess the recommendation"), _("recommendation")) if advice.status == "change" else best
    richest = (_("Assess the option of most value"), _("most value"))
    found = {}
    for option, texts in ((advice.option, advised), (advice.most_value, richest)):
        if option and (moved := {n: v for n, v in option.levers.items() if v != result.parameters[n]}):
            found[str(option.kind)] = Offer(*texts, moved)
    return found


def scenario_for(original: Submission, result: Result, offer: Offer) -> dict[str, Any]:
    """The same scenario with the levers moved, each given the way it was: as mortality or as effort."""
    scenario = original.scenario
    scenario["name"] = f"{Truncator(str(original)).chars(MAX_NAME - 40)} · {offer.name}"
    given = scenario["parameters"]
    for lever, value in offer.levers.items():
        names = result.model.parameters[lever].effort
        if names and given.pop(names.effort, None) is not None and result.catchability[lever]:
            given[names.effort] = value / result.catchability[lever]
            given.pop(lever, None)
        else:
            given[lever] = value
        spread = scenario.get("uncertainty", {}).get("parameters", {}).get(lever, {})
        if "low" in spread:
            # The advice moved the lever's range along with it. Left behind, the range would undo the change.
            before = result.parameters[lever]
            low, high = (
                spread[end] * value / before if before else spread[end] + value for end in ("low", "high")
            )
            scenario["uncertainty"]["parameters"][lever] = {"low": low, "high": high} if high else {"cv": 0}
    return scenario
