"""The checks that only a state-space fit has.

References:
    ICES (2022). Technical guidance for harvest control rules and stock assessments for stocks in
    categories 2 and 3.
    Ljung and Box (1978). On a measure of lack of fit in time series models. Biometrika 65: 297–303.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from scipy.special import chdtrc, stdtr

from models_core.definition.record import finite
from models_core.dynamics.system import Floats
from models_core.fitting.checks import MIN_RESIDUALS, SIGNIFICANCE, failed, passed, skipped
from models_core.fitting.result import MAX_F_MSY, MAX_INTERVAL_RATIO, Finding, Fishery
from models_core.fitting.state_space.parameters import SIGMA_B, K, M, ReferencePoints, log_peak
from models_core.fitting.state_space.search import Optimum
from models_core.language import Text, say

# Past these, the noise and not the production curve decides what the stock does.
_MAX_PROCESS_ERROR, _MAX_CORRECTION = 0.5, 2.0
# A process error under this is an estimate that has run to zero.
_MIN_PROCESS_ERROR = 0.03
# If its whole interval is under this B/B_MSY, a stock has collapsed, and it does not matter how far.
_COLLAPSED = 0.3
# Only short-lived species have an F_MSY over this.
_FAST = 1.0
# Good years do not carry a stock past this multiple of its unfished size.
_MAX_INITIAL = 2.0
_PEAK_RANGE, _LAGS = (0.1, 0.9), 4
# Two optima are the same within the first difference of objective, and rivals within the second.
_SAME, _RIVAL = 0.01, 2.0


def convergence(best: Optimum) -> Finding:
    if best.covariance is None:
        return failed(
            "convergence", say("The search for the best fit did not settle, so a better one may exist.")
        )
    return passed(
        "convergence", say("The search settled on a best fit, and every estimate has a finite error.")
    )


def agreeing(best: Optimum, ends: Sequence[Optimum]) -> int:
    """Count the searches that ended at the best fit."""
    return sum(end.is_stationary and abs(end.value - best.value) < _SAME for end in ends)


def starts(best: Optimum, ends: Sequence[Optimum], count: int) -> Finding:
    """Check that other starts find the same optimum, and none finds another nearly as good."""
    if best.covariance is None:
        return skipped("starts", say("No start led to a best fit."))
    if any(_SAME <= end.value - best.value < _RIVAL and end.covariance is not None for end in ends):
        return failed("starts", say("Another start ended at a different fit that is nearly as good."))
    if (same := agreeing(best, ends)) < 2:
        text = say("Only one of {starts} starts found this fit, so a better one may exist.", starts=count)
        return failed("starts", text)
    return passed(
        "starts", say("{count} of {starts} starts ended at this same fit.", count=same, starts=count)
    )


@np.errstate(all="ignore")
def process_error(logs: Floats) -> Finding:
    """Check that the noise in the dynamics leaves the reference points a meaning."""
    sigma, biomass = math.exp(logs[SIGMA_B]), np.exp(logs[K] + log_peak(logs))
    ratios = np.array(ReferencePoints.of(logs)) / [np.exp(logs[M]), biomass, np.exp(logs[M]) / biomass]
    if sigma > _MAX_PROCESS_ERROR or not (np.abs(np.log(ratios)) < math.log(_MAX_CORRECTION)).all():
        text = say(
            "The stock's changes from year to year are too large, beside its growth, for a sustainable yield "
            "to be estimated. Something other than fishing may drive it."
        )
        return failed("process", text, sigma)
    text = say(
        "Apart from growth and fishing, the stock varies by {share}% a year.", share=round(100 * sigma)
    )
    return passed("process", text, sigma)


def noise(logs: Floats, has_prior: bool) -> Finding:
    """Check that the process error has not run to zero, as a short series often makes it."""
    if has_prior:
        return skipped("noise", say("The stock's natural variation has a prior."))
    if (sigma := math.exp(logs[SIGMA_B])) < _MIN_PROCESS_ERROR:
        text = say(
            "The fit puts nearly all the noise in the index and none in the stock. If the stock does vary "
            "from year to year, the intervals are too narrow."
        )
        return failed("noise", text, sigma)
    return passed("noise", say("The fit finds noise in the stock as well as in the index."), sigma)


def identified(fishery: Fishery | None) -> Finding:
    """Check that the intervals on the stock's status are narrow enough to act on."""
    if fishery is None:
        return skipped("identified", say("The fit has no intervals on the stock's status."))
    biomass, ends = fishery.biomass, [(fishery.pressure.low, fishery.pressure.high)]
    if not (biomass.high and biomass.high < _COLLAPSED):
        ends.append((biomass.low, biomass.high))
    ratios = [high / low if low and high else math.inf for low, high in ends]
    if max(ratios) > MAX_INTERVAL_RATIO:
        text = say(
            "The data do not pin down the state of the stock or how hard it is fished: an interval spans "
            "more than a factor of {limit}.",
            limit=MAX_INTERVAL_RATIO,
        )
        return failed("identified", text, finite(max(ratios)))
    text = say("The intervals on the stock's status are narrow enough to act on.")
    return passed("identified", text, max(ratios))


