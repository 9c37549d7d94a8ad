from django import template
from django.forms import BoundField
from django.utils.formats import number_format
from django.utils.html import format_html

from fishery.reports.document import Badge
from fishery.reports.words import fishery
from fishery.scenarios.changes import changes, rounded
from fishery.scenarios.models import Submission
from fishery.site.language import localized
from models_core import region_name

register = template.Library()
register.filter(rounded)
register.filter(fishery)


@register.simple_tag
def region_badge(code: str) -> str:
    return format_html('<span class="region region-{}">{}</span>', code, localized(region_name(code)))


@register.simple_tag
def standing_badge(verdict: str | None) -> str:
    badge = Badge.standing(verdict)
    return format_html('<span class="region region-{}">{}</span>', badge.code, badge.text)


@register.filter
def titled(bound: BoundField, heading: dict[str, str] | None = None) -> str:
    """A field's label and its symbol, or the symbol alone where the model gives no label."""
    title, symbol = heading["title"] if heading else str(bound.label), getattr(bound.field, "symbol", "")
    return format_html("{} <code>{}</code>", "" if title == symbol else title, symbol) if symbol else title


@register.filter
def differences(submission: Submission) -> str:
    return " · ".join(changes(submission))


@register.filter
def change_from(value: float, before: float) -> str:
    """A relative change such as `−40 %`, or nothing if there is no change or nothing to compare with."""
    if not before or value == before:
        return ""
    per_cent = abs(value / before - 1) * 100
    return f"{'+' if value > before else '−'}{number_format(round(per_cent, 1), 1)}\N{NO-BREAK SPACE}%"
