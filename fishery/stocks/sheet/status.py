"""The state of the stock, and its outlook under the rule, in plain words."""

from django.utils.translation import gettext as _

from fishery.reports import words
from fishery.reports.rounding import given_percent
from fishery.reports.words import fill
from fishery.stocks.sheet import amounts
from models_core import Advice
from models_core.catch_advice import Rebuilding, Status
from models_core.fitting import Fishery, Interval


def fishery_of(advice: Advice) -> Fishery | None:
    """The fitted stock, only if the advice rests on it. Nothing is shown from a fit that was set aside."""
    return advice.fit.fisheries["F"] if advice.fit and advice.basis == "state-space" else None


def is_healthy(advice: Advice) -> bool:
    """Whether sound advice finds no overfishing, and the stock's whole interval over B_MSY and the limit."""
    status, fishery = advice.status, fishery_of(advice)
    if not (status and fishery and advice.grade == "sound"):
        return False
    return fishery.pressure.value < 1 and (status.biomass.low or 0) >= max(1, status.limit)


def is_under_limit(advice: Advice) -> bool:
    """Whether the model or, without one, the fall of the index puts the stock under its limit."""
    if advice.status:
        return advice.status.biomass.value < advice.status.limit
    return advice.trend is not None and advice.trend.level < advice.plan.objective.limit


def limit_text(advice: Advice) -> str:
    return fill(_("{share} of the unfished stock"), share=given_percent(advice.plan.objective.limit))


def of_stock(advice: Advice) -> list[str]:
    """A statement's text and its details."""
    status, fishery = advice.status, fishery_of(advice)
    if advice.trend and is_under_limit(advice):
        text = _("It is probably under its limit: the index is at {share} of its highest level.")
        return [fill(text, share=amounts.share(advice.trend.level))]
    if not (status and fishery):
        return [_("Its state is not known. It may be overfished.")]
    is_sound, year = advice.grade == "sound", advice.last_catch.year
    size = _("It starts {year} at {share} of the size that gives the greatest yield (B_MSY).")
    if advice.assumed:
        size = _(
            "With the assumed catch, it starts {year} at {share} of the size that gives the greatest yield "
            "(B_MSY)."
        )
    size = fill(size, year=advice.year, share=amounts.share(status.biomass.value))
    text = words.sentences(_abundance(status, is_sound), size, fill(_fishing(fishery, is_sound), year=year))
    detail = _(
        "The 90% interval of that size is {ends}. Fishing mortality in {year} was {share} of F_MSY, the rate "
        "that gives that yield ({rate_ends})."
    )
    ends = {"ends": amounts.ends(status.biomass), "rate_ends": amounts.ends(fishery.pressure)}
    return [text, fill(detail, year=year, share=amounts.share(fishery.pressure.value), **ends)]


def _place(interval: Interval) -> int:
    """Where 1 lies: 0 over the interval, 1 over the estimate, 2 under the estimate, 3 under the interval."""
    return sum(end >= 1 for end in (interval.low or 0, interval.value, interval.high or interval.value))


def _abundance(status: Status, is_sound: bool) -> str:
    if status.biomass.value < status.limit:
        return _("The stock is depleted: it is estimated to be under its limit.")
    # Advice that is graded with caution may warn, but not reassure.
    return [
        _("The stock is overfished."),
        _("The stock is probably overfished."),
        _("The stock is probably not overfished."),
        _("The stock is not overfished.") if is_sound else _("The stock is probably not overfished."),
    ][_place(status.biomass)]


def _fishing(fishery: Fishery, is_sound: bool) -> str:
    unlikely = _("There was probably no overfishing in {year}.")
    return [
        _("There was no overfishing in {year}.") if is_sound else unlikely,
        unlikely,
        _("There was probably overfishing in {year}."),
        _("There was overfishing in {year}."),
    ][_place(fishery.pressure)]


def outlook(advice: Advice) -> list[str]:
    """Whether and when the rule rebuilds the stock, and the risk on the way."""
    if not (path := advice.rebuilding):
        return []
    last = advice.year + len(path.biomass.value) - 1
    end = {"year": last, "share": amounts.share(path.biomass.value[-1])}
    if not path.is_needed:
        text = fill(_("If the rule is followed, the stock should be near {share} of B_MSY in {year}."), **end)
    elif path.year:
        text = _("If the rule is followed, the stock has an even chance of rebuilding to B_MSY by {year}.")
        text = fill(text, year=path.year)
    else:
        text = fill(
            _("The rule does not rebuild the stock: in {year} it is still at {share} of B_MSY."), **end
        )
    return [text, _unfished(path, last), _risk(advice, path, last)]


def _unfished(path: Rebuilding, last: int) -> str:
    if not path.is_needed:
        return ""
    if path.year_unfished is None:
        return fill(_("Even with no catch, it would not rebuild by {year}."), year=last)
    if path.year_unfished == path.year:
        return _("Catching nothing would not bring that year forward.")
    return fill(_("With no catch, it would rebuild by {year}."), year=path.year_unfished)


def _risk(advice: Advice, path: Rebuilding, last: int) -> str:
    if not (advice.status and advice.status.limit):
        return ""
    text = _(
        "The risk of being under the limit, {limit}, is {now} at the start of {year} and {later} in {last}."
    )
    risks = {"now": amounts.risk(advice.status.risk), "later": amounts.risk(path.risk[-1])}
    return fill(text, limit=limit_text(advice), year=advice.year, last=last, **risks)
