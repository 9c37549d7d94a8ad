"""The checklist of a fit, and the checks in it that do not depend on the fitting method.

References:
    Carvalho et al. (2021). A cookbook for using model diagnostics in integrated stock assessments.
    Fisheries Research 240: 105959.
    Mohn (1999). The retrospective problem in sequential population analysis. ICES Journal of Marine
    Science 56: 473–488. The limits on rho are from Hurtado-Ferro et al. (2015), the same journal, 72: 99–110.
"""

from math import comb
from typing import get_args

import numpy as np

from models_core.dynamics.system import Floats
from models_core.fitting.method import Estimation, FitProblem
from models_core.fitting.result import MAX_SIGMA, MIN_EXPLAINED, CheckCode, Finding, Retrospective
from models_core.language import Text, say

MIN_RESIDUALS, SIGNIFICANCE = 8, 0.05
_MIN_RHO, _MAX_RHO = -0.15, 0.2
# The factors that running means of an index must span in all, and in a fall and in a rise.
_MIN_RANGE, _MIN_TURN, _WINDOW = 1.5, 1.2, 3
_MIN_YEARS, _VALUES_PER_UNKNOWN, _MAX_YEARS_AFTER_INDEX = 10, 3, 5


def checklist(problem: FitProblem, found: Estimation, peeled: list[Retrospective]) -> list[Finding]:
    """Return the shared checks and the method's own, in the order of the report."""
    sigma = np.array([found.indices[name].sigma.value for name in problem.indices])
    shared = [_runs(problem, found.residuals), _retrospective_bias(peeled), _contrast(problem, sigma)]
    by_code = {check.code: check for check in (*shared, _length(problem), *found.checks)}
    if "agreement" not in by_code:
        by_code["agreement"] = agreement(problem, found.residuals, sigma, int(sigma.argmax()))
    return [by_code[code] for code in get_args(CheckCode) if code in by_code]


def passed(code: CheckCode, text: Text, value: float | None = None) -> Finding:
    return Finding(code=code, outcome="pass", text=text, value=value)


def failed(code: CheckCode, text: Text, value: float | None = None) -> Finding:
    return Finding(code=code, outcome="fail", text=text, value=value)


def skipped(code: CheckCode, text: Text) -> Finding:
    return Finding(code=code, outcome="not-applicable", text=text)


def explained_variance(problem: FitProblem, residuals: Floats) -> float:
    """Return the share of the variance of the log indices that the fit explains."""
    spread = sum(len(logs) * logs.var() for logs in problem.by_index(problem.logs).values())
    return float(max(1 - (residuals**2).sum() / max(spread, 1e-12), 0))


def agreement(problem: FitProblem, residuals: Floats, sigma: Floats, judged: int) -> Finding:
    """Check that the fit follows the indices, and that the one in the place `judged` is not too noisy."""
    explained = explained_variance(problem, residuals)
    share = int(explained * 100)
    if explained < MIN_EXPLAINED:
        text = say(
            "The model explains only {share}% of the changes in abundance. Something other than fishing may "
            "drive this stock.",
            share=share,
        )
    elif sigma[judged] > MAX_SIGMA:
        text = say(
            "In a typical year the model misses “{name}” by a factor of {times}. The index is very noisy, or "
            "something other than fishing drives this stock.",
            name=problem.indices[judged],
            times=round(float(np.exp(min(sigma[judged], 10))), 1),
        )
    else:
        text = say("The model explains {share}% of the changes in abundance.", share=share)
        return passed("agreement", text, explained)
    return failed("agreement", text, explained)


