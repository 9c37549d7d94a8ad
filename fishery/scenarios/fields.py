"""The number fields of the scenario form, derived from a model's definition."""

import math
from typing import Any

from django import forms
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from fishery.site.numbers import Range, UnreadableNumber, read_number, write_number
from models_core import Text
from models_core.definition.model import Parameter

PROVENANCE = {
    "measured": _("measured"),
    "literature": _("from the literature"),
    "assumed": _("assumed"),
    "proposed": _("proposed"),
    "analyst": _("optional"),
}


class NumberField(forms.CharField):
    """Takes a decimal comma or point. Left empty, it stands for `default`, the preset's value."""

    def __init__(
        self,
        label: str,
        default: float | None,
        *,
        symbol: str = "",
        unit: str = "",
        provenance: str = "",
        usual: Range | None = None,
        help_text: str = "",
    ) -> None:
        self.default, self.symbol, self.unit = default, symbol, unit
        self.provenance = PROVENANCE.get(provenance, "")
        self.usual = usual or ((default / 4, default * 4) if default else None)
        self.default_text = self.prepare_value(default) or ""
        attributes = {"inputmode": "decimal", "placeholder": self.default_text}
        widget = forms.TextInput(attributes)
        super().__init__(label=label, initial=default, required=False, widget=widget, help_text=help_text)

    def prepare_value(self, value: Any) -> Any:
        return write_number(value, self.usual) if isinstance(value, int | float) else value

    def to_python(self, value: Any) -> Any:
        try:
            return read_number(text, self.usual) if (text := super().to_python(value)) else self.default
        except UnreadableNumber as error:
            raise forms.ValidationError(str(error)) from error


def words(text: Text) -> str:
    return text.into(get_language())


def slider(parameter: Parameter) -> dict[str, object]:
    """The attributes of a lever's slider. A logarithmic one runs over the exponent."""
    low, high = parameter.range or (0, 1)
    ends = (math.log10(low), math.log10(high)) if parameter.log else (low, high)
    step = 10 ** math.floor(math.log10((ends[1] - ends[0]) / 100))
    return {
        "min": f"{ends[0]:g}",
        "max": f"{ends[1]:g}",
        "step": f"{step:g}",
        "log": parameter.log,
        "low": write_number(low),
        "high": write_number(high),
    }
