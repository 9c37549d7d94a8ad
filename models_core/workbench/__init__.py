"""Analyses of a model as a dynamical system: a request in, a finding out."""

from importlib import import_module

import numpy as np

from models_core.workbench.checks import (
    SCENARIO_KEYS,
    RequestLike,
    analyses,
    equilibrium_names,
    prepare,
    usual,
    validate,
)
from models_core.workbench.findings import (
    FINDINGS,
    Assessed,
    Certificate,
    Claim,
    ClosedForm,
    Conservation,
    Course,
    Curves,
    Cycles,
    Diagram,
    EscapeTimes,
    Finding,
    Formulas,
    NewtonSteps,
    Orbit,
    PhasePortrait,
    RandomPaths,
    Surface,
    View,
)
from models_core.workbench.gallery import examples, suggestions
from models_core.workbench.requests import (
    MAX_PERIOD,
    MAX_STARTS,
    REQUESTS,
    Portrait,
    Request,
    variable_parameters,
)

__all__ = [
    "FINDINGS",
    "MAX_PERIOD",
    "MAX_STARTS",
    "REQUESTS",
    "SCENARIO_KEYS",
    "Assessed",
    "Certificate",
    "Claim",
    "ClosedForm",
    "Conservation",
    "Course",
    "Curves",
    "Cycles",
    "Diagram",
    "EscapeTimes",
    "Finding",
    "Formulas",
    "NewtonSteps",
    "Orbit",
    "PhasePortrait",
    "Portrait",
    "RandomPaths",
    "Request",
    "Surface",
    "View",
    "analyse",
    "analyses",
    "equilibrium_names",
    "examples",
    "suggestions",
    "usual",
    "validate",
    "variable_parameters",
]  # fmt: skip

# By name, as they bring in SymPy, which a process that only checks requests should not wait for.
_METHODS = {
    "solutions": "flows.solutions",
    "portrait": "flows.portrait",
    "equilibria": "flows.assessed",
    "bifurcation": "flows.assessed",
    "lyapunov": "flows.assessed",
    "symbolic": "closed_forms.formulas",
    "hamiltonian": "conservation.hamiltonian",
    "lyapunov-function": "certificates.lyapunov",
    "dulac-function": "certificates.dulac",
    "cobweb": "maps.cycles",
    "iterates": "maps.cycles",
    "periodic-points": "maps.cycles",
    "orbit-diagram": "maps.orbit_diagram",
    "newton": "newton.newton",
    "julia": "escape.escape_times",
    "mandelbrot": "escape.escape_times",
    "stochastic": "stochastic.random_paths",
}


def analyse(data: RequestLike) -> Finding:
    """Raises `InvalidScenario` for bad input, and `ComputationError` if there is nothing to show.

    The finding has the type that `FINDINGS` gives for the analysis.
    """
    from models_core.workbench.bench import Bench

    request, case = prepare(data)
    module, name = _METHODS[request.analysis].split(".")
    with np.errstate(all="ignore"):
        return getattr(import_module(f"{__name__}.{module}"), name)(Bench(request, case), request)
