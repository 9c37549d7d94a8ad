from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from fishery.policies.forms import PoliciesForm
from fishery.scenarios import families
from fishery.scenarios.kind import kind as scenarios
from fishery.scenarios.views import form_page


def compare(request: HttpRequest, pk: UUID) -> HttpResponse:
    """Submits a new scenario: this one, with the policies to evaluate on it."""
    original = scenarios.find(request, pk)
    if (family := families.of(original)) is None:
        raise Http404
    if family.model.is_real:
        messages.error(request, _("Policies can be compared only for a model of populations."))
        return redirect(original)
    if original.is_unusable:
        messages.error(request, _("Policies cannot be compared on an unusable fit."))
        return redirect(original)
    data = request.POST if request.method == "POST" else None
    return form_page(
        request, "policies/form.html", lambda: PoliciesForm(family, original, data), {}, original
    )