def runs_probability(residuals: Floats) -> float:
    """Return the exact chance of so few runs of one sign in a random order: Wald and Wolfowitz's test."""
    signs = residuals > 0
    above, below, count = int(signs.sum()), int((~signs).sum()), 1 + np.count_nonzero(np.diff(signs))
    if not above or not below:
        return 1.0
    orders = sum(
        comb(first - 1, (runs - 1) // 2) * comb(second - 1, (runs - 2) // 2)
        for runs in range(2, count + 1)
        for first, second in ((above, below), (below, above))
    )
    return orders / comb(above + below, above)


def _runs(problem: FitProblem, residuals: Floats) -> Finding:
    known = {name: x[np.isfinite(x)] for name, x in problem.by_index(residuals).items()}
    tested = {name: x for name, x in known.items() if len(x) >= MIN_RESIDUALS}
    if not tested:
        text = say("The runs test needs an index with {limit} values.", limit=MIN_RESIDUALS)
        return skipped("runs", text)
    # Bonferroni's correction shares the significance level among the indices.
    chances = {name: min(runs_probability(values) * len(tested), 1) for name, values in tested.items()}
    least = min(chances.values())
    if names := [say("“{name}”", name=name) for name, chance in chances.items() if chance < SIGNIFICANCE]:
        text = say(
            "For years on end, {names} stays on one side of the fit (runs test). The model misses a real "
            "change, and the intervals are too narrow.",
            names=names,
        )
        return failed("runs", text, least)
    return passed("runs", say("The indices fall above and below the fit with no pattern (runs test)."), least)


def _retrospective_bias(peeled: list[Retrospective]) -> Finding:
    if not peeled:
        return skipped("retrospective", say("The fit could not be repeated without the last five years."))
    worst = max((one.rho for one in peeled), key=lambda rho: max(rho / _MIN_RHO, rho / _MAX_RHO))
    figures = {"share": round(abs(worst) * 100), "rho": round(worst, 2) + 0.0}
    if worst > 1:
        # No figure is quoted, as one this large is often set by the limits of the search.
        text = say(
            "Without its last years, the fit puts abundance more than twice as high on average (Mohn's rho "
            "is over 1). The size of the stock rests on those few years."
        )
    elif worst > _MAX_RHO:
        text = say(
            "Without its last years, the fit puts abundance {share}% higher on average (Mohn's rho {rho}). "
            "The latest estimate may be too high as well.",
            **figures,
        )
    elif worst < _MIN_RHO:
        text = say(
            "Without its last years, the fit puts abundance {share}% lower on average (Mohn's rho {rho}). "
            "The latest estimate may be too low as well.",
            **figures,
        )
    else:
        text = say("Leaving out the last one to five years shows little bias (Mohn's rho {rho}).", **figures)
        return passed("retrospective", text, worst)
    return failed("retrospective", text, worst)


def _contrast(problem: FitProblem, sigmas: Floats) -> Finding:
    """Check that abundance both falls and rises, in the indices: a wrong fit could show any contrast."""
    widest, fell, rose = 0.0, False, False
    for logs, sigma in zip(problem.by_index(problem.logs).values(), sigmas, strict=True):
        smooth = np.convolve(logs, np.ones(_WINDOW) / _WINDOW, "valid")
        # Second differences estimate the error of one value without relying on the fit.
        noise = min(np.sqrt(np.mean(np.diff(logs, 2) ** 2) / 6), sigma)
        turn = max(np.log(_MIN_TURN), 3 * noise * np.sqrt(2 / _WINDOW))
        fell |= (np.maximum.accumulate(smooth) - smooth).max() > turn
        rose |= (smooth - np.minimum.accumulate(smooth)).max() > turn
        widest = max(widest, np.ptp(smooth))
    times = float(np.exp(widest))
    if times < _MIN_RANGE or not (fell or rose):
        text = say(
            "Abundance changes too little, beyond its noise, to show how the stock responds to fishing."
        )
    elif not rose:
        text = say(
            "Abundance falls and never clearly recovers. A large, slow stock and a small, productive one "
            "would look alike."
        )
    elif not fell:
        text = say(
            "Abundance rises and never clearly falls, which says little about what the stock can bear."
        )
    else:
        text = say("Abundance both falls and rises, over a factor of {times}.", times=round(times, 1))
        return passed("contrast", text, times)
    return failed("contrast", text, times)


def _length(problem: FitProblem) -> Finding:
    years, size = len(np.unique(problem.year_of)), problem.size
    if years < _MIN_YEARS:
        text = say(
            "Only {count} years have an index, and a reliable fit needs {limit}.",
            count=years,
            limit=_MIN_YEARS,
        )
    elif size < (needed := _VALUES_PER_UNKNOWN * (size - problem.degrees_of_freedom)):
        text = say(
            "There are {count} index values, and estimating this much needs {limit}.",
            count=size,
            limit=needed,
        )
    elif (unseen := problem.years - 1 - int(problem.year_of.max())) > _MAX_YEARS_AFTER_INDEX:
        text = say(
            "The last {count} years have no index, so nothing confirms the model's figure for the last year.",
            count=unseen,
        )
    else:
        return passed("length", say("{count} years have an index.", count=years), years)
    return failed("length", text, years)
