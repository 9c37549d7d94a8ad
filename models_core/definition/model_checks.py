"""The checks of a model definition that go beyond its types: names, references, texts and formulas."""

import math
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

from models_core.definition.errors import Problem, unknown
from models_core.definition.formula_checks import Scope
from models_core.definition.tokens import MAX_SYMBOL, FormulaError, is_name
from models_core.language import Text, say

if TYPE_CHECKING:
    from models_core.definition.model import Estimate, Model, Parameter, Preset

MAX_COMBINATIONS = 64
MAX_TERMS = 40
MAX_LABEL = 300
MAX_PROSE = 2000

# This includes the marks that reverse the direction of the text after them.
UNPRINTABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\ud800-\udfff\ufffe\uffff]")
_PROSE = {"summary", "source", "note", "message", "faults"}
_KEY = re.compile(rf"[\w-]{{1,{MAX_SYMBOL}}}")


def model_problems(model: "Model") -> list[Problem]:
    if math.prod(len(form.choices) for form in model.forms.values()) > MAX_COMBINATIONS:
        message = say("The choices may combine in at most {limit} ways.", limit=MAX_COMBINATIONS)
        return [Problem("forms", message)]
    choices = [choice for form in model.forms.values() for choice in form.choices.values()]
    if len(set(model.terms).union(*(choice.terms for choice in choices))) > MAX_TERMS:
        return [Problem("terms", say("Must have at most {limit} entries.", limit=MAX_TERMS))]
    problems = [*_names(model), *formula_problems(model), *_states(model), *_references(model)]
    for name, parameter in model.parameters.items():
        problems += _parameter(f"parameters.{name}", parameter, model)
    for name, preset in model.presets.items():
        problems += _preset(f"presets.{name}", preset, model)
    faulty = {problem.field for problem in problems}
    problems += [problem for problem in _texts(model, ()) if problem.field not in faulty]
    return [_printable(problem) for problem in problems or _closed_values(model)]


def _printable(problem: Problem) -> Problem:
    """The problem with unprintable characters replaced, since its message may quote the input."""
    texts = problem.field, problem.message.en, problem.message.es
    field, en, es = (UNPRINTABLE.sub("\ufffd", text) for text in texts)
    return replace(problem, field=field, message=Text(en=en, es=es))


def name_fault(name: str, taken: Collection[str]) -> Text | None:
    if not is_name(name):
        return say(
            "A name starts with a letter, and has up to {limit} letters, digits and _, as in K or mu_1.",
            limit=MAX_SYMBOL,
        )
    if name in taken:
        return say("“{name}” is declared twice. Give one of them another name.", name=name)
    return None


def _names(model: "Model") -> Iterator[Problem]:
    parts = ("states", "parameters", "terms", "indicators")
    declared = [(f"{part}.{name}", name) for part in parts for name in getattr(model, part)]
    keys = [(f"{part}.{key}", key) for part in ("presets", "forms") for key in getattr(model, part)]
    for name, parameter in model.parameters.items():
        declared += [(f"parameters.{name}.effort.{key}", value) for key, value in parameter.effort or ()]
    for name, form in model.forms.items():
        keys += [(f"forms.{name}.choices.{key}", key) for key in form.choices]
        terms = {term: f"forms.{name}.choices.{key}" for key, c in form.choices.items() for term in c.terms}
        # Once a form is chosen, its terms are among the model's own too.
        among_own = all(c.terms.items() <= model.terms.items() for c in form.choices.values())
        is_chosen = len(form.choices) == 1 and among_own
        declared += [] if is_chosen else [(f"{path}.terms.{term}", term) for term, path in terms.items()]
    seen: set[str] = set()
    for field, name in declared:
        if fault := name_fault(name, seen):
            yield Problem(field, fault)
        seen.add(name)
    for field, key in keys:
        if not _KEY.fullmatch(key):
            yield Problem(field, say("A key has up to {limit} letters, digits, - and _.", limit=MAX_SYMBOL))


def _states(model: "Model") -> Iterator[Problem]:
    for name, state in model.states.items():
        if state.initial < 0 and not model.is_real:
            yield Problem(f"states.{name}.initial", say("A start below zero needs the real domain."))
        first = model.members[state.species or name][0]
        if state.role != model.states[first].role:
            message = say("Stages of one species share a role. Give it that of “{name}”.", name=first)
            yield Problem(f"states.{name}.role", message)
    if model.is_discrete and model.horizon % 1:
        yield Problem("horizon", say("Must be a whole number."))


