from datetime import datetime, time

from django import forms
from django.db.models import QuerySet
from django.utils.timezone import make_aware
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from fishery.accounts.models import User
from fishery.audit.models import Action, Event
from fishery.site.folding import containing

DAY = forms.DateInput({"type": "date", "min": "2000-01-01", "max": "2999-12-31"})


class EventFilter(forms.Form):
    q = forms.CharField(label=_("Search"), required=False, max_length=200, widget=forms.SearchInput)
    user = forms.ModelChoiceField(
        User.objects.order_by("username"), label=_("Account"), required=False, empty_label=_("All accounts")
    )
    action = forms.ChoiceField(
        label=_("Event"), required=False, choices=[("", _("All events")), *Action.choices]
    )
    since = forms.DateField(label=pgettext_lazy("dates", "From"), required=False, widget=DAY)
    until = forms.DateField(label=pgettext_lazy("dates", "To"), required=False, widget=DAY)

    def clean(self) -> None:
        for name in ("since", "until"):
            if (day := self.cleaned_data.get(name)) and not 2000 <= day.year <= 2999:
                self.add_error(name, self.fields[name].error_messages["invalid"])

    def narrow(self, events: QuerySet[Event]) -> QuerySet[Event]:
        """Keep the events that match. The first and last days are included, in the service's time zone."""
        if not self.is_valid():
            return events.none()
        asked = self.cleaned_data
        if asked["since"]:
            events = events.filter(at__gte=make_aware(datetime.combine(asked["since"], time.min)))
        if asked["until"]:
            events = events.filter(at__lte=make_aware(datetime.combine(asked["until"], time.max)))
        return events.filter(containing(asked["q"]), **{k: v for k in ("user", "action") if (v := asked[k])})
