"""The management report on one scenario."""

import datetime
from collections.abc import Sequence
from dataclasses import replace

from django.utils import timezone

from fishery.reports import conditions, words
from fishery.reports.advice import advice, without_policies
from fishery.reports.advice.uncertainty import caveat
from fishery.reports.document import Paragraph, Report, Section, Signatures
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
# These are left out when the fit is unusable, as each offers a level of fishing or vouches for one.
PRESCRIBE = (policies, status, options, limits, confidence)


def build(result: Result, author: str = "", date: datetime.date | None = None, record: str = "") -> Report:
    """The management report on one result, in the active language.

    Args:
        result: What `models_core.assess` returned. A section whose analysis was not run is left out.
        author: The name in the byline and in the annex.
        date: The date in the byline; today by default.
        record: The id under which the result is stored, if it is.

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
    omitted = [*(NEED_A_REGION if broken else ()), *(PRESCRIBE if conditions.is_unusable(result) else ())]
    sections = [section(result) for section in SECTIONS if section not in omitted]
    return signed_report(result, [*sections, annex(result, author, date)], author, date, record)


def signed_report(
    result: Result, sections: Sequence[Section], author: str, date: datetime.date, record: str
) -> Report:
    """A report on a result, under its title and caveat, with the signatures closing its first section."""
    first, *rest = sections
    first = replace(first, blocks=[*first.blocks, Signatures.of(author, date, record)])
    return replace(Report.of(*_headings(result), [first, *rest], author, date), caveat=caveat(result))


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
        Persistence. This is the wanted region, which alone does not show that the fishery is healthy.
        What happens. If fishing stays as it is, the stock persists.
        ...
    """
    sections = [advice] if conditions.is_unusable(result) else [advice, without_policies, status]
    blocks = [block for section in sections for block in section(result).blocks]
    blocks += [next(equilibria(result)), *multipliers(result), *exponents(result)]
    return plain_text(*_headings(result), [Paragraph(caveat(result)), *blocks])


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
