"""Page one: the standing, what happens, the one change advised, what it does to the catch, and how sure."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fishery.reports import conditions, schedule, words
from fishery.reports.advice.action import what_to_change
from fishery.reports.advice.catch import catch_table, what_it_yields
from fishery.reports.advice.standing import headline, not_judged, prospects
from fishery.reports.advice.tipping import where_it_changes
from fishery.reports.advice.uncertainty import fit_source, how_sure, with_noise
from fishery.reports.advice.warnings import page_one_cautions
from fishery.reports.document import Alert, Badge, Block, Bullets, Section, Verdict, statements
from fishery.reports.policies.conclusion import conclusion
from models_core import Result
from models_core.definition import Estimate

MAX_WORDS = 120


def advice(result: Result) -> Section:
    """The first section: the decision on the scenario or, if policies were tested, on those."""
    title, fit = _("Summary") if result.model.is_real else _("Advice"), conditions.estimate(result)
    if fit and fit.is_unusable:
        return Section("advice", title, _no_advice(fit))
    lead = conclusion(result, result.evaluation) if result.evaluation else _decision(result)
    if not fit or not fit.faults:
        return Section("advice", title, lead)
    # The failed checks follow the decision, which they would push off a small screen.
    alert = Alert(_("The fit behind this report is graded “caution”. Weigh this advice with other evidence."))
    checks = [words.fill(_("Failed check: {fault}"), fault=words.read(fault)) for fault in fit.faults]
    return Section("advice", title, [alert, lead[0], Bullets(checks), *lead[1:]])


def without_policies(result: Result) -> Section:
    """The decision on the scenario itself, which follows that on any policies."""
    shown = result.evaluation and not conditions.is_unusable(result)
    return Section("long-run", _("The long run, without these policies"), _decision(result) if shown else [])


def _decision(result: Result) -> list[Block]:
    parts = {_("What happens"): prospects(result)}
    if result.model.is_real:
        parts[_("Tipping points")] = where_it_changes(result)
    else:
        parts[_("What to do")] = what_to_change(result)
        parts[_("Catch")] = [what_it_yields(result)]
    parts |= {_("How sure"): how_sure(result), _("Scope"): [not_judged(result)]}
    badge, remark = headline(result)
    notes = [_schedule_summary(result), words.sentences(*with_noise(result)), *page_one_cautions(result)]
    notes.append(fit_source(result))
    # A long decision sheds its small print. Later sections repeat it, all but that on the change advised.
    for lead in (_("How sure"), _("What happens"), _("What to do")):
        if len(words.sentences(badge.text, remark, *map(str, statements(parts))).split()) >= MAX_WORDS:
            texts = parts.get(lead, [])
            notes = [words.sentences(*texts[1:]), *notes] if lead == _("What to do") else notes
            del texts[1:]
    return [
        Verdict(badge, remark, statements(parts)),
        *Bullets.if_any(filter(None, notes)),
        *catch_table(result),
    ]


def _no_advice(fit: Estimate) -> list[Block]:
    """What stands in for the decision when the fit is unusable."""
    parts = {
        _("Why"): [words.sentences(*map(words.read, fit.fatal_faults))],
        _("What would mend it"): [
            words.sentences(*map(words.read, fit.remedies)) or _("Fit the series again: its report will say.")
        ],
    }
    remark = _("Do not set catches or effort from this report.")
    return [
        Alert(_("The fit behind this report failed its checks, and is unusable.")),
        Verdict(Badge("undetermined", _("No advice")), remark, statements(parts)),
    ]


def _schedule_summary(result: Result) -> str:
    texts = schedule.of_result(result)
    if rest := len(texts[schedule.MAX_ON_PAGE_ONE :]):
        template = ngettext(
            "{count} more change is listed under Outlook.",
            "{count} more changes are listed under Outlook.",
            rest,
        )
        texts[schedule.MAX_ON_PAGE_ONE :] = [words.fill(template, count=rest)]
    return words.sentences(*texts, schedule.how_to_read(result))
