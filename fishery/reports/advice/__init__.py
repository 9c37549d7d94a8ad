"""The words that head a report: what happens, what to change, and how sure that is."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fishery.reports import conditions, schedule, words
from fishery.reports.advice.action import what_to_change
from fishery.reports.advice.outcome import what_happens
from fishery.reports.advice.seasons import shortest_season
from fishery.reports.advice.tipping import where_it_changes
from fishery.reports.advice.uncertainty import how_sure, with_noise
from fishery.reports.advice.warnings import cautions, failed_fit_alert
from fishery.reports.document import Badge, Block, Bullets, Section, Verdict, statements
from fishery.reports.policies.conclusion import conclusion
from models_core import Result


def advice(result: Result) -> Section:
    """The first section: the verdict on the scenario or, if policies were tested, on those."""
    lead = conclusion(result, result.evaluation) if result.evaluation else _verdict(result)
    title = _("Summary") if result.model.is_real else _("Advice")
    return Section("advice", title, [*failed_fit_alert(conditions.estimate(result)), *lead])


def without_policies(result: Result) -> Section:
    """The verdict on the scenario itself, which follows that on any policies."""
    title = _("The long run, without these policies")
    return Section("long-run", title, _verdict(result) if result.evaluation else [])


def _verdict(result: Result) -> list[Block]:
    parts = {_("Schedule"): _schedule_summary(result), _("What happens"): [what_happens(result)]}
    if result.model.is_real:
        parts[_("Tipping points")] = where_it_changes(result)
    else:
        parts |= {_("What to change"): what_to_change(result), _("Closed season"): shortest_season(result)}
    parts |= {_("How sure"): how_sure(result), _("Noise"): with_noise(result)}
    return [
        Verdict(Badge.verdict(result), _remark(result), statements(parts)),
        *Bullets.if_any(cautions(result)),
    ]


def _remark(result: Result) -> str:
    if conditions.breakdown(result):
        return _("The model breaks down from this start.")
    if result.model.is_real:
        return (
            _("This is the long-run behaviour from this start.") if conditions.is_determined(result) else ""
        )
    remarks = {None: _("The wanted outcome is “{region}”."), result.target: _("This is the wanted outcome.")}
    template = remarks.get(result.region) or _("This is not the wanted outcome, which is “{region}”.")
    return words.fill(template, region=words.region(result.target))


def _schedule_summary(result: Result) -> list[str]:
    texts = schedule.describe(result.model, conditions.changes(result))
    if rest := len(texts[schedule.MAX_ON_PAGE_ONE :]):
        template = ngettext(
            "{count} more change is listed under Outlook.",
            "{count} more changes are listed under Outlook.",
            rest,
        )
        texts[schedule.MAX_ON_PAGE_ONE :] = [words.fill(template, count=rest)]
    return [words.sentences(*texts), schedule.how_to_read(result)]
