"""Pydantic's findings as problems that name the field and what is allowed, in both languages."""

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from models_core.definition.errors import Problem, unknown
from models_core.definition.model import Model
from models_core.definition.regions import REGIONS
from models_core.definition.scenario import ANALYSES, Prices, Scenario, Spread, UncertaintySettings
from models_core.language import Text, say

_OWNERS: dict[tuple[str, int], type[BaseModel]] = {
    ("uncertainty", 2): UncertaintySettings,
    ("uncertainty", 4): Spread,
    ("economics", 3): Prices,
}


def problems_of(error: ValidationError, data: Mapping[str, Any]) -> list[Problem]:
    faults = error.errors()
    problems = [_problem(fault) for fault in faults if fault["loc"][:1] != ("model",)]
    if len(problems) < len(faults):
        problems = _model_problems(data.get("model")) + problems
    return problems


def _model_problems(model: Any) -> list[Problem]:
    if isinstance(model, Mapping):
        try:
            Model.model_validate(model)
        except ValidationError as error:
            return [
                Problem(".".join(map(str, ("model", *fault["loc"]))), _message(fault))
                for fault in error.errors()
            ]
    return [Problem("model", say("Give the name of a model."))]


def _problem(fault: ErrorDetails) -> Problem:
    path = [str(part) for part in fault["loc"] if not isinstance(part, int)]
    field = ".".join(path)
    if fault["type"] == "extra_forbidden":
        return unknown(field, path[-1], _OWNERS.get((path[0], len(path)), Scenario).model_fields)
    if fault["type"] == "literal_error":
        return unknown(field, str(fault["input"]), REGIONS if field == "target" else ANALYSES)
    return Problem(field, _message(fault))


def _message(fault: ErrorDetails) -> Text:
    limits = fault.get("ctx", {})
    match fault["type"]:
        case "float_type" | "float_parsing" | "finite_number":
            return say("Must be a finite number, such as 0.75.")
        case "int_type":
            return say("Must be a whole number.")
        case "greater_than_equal" if limits["ge"] == 0:
            return say("Must be zero or more.")
        case "greater_than_equal":
            return say("Must be at least {limit}.", limit=limits["ge"])
        case "greater_than":
            return say("Must be more than zero.")
        case "less_than_equal":
            return say("Must be at most {limit}.", limit=limits["le"])
        case "string_too_long":
            return say("Must be at most {limit} characters long.", limit=limits["max_length"])
        case "string_type" | "string_unicode":
            return say("Must be text.")
        case "dict_type" | "model_type":
            return say("Must be an object of names and values.")
        case "list_type":
            return say("Must be a list.")
        case "tuple_type" | "too_long" if limits.get("field_type", "Tuple") == "Tuple":
            return say("Must be a list of two values.")
        case "missing":
            return say("A value is missing.")
    return say("Not accepted: {reason}.", reason=str(limits.get("error", fault["msg"])))
