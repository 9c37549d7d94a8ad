"""The management report on one scenario."""

import datetime

from django.utils import timezone

from fishery.reports import conditions, words
from fishery.reports.advice import advice, as_it_stands
from fishery.reports.document import Report
from fishery.reports.formats.text import plain
from fishery.reports.policies.section import policies
from fishery.reports.sections.annex import annex
from fishery.reports.sections.confidence import confidence
from fishery.reports.sections.limits import limits
from fishery.reports.sections.noise import noise
from fishery.reports.sections.options import options
from fishery.reports.sections.outlook import outlook
from fishery.reports.sections.stability import equilibria, exponents, multipliers
from fishery.reports.sections.status import status
from models_core import Result

SECTIONS = (advice, as_it_stands, policies, status, outlook, noise, options, limits, confidence)
# These would count a solution that blows up as one that persists.
ON_THE_REGION = (options, limits, confidence)


def build(result: Result, author: str = "", date: datetime.date | None = None) -> Report:
    date = date or timezone.localdate()
    broken = conditions.breakdown(result) and not result.model.is_real
    wanted = [section for section in SECTIONS if not (broken and section in ON_THE_REGION)]
    sections = [*(section(result) for section in wanted), annex(result, author, date)]
    return Report.of(*_headings(result), sections, author, date)


def to_text(result: Result) -> str:
    """The advice, the status and the equilibria, for a terminal."""
    blocks = [block for section in (advice, as_it_stands, status) for block in section(result).blocks]
    blocks += [next(equilibria(result)), *multipliers(result), *exponents(result)]
    return plain(*_headings(result), blocks)


def _headings(result: Result) -> tuple[str, str]:
    parts = [
        words.read(result.name),
        words.fishery(result.model),
        words.origin(result),
        *words.chosen_forms(result.model).values(),
    ]
    title, *rest = dict.fromkeys(filter(None, parts))
    return title, " · ".join(rest)
