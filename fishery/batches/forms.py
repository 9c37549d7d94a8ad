from django import forms
from django.utils.translation import gettext_lazy as _

from fishery.work import uploads
from models_core.definition import MAX_NAME


class UploadForm(uploads.UploadForm):
    file_help = _("Excel (.xlsx), LibreOffice (.ods), CSV or TSV, with a row for each scenario.")


class BatchForm(forms.Form):
    name = forms.CharField(label=_("Name of the batch"), required=False, max_length=MAX_NAME)
    in_full = forms.BooleanField(
        label=_("Run every analysis on each scenario"),
        help_text=_("Adds limits, risk and a recommendation, but takes seconds for each scenario."),
        required=False,
    )
    region_only = forms.BooleanField(
        label=_("Find only the stability region"),
        help_text=_("This is quickest for thousands of scenarios, but does not say which are safe."),
        required=False,
    )

    @property
    def analyses(self) -> list[str] | None:
        """The analyses for a scenario that names none, where None stands for all."""
        if self.cleaned_data["in_full"]:
            return None
        return [] if self.cleaned_data["region_only"] else ["standing"]
