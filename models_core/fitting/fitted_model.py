"""A fit turned into a model with one preset, from which scenarios can start."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from statistics import pstdev
from typing import Any

from models_core.advice.lever_space import rounded
from models_core.definition.inputs import MAX_SIGMA
from models_core.definition.model import History, Model, Parameter, PastCatch, PastLevels, Preset
from models_core.definition.pydantic_errors import read_model
from models_core.fitting.result import FitResult, Present
from models_core.fitting.scenario_model import factor_name
from models_core.language import Text, joined, say

# An estimate keeps the fewest of these significant digits that move it by under a share of its spread.
_DIGITS, _SHARE_OF_SPREAD = (4, 5, 6), 0.02


def fitted_model(result: FitResult) -> Model:
    """Return the model that was fitted, starting where the series ends and carrying the fit's uncertainty.

    Args:
        result: The result of `fit`.

    Returns:
        A model whose one preset, `fitted`, has the estimates, the last year's fishing, a joint sample of the
        uncertain values, any process noise, the checks that failed and the history. The estimates are
        rounded, so that what a form shows is what is used. It can be the `model` of any scenario.

    Raises:
        InvalidScenario: If a fitted value is one that no model may have.

    Example:
        >>> from models_core import fit
        >>> columns = {"catches": {"t": [100, 200, 250, 200, 100]}, "indices": {"cpue": [10, 9, 7.4, 6, 5]}}
        >>> result = fit({"series": {"years": [*range(2001, 2006)], **columns}, "refits": 19})
        >>> sorted(fitted_model(result).presets["fitted"].estimate.draws)
        ['B', 'F', 'K', 'r']
    """
    model, plan, present = result.model, result.plan, _shortened(result)
    years = {"first": plan.series.years[0], "last": plan.series.years[-1]}
    dated: dict[str, Any] = {
        "start_year": present.year,
        "catch_unit": plan.series.unit,
        "history": _history(result),
    }
    if present.noise:
        # A sigma beyond the limit belongs to an unusable fit, which must still open.
        dated["noise"] = {name: float(f"{min(x, MAX_SIGMA):.3g}") for name, x in present.noise.items()}
        dated["msy"] = result.msy
    preset = Preset(
        label=say("Fitted to {first}–{last}", **years),
        note=_note(result),
        parameters=present.parameters,
        initial=present.initial,
        provenance=present.provenance,
        estimate=result.as_estimate().model_copy(update=dated),
    )
    # The engine takes a state's own start as its usual size.
    states = {
        key: state.model_copy(update={"initial": max(result.states[key].value) or state.initial})
        for key, state in model.states.items()
    }
    changes = {
        "label": result.title,
        "states": states,
        "parameters": {key: _parameter(result, key, present.parameters.get(key)) for key in model.parameters},
        "presets": {"fitted": preset},
        "year": plan.year or model.year or 1,
    }
    return read_model(dict(model) | changes)


def unobserved_species(model: Model, observed: Iterable[list[str]]) -> Iterator[Text]:
    """Yield a caution that names the species of which no index observes any state, if there are some."""
    seen = set(chain.from_iterable(observed))
    unseen = [model.species.get(key, key) for key, states in model.members.items() if seen.isdisjoint(states)]
    if unseen:
        yield say(
            "No index observes {names}. What is said of that abundance comes from the model, not from the "
            "series.",
            names=unseen,
        )


def _shortened(result: FitResult) -> Present:
    """Return the start of a projection with its estimates rounded. Values that were held stay as typed."""
    model, present = result.model, result.present

    def short(name: str, value: float) -> float:
        slack = _SHARE_OF_SPREAD * pstdev(present.draws.get(name, [0]))
        roundings = [float(f"{value:.{digits}g}") for digits in _DIGITS]
        return next((one for one in roundings if abs(one - value) <= slack), roundings[-1])

    parameters = dict(present.parameters)
    refusals = [check.when for check in model.checks if check.refuses]
    for name, value in present.parameters.items():
        tried = parameters | {name: short(name, value)}
        # Rounding must not land on a value that the model refuses, as a shape of exactly 1 would.
        is_refused = any(model.evaluate(when, tried, condition=True) for when in refusals)
        if present.provenance.get(name) == "estimated" and not is_refused:
            parameters = tried
    initial = {name: short(name, value) for name, value in present.initial.items()}
    return present.model_copy(update={"parameters": parameters, "initial": initial})


def _history(result: FitResult) -> History:
    series, recorded = result.plan.series, dict[str, Sequence[float | None]](result.catches)
    if result.plan.scenario is None:
        # Here a year that lacks its catch stays without one.
        recorded["F"] = series.total_catch(list(series.catches))[: len(recorded["F"])]
    catches = {
        lever: PastCatch(value=list(column), scale=1 / _factor(result, lever) if result.plan.drives else 1)
        for lever, column in recorded.items()
    }
    states = {name: PastLevels(**dict(band)) for name, band in result.states.items()}
    return History(first_year=series.years[0], states=states, catches=catches)


def _factor(result: FitResult, lever: str) -> float:
    return result.plan.drives[lever].factor or result.parameters[factor_name(lever)]


def _note(result: FitResult) -> Text:
    year = result.present.year
    notes = [say("It starts in {year}, with the fishing of {last}.", year=year, last=year - 1)]
    for lever, drive in result.plan.drives.items():
        factor = _factor(result, lever)
        if drive.column in result.plan.series.catches and factor != 1:
            text = say(
                "One unit of the catch of {lever} is {size} in “{name}”.",
                lever=lever,
                size=float(f"{1 / factor:.4g}"),
                name=drive.column,
            )
            notes.append(text)
    notes += unobserved_species(result.model, (index.observes for index in result.indices.values()))
    return joined(notes)


def _parameter(result: FitResult, name: str, value: float | None) -> Parameter:
    """Return a parameter with its fitted value and a range that holds it, or that suits a fitted MSY."""
    parameter = result.model.parameters[name]
    if value is None or parameter.value is None:
        return parameter
    span = parameter.range
    if result.plan.scenario is None and span and (fishery := result.fisheries.get("F")):
        span = (0, _round_up(3 * fishery.F_msy.value if name == "F" else 2 * fishery.msy.value))
    if span and not span[0] <= value <= span[1]:
        span = (min(span[0], value - abs(value) / 2), max(span[1], _round_up(value + abs(value) / 2)))
    return parameter.model_copy(update={"value": value, "range": span})


def _round_up(value: float) -> float:
    return float(rounded(value, up=True)) if value > 0 else value
