from django import template
from django.utils.formats import number_format
from django.utils.html import format_html

from fishery.scenarios.changes import changes, rounded
from fishery.scenarios.fields import words
from fishery.scenarios.models import Submission
from models_core import region_name

register = template.Library()
register.filter(words)
register.filter(rounded)


@register.simple_tag
def region_badge(code: str) -> str:
    return format_html('<span class="region region-{}">{}</span>', code, words(region_name(code)))


@register.filter
def differences(submission: Submission) -> str:
    return " · ".join(changes(submission))


@register.filter
def change_from(value: float, before: float) -> str:
    """Such as `−40 %`; nothing if there is no change or nothing to compare with."""
    if not before or value == before:
        return ""
    per_cent = abs(value / before - 1) * 100
    return f"{'+' if value > before else '−'}{number_format(round(per_cent, 1), 1)}\N{NO-BREAK SPACE}%"
