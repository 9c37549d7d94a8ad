"""Validates a scenario and fills in its values, or reports every fault in it."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from models_core.catalog import models
from models_core.definition.case import Case
from models_core.definition.errors import InvalidScenario, Problem, unknown
from models_core.definition.inputs import MAX_VALUE
from models_core.definition.model import Model, Preset
from models_core.definition.pydantic_errors import problems_of
from models_core.definition.record import Values
from models_core.definition.scenario import Scenario
from models_core.definition.schedule import long_run_timetable
from models_core.definition.schedule_checks import schedule_problems
from models_core.language import say
from models_core.policies.checks import policy_problems

ScenarioLike = Scenario | Mapping[str, Any]

_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def validate(data: ScenarioLike) -> Scenario:
    """Check a scenario against its model. Forms, spreadsheets and the API all use this check.

    Args:
        data: A `Scenario`, or a mapping with the keys of docs/reference/scenarios.md.

    Returns:
        The scenario as it was given, without the preset's values filled in.

    Raises:
        InvalidScenario: With every fault found.

    Example:
        >>> validate({"model": "logistic", "parameters": {"F": 0.1}}).parameters
        {'F': 0.1}
    """
    return resolve(data).scenario


def resolve(data: ScenarioLike) -> Case:
    """Validate a scenario as `validate` does, and return it as a `Case`, with every value filled in.

    Example:
        >>> resolve({"model": "logistic", "parameters": {"F": 0.1}}).parameters
        {'F': 0.1, 'H': 0.0, 'r': 0.5, 'K': 1000.0}
    """
    scenario, problems = _parse(data)
    definition = _model(scenario, problems)
    problems += _choice_problems(scenario, definition)
    if any(problem.field.split(".")[0] in ("preset", "forms") for problem in problems):
        raise InvalidScenario(problems + list(_name_problems(scenario, definition)))

    model = definition.choose(scenario.forms)
    preset_name = scenario.preset or next(iter(model.presets), None)
    preset = model.presets[preset_name] if preset_name else Preset(label=model.label)
    listed = {name: preset.parameters.get(name, p.value) for name, p in model.parameters.items()}
    defaults = {name: value for name, value in listed.items() if value is not None}
    given = {name: value for name, value in scenario.parameters.items() if name in model.parameters}
    fishing, catchability = _mortalities(scenario.parameters, model, defaults, problems)
    values = defaults | given | fishing
    sources = {name: preset.provenance.get(name, model.parameters[name].provenance) for name in values}
    provenance = {name: sources[name] if values[name] == defaults.get(name) else "analyst" for name in values}
    usual = preset.initial | scenario.initial
    start = {name: usual.get(name, state.initial) for name, state in model.states.items()}
    horizon = scenario.horizon or model.horizon
    case = Case(scenario, model, preset_name, values, provenance, catchability, start, horizon)
    problems += [*_name_problems(scenario, definition), *_value_problems(case), *_analysis_problems(case)]
    if changes := case.changes:
        problems += schedule_problems(changes, model, values, horizon)
    if changes and not problems:
        timetable, lasting = long_run_timetable(changes, model, values)
        opening = {name: values[name] for name in lasting}
        case = replace(case, parameters=values | lasting, timetable=timetable, opening=opening)
    if problems := problems + list(policy_problems(case)):
        raise InvalidScenario(problems)
    return case


def _parse(data: ScenarioLike) -> tuple[Scenario, list[Problem]]:
    """The well-formed part of the data and the faults in the rest, so that one fault does not hide others."""
    if isinstance(data, Scenario):
        return data, []
    if not isinstance(data, Mapping):
        raise InvalidScenario([Problem("", say("A scenario is an object with at least a model."))])
    sound = {key: value for key, value in data.items() if value is not None}
    try:
        return Scenario.model_validate(sound), []
    except ValidationError as error:
        problems = problems_of(error, sound)
        for key, *inner in (fault["loc"] or ("model",) for fault in error.errors()):
            if key == "model":
                raise InvalidScenario(problems) from None
            if key in ("parameters", "initial") and inner and key in sound:
                sound[key] = {n: value for n, value in sound[key].items() if n != inner[0]}
            else:
                sound.pop(str(key), None)
    try:
        return Scenario.model_validate(sound), problems
    except ValidationError:
        raise InvalidScenario(problems) from None


def _model(scenario: Scenario, problems: list[Problem]) -> Model:
    if isinstance(scenario.model, Model):
        return scenario.model
    if scenario.model not in models():
        raise InvalidScenario([*problems, unknown("model", scenario.model, models())])
    return models()[scenario.model]


def _choice_problems(scenario: Scenario, model: Model) -> Iterator[Problem]:
    if scenario.preset is not None and scenario.preset not in model.presets:
        yield unknown("preset", scenario.preset, model.presets)
    for name, choice in scenario.forms.items():
        if name not in model.forms:
            yield unknown(f"forms.{name}", name, model.forms)
        elif choice not in model.forms[name].choices:
            yield unknown(f"forms.{name}", choice, model.forms[name].choices)


def _name_problems(scenario: Scenario, model: Model) -> Iterator[Problem]:
    if _UNPRINTABLE.search(scenario.name):
        yield Problem("name", say("Must not contain control characters."))
    known = [*model.parameters, *model.efforts]
    for name in scenario.parameters:
        if name not in known:
            yield unknown(f"parameters.{name}", name, known)
    for name in scenario.initial:
        if name not in model.states:
            yield unknown(f"initial.{name}", name, model.states)


def _mortalities(
    given: Values, model: Model, defaults: Values, problems: list[Problem]
) -> tuple[Values, Values]:
    """The fishing mortalities that were given as effort, and each lever's catchability."""
    mortalities, catchabilities = {}, {}
    for name, parameter in model.parameters.items():
        if parameter.effort is None:
            continue
        effort, catchability = parameter.effort.effort, parameter.effort.catchability
        catchabilities[name] = given.get(catchability, defaults[name])
        if given.get(catchability) == 0:
            problems.append(Problem(f"parameters.{catchability}", say("Must be more than zero.")))
        elif effort in given:
            product = catchabilities[name] * given[effort]
            mortalities[name] = given.get(name, product)
            if product > MAX_VALUE or not math.isclose(mortalities[name], product, rel_tol=1e-6):
                message = say(
                    "{effort} gives {name} = {product}, which disagrees with {name} = {value}. "
                    "Give only one of the two.",
                    effort=effort,
                    name=name,
                    product=product,
                    value=mortalities[name],
                )
                if product > MAX_VALUE:
                    message = say("Must be at most {limit}.", limit=MAX_VALUE / catchabilities[name])
                problems.append(Problem(f"parameters.{effort}", message))
        elif catchability in given and name not in given:
            message = say("A catchability needs its effort: give {effort} too.", effort=effort)
            problems.append(Problem(f"parameters.{catchability}", message))
    return mortalities, catchabilities


