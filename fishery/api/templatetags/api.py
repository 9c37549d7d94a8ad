from django import template

from fishery.accounts.models import User

register = template.Library()


@register.inclusion_tag("api/tokens.html")
def api_tokens(user: User) -> dict[str, object]:
    return {"tokens": user.tokens.filter(revoked_at=None).order_by("-created_at")}
