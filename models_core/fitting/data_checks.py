"""The checks on the indices: whether they say enough, and whether the model follows them."""

from math import comb

import numpy as np

from models_core.dynamics.system import Floats
from models_core.fitting.fit_checks import failed, passed, skipped
from models_core.fitting.observation_error.likelihood import Likelihood
from models_core.fitting.result import Finding
from models_core.language import say

LEAST_EXPLAINED, MOST_SIGMA = 0.3, 0.5
FEWEST_FOR_RUNS, CHANCE = 8, 0.05
LEAST_RANGE, LEAST_TURN = 1.5, 1.2
FEWEST_YEARS, VALUES_EACH, MOST_UNSEEN = 10, 3, 5
_WINDOW = 3


def _by_index(likelihood: Likelihood, values: Floats) -> dict[str, Floats]:
    return {
        name: values[: likelihood.size][likelihood.which == i] for i, name in enumerate(likelihood.indices)
    }


def agreement(likelihood: Likelihood, residuals: Floats, start: float | None) -> Finding:
    """`start` is a share of K in the first year that would have fitted clearly better."""
    spread = sum(len(logs) * logs.var() for logs in _by_index(likelihood, likelihood.observed).values())
    explained = max(1 - float((residuals[: likelihood.size] ** 2).sum()) / max(spread, 1e-12), 0)
    sigma, share = likelihood.sigma(residuals), int(explained * 100)
    if start is not None:
        text = say(
            "The stock was taken to be unfished in the first year, but the data fit clearly better if it was "
            "then at {share}% of that size. Fit again, estimating its initial size.",
            share=round(start * 100),
        )
    elif explained < LEAST_EXPLAINED:
        text = say(
            "The model explains only {share}% of the changes in abundance. Something other than fishing may "
            "drive this stock.",
            share=share,
        )
    elif sigma.max() > MOST_SIGMA:
        text = say(
            "In a typical year the model misses “{name}” by a factor of {times}. The index is very noisy, or "
            "something other than fishing drives this stock.",
            name=likelihood.indices[sigma.argmax()],
            times=round(float(np.exp(sigma.max())), 1),
        )
    else:
        text = say("The model explains {share}% of the changes in abundance.", share=share)
        return passed("agreement", text, explained)
    return failed("agreement", text, explained)


def runs_probability(residuals: Floats) -> float:
    """The exact chance of so few runs of one sign, were their order random."""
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


def runs(likelihood: Likelihood, residuals: Floats) -> Finding:
    series = {
        n: values for n, values in _by_index(likelihood, residuals).items() if len(values) >= FEWEST_FOR_RUNS
    }
    if not series:
        return skipped(
            "runs", say("The runs test needs an index with {limit} values.", limit=FEWEST_FOR_RUNS)
        )
    chances = {name: min(runs_probability(values) * len(series), 1) for name, values in series.items()}
    least = min(chances.values())
    if names := [say("“{name}”", name=name) for name, chance in chances.items() if chance < CHANCE]:
        text = say(
            "For years on end, {names} stays on one side of the fit (runs test). The model misses a real "
            "change, and the intervals are too narrow.",
            names=names,
        )
        return failed("runs", text, least)
    return passed("runs", say("The indices fall above and below the fit with no pattern (runs test)."), least)


def contrast(likelihood: Likelihood, residuals: Floats) -> Finding:
    """From the indices alone, in running means: a fit that is wrong could show any contrast."""
    widest, fell, rose = 0.0, False, False
    indices = _by_index(likelihood, likelihood.observed).values()
    for logs, sigma in zip(indices, likelihood.sigma(residuals), strict=True):
        smooth = np.convolve(logs, np.ones(_WINDOW) / _WINDOW, "valid")
        # The error of one value, from how each stands out from its neighbours or else from the fit.
        noise = min(np.sqrt(np.mean(np.diff(logs, 2) ** 2) / 6), sigma)
        turn = max(np.log(LEAST_TURN), 3 * noise * np.sqrt(2 / _WINDOW))
        fell |= (np.maximum.accumulate(smooth) - smooth).max() > turn
        rose |= (smooth - np.minimum.accumulate(smooth)).max() > turn
        widest = max(widest, np.ptp(smooth))
    times = float(np.exp(widest))
    if times < LEAST_RANGE or not (fell or rose):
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


def length(likelihood: Likelihood) -> Finding:
    years, needed = len(np.unique(likelihood.when)), VALUES_EACH * (likelihood.size - likelihood.spare)
    if years < FEWEST_YEARS:
        text = say(
            "Only {count} years have an index, and a fit needs {limit}.", count=years, limit=FEWEST_YEARS
        )
    elif likelihood.size < needed:
        text = say(
            "There are {count} index values, and estimating this much needs {limit}.",
            count=likelihood.size,
            limit=needed,
        )
    elif (unseen := likelihood.years - 1 - int(likelihood.when.max())) > MOST_UNSEEN:
        text = say(
            "The last {count} years have no index, so nothing confirms the model's figure for today's stock.",
            count=unseen,
        )
    else:
        return passed("length", say("{count} years have an index.", count=years), years)
    return failed("length", text, years)
