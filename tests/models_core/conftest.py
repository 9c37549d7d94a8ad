import numpy as np
import pytest

import models_core
from models_core.validation import resolve


@pytest.fixture
def rng():
    return np.random.default_rng(20240)


@pytest.fixture
def assess():
    """Assess a model with some parameters changed, and only the analyses asked for."""

    def run(model, parameters=None, *analyses, **keys):
        scenario = {"model": model, "parameters": parameters or {}, "analyses": list(analyses), **keys}
        return models_core.assess(scenario)

    return run


@pytest.fixture
def perturbed(rng):
    """A model's parameters, each multiplied by a lognormal factor."""

    def draw(model, sigma=0.3, **keys):
        values = resolve({"model": model, **keys}).parameters
        return {name: float(value * rng.lognormal(0, sigma)) for name, value in values.items()}

    return draw


@pytest.fixture
def own():
    """A model definition from rates, a start and parameters; a lever is (value, low, high)."""

    def define(rates, start, roles=None, **parameters):
        roles = roles or ["stock"] * len(rates)
        return {
            "states": {
                name: {"rate": rate, "initial": initial, "role": role}
                for (name, rate), initial, role in zip(rates.items(), start, roles, strict=True)
            },
            "parameters": {
                name: {"value": given[0], "lever": True, "range": given[1:]}
                if isinstance(given, tuple)
                else {"value": given}
                for name, given in parameters.items()
            },
        }

    return define
