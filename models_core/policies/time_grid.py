"""The times at which shocks come. They depend on the scenario alone, so every policy has the same."""

import math
from dataclasses import dataclass

import numpy as np

from models_core.advice.study import Study
from models_core.definition.errors import ComputationError
from models_core.dynamics.system import Floats
from models_core.dynamics.trajectories import solve
from models_core.language import Text, say

MOST_STEPS = 200_000
# Steps times futures times policies: some minutes' work.
MOST_WORK = 1e9
# A step costs as much as this many futures, however few there are.
_OVERHEAD = 1000
# A step is at most these shares of the model's response time, and of 1/sigma².
_OF_RESPONSE, _OF_NOISE = 0.25, 0.02
_IN_A_REVIEW, _IN_THE_HORIZON = 12, 100
# A fast model alone does not get more steps than this.
_MOST_FOR_PACE = 5000
_DRAWN = 200


@dataclass(frozen=True, eq=False)
class TimeGrid:
    """Step k runs from `edges[k]` to `edges[k + 1]`. A review comes every `per_review` steps."""

    step: float
    edges: Floats
    per_review: int
    notes: list[Text]

    @property
    def steps(self) -> int:
        return len(self.edges) - 1

    @property
    def reviews(self) -> Floats:
        """The time of each review, and then the horizon."""
        return np.append(self.edges[: -1 : self.per_review], self.edges[-1])

    @property
    def drawn(self) -> list[int]:
        """The edges that a fan chart shows."""
        return [*range(0, self.steps, math.ceil(self.steps / _DRAWN)), self.steps]


def time_grid(study: Study, futures: int, policies: int = 1, review: float | None = None) -> TimeGrid:
    """`study` has no schedule."""
    horizon, noise = study.case.horizon, study.case.scenario.noise
    sigma = max(noise.sigma.values(), default=0) if noise else 0
    longest, notes = 1.0, []
    if not study.model.is_discrete:
        response = 1 / _pace(study)
        limits = [max(_OF_RESPONSE * response, horizon / _MOST_FOR_PACE), horizon / _IN_THE_HORIZON]
        longest = (noise and noise.step) or min(*limits, _OF_NOISE / (sigma**2 + 1e-300))
        longest = min(longest, review / _IN_A_REVIEW if review else horizon)
        if sigma and longest > response:
            notes.append(
                say(
                    "This model responds faster than the shocks come, so the spread of its fastest "
                    "populations is overstated. A noise step under {step} would show it as it is.",
                    step=float(f"{_OF_RESPONSE * response:.2g}"),
                )
            )
    ensure_affordable(horizon / longest, futures, policies)
    per_review = math.ceil((review or horizon) / longest - 1e-9)
    step = (review or horizon) / per_review
    starts = np.arange(math.ceil(horizon / step - 1e-6)) / per_review * (review or horizon)
    return TimeGrid(step, np.append(starts, horizon), per_review, notes)


def ensure_affordable(steps: float, futures: int, policies: int) -> None:
    if steps > MOST_STEPS or steps * max(futures, _OVERHEAD) * policies > MOST_WORK:
        raise ComputationError(
            say(
                "These random futures would take too long. Use fewer futures or policies, "
                "a shorter horizon, or a longer noise step."
            )
        )


def _pace(study: Study) -> float:
    """The size of the largest eigenvalue, at the upper quartile of the course without noise."""
    times = np.linspace(0, study.case.horizon, 41)
    paces = [0.0]
    for x in solve(study.system, study.parameters[None], study.start[None], times, 1e-6)[0]:
        if np.isfinite(x).all() and x.any():
            jacobian = study.system.jacobian(x, study.parameters)[np.ix_(x != 0, x != 0)]
            paces.append(np.abs(np.linalg.eigvals(np.where(np.isfinite(jacobian), jacobian, 0))).max())
    return float(np.quantile(paces, 0.75)) + 1e-300
