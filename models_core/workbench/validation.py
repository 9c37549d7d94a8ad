"""Validates a workbench request and fills in its default options."""

from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import ValidationError

from models_core.catalog import models
from models_core.definition.case import Case
from models_core.definition.errors import InvalidScenario, Problem, unknown
from models_core.definition.expression import Node
from models_core.definition.formula_checks import read_formula
from models_core.definition.model import Model
from models_core.definition.pydantic_errors import problem_of
from models_core.definition.record import Axis
from models_core.definition.tokens import FormulaError
from models_core.language import Text, say
from models_core.validation import resolve
from models_core.workbench import requests
from models_core.workbench.gallery import examples, suggestions
from models_core.workbench.requests import REQUESTS, Request, variable_parameters

RequestLike = Request | Mapping[str, Any]

SCENARIO_KEYS = ("model", "preset", "forms", "parameters", "initial", "horizon")
MAX_MAP_STEPS = 10_000


def analyses(model: Model) -> list[str]:
    """The names of the analyses that suit a model's kind of time and its numbers of states and parameters.

    Example:
        >>> "cobweb" in analyses(examples()["logistic-map"])
        True
    """
    return [name for name, kind in REQUESTS.items() if kind.suits(model)]


def usual(model: Model, analysis: str, example: str = "") -> dict[str, Any]:
    """The default options of an analysis, as a dictionary to merge into a request.

    Args:
        model: The model to analyse.
        analysis: A key of `REQUESTS`.
        example: The name of the example that the model is, if any. Its suggested options take precedence.

    Example:
        >>> usual(models()["logistic"], "stochastic")
        {'diffusion': {'x': '0.1*x'}}
    """
    at_rest = equilibrium_names(model)
    plain: dict[str, dict[str, Any]] = {
        "lyapunov-function": {"function": " + ".join(f"({x} - {eq})^2" for x, eq in at_rest.items())},
        "dulac-function": {"function": "1" if model.is_real else f"1/({'*'.join(model.states)})"},
        "stochastic": {"diffusion": {x: "0.1" if model.is_real else f"0.1*{x}" for x in model.states}},
    }
    return plain.get(analysis, {}) | suggestions(example).get(analysis, {})


def equilibrium_names(model: Model) -> dict[str, str]:
    """For each state, the name that a Lyapunov function uses for its value at the equilibrium."""
    names: dict[str, str] = {}
    for state in model.states:
        name = f"{state}_eq"
        while name in (*model.states, *model.parameters, *names.values()):
            name += "0"
        names[state] = name
    return names


def read_function(case: Case, text: str, *extra: str) -> Node:
    return read_formula(text, [*case.model.states, *case.parameters, *extra])


def parameter_axis(request: requests.AlongParameter, case: Case, count: int) -> Axis:
    name = request.along or variable_parameters(case.model)[0]
    if request.range:
        return Axis(name=name, low=request.range[0], high=request.range[1], count=count)
    return case.axis(name, count)


def validate(data: RequestLike) -> Request:
    """Check a request as `analyse` does, and return it as a `Request` with its default options filled in.

    Raises:
        InvalidScenario: With the faults found.

    Example:
        >>> validate({"analysis": "newton", "model": "logistic"}).period
        1
    """
    return resolve_request(data)[0]


def resolve_request(data: RequestLike) -> tuple[Request, Case]:
    if isinstance(data, Request):
        data = {name: getattr(data, name) for name in ("analysis", *data.model_fields_set)}
    if not isinstance(data, Mapping):
        raise InvalidScenario([Problem("", say("A request is an object with an analysis and a model."))])
    given = {key: value for key, value in data.items() if value is not None}
    analysis, model = given.get("analysis"), given.get("model")
    if not isinstance(analysis, str) or analysis not in REQUESTS:
        raise InvalidScenario([unknown("analysis", str(analysis or ""), REQUESTS)])
    example = model if isinstance(model, str) and model not in models() else ""
    if isinstance(model, str) and model not in (known := [*models(), *examples()]):
        raise InvalidScenario([unknown("model", model, known)])
    for key, values in suggestions(example).get(analysis, {}).items():
        if key in ("parameters", "initial") and isinstance(given.get(key, {}), Mapping):
            given[key] = values | dict(given.get(key, {}))
    scenario = {key: given[key] for key in SCENARIO_KEYS if key in given}
    case = resolve(scenario | ({"model": examples()[example]} if example else {}))
    if not (kind := REQUESTS[analysis]).suits(case.model):
        text = say("This analysis does not suit the model. These do: {names}.", names=analyses(case.model))
        raise InvalidScenario([Problem("analysis", text)])
    options = usual(case.model, analysis, example)
    if "along" in given:
        # An example's range is for its own choice of parameter.
        options.pop("range", None)
    try:
        request = kind.model_validate(options | given)
    except ValidationError as error:
        raise InvalidScenario(problem_of(fault, kind) for fault in error.errors()) from None
    if problems := [*_name_problems(request, case), *_option_problems(request, case)]:
        raise InvalidScenario(problems)
    return request, case