def _references(model: "Model") -> Iterator[Problem]:
    yield from _unknown("species.{}", model.species, model.members)
    yield from _unknown("plural", model.plural, model.members)
    yield from _unknown("map", model.map or (), model.valued)
    if model.map and model.map[0] == model.map[1]:
        yield Problem("map", say("Choose two different parameters."))
    if model.wanted:
        yield from _unknown("wanted", [model.wanted], [] if model.is_real else model.regions)
    for index, check in enumerate(model.checks):
        if check.refuses is not None:
            yield from _unknown(f"checks.{index}.refuses", [check.refuses], model.parameters)
    for name, indicator in model.indicators.items():
        if (indicator.formula is None) == (not indicator.cases):
            yield Problem(f"indicators.{name}", say("Give either a formula or cases."))


def _parameter(field: str, parameter: "Parameter", model: "Model") -> Iterator[Problem]:
    if parameter.value is None and (parameter.lever or parameter.effort):
        yield Problem(f"{field}.value", say("A value is missing."))
    if parameter.positive and parameter.value is not None and parameter.value <= 0:
        yield Problem(f"{field}.value", say("Must be more than zero."))
    if parameter.range is None:
        if parameter.log:
            yield Problem(f"{field}.range", say("A logarithmic scale needs a range above zero."))
    else:
        low, high = parameter.range
        if high - low <= max(1e-9 * abs(high), 1e-100):
            yield Problem(f"{field}.range", say("The lower end must be below the upper end."))
        elif low <= 0 and parameter.log:
            yield Problem(f"{field}.range", say("A logarithmic scale needs a range above zero."))
        elif low < 0 and parameter.positive:
            yield Problem(f"{field}.range", say("Must be zero or more."))
    if parameter.catch:
        yield from _unknown(f"{field}.catch.state", [parameter.catch.state], model.states)


def _closed_values(model: "Model") -> Iterator[Problem]:
    """Check the levers' no-fishing values. This evaluates formulas, so the other checks must pass first."""
    values = {name: p.value for name, p in model.parameters.items() if p.value is not None}
    for name, parameter in model.parameters.items():
        if parameter.catch and parameter.catch.closed != "0":
            closed = model.choose({}).evaluate(parameter.catch.closed, values)
            if closed is not None and not math.isfinite(closed):
                message = say("Must be a finite number, such as 0.75.")
                yield Problem(f"parameters.{name}.catch.closed", message)


def _preset(field: str, preset: "Preset", model: "Model") -> Iterator[Problem]:
    draws = preset.estimate.draws if preset.estimate else {}
    yield from _unknown(f"{field}.provenance.{{}}", preset.provenance, model.parameters)
    for part, lowest, known in (
        ("parameters", preset.parameters, list(model.parameters)),
        ("initial", preset.initial, list(model.states)),
        (
            "estimate.draws",
            {name: min(column) for name, column in draws.items()},
            [*model.valued, *model.states],
        ),
    ):
        for name, value in lowest.items():
            if name not in known:
                yield unknown(f"{field}.{part}.{name}", name, known)
            elif fault := model.sign_fault(name, value):
                yield Problem(f"{field}.{part}.{name}", fault)
    if len({len(column) for column in draws.values()}) > 1:
        yield Problem(f"{field}.estimate.draws", say("The arrays must all have the same length."))
    if preset.estimate:
        yield from _unknown(f"{field}.estimate.noise.{{}}", preset.estimate.noise, model.states)
        if preset.estimate.noise and (model.is_discrete or model.is_real):
            yield Problem(f"{field}.estimate.noise", say("This goes with populations in continuous time."))
        yield from _history(f"{field}.estimate.history", preset.estimate, model)


def _history(field: str, estimate: "Estimate", model: "Model") -> Iterator[Problem]:
    if not (history := estimate.history):
        return
    yield from _unknown(f"{field}.states.{{}}", history.states, model.states)
    yield from _unknown(f"{field}.catches.{{}}", history.catches, model.parameters)
    years = (estimate.start_year or 0) - history.first_year
    fits = [len(catch.value) == years for catch in history.catches.values()]
    fits += [
        len(levels.value) == years + 1 and len(levels.low) == len(levels.high) in (0, years + 1)
        for levels in history.states.values()
    ]
    if years < 1 or not all(fits):
        message = say("Give a catch for each year before “start_year”, and each state for that year too.")
        yield Problem(field, message)


def _unknown(field: str, names: Iterable[str], known: Collection[str]) -> Iterator[Problem]:
    return (unknown(field.replace("{}", name), name, known) for name in names if name not in known)


