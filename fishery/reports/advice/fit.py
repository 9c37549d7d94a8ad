"""What a report must say of the fit that it is built on."""

from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fishery.reports import conditions, words
from fishery.reports.document import Alert
from fishery.reports.words import fill
from models_core import Result
from models_core.definition import Estimate


def distrust(estimate: Estimate | None, scenarios: str = "") -> Iterator[Alert]:
    """The checks that a fit failed, if any. A report on several `scenarios` names those built on it."""
    if not estimate or not estimate.faults:
        return
    if scenarios:
        text = fill(_("The fit behind {scenarios} failed its checks."), scenarios=scenarios)
    else:
        text = _("The fit behind this report failed its checks.")
    caution = _("Do not set catches or effort from its figures alone.")
    yield Alert(words.sentences(text, caution), [words.read(fault) for fault in estimate.faults])


def basis(result: Result) -> str:
    """How many parameters were estimated, and from what."""
    count, fit = list(result.provenance.values()).count("estimated"), conditions.estimate(result)
    if not count:
        return ""
    template = ngettext(
        "{count} parameter was estimated from data.", "{count} parameters were estimated from data.", count
    )
    source = fill(_("Fit: {source}."), source=words.read(fit.source).rstrip(".")) if fit else ""
    preset = result.model.presets[result.preset] if result.preset else None
    start = words.read(preset.note) if preset and conditions.starts_from_fit(result) else ""
    return words.sentences(fill(template, count=count), source, start)
