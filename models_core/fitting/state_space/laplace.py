"""Laplace's approximation of the likelihood, which integrates the hidden states out around their mode.

References:
    Skaug and Fournier (2006). Automatic approximation of the marginal likelihood in non-Gaussian
    hierarchical models. Computational Statistics and Data Analysis 51: 699–709.
"""

from functools import cached_property

import numpy as np

from models_core.dynamics.system import Floats
from models_core.fitting.state_space.density import Density, Model, Sensitivity
from models_core.fitting.state_space.hessian import Hessian
from models_core.fitting.state_space.observations import Observations

_MAX_STEPS, _MAX_HALVINGS = 60, 25
# These are for twice the fall that Newton's step predicts. Under the first, the whole step is always right.
_NEAR, _CONVERGED = 1e-4, 1e-14


class Laplace:
    """The mode of the states for one vector of parameters. `value` is the objective without their priors."""

    def __init__(self, mode: Density, hessian: Hessian) -> None:
        self.mode, self.hessian, self.logs, self.path = mode, hessian, mode.model.logs, mode.path
        self.value = mode.value + hessian.log_determinant / 2

    @cached_property
    def sensitivity(self) -> Sensitivity:
        with np.errstate(all="ignore"):
            return Sensitivity(self.mode, self.hessian)

    def path_at(self, logs: Floats) -> Floats:
        """Predict the mode for other parameters."""
        shifts = self.sensitivity.shifts
        return np.asarray(self.path + ((logs - self.logs) @ shifts.reshape(len(logs), -1)).reshape(2, -1))


@np.errstate(all="ignore")
def laplace(seen: Observations, logs: Floats, start: Floats) -> Laplace | None:
    """Find the mode by Newton's method from the path `start`. Return None if there is no proper minimum."""
    model = Model(seen, logs)
    here = Density(model, start)
    for _ in range(_MAX_STEPS):
        hessian, gradient = here.hessian(), here.gradient
        if is_indefinite := np.isnan(hessian.log_determinant):
            hessian = here.hessian(exact=False)
        if np.isnan(hessian.log_determinant):
            return None
        step = -hessian.solve(gradient[None])[0]
        fall = -float(step.ravel() @ gradient.ravel())
        if not fall > _CONVERGED:
            return Laplace(here, hessian) if fall <= _CONVERGED and not is_indefinite else None
        for share in 0.5 ** np.arange(_MAX_HALVINGS):
            there = Density(model, here.path + share * step)
            if there.value < here.value - 0.1 * share * fall or (fall < _NEAR and not is_indefinite):
                break
        else:
            return None
        here = there
    return None
