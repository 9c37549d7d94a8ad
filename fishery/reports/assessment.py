"""The management report on one scenario."""

import datetime

from django.utils import timezone

from fishery.reports import conditions, words
from fishery.reports.advice import advice, without_policies
from fishery.reports.document import Report
from fishery.reports.formats.text import plain_text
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

SECTIONS = (advice, without_policies, policies, status, outlook, noise, options, limits, confidence)
# These are left out when the equations break down, as they would count a blow-up as persistence.
NEED_A_REGION = (options, limits, confidence)


def build(result: Result, author: str = "", date: datetime.date | None = None) -> Report:
    """The management report on one result, in the active language.

    Args:
        result: What `models_core.assess` returned. A section whose analysis was not run is left out.
        author: The name in the byline and in the annex.
        date: The date in the byline; today by default.

    Returns:
        A report that every format can write, and that can be pickled.

    Example:
        >>> import models_core
        >>> report = build(models_core.assess({"model": "logistic", "analyses": []}))
        >>> [section.key for section in report.sections]
        ['advice', 'status', 'outlook', 'confidence', 'annex']
    """
    date = date or timezone.localdate()
    broken = conditions.breakdown(result) and not result.model.is_real
    wanted = [section for section in SECTIONS if not (broken and section in NEED_A_REGION)]
    sections = [*(section(result) for section in wanted), annex(result, author, date)]
    return Report.of(*_headings(result), sections, author, date)


def to_text(result: Result) -> str:
    """The advice, the status and the equilibria of a result, for a terminal.

    Args:
        result: What `models_core.assess` returned.

    Returns:
        Wrapped plain text in the active language.

    Example:
        >>> import models_core
        >>> print(to_text(models_core.assess({"model": "logistic", "analyses": []})))
        One stock under effort or quota
        ...
        Persistence. This is the wanted outcome.
        What happens. If fishing stays as it is, the stock persists.
        ...
    """
    blocks = [block for section in (advice, without_policies, status) for block in section(result).blocks]
    blocks += [next(equilibria(result)), *multipliers(result), *exponents(result)]
    return plain_text(*_headings(result), blocks)


def _headings(result: Result) -> tuple[str, str]:
    """The title and the subtitle."""
    parts = [
        words.read(result.name),
        words.fishery(result.model),
        words.case_name(result),
        *words.chosen_forms(result.model).values(),
    ]
    title, *rest = dict.fromkeys(filter(None, parts))
    return title, " · ".join(rest)
