"""`{{ text|localized }}` shows one of the core's bilingual texts in the active language."""

from django import template

from fishery.site.language import localized

register = template.Library()
register.filter(localized)
