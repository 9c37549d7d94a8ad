"""The account of how a fit was made, for its annex."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from fishery.reports.rounding import given, number
from fishery.reports.words import fill
from models_core import FitResult


def sentences(result: FitResult) -> Iterator[str]:
    yield from _state_space(result) if result.plan.method == "state-space" else _observation_error(result)
    yield fill(_("Computed with {software}."), software=result.software)


def _observation_error(result: FitResult) -> Iterator[str]:
    text = _(
        "Maximum likelihood from {starts} starts, with a lognormal error for each index and none in the "
        "dynamics or the catches. The negative log-likelihood of the log residuals is {nll}."
    )
    yield fill(text, starts=result.starts, nll=number(result.nll, 7))
    if result.plan.priors:
        yield _("The lognormal priors enter the fit, but not that figure.")
    text = _(
        "Intervals come from {count} refits to simulated indices, with the seed {seed}. They allow for the "
        "estimated error and catchability, and assume that the model is right."
    )
    yield fill(text, count=given(result.refits), seed=result.plan.seed)


def _state_space(result: FitResult) -> Iterator[str]:
    text = _(
        "The state-space production model of Pedersen and Berg (2017), in continuous time, with 16 steps a "
        "year. The biomass and the fishing mortality are hidden states, which Laplace's approximation "
        "integrates out. Starts tried: {starts}. The objective, which is the negative log-likelihood with "
        "the priors, is {objective}."
    )
    yield fill(text, starts=result.starts, objective=number(result.objective or 0, 7))
    yield _(
        "Besides any priors in the table, wide ones apply: ln(sigma/sigma_B) and ln(sigma_C/sigma_F) are "
        "normal, with a mean of 0 and a standard deviation of 2. The priors on the first year's biomass and "
        "fishing mortality are nearly flat, unless that biomass is given one or is taken to be unfished."
    )
    if result.plan.growth == "pella-tomlinson" and "n" not in result.plan.priors:
        yield _("The prior on ln n is normal, with a mean of ln 2 and a standard deviation of 2.")
    yield _(
        "Intervals come from the curvature of the objective, and are symmetric in logarithms. They allow for "
        "the error in the parameters and in the hidden states, and assume that the model is right."
    )
    yield _(
        "A one-step-ahead residual is the error in predicting a value from the earlier ones, in standard "
        "deviations. For MASE, the last values of an index are hidden in turn and predicted by a new fit; it "
        "is the mean error of those predictions over that of repeating the previous value."
    )
    if result.ices_catch is not None:
        yield _(
            "The ICES rule fishes at F_MSY, and at less in proportion when the stock is under half of B_MSY. "
            "It takes the 35th percentile of the catch that this gives, or nothing under 30% of B_MSY."
        )
