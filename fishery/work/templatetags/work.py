from django import template

from fishery.accounts.models import User
from fishery.teams.forms import PlaceForm
from fishery.work.models import Work

register = template.Library()


@register.simple_tag
def place_form(user: User, work: Work) -> PlaceForm:
    return PlaceForm(user, project=work.project_id)
