"""The faults in a model's formulas, under every choice of its forms."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

from models_core.definition.errors import Problem
from models_core.definition.formulas import Scope
from models_core.definition.tokens import FormulaError
from models_core.language import say

if TYPE_CHECKING:
    from models_core.definition.model import Model


@dataclass(frozen=True)
class FormulaProblem(Problem):
    """A problem that can be marked in the formula's text."""

    position: int
    length: int


class Formula(NamedTuple):
    """`barred` are declared names that it may not use, unless the formula at `like` uses them."""

    field: str
    text: str
    barred: frozenset[str] = frozenset()
    condition: bool = False
    like: str = ""


def formulas_of(model: "Model") -> Iterator[Formula]:
    """Every formula but the terms."""
    states, indicators = frozenset(model.states), frozenset(model.indicators)
    optional = frozenset(name for name, parameter in model.parameters.items() if parameter.value is None)
    for name, state in model.states.items():
        yield Formula(f"states.{name}.rate", state.rate, optional | indicators)
    for name, parameter in model.parameters.items():
        if catch := parameter.catch:
            field = f"parameters.{name}.catch"
            yield Formula(f"{field}.formula", catch.formula, indicators)
            yield Formula(
                f"{field}.closed", catch.closed, states | optional | indicators, like=f"{field}.formula"
            )
    barred = states | indicators
    for index, check in enumerate(model.checks):
        yield Formula(f"checks.{index}.when", check.when, barred, condition=True)
    for name, indicator in model.indicators.items():
        conditions = {f"cases.{index}.when": case.when for index, case in enumerate(indicator.cases)}
        for key, text in {"when": indicator.when, "formula": indicator.formula, **conditions}.items():
            if text is not None:
                yield Formula(f"indicators.{name}.{key}", text, barred, condition=key != "formula")
        barred -= {name} if indicator.formula else set()


def formula_problems(model: "Model") -> list[Problem]:
    values: dict[str, float | None] = dict.fromkeys(model.indicators)
    values |= {name: state.initial for name, state in model.states.items()}
    values |= {name: parameter.value for name, parameter in model.parameters.items()}
    signed = frozenset(name for name in values if model.is_signed(name) or name in model.indicators)
    own = [Formula(f"terms.{name}", text) for name, text in model.terms.items()]
    alternatives = [
        [
            [Formula(f"forms.{form}.choices.{key}.terms.{name}", text) for name, text in choice.terms.items()]
            for key, choice in model.forms[form].choices.items()
        ]
        for form in model.forms
    ]
    formulas, found = tuple(formulas_of(model)), dict[str, Problem]()
    for chosen in product(*alternatives):
        terms = (*(term for choice in chosen for term in choice), *own)
        for problem in _problems(tuple(values.items()), signed, terms, formulas):
            found.setdefault(problem.field, problem)
    return list(found.values())


# A scenario's definition is read again at every move of a slider.
@lru_cache(maxsize=256)
def _problems(
    values: tuple[tuple[str, float | None], ...],
    signed: frozenset[str],
    terms: tuple[Formula, ...],
    formulas: tuple[Formula, ...],
) -> tuple[Problem, ...]:
    texts = {term.field.rpartition(".")[2]: term.text for term in terms}
    # First each term alone, so that its mistake is not reported again wherever it is used.
    scope = Scope(dict(values) | dict.fromkeys(texts), {*signed, *texts})
    if not (faults := list(_mistakes(scope, terms))):
        written_out = Scope(dict(values), signed, texts)
        if not (faults := list(_mistakes(written_out, terms))):
            scope = written_out
    return (*faults, *_mistakes(scope, formulas))


def _mistakes(scope: Scope, formulas: tuple[Formula, ...]) -> Iterator[Problem]:
    used: dict[str, frozenset[str]] = {}
    for formula in formulas:
        try:
            used[formula.field] = scope.check(formula.text, condition=formula.condition)
        except FormulaError as error:
            yield FormulaProblem(formula.field, error.message, error.position, error.length)
            continue
        optional = {name for name in used.get(formula.like, ()) if scope.values[name] is None}
        if barred := used[formula.field] & formula.barred - optional:
            yield Problem(
                formula.field, say("This uses “{name}”, which has no value here.", name=min(barred))
            )
