"""The words that head a report: what happens, what to change, and how sure that is."""

from django.utils.translation import gettext as _

from fishery.reports import words
from fishery.reports.advice.action import what_to_change
from fishery.reports.advice.doubt import cautions, how_sure
from fishery.reports.advice.outcome import what_happens
from fishery.reports.document import Badge, Block, Bullets, Section, Statement, Verdict
from models_core import Result


def advice(result: Result) -> Section:
    remarks = {None: _("The wanted outcome is “{region}”."), result.target: _("This is the wanted outcome.")}
    template = remarks.get(result.region) or _("This is not the wanted outcome, which is “{region}”.")
    remark = words.fill(template, region=words.region(result.target))
    parts = {
        _("What happens"): [what_happens(result)],
        _("What to change"): what_to_change(result),
        _("How sure"): how_sure(result),
    }
    statements = [
        Statement(lead, text, words.sentences(*rest)) for lead, (text, *rest) in parts.items() if text
    ]
    blocks: list[Block] = [Verdict(Badge.of(result.region), remark, statements)]
    if items := cautions(result):
        blocks.append(Bullets(items))
    return Section("advice", _("Advice"), blocks)
