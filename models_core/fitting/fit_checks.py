"""The checks on the estimates: whether they were found, and whether the data pin them down."""

import numpy as np
from scipy.special import ndtri

from models_core.fitting.observation_error.bootstrap import LEVEL, Sample, limits
from models_core.fitting.observation_error.levenberg_marquardt import CONVERGED, predicted_reduction
from models_core.fitting.observation_error.likelihood import Likelihood
from models_core.fitting.observation_error.search import Optimum
from models_core.fitting.result import CheckCode, Finding, Retrospective
from models_core.language import Text, say

MOST_UNSETTLED, WIDEST, RHO = 0.1, 10, (-0.15, 0.2)
_NEAR_BOUND = 0.01
_Z = float(ndtri((1 + LEVEL) / 2))


def passed(code: CheckCode, text: Text, value: float | None = None) -> Finding:
    return Finding(code=code, outcome="pass", text=text, value=value)


def failed(code: CheckCode, text: Text, value: float | None = None) -> Finding:
    return Finding(code=code, outcome="fail", text=text, value=value)


def skipped(code: CheckCode, text: Text) -> Finding:
    return Finding(code=code, outcome="not-applicable", text=text)


def convergence(best: Optimum, sample: Sample) -> Finding:
    starts, refits = len(best.ends.cost), len(sample.points) - 1
    if not best.converged:
        text = say("The search for the best fit did not settle, so a better one may exist.")
    elif best.agreeing < 2:
        text = say("Only one of {starts} starts found this fit, so a better one may exist.", starts=starts)
    elif sample.unsettled > MOST_UNSETTLED * refits:
        text = say(
            "Of {refits} refits, {count} did not settle, so the intervals are unreliable.",
            refits=refits,
            count=sample.unsettled,
        )
    else:
        text = say("{count} of {starts} starts ended at this same fit.", count=best.agreeing, starts=starts)
        return passed("convergence", text)
    return failed("convergence", text)


def bounds(likelihood: Likelihood, best: Optimum, sample: Sample) -> Finding:
    stuck = (best.point < likelihood.low + _NEAR_BOUND) | (best.point > likelihood.high - _NEAR_BOUND)
    names = _names(likelihood, stuck)
    if (sample.sigma[0] <= likelihood.least_sigma).any():
        names.append(Text(en="sigma", es="sigma"))
    if names:
        text = say("The limit of the search, not the data, set the value of {names}.", names=names)
        return failed("bounds", text)
    return passed("bounds", say("No estimate lies at a limit of the search."))


def identified(likelihood: Likelihood, best: Optimum, sample: Sample) -> Finding:
    """By the refits, by the curvature at the fit, and by other optima that are nearly as good."""
    (low, high), (errors, directions) = limits(sample.points), best.axes
    widths = np.maximum(high - low, 2 * _Z * np.linalg.norm(errors[:, None] * directions, axis=0))
    loose = (widths > np.log(WIDEST)) | (low < likelihood.low + _NEAR_BOUND)
    loose |= high > likelihood.high - _NEAR_BOUND
    ends = best.ends[best.ends.cost < best.ends.cost[0] + _Z**2 / 2]
    rivals = ends.points[predicted_reduction(likelihood, ends) < CONVERGED]
    apart = (rivals < np.minimum(low, best.point) - 0.1) | (rivals > np.maximum(high, best.point) + 0.1)
    if names := _names(likelihood, loose | apart.any(axis=0)):
        text = say("The data do not pin down {names}: very different values fit about as well.", names=names)
        return failed("identified", text)
    text = say("The data pin down every estimate: no interval spans a factor of {limit}.", limit=WIDEST)
    return passed("identified", text)


def catches(likelihood: Likelihood, best: Optimum) -> Finding:
    if not likelihood.stock.by_catch:
        return skipped("catches", say("No catch drives this model."))
    if likelihood.course(best.point[None]).shortfall[0] > 0:
        return failed("catches", say("The fitted stock is emptied by the catches, or cannot give them."))
    return passed("catches", say("The fitted stock gives every year's catch without being emptied."))


def retrospective_bias(histories: list[Retrospective]) -> Finding:
    if not histories:
        return skipped("retrospective", say("The fit could not be repeated without the last five years."))
    worst = max((one.rho for one in histories), key=lambda rho: max(rho / RHO[0], rho / RHO[1]))
    figures = {"share": round(abs(worst) * 100), "rho": round(worst, 2) + 0.0}
    if worst > 1:
        # Such a figure is often set by the limits of the search.
        text = say(
            "Without its last years, the fit puts abundance more than twice as high on average (Mohn's rho "
            "is over 1). The size of the stock rests on those few years."
        )
    elif worst > RHO[1]:
        text = say(
            "Without its last years, the fit puts abundance {share}% higher on average (Mohn's rho {rho}). "
            "Today's estimate may be too high as well.",
            **figures,
        )
    elif worst < RHO[0]:
        text = say(
            "Without its last years, the fit puts abundance {share}% lower on average (Mohn's rho {rho}). "
            "Today's estimate may be too low as well.",
            **figures,
        )
    else:
        text = say("Leaving out the last one to five years shows little bias (Mohn's rho {rho}).", **figures)
        return passed("retrospective", text, worst)
    return failed("retrospective", text, worst)


def _names(likelihood: Likelihood, chosen: np.ndarray) -> list[Text]:
    return [one.mention for one, is_chosen in zip(likelihood.unknowns, chosen, strict=True) if is_chosen]
