from django import template

from fishery.accounts.models import User
from fishery.teams.forms import PlaceForm
from fishery.teams.models import Role, Work

register = template.Library()


@register.filter
def role_name(code: str) -> str:
    return str(Role(code).label)


@register.simple_tag
def place_form(user: User, work: Work) -> PlaceForm:
    return PlaceForm(user, project=work.project_id)
