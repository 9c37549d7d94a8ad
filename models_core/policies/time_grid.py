"""The time steps of random futures. They depend on the scenario alone, so every policy has the same."""

import math
from dataclasses import dataclass

import numpy as np

from models_core.advice.study import Study
from models_core.definition.errors import ComputationError
from models_core.dynamics.system import Floats
from models_core.dynamics.trajectories import solve
from models_core.language import Text, say

_MAX_STEPS = 200_000
# The work is steps times futures times policies, and this much takes some minutes.
_MAX_WORK = 1e9
# A step costs as much as this many futures, however few there are.
_OVERHEAD = 1000
# A step is at most these shares of the model's response time, and of 1/sigma².
_OF_RESPONSE, _OF_NOISE = 0.25, 0.02
_STEPS_IN_REVIEW, _STEPS_IN_HORIZON = 12, 100
# A short response time alone does not give a model more steps than this.
_MAX_STEPS_FOR_SPEED = 5000
_PLOTTED = 200


@dataclass(frozen=True, eq=False)
class TimeGrid:
    """Equal steps up to the horizon, of which the k-th runs from `edges[k]` to `edges[k + 1]`."""

    step: float
    edges: Floats
    steps_per_review: int
    notes: list[Text]

    @property
    def steps(self) -> int:
        return len(self.edges) - 1

    @property
    def reviews(self) -> Floats:
        """The time of each review, and then the horizon."""
        return np.append(self.edges[: -1 : self.steps_per_review], self.edges[-1])

    @property
    def plotted(self) -> list[int]:
        """The places in `edges` of the times that a fan chart shows."""
        return [*range(0, self.steps, math.ceil(self.steps / _PLOTTED)), self.steps]


@dataclass(frozen=True)
class Snapshot:
    """The states [future, state] at a time. `edge` is its place in the grid, or `None` within a step."""

    t: float
    x: Floats
    edge: int | None


def time_grid(study: Study, futures: int, policies: int = 1, review: float | None = None) -> TimeGrid:
    """Choose the steps for a study without a schedule. Raises `ComputationError` if they are too many."""
    horizon, noise = study.case.horizon, study.case.noise
    sigma = max(noise.sigma.values(), default=0) if noise else 0
    longest, notes = 1.0, []
    if not study.model.is_discrete:
        response = 1 / _fastest_rate(study)
        limits = [max(_OF_RESPONSE * response, horizon / _MAX_STEPS_FOR_SPEED), horizon / _STEPS_IN_HORIZON]
        longest = (noise and noise.step) or min(*limits, _OF_NOISE / (sigma**2 + 1e-300))
        longest = min(longest, review / _STEPS_IN_REVIEW if review else horizon)
        if sigma and longest > response:
            notes.append(
                say(
                    "This model responds faster than the shocks come, so the spread of its fastest "
                    "populations is overstated. A noise step under {step} would show it as it is.",
                    step=float(f"{_OF_RESPONSE * response:.2g}"),
                )
            )
    check_workload(horizon / longest, futures, policies)
    steps_per_review = math.ceil((review or horizon) / longest - 1e-9)
    step = (review or horizon) / steps_per_review
    starts = np.arange(math.ceil(horizon / step - 1e-6)) / steps_per_review * (review or horizon)
    return TimeGrid(step, np.append(starts, horizon), steps_per_review, notes)


def check_workload(steps: float, futures: int, policies: int) -> None:
    if steps > _MAX_STEPS or steps * max(futures, _OVERHEAD) * policies > _MAX_WORK:
        message = say(
            "These random futures would take too long. Use fewer futures or policies, "
            "a shorter horizon, or a longer noise step."
        )
        raise ComputationError(message)


def _fastest_rate(study: Study) -> float:
    """Return the upper quartile, along the noiseless trajectory, of the Jacobian's spectral radius."""
    times = np.linspace(0, study.case.horizon, 41)
    rates = [0.0]
    for x in solve(study.system, study.parameters[None], study.start[None], times, 1e-6)[0]:
        if np.isfinite(x).all() and x.any():
            jacobian = study.system.jacobian(x, study.parameters)[np.ix_(x != 0, x != 0)]
            rates.append(np.abs(np.linalg.eigvals(np.where(np.isfinite(jacobian), jacobian, 0))).max())
    return float(np.quantile(rates, 0.75)) + 1e-300
