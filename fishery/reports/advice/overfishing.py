"""Being in the wanted region does not mean being well fished."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from fishery.reports import conditions, words
from fishery.reports.rounding import DOWN, UP, number, percent
from fishery.reports.words import fill
from models_core import Result
from models_core.definition import ReferencePoints

# Within this share of a reference point, a stock is at it.
AT = 0.02


def overfishing(result: Result) -> Iterator[str]:
    for lever, points in (result.reference_points or {}).items():
        sound = result.region == result.target and points.from_start and not points.msy_costs
        present = conditions.present(result)[lever]
        if not sound or points.at_edge or not points.F_msy or present <= (1 + AT) * points.F_msy:
            continue
        template = _(
            "There is overfishing: {lever} is above the level that gives the greatest long-run yield, "
            "{level}."
        )
        text = fill(template, lever=words.noun(result.model, lever), level=number(points.F_msy, side=DOWN))
        gain = _gain(result.yields.get(lever), points.msy, 1 - points.F_msy / present)
        yield words.sentences(text, gain, _overfished(result, points))


def _gain(now: float | None, msy: float | None, cut: float) -> str:
    if now is None or msy is None or number(now).text == number(msy).text:
        return ""
    template = _("A cut of {share} would raise that yield from {now} to {msy}.")
    return fill(template, share=percent(cut, UP), now=number(now), msy=number(msy))


def _overfished(result: Result, points: ReferencePoints) -> str:
    """Only a fit's start is an estimate of the stock."""
    if not points.B_msy or not conditions.starts_from_fit(result):
        return ""
    share = result.initial[points.state] / points.B_msy
    template = _("The stock is also overfished: it starts at {share} of B_MSY.")
    return fill(template, share=percent(share, DOWN)) if share < 1 - AT else ""