def _name_problems(request: Request, case: Case) -> Iterator[Problem]:
    model, states = case.model, list(case.model.states)
    drawn = variable_parameters(model) if isinstance(request, requests.Mandelbrot) else states
    points = {f"starts.{k}": start for k, start in enumerate(getattr(request, "starts", None) or ())}
    for field, values in (points | {"near": getattr(request, "near", {})}).items():
        for name, value in values.items():
            if name not in states:
                yield unknown(f"{field}.{name}", name, states)
            elif fault := model.sign_fault(name, value):
                yield Problem(f"{field}.{name}", fault)
    for name, ends in getattr(request, "ranges", {}).items():
        if name not in drawn:
            yield unknown(f"ranges.{name}", name, drawn)
        elif fault := _range_fault(model, name, *ends):
            yield Problem(f"ranges.{name}", fault)
    if isinstance(request, requests.WithAxes) and request.axes is not None:
        yield from (unknown("axes", name, drawn) for name in request.axes if name not in drawn)
        if len(set(request.axes)) < len(request.axes):
            yield Problem("axes", say("Choose each axis once."))
        elif len(request.axes) not in (*request.AXES, min(2, len(drawn))):
            two, any_number = say("Choose two axes."), say("Choose one, two or three axes.")
            yield Problem("axes", two if len(request.AXES) == 1 else any_number)
    if isinstance(request, requests.AlongParameter):
        if (name := request.along or variable_parameters(model)[0]) not in variable_parameters(model):
            yield unknown("along", name, variable_parameters(model))
        elif request.range and (fault := _range_fault(model, name, *request.range)):
            yield Problem("range", fault)


def _option_problems(request: Request, case: Case) -> Iterator[Problem]:
    model, texts, extra = case.model, {}, []
    if isinstance(request, requests.LyapunovFunction):
        texts, extra = {"function": request.function}, list(equilibrium_names(model).values())
    elif isinstance(request, requests.DulacFunction):
        texts = {"function": request.function}
    elif isinstance(request, requests.Stochastic):
        texts = {f"diffusion.{name}": text for name, text in request.diffusion.items()}
        strangers = [name for name in request.diffusion if name not in model.states]
        yield from (unknown(f"diffusion.{name}", name, model.states) for name in strangers)
        if (request.steps or 0) > (most := requests.MAX_WORK // request.runs // len(model.states)):
            yield Problem("steps", say("Must be at most {limit}.", limit=most))
        if not texts:
            yield Problem("diffusion", say("Give a diffusion term for at least one state."))
    elif isinstance(request, requests.Newton) and request.period > 1 and not model.is_discrete:
        yield Problem("period", say("Only a map has periodic points."))
    for field, text in texts.items():
        try:
            read_function(case, text, *extra)
        except FormulaError as error:
            yield Problem(field, error.message)
    drawn = isinstance(request, requests.Solutions | requests.Portrait | requests.Cobweb)
    if drawn and model.is_discrete and case.horizon > MAX_MAP_STEPS:
        yield Problem("horizon", say("Must be at most {limit}.", limit=MAX_MAP_STEPS))


def _range_fault(model: Model, name: str, low: float, high: float) -> Text | None:
    if high - low <= 1e-12 * abs(high):
        return say("The lower end must be below the upper end.")
    return model.sign_fault(name, low)