def _value_problems(case: Case) -> Iterator[Problem]:
    given, model = case.scenario, case.model
    # A mortality that comes from a negative effort is that effort's fault.
    values = {n: v for n, v in case.parameters.items() if v == 0} | given.parameters
    signs = [
        Problem(f"{part}.{name}", fault)
        for part, named in (("parameters", values), ("initial", given.initial))
        for name, value in named.items()
        if (fault := model.sign_fault(name, value))
    ]
    yield from signs
    if model.is_discrete and case.horizon % 1:
        yield Problem("horizon", say("Must be a whole number."))
    for check in () if signs else model.checks:
        if check.refuses and case.model.evaluate(check.when, case.parameters, condition=True):
            yield Problem(f"parameters.{check.refuses}", check.message)


def _analysis_problems(case: Case) -> Iterator[Problem]:
    """The faults in the settings of the optional analyses."""
    scenario, model = case.scenario, case.model
    varied = model.valued
    spreads = scenario.uncertainty.parameters if scenario.uncertainty else {}
    fished = [name for name in model.levers if model.parameters[name].catch]
    for field, names, known in (
        ("along", scenario.along, varied),
        ("map", scenario.map, varied),
        ("ranges.{}", scenario.ranges, varied),
        ("uncertainty.parameters.{}", spreads, list(case.parameters)),
        ("economics.{}", scenario.economics, fished),
    ):
        yield from (unknown(field.format(n), n, known) for n in names or () if n not in known)
    if scenario.map and scenario.map[0] == scenario.map[1]:
        yield Problem("map", say("Choose two different parameters."))
    for name, (low, high) in (scenario.ranges or {}).items():
        yield from _range_problems(f"ranges.{name}", low, high, model, name)
    for name, spread in spreads.items():
        field = f"uncertainty.parameters.{name}"
        if spread.cv is None and spread.low is not None and spread.high is not None:
            yield from _range_problems(field, spread.low, spread.high, model, name)
        elif spread.cv is None or spread.low is not None or spread.high is not None:
            yield Problem(field, say("Give either cv, or both low and high."))
    if scenario.target and scenario.target not in model.regions:
        yield unknown("target", scenario.target, model.regions)


def _range_problems(field: str, low: float, high: float, model: Model, name: str) -> Iterator[Problem]:
    if low >= high:
        yield Problem(field, say("The lower end must be below the upper end."))
    elif fault := model.sign_fault(name, low):
        yield Problem(field, fault)
