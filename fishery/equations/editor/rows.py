"""The editor's small forms: one for the whole model, and one for each state, parameter and term."""

from typing import Any, get_args

from django import forms
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from fishery.reports.words import provenance, region
from fishery.site.fields import NumberField
from models_core import REGIONS
from models_core.definition import MAX_NAME, MAX_PARAMETERS, MAX_STATES, MAX_TERMS, Provenance

ROLES = {
    "stock": pgettext_lazy("state", "Stock"),
    "prey": pgettext_lazy("state", "Prey"),
    "predator": pgettext_lazy("state", "Predator"),
    "nuisance": pgettext_lazy("state", "Nuisance, such as algae"),
    "pressure": pgettext_lazy("state", "Pressure, such as a fleet"),
}
TIMES = {"continuous": _("Continuous: rates of change"), "discrete": _("Discrete: next values")}
DOMAINS = {"non-negative": _("Populations, never negative"), "real": _("Any real number")}
DEFAULT_TARGET = "default"


def _targets() -> list[tuple[str, Any]]:
    return [(DEFAULT_TARGET, _("Automatic, from the roles")), *((code, region(code)) for code in REGIONS)]


def _text(label: Any, help_text: Any = "", **options: Any) -> forms.CharField:
    return forms.CharField(label=label, required=False, help_text=help_text, **options)


def _code(label: Any, example: Any = "", help_text: Any = "") -> forms.CharField:
    """A field for a name or a formula, which a phone must not capitalise or correct."""
    plain = {"class": "code", "spellcheck": "false", "autocapitalize": "none", "placeholder": example}
    return _text(label, help_text, widget=forms.TextInput(plain))


def _number(label: Any, help_text: Any = "") -> NumberField:
    return NumberField(label, None, help_text=help_text)


class EditorRow(forms.Form):
    """One of the editor's forms. `most` is how many of its kind a model may have.

    `paths` maps a path in the definition to its field, where their names differ. `marks` splits a faulty
    formula into the text before, at and after its error. `typeset` is the formula as MathML.
    """

    paths: dict[str, str] = {}
    most = 1
    use_required_attribute = False

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.marks: dict[str, tuple[str, str, str]] = {}
        self.typeset = ""

    def typed(self, name: str) -> str:
        return str(self[name].data or "").strip()

    def read(self, name: str, fallback: Any = None) -> Any:
        """The field's value or, if it is unreadable, a fallback that lets the rest be checked."""
        return fallback if name in self.errors else self.cleaned_data[name]

    def forgive_blanks(self) -> None:
        """Drop the errors of the fields that are still empty."""
        for name in [name for name in self.errors if not self.typed(name)]:
            del self.errors[name]

    @property
    def is_blank(self) -> bool:
        texts = [name for name, field in self.fields.items() if isinstance(field, forms.CharField)]
        return not any(self.typed(name) for name in texts if name != "origin")

    @property
    def faults(self) -> list[dict[str, Any]]:
        return [
            {"field": field, "message": error, "mark": self.marks.get(field.name)}
            for field in self
            for error in field.errors
        ]


class SettingsRow(EditorRow):
    paths = {"label": "name"}

    name = _text(_("Name of the model"), max_length=MAX_NAME)
    time = forms.ChoiceField(label=pgettext_lazy("model", "Time"), choices=TIMES)
    domain = forms.ChoiceField(label=_("The states are"), choices=DOMAINS)
    horizon = _number(_("Usual horizon"))
    time_unit = _text(_("Unit of time"), widget=forms.TextInput({"list": "time-units"}))
    year = _number(_("Length of a year"), _("In that unit. Needed only if it is not one of those offered."))
    wanted = forms.ChoiceField(
        label=_("Outcome to aim for"),
        choices=_targets,
        required=False,
        help_text=_("Advice aims at this region. By default every species stays, except the nuisances."),
    )
    summary = _text(_("What it describes"), widget=forms.Textarea({"rows": 2}))
    source = _text(_("Where it comes from"), widget=forms.Textarea({"rows": 2}))
    note = _text(_("What you changed"), max_length=MAX_NAME)


class StateRow(EditorRow):
    most = MAX_STATES

    # This is the row's name in the original model, so that a renamed row keeps what the form does not show.
    origin = _text("", widget=forms.HiddenInput)
    name = _code(_("Symbol"), "x")
    rate = _code(_("Equation"), "r*x*(1 - x/K) - F*x")
    initial = _number(_("At the start"))  # type: ignore[assignment]
    role = forms.ChoiceField(label=pgettext_lazy("state", "Role"), choices=ROLES)
    label = _text(_("Meaning"))
    unit = _text(_("Unit"))
    species = _text(_("Species"), widget=forms.TextInput({"placeholder": _("the catfish")}))


class ParameterRow(EditorRow):
    most = MAX_PARAMETERS
    paths = {"range": "low", "catch.formula": "formula", "catch.state": "state", "catch.closed": "closed"}

    origin = _text("", widget=forms.HiddenInput)
    name = _code(_("Symbol"))
    value = _number(_("Value"))
    low = _number(_("Lowest value"))
    high = _number(_("Highest value"))
    label = _text(_("Meaning"))
    lever = forms.BooleanField(label=_("Lever"), required=False)
    formula = _code(_("Yield formula"), "F*x")
    state = _code(_("Fished state"), "x")
    closed = _code(
        _("Value with no fishing"),
        "0",
        _(
            "Leave it empty for an effort or a quota. Fill it in where more of the lever means less fishing: "
            "1 for a protected share, a level that the stock never reaches for an escapement, or the tax at "
            "which fishing no longer pays."
        ),
    )
    unmanaged = forms.BooleanField(
        label=_("Nobody manages it"),
        required=False,
        help_text=_("Such as a current or a temperature. Its effect is shown, but no advice moves it."),
    )
    unit = _text(_("Unit"))
    provenance = forms.ChoiceField(
        label=_("Provenance"), choices=lambda: [(code, provenance(code)) for code in get_args(Provenance)]
    )
    positive = forms.BooleanField(label=_("Cannot be zero or less"), required=False)


class TermRow(EditorRow):
    most = MAX_TERMS
    paths = {"": "formula"}

    name = _code(_("Symbol"))
    formula = _code(_("Formula"))


KINDS: dict[str, type[EditorRow]] = {"states": StateRow, "parameters": ParameterRow, "terms": TermRow}