def shape(logs: Floats) -> Finding:
    peak = float(np.exp(log_peak(logs)))
    if _PEAK_RANGE[0] <= peak <= _PEAK_RANGE[1]:
        text = say("The stock produces most at {share}% of its unfished size.", share=round(100 * peak))
        return passed("shape", text, peak)
    text = say(
        "The stock would produce most at {share}% of its unfished size, which is not credible.",
        share=round(100 * peak),
    )
    return failed("shape", text, peak)


@np.errstate(over="ignore")
def growth(logs: Floats) -> Finding:
    """Check that the fit has not explained the catches by a tiny stock that regrows at once."""
    rate = float(np.exp(logs[M] - logs[K] - log_peak(logs)))
    if rate >= MAX_F_MSY:
        text = say(
            "The fitted stock yields at least twice its own weight every year. That is not credible, or too "
            "fast for yearly data to follow."
        )
    elif rate > _FAST:
        text = say(
            "The fitted stock yields more than its own weight every year, as only short-lived species do. "
            "For any other, the yield and the speed of recovery are too high."
        )
    else:
        text = say(
            "At its most productive, the stock yields {share}% of its weight a year. Compare that with what "
            "is known of the species.",
            share=round(100 * rate),
        )
        return passed("growth", text, rate)
    return failed("growth", text, finite(rate))


def initial(log_share: float) -> Finding:
    """Check that the fit has not explained an early fall by a start far above the unfished stock."""
    share = math.exp(log_share)
    if share > _MAX_INITIAL:
        text = say(
            "The fitted stock starts at more than twice its unfished size. If that size is larger than the "
            "fit says, the stock is more depleted than it seems."
        )
        return failed("initial", text, share)
    text = say("The stock starts at {share}% of its unfished size.", share=round(100 * share))
    return passed("initial", text, share)


def residual_probability(residuals: Floats) -> float:
    """Return the lesser chance of so biased a mean (Student) and of such autocorrelation (Ljung and Box)."""
    count, centred, lags = len(residuals), residuals - residuals.mean(), np.arange(1, _LAGS + 1)
    if not (squares := centred @ centred) > 0:
        return 1.0
    bias = 2 * stdtr(count - 1, -abs(residuals.mean()) / math.sqrt(squares / (count * (count - 1))))
    correlations = np.array([centred[lag:] @ centred[:-lag] for lag in lags]) / squares
    return float(min(bias, chdtrc(_LAGS, count * (count + 2) * np.sum(correlations**2 / (count - lags)))))


def residuals(by_name: Mapping[Text, Floats]) -> Finding:
    """Test the one-step-ahead residuals of each named series."""
    tested = {name: x[np.isfinite(x)] for name, x in by_name.items() if np.isfinite(x).sum() >= MIN_RESIDUALS}
    if not tested:
        return skipped("residuals", say("There are too few years to test the one-step-ahead residuals."))
    # Bonferroni's correction shares the significance level among the two tests of each series.
    chances = {name: min(2 * len(tested) * residual_probability(x), 1) for name, x in tested.items()}
    if names := [name for name, chance in chances.items() if chance < SIGNIFICANCE]:
        text = say(
            "The model's errors in predicting {names} follow a pattern (one-step-ahead residuals). It misses "
            "a real change, and the intervals may be too narrow.",
            names=names,
        )
        return failed("residuals", text, min(chances.values()))
    text = say("The model's errors of prediction show no bias or pattern (one-step-ahead residuals).")
    return passed("residuals", text, min(chances.values()))


def hindcast(mase: Mapping[str, float | None]) -> Finding:
    known = {name: value for name, value in mase.items() if value is not None}
    if not known:
        return skipped("hindcast", say("The model could not be tested on index values that it had not seen."))
    worst = max(known.values())
    if names := [say("“{name}”", name=name) for name, value in known.items() if round(value, 2) > 1]:
        text = say(
            "In the last years, the model predicts {names} worse than repeating the previous value does "
            "(MASE {mase}).",
            names=names,
            mase=round(worst, 2),
        )
        return failed("hindcast", text, worst)
    text = say(
        "In the last years, the model predicts the indices at least as well as repeating the previous value "
        "does (MASE {mase}).",
        mase=round(worst, 2),
    )
    return passed("hindcast", text, worst)
