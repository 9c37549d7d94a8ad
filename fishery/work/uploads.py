"""Receiving a spreadsheet, and keeping it while its analyst checks how it was read."""

from datetime import timedelta
from typing import Any

from django import forms
from django.http import Http404, HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fishery.accounts.models import User
from fishery.sheets.errors import Fault, UnreadableFile, WhichSheet, check_size
from fishery.sheets.numbers import MARKS
from fishery.sheets.table import Reading
from fishery.site.numbers import write_number
from fishery.work.models import Upload

UPLOADS_KEPT, UPLOAD_LIFE = 10, timedelta(days=7)
MAX_QUESTIONS = 10
EXTENSIONS = ".xlsx,.xls,.xlsm,.ods,.csv,.tsv,.txt"


class UploadForm(forms.Form):
    """A subclass says in `file_help` what the sheet should hold."""

    file = forms.FileField(label=_("Spreadsheet"), widget=forms.FileInput({"accept": EXTENSIONS}))
    file_help: Any = ""

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.fields["file"].help_text = self.file_help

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


def answers_in(request: HttpRequest) -> dict[str, Any]:
    """The `sheet` and the `decimal` mark that the address gives."""
    if not (form := AnswersForm(request.GET)).is_valid():
        raise Http404
    return form.cleaned_data


def unreadable(error: UnreadableFile) -> dict[str, Any]:
    """The context in which work/unreadable.html asks for a sheet or says why the file was refused."""
    return {"sheets": error.names} if isinstance(error, WhichSheet) else {"refusal": str(error)}


def decimal_questions(reading: Reading) -> list[tuple[Fault, str, str, str]]:
    """For work/question.html, each ambiguous number: as written, with a decimal comma and with a point."""
    return [
        (fault, error.text, write_number(error.readings["comma"]), write_number(error.readings["point"]))
        for fault, error in list(reading.questions.items())[:MAX_QUESTIONS]
    ]


def keep_upload(owner: User, name: str, content: bytes) -> Upload:
    """Store a file, and drop the older ones that were never submitted."""
    older = owner.uploads.order_by("-created_at").values_list("pk", flat=True)[UPLOADS_KEPT - 1 :]
    Upload.objects.filter(pk__in=list(older)).delete()
    Upload.objects.filter(created_at__lt=timezone.now() - UPLOAD_LIFE).delete()
    return Upload.objects.create(owner=owner, name=name, content=content)
