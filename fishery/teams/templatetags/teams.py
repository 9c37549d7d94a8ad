from django import template

from fishery.teams.models import Role

register = template.Library()


@register.filter
def role_name(code: str) -> str:
    return str(Role(code).label)
