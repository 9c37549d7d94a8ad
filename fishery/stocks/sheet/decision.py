"""The box that heads the sheet: the catch, how it compares, why, the state of the stock, and how sure."""

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from fishery.reports import words
from fishery.reports.document import Alert, Badge, Block, Verdict, statements
from fishery.reports.words import fill
from fishery.stocks.sheet import amounts, confidence, status
from fishery.stocks.sheet.amounts import with_unit
from models_core import Advice, Text


def blocks(advice: Advice) -> list[Block]:
    if advice.catch is None:
        return [_no_figure(advice)]
    headline = _("Catches in {year} should be no more than {catch}")
    if alerts := _alerts(advice):
        headline = _("The chosen rule would allow {catch} in {year}")
    elif not advice.catch:
        headline = _("There should be no catch in {year}")
    parts = {
        pgettext("advice", "Change"): [
            words.sentences(_comparison(advice, advice.catch), _assumption(advice)),
            amounts.unit_note(advice),
        ],
        _("Later years"): _later_years(advice),
        pgettext("advice", "Stock"): status.of_stock(advice),
        pgettext("advice", "Why"): [_joined(advice.derivation)],
        pgettext("advice", "Outlook"): status.outlook(advice),
        pgettext("advice", "How sure"): confidence.in_brief(advice),
    }
    headline = fill(headline, year=advice.year, catch=with_unit(advice, advice.catch))
    badge = Badge("unsafe" if alerts else _colour(advice), headline)
    return [*alerts, Verdict(badge, "", statements(parts))]


def _joined(texts: list[Text]) -> str:
    return words.sentences(*map(words.read, texts))


def _colour(advice: Advice) -> str:
    """Red for a stock under its limit, amber for any other doubt, and green only without one."""
    if status.is_under_limit(advice):
        return "unsafe"
    return "safe" if status.is_healthy(advice) else "at-risk"


def _alerts(advice: Advice) -> list[Alert]:
    """A warning if the analyst's own rule gives a catch that the stock cannot bear."""
    advised = next(option for option in advice.options if option.kind == "advice")
    if advised.is_possible is False:
        return [Alert(_("The chosen rule allows more than the stock can give. Do not set this catch."))]
    if advised.is_overfishing:
        return [Alert(_("The chosen rule allows overfishing: this catch is more than the stock sustains."))]
    return []


def _comparison(advice: Advice, catch: float) -> str:
    last, previous = advice.last_catch, advice.plan.previous_advice
    others = {fill(_("the catch of {year}"), year=last.year): last.catch}
    if previous is not None:
        others[fill(_("the advice for {year}"), year=advice.year - 1)] = previous
    parts = [_against(catch, other, f"{name} ({with_unit(advice, other)})") for name, other in others.items()]
    return fill(_("That is {comparison}."), comparison=words.all_of(parts))


def _against(catch: float, other: float, name: str) -> str:
    if catch > (1 + amounts.LARGEST_CHANGE) * other:
        return fill(_("more than {other}"), other=name)
    if not (difference := round(catch / other - 1, 3) if other else 0):
        return fill(_("the same as {other}"), other=name)
    template = _("{share} more than {other}") if difference > 0 else _("{share} less than {other}")
    return fill(template, share=amounts.change(abs(difference), signed=False), other=name)


def _assumption(advice: Advice) -> str:
    if not advice.assumed:
        return ""
    text = _("It assumes a catch of {catch} in {years}.")
    if len(advice.assumed) > 1:
        text = _("It assumes a catch of {catch} a year in {years}.")
    years = words.all_of(one.year for one in advice.assumed)
    return fill(text, catch=with_unit(advice, advice.assumed[0].catch), years=years)


def _later_years(advice: Advice) -> list[str]:
    later = [
        fill(
            _("no more than {catch} in {year}") if one.catch else _("no catch in {year}"),
            catch=with_unit(advice, one.catch),
            year=one.year,
        )
        for one in advice.catches[1:]
    ]
    text = _("These suppose that each year's advice is followed. Renew them as new data arrive.")
    return [words.capital(words.all_of(later)) + ".", text] if later else []


def _no_figure(advice: Advice) -> Verdict:
    last = advice.last_catch
    caught = fill(_("The catch of {year} was {catch}."), year=last.year, catch=with_unit(advice, last.catch))
    # Without a derivation the catches themselves are in doubt, and their mean would mislead.
    if advice.derivation:
        text = _("The mean of the latest catches is {catch} a year, which is not a catch limit.")
        caught = words.sentences(caught, fill(text, catch=with_unit(advice, advice.recent_catch)))
    parts = {
        pgettext("advice", "Why"): [_joined(advice.reasons)],
        pgettext("advice", "Catches"): [caught, amounts.unit_note(advice)],
        _("What they support"): [_joined(advice.derivation)],
        pgettext("advice", "Stock"): status.of_stock(advice),
        pgettext("advice", "Grade"): [_("Unusable. Do not set a catch from these data.")],
        pgettext("advice", "What to do"): [_joined(advice.remedies)],
    }
    headline = fill(_("These data cannot say how much may be caught in {year}"), year=advice.year)
    return Verdict(Badge("undetermined", headline), "", statements(parts))
