"""Turns pydantic's errors into problems that name the field and say what is allowed, in both languages."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from models_core.definition.errors import InvalidScenario, Problem, unknown
from models_core.definition.model import Model
from models_core.definition.scenario import Scenario
from models_core.language import Text, say


def problems_of(error: ValidationError, data: Mapping[str, Any]) -> list[Problem]:
    faults = error.errors()
    problems = [problem_of(fault, Scenario) for fault in faults if fault["loc"][:1] != ("model",)]
    if len(problems) < len(faults):
        problems = _model_problems(data.get("model")) + problems
    return problems


def read_model(data: Any) -> Model:
    """Validate a model definition. Raises `InvalidScenario`, with paths such as `states.x.rate`."""
    try:
        return Model.model_validate(data.model_dump() if isinstance(data, Model) else data)
    except ValidationError as error:
        problems: list[Problem] = []
        for fault in error.errors():
            cause = fault.get("ctx", {}).get("error")
            problems += cause.problems if isinstance(cause, InvalidScenario) else [problem_of(fault, Model)]
        raise InvalidScenario(problems) from None


def _model_problems(model: Any) -> list[Problem]:
    if isinstance(model, Mapping):
        try:
            read_model(model)
        except InvalidScenario as error:
            return [replace(p, field=f"model.{p.field}".rstrip(".")) for p in error.problems]
    return [Problem("model", say("Give the name of a model."))]


def problem_of(fault: ErrorDetails, root: type[BaseModel]) -> Problem:
    """The problem for one of pydantic's errors. In its path, list entries are counted from zero."""
    path = fault["loc"]
    field = ".".join(map(str, path[:-1] if path and isinstance(path[-1], int) else path))
    if fault["type"] == "extra_forbidden":
        return unknown(field, str(path[-1]), _keys(root, path[:-1]))
    if fault["type"] == "literal_error":
        return unknown(field, str(fault["input"]), re.findall("'([^']*)'", fault["ctx"]["expected"]))
    return Problem(field, _message(fault))


def _keys(kind: Any, path: Sequence[str | int]) -> list[str]:
    """The keys that the object at a path may have."""
    if get_origin(kind) is Annotated:
        return _keys(get_args(kind)[0], path)
    if not (isinstance(kind, type) and issubclass(kind, BaseModel)):
        inside = path[1:] if get_origin(kind) in (list, dict) else path
        return [key for part in get_args(kind) for key in _keys(part, inside)]
    fields = {field.alias or name: field.annotation for name, field in kind.model_fields.items()}
    return _keys(fields.get(str(path[0])), path[1:]) if path else list(fields)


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
        case "model_type" if limits["class_name"] == "Text":
            return say("Must be text.")
        case "bool_type" | "bool_parsing":
            return say("Must be true or false.")
        case "dict_type" | "model_type":
            return say("Must be an object of names and values.")
        case "list_type":
            return say("Must be a list.")
        case "tuple_type" | "too_long" if limits.get("field_type", "Tuple") == "Tuple":
            return say("Must be a list of two values.")
        case "too_long":
            return say("Must have at most {limit} entries.", limit=limits["max_length"])
        case "too_short" | "string_too_short" if limits["min_length"] == 1:
            return say("Must not be empty.")
        case "missing":
            return say("A value is missing.")
    return say("Not accepted: {reason}.", reason=str(limits.get("error", fault["msg"])))
