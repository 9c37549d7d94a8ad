from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from fishery.sheets.errors import UnreadableFile, check_size
from fishery.sheets.numbers import MARKS
from models_core.definition import MAX_NAME


class UploadForm(forms.Form):
    file = forms.FileField(
        label=_("Spreadsheet"),
        help_text=_("Excel (.xlsx), LibreOffice (.ods), CSV or TSV, with a row for each scenario."),
        widget=forms.FileInput({"accept": ".xlsx,.xlsm,.ods,.csv,.tsv,.txt"}),
    )

    def clean_file(self) -> Any:
        try:
            check_size(self.cleaned_data["file"].size)
        except UnreadableFile as error:
            raise forms.ValidationError(str(error)) from error
        return self.cleaned_data["file"]


class AnswersForm(forms.Form):
    """What the analyst has said about a file that could be read in more than one way."""

    sheet = forms.CharField(required=False, strip=False, empty_value=None)
    decimal = forms.TypedChoiceField(required=False, choices=list(MARKS.items()), empty_value=None)


class BatchForm(forms.Form):
    name = forms.CharField(label=_("Name of the batch"), required=False, max_length=MAX_NAME)
    in_full = forms.BooleanField(
        label=_("Run every analysis on each scenario"),
        help_text=_("Adds limits, risk and a recommendation, but takes seconds for each scenario."),
        required=False,
    )
