"""Assesses a scenario: runs the engine and the analyses, and assembles the result."""

import threading
from collections.abc import Callable
from importlib import import_module
from itertools import product
from typing import Any

from models_core.advice import description
from models_core.advice.fishing import study_of
from models_core.advice.maps import basins, map_section
from models_core.advice.notices import notices
from models_core.advice.objective import ROUGHLY, health
from models_core.advice.options import standing
from models_core.advice.options_table import options
from models_core.advice.profiles import profiles, tipping_points
from models_core.advice.recommendation import recommendation
from models_core.advice.reference_points import reference_points
from models_core.advice.seasons import closed_seasons
from models_core.advice.study import Study
from models_core.advice.uncertainty import risk, sensitivity, uncertainty
from models_core.catalog import models
from models_core.definition.errors import ComputationError
from models_core.definition.record import finite, software
from models_core.definition.result import Notice, Result, Verdict
from models_core.definition.scenario import ANALYSES
from models_core.dynamics.classification import Outcome
from models_core.dynamics.equilibria import describe_equilibrium
from models_core.dynamics.kernels import is_loaded
from models_core.dynamics.outcomes import MAX_OUTCOMES, losses, solve_outcomes
from models_core.dynamics.system import MODERATE
from models_core.language import say
from models_core.policies.futures import future_sections
from models_core.policies.projection import Progress
from models_core.validation import ScenarioLike, resolve

# For each optional analysis, the sections of the result that it fills.
_SECTIONS: dict[str, dict[str, Callable[[Study], Any]]] = {
    "standing": {"standing": standing},
    "tipping_points": {"tipping_points": tipping_points, "profiles": profiles},
    "region_map": {"region_map": map_section},
    "basins": {"basins": basins},
    "reference_points": {"reference_points": reference_points},
    "uncertainty": {"uncertainty": uncertainty},
    "risk": {"risk": risk},
    "sensitivity": {"sensitivity": sensitivity},
    "recommendation": {"recommendation": recommendation},
    "options": {"options": options},
    "closed_seasons": {"closed_seasons": closed_seasons},
    "lyapunov": {"lyapunov": description.lyapunov},
}
# The other analyses are about regions, which the real domain does not have.
_OF_ANY_DOMAIN = ("tipping_points", "lyapunov")

# These judge a level of fishing or offer one, which an unusable fit cannot support.
_PRESCRIBING = ("standing", "risk", "recommendation", "options", "closed_seasons")

_engine_ready = threading.Event()


def assess(scenario: ScenarioLike, *, progress: Progress | None = None) -> Result:
    """Find where a scenario ends up in the long run, and run the analyses that it asks for.

    Args:
        scenario: A `Scenario` or a mapping. Its key `analyses` picks the optional ones; the default is all.
        progress: Called with the fraction done while random futures run. It may raise to stop them.

    Returns:
        The result. An optional analysis that cannot be computed is left out, with a warning. So are the
        standing, the advice and any policy test of a scenario that rests on an unusable fit.

    Raises:
        InvalidScenario: If the input is wrong.
        ComputationError: If the scenario's own trajectory cannot be computed.

    Example:
        >>> result = assess({"model": "logistic", "parameters": {"F": 0.1}, "analyses": []})
        >>> result.region, round(result.outcome.mean["x"]), round(result.yields["F"])
        ('persistence', 800, 80)

    References:
        docs/methods/verdicts.md and docs/methods/advice.md give the methods and their literature.
    """
    study = study_of(resolve(scenario))
    case, outcome, system, trajectory = study.case, study.outcome, study.system, description.trajectory(study)
    result = Result(
        software=software(),
        name=case.scenario.name,
        scenario=case.scenario,
        model=case.model,
        preset=case.preset,
        horizon=case.horizon,
        parameters=case.used,
        provenance=case.provenance,
        catchability=case.catchability,
        initial=case.initial,
        region=study.own_region,
        lost=study.lost(outcome.lost),
        behaviour=outcome.behaviour,
        growing=system.names(outcome.growing),
        reason=outcome.reason,
        target=None if case.model.is_real else case.target,
        outcome=description.own_attractor(study),
        collapse=study.collapse,
        yields={lever: finite(study.mean_yield(lever, outcome)) for lever in study.fished},
        indicators=description.indicators(case),
        equilibria=[describe_equilibrium(system, study.parameters, point) for point in study.equilibria],
        attractors=description.attractors(study),
        trajectory=trajectory,
        final={
            name: x[-1] if trajectory.t[-1] == case.horizon else None for name, x in trajectory.states.items()
        },
        lowest=description.lowest(study),
        timeline=description.timeline(study),
        warnings=notices(study),
        objective=None if case.model.is_real else case.objective,
    )
    _engine_ready.set()
    result = result.model_copy(update=future_sections(study, progress or (lambda share: None)))
    return _with_sections(result, study)


