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
