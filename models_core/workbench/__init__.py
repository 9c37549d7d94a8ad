"""Analyses of a model as a dynamical system. Each takes a request and gives a finding."""

from importlib import import_module

import numpy as np

from models_core.workbench.findings import (
    FINDINGS,
    Assessment,
    Certificate,
    Claim,
    ClosedForm,
    Conservation,
    Cycles,
    Diagram,
    EscapeTimes,
    Finding,
    Formulas,
    NewtonSteps,
    Orbit,
    PhasePortrait,
    RandomPaths,
    SolutionCurve,
    Surface,
    TimeSeries,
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
from models_core.workbench.validation import (
    SCENARIO_KEYS,
    RequestLike,
    analyses,
    equilibrium_names,
    resolve_request,
    usual,
    validate,
)

__all__ = [
    "FINDINGS", "MAX_PERIOD", "MAX_STARTS", "REQUESTS", "SCENARIO_KEYS", "Assessment", "Certificate", "Claim",
    "ClosedForm", "Conservation", "Cycles", "Diagram", "EscapeTimes", "Finding", "Formulas", "NewtonSteps",
    "Orbit", "PhasePortrait", "Portrait", "RandomPaths", "Request", "SolutionCurve", "Surface", "TimeSeries",
    "View", "analyse", "analyses", "equilibrium_names", "examples", "suggestions", "usual", "validate",
    "variable_parameters",
]  # fmt: skip

# These are imported on use, because a process that only validates requests should not wait for SymPy.
_METHODS = {
    "solutions": "flows.solutions",
    "portrait": "flows.portrait",
    **dict.fromkeys(("equilibria", "bifurcation", "lyapunov"), "flows.assessment"),
    "symbolic": "closed_forms.formulas",
    "hamiltonian": "conservation.hamiltonian",
    "lyapunov-function": "certificates.lyapunov",
    "dulac-function": "certificates.dulac",
    **dict.fromkeys(("cobweb", "iterates", "periodic-points"), "maps.cycles"),
    "orbit-diagram": "maps.orbit_diagram",
    "newton": "roots.newton_steps",
    **dict.fromkeys(("julia", "mandelbrot"), "maps.escape_times"),
    "stochastic": "stochastic.random_paths",
}


def analyse(data: RequestLike) -> Finding:
    """Run one analysis of a model.

    Args:
        data: A `Request`, or a mapping with an `analysis`, a `model` and any options that `REQUESTS` lists.

    Returns:
        A finding of the type that `FINDINGS` gives for the analysis.

    Raises:
        InvalidScenario: If the request is wrong.
        ComputationError: If there is nothing to show.

    Example:
        >>> finding = analyse({"analysis": "cobweb", "model": "logistic-map", "parameters": {"r": 2}})
        >>> [(round(orbit.points[0]["x"], 6), orbit.stability) for orbit in finding.orbits]
        [(0.0, 'unstable'), (0.5, 'stable')]

    References:
        Strogatz (1994), Nonlinear Dynamics and Chaos, Addison-Wesley, introduces most of these analyses.
    """
    from models_core.workbench.context import Context

    request, case = resolve_request(data)
    module, name = _METHODS[request.analysis].split(".")
    with np.errstate(all="ignore"):
        return getattr(import_module(f"{__name__}.{module}"), name)(Context(request, case), request)