def _with_sections(result: Result, study: Study) -> Result:
    """The result with its optional sections. An analysis that fails is replaced by a warning."""
    wanted, estimate = study.case.scenario.analyses, study.case.estimate
    if estimate and estimate.is_unusable:
        wanted = [name for name in (ANALYSES if wanted is None else wanted) if name not in _PRESCRIBING]
    added: dict[str, Any] = {}
    for name, sections in _SECTIONS.items():
        try:
            if (wanted is None or name in wanted) and (name in _OF_ANY_DOMAIN or not study.model.is_real):
                added |= {key: section(study) for key, section in sections.items()}
        except ComputationError as error:
            text = say("Some analyses were left out. {reason}", reason=error.message)
            notice = Notice(code="analyses-left-out", message=text.en, text=text)
            added["warnings"] = [*result.warnings, notice]
    return result.model_copy(update=added)


def preview(scenario: ScenarioLike) -> Verdict:
    """Find only a scenario's `Verdict`, quickly enough to follow a slider.

    It uses a looser tolerance than `assess` and does not test irregular motion for chaos, so near a threshold
    the two can differ.

    Args:
        scenario: A `Scenario` or a mapping, as for `assess`.

    Raises:
        InvalidScenario: If the input is wrong.

    Example:
        >>> verdict = preview({"model": "logistic", "parameters": {"F": 0.45}})
        >>> verdict.region, verdict.meets, verdict.below_limit, verdict.overfishing
        ('persistence', False, ['x'], ['F'])
    """
    study = study_of(resolve(scenario))
    parameters, start = study.parameters[None], study.start[None]
    found = solve_outcomes(study.system, parameters, start, MODERATE, count=MAX_OUTCOMES)
    mask, outcome = int(losses(found)[0, 0]), Outcome.of(found[0, 0], study.size)
    judged = health(
        study, {}, lost=mask, means=outcome.mean, bounded=study.has_long_run(outcome), precision=ROUGHLY
    )
    return Verdict(
        region=study.region(mask),
        lost=study.lost(mask),
        behaviour=outcome.behaviour,
        growing=study.system.names(outcome.growing),
        several=bool(study.is_multistable(found)[0]),
        meets=judged.meets,
        depletion=judged.depletion,
        below_limit=judged.below_limit,
        overfishing=judged.overfishing,
        yields={lever: finite(study.yields(lever, found[:, 0], {})[0]) for lever in study.fished},
        starting_yields=description.starting_yields(study),
    )


def prepare() -> None:
    """Compile the engine and every catalogue model, or load them from the cache, ahead of their use.

    Without this call, each model is compiled when first used. With an empty cache it takes some minutes.

    Example:
        >>> prepare()  # doctest: +SKIP
    """
    for name in models():
        assess({"model": name, "analyses": []})
    # Assessing one closed season compiles the code for all schedules and all models in discrete time.
    first = next(iter(models().values()))
    season = {"parameter": first.levers[0], "factor": 0.5, "to": 0.5, "every": 1}
    assess({"model": first.name, "schedule": [season], "analyses": []})
    for name, model in models().items():
        for choices in product(*(form.choices for form in model.forms.values())):
            Study(resolve({"model": name, "forms": dict(zip(model.forms, choices, strict=True))}))
    import_module("SALib.analyze.sobol")


def is_prepared(scenario: ScenarioLike) -> bool:
    """Whether this process can assess a scenario without compiling. Raises `InvalidScenario` if it is wrong.

    Example:
        >>> _ = assess({"model": "logistic", "analyses": []})
        >>> is_prepared({"model": "logistic", "parameters": {"F": 0.3}})
        True
    """
    return _engine_ready.is_set() and is_loaded(resolve(scenario).model)
