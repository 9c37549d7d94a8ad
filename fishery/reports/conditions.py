"""What reports ask of a result: its present levels, schedule and fit, and whether it broke down."""

import math

from fishery.reports import populations
from models_core import Result
from models_core.definition import (
    Attractor,
    Change,
    Estimate,
    Noise,
    Notice,
    Option,
    Values,
    fitted_noise,
    noise_of,
    with_mortalities,
)

# Warnings with these codes mean that the equations stop making sense, whatever the region says.
BREAKDOWNS = ("blow-up", "division-by-zero", "undefined")


def present(result: Result) -> Values:
    """The parameters that limits and advice start from: as given, or as a lasting change leaves them."""
    return result.parameters | (result.timeline.lasting if result.timeline else {})


def moved_levers(result: Result, option: Option) -> list[str]:
    """The levers that an option sets to something other than their present level."""
    return [lever for lever, value in option.levers.items() if value != present(result)[lever]]


def changes(result: Result) -> list[Change]:
    """The scenario's schedule, with any change of an effort turned into one of its parameter."""
    return with_mortalities(result.scenario.schedule or (), result.model, result.catchability)


def period(result: Result) -> float | None:
    """The time after which the schedule repeats, if it does."""
    return result.timeline.period if result.timeline else None


def is_seasonal(result: Result, attractor: Attractor | None) -> bool:
    """Whether an attractor merely follows a repeating schedule, and is no cycle of the populations' own."""
    own, imposed = attractor.period if attractor else None, period(result)
    return bool(own and imposed and own < 1.5 * imposed)


def oscillation_range(attractor: Attractor | None, state: str) -> tuple[float, float] | None:
    """The lowest and highest level of a state on an attractor, or None if it hardly moves."""
    if attractor is None or attractor.behaviour == "steady":
        return None
    low, high = attractor.min[state], attractor.max[state]
    return (low, high) if low is not None and high is not None and high - low > 1e-3 * abs(low) else None


def is_determined(result: Result) -> bool:
    return result.behaviour != "undetermined" if result.model.is_real else result.region is not None


def breakdown(result: Result) -> Notice | None:
    """The warning of a blow-up, a division by zero or an undefined value, if the result has one."""
    return next((notice for notice in result.warnings if notice.code in BREAKDOWNS), None)


def allows_advice(result: Result) -> bool:
    """Whether levers can matter: the region is known, the model holds and no species starts absent."""
    is_sound = not breakdown(result) and not is_unusable(result)
    return bool(result.region and is_sound and not populations.absent_species(result))


def is_unusable(result: Result) -> bool:
    """Whether the scenario rests on a fit so poor that nothing may be prescribed from it."""
    return bool((fit := estimate(result)) and fit.is_unusable)


def advised_option(result: Result) -> Option | None:
    """The option that page one advises. One that was aimed at the region alone is no advice."""
    advice = result.recommendation
    return advice.option if advice and result.objective and allows_advice(result) else None


def long_run(result: Result, state: str) -> float | None:
    """A state's long-run mean. In the real domain, one within rounding error of zero is given as zero."""
    mean = result.outcome.mean[state] if result.outcome else None
    if mean is None or not result.model.is_real:
        return mean
    return mean if abs(mean) > 1e-7 * max(map(abs, result.trajectory.states[state])) else 0


def estimate(result: Result) -> Estimate | None:
    """The fit that the scenario's preset comes from, if any."""
    return result.model.presets[result.preset].estimate if result.preset else None


def noise(result: Result) -> Noise | None:
    """The scenario's noise, which by default is that of its fit."""
    return noise_of(result.scenario, estimate(result))


def noise_in_risks(result: Result) -> Noise | None:
    """The noise that the probabilities of the long run include, as they do only that of a fit."""
    return fitted_noise(result.scenario, estimate(result)) if has_uncertainty(result) else None


def starts_from_fit(result: Result) -> bool:
    """Whether the scenario starts at the levels that its fit estimated."""
    fitted = result.model.presets[result.preset].initial if result.preset and estimate(result) else {}
    return bool(fitted) and all(math.isclose(result.initial[name], level) for name, level in fitted.items())


def is_safe(result: Result) -> bool:
    """Whether the scenario already reaches the wanted region with the probability required."""
    return result.recommendation is not None and result.recommendation.status == "keep"


def has_uncertainty(result: Result) -> bool:
    """Whether any parameter is uncertain. If none is, a probability says nothing."""
    found = result.uncertainty
    return not found or bool(found.estimated) or any(s.cv != 0 for s in found.parameters.values())