def _texts(part: Any, path: tuple[str, ...]) -> Iterator[Problem]:
    if isinstance(part, str):
        field = ".".join(path[:-1] if path[-1] in ("en", "es") else path)
        is_formula = "terms" in path or path[-1] in ("rate", "formula", "closed", "when")
        limit = MAX_PROSE if is_formula or _PROSE.intersection(path) else MAX_LABEL
        if UNPRINTABLE.search(part):
            yield Problem(field, say("Must not contain control characters."))
        elif len(part) > limit:
            yield Problem(field, say("Must be at most {limit} characters long.", limit=limit))
    elif isinstance(part, list):
        for index, item in enumerate(part if part and not isinstance(part[0], float) else ()):
            yield from _texts(item, (*path, str(index)))
    elif isinstance(part, dict) or hasattr(part, "model_fields_set"):
        found: dict[str, Problem] = {}
        for key, item in (part if isinstance(part, dict) else vars(part)).items():
            found |= {problem.field: problem for problem in _texts(item, (*path, key))}
        yield from found.values()


@dataclass(frozen=True)
class FormulaProblem(Problem):
    """A problem in a formula, with the characters to mark in its text."""

    position: int
    length: int


class FormulaField(NamedTuple):
    """A formula of a model and its path. It may not use the `barred` names, except for optional parameters
    that the formula at the path `like` uses too."""

    field: str
    text: str
    barred: frozenset[str] = frozenset()
    condition: bool = False
    like: str = ""


def formulas_of(model: "Model") -> Iterator[FormulaField]:
    """Every formula of a model except its terms."""
    states, indicators = frozenset(model.states), frozenset(model.indicators)
    optional = frozenset(name for name, parameter in model.parameters.items() if parameter.value is None)
    for name, state in model.states.items():
        yield FormulaField(f"states.{name}.rate", state.rate, optional | indicators)
    for name, parameter in model.parameters.items():
        if catch := parameter.catch:
            field = f"parameters.{name}.catch"
            yield FormulaField(f"{field}.formula", catch.formula, indicators)
            unknowns = states | optional | indicators
            yield FormulaField(f"{field}.closed", catch.closed, unknowns, like=f"{field}.formula")
    barred = states | indicators
    for index, check in enumerate(model.checks):
        yield FormulaField(f"checks.{index}.when", check.when, barred, condition=True)
    for name, indicator in model.indicators.items():
        conditions = {f"cases.{index}.when": case.when for index, case in enumerate(indicator.cases)}
        for key, text in {"when": indicator.when, "formula": indicator.formula, **conditions}.items():
            if text is not None:
                yield FormulaField(f"indicators.{name}.{key}", text, barred, condition=key != "formula")
        barred -= {name} if indicator.formula else set()


def formula_problems(model: "Model") -> list[Problem]:
    """The faults in a model's formulas, under every choice of its forms."""
    values: dict[str, float | None] = dict.fromkeys(model.indicators)
    values |= {name: state.initial for name, state in model.states.items()}
    values |= {name: parameter.value for name, parameter in model.parameters.items()}
    signed = frozenset(name for name in values if model.is_signed(name) or name in model.indicators)
    own = _terms("terms", model.terms)
    alternatives = [
        [_terms(f"forms.{name}.choices.{key}.terms", choice.terms) for key, choice in form.choices.items()]
        for name, form in model.forms.items()
    ]
    formulas, found = tuple(formulas_of(model)), dict[str, Problem]()
    for chosen in product(*alternatives):
        terms = (*(term for choice in chosen for term in choice), *own)
        for problem in _problems_for_choice(tuple(values.items()), signed, terms, formulas):
            found.setdefault(problem.field, problem)
    return list(found.values())


def _terms(path: str, terms: dict[str, str]) -> list[FormulaField]:
    return [FormulaField(f"{path}.{name}", text) for name, text in terms.items()]


# This is cached because a scenario's model is validated again at every move of a slider.
@lru_cache(maxsize=256)
def _problems_for_choice(
    values: tuple[tuple[str, float | None], ...],
    signed: frozenset[str],
    terms: tuple[FormulaField, ...],
    formulas: tuple[FormulaField, ...],
) -> tuple[Problem, ...]:
    texts = {term.field.rpartition(".")[2]: term.text for term in terms}
    # Each term is first checked alone, so that its mistake is not reported again wherever it is used.
    scope = Scope(dict(values) | dict.fromkeys(texts), {*signed, *texts})
    if not (faults := list(_check_each(scope, terms))):
        written_out = Scope(dict(values), signed, texts)
        if not (faults := list(_check_each(written_out, terms))):
            scope = written_out
    return (*faults, *_check_each(scope, formulas))


def _check_each(scope: Scope, formulas: tuple[FormulaField, ...]) -> Iterator[Problem]:
    used: dict[str, frozenset[str]] = {}
    for formula in formulas:
        try:
            used[formula.field] = scope.check(formula.text, condition=formula.condition)
        except FormulaError as error:
            yield FormulaProblem(formula.field, error.message, error.position, error.length)
            continue
        optional = {name for name in used.get(formula.like, ()) if scope.values[name] is None}
        if barred := used[formula.field] & formula.barred - optional:
            message = say("This uses “{name}”, which has no value here.", name=min(barred))
            yield Problem(formula.field, message)
