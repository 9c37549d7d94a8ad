"""The token section of the profile page."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from fishery.accounts.access import analyst
from fishery.api import tokens


class TokenForm(forms.Form):
    label = forms.CharField(label=gettext_lazy("What the token is for"), required=False, max_length=100)


@never_cache
def new_token(request: HttpRequest) -> HttpResponse:
    """Make a token and show its secret at once, since a redirect would have to store it somewhere."""
    form = TokenForm(request.POST if request.method == "POST" else None)
    secret = tokens.create(analyst(request), form.cleaned_data["label"]) if form.is_valid() else None
    return render(request, "api/new_token.html", {"form": form, "secret": secret})


@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    tokens.revoke(get_object_or_404(analyst(request).tokens, pk=pk))
    messages.success(request, _("The token was revoked."))
    return redirect("accounts:profile")
