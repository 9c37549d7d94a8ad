"""The number fields of the scenario form, derived from a model's definition."""

import math
from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from fishery.reports.words import named
from fishery.site.numbers import Range, UnreadableNumber, read_number, write_number
from models_core import Model, Text
from models_core.definition import Parameter, Preset

PROVENANCE = {
    "measured": _("measured"),
    "literature": _("from the literature"),
    "assumed": _("assumed"),
    "proposed": _("proposed"),
    "analyst": _("optional"),
    "estimated": _("estimated from data"),
}


class NumberField(forms.CharField):
    """Takes a decimal comma or point. Left empty, it stands for `default`, the preset's value.

    `hint` is what the core assumes when there is no default. `caption` labels it within a row.
    """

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
        hint: float | None = None,
        caption: str = "",
        signed: bool = False,
    ) -> None:
        self.default, self.symbol, self.unit, self.caption = default, symbol, unit, caption
        self.provenance = PROVENANCE.get(provenance, "")
        self.usual = usual or ((default / 4, default * 4) if default and default > 0 else None)
        self.default_text = self.prepare_value(default) or ""
        attributes = {
            # A phone's decimal keypad has no minus sign.
            "inputmode": "text" if signed else "decimal",
            "placeholder": self.default_text or self.prepare_value(hint) or "",
        }
        widget = forms.TextInput(attributes)
        super().__init__(label=label, initial=default, required=False, widget=widget, help_text=help_text)

    def prepare_value(self, value: Any) -> Any:
        return write_number(value, self.usual) if isinstance(value, int | float) else value

    def to_python(self, value: Any) -> Any:
        try:
            return read_number(text, self.usual) if (text := super().to_python(value)) else self.default
        except UnreadableNumber as error:
            raise forms.ValidationError(str(error)) from error


class WholeNumberField(NumberField):
    """Keeps every digit, which a seed needs and a float would not."""

    def __init__(self, label: str, hint: int | None, help_text: str = "") -> None:
        super().__init__(label, None, hint=hint, help_text=help_text)

    def prepare_value(self, value: Any) -> Any:
        return str(value) if isinstance(value, int) else value

    def to_python(self, value: Any) -> Any:
        if (number := super().to_python(value)) is None:
            return None
        if not number.is_integer():
            raise forms.ValidationError(_("Write a whole number."))
        return int(text) if (text := str(value).strip()).isdecimal() and len(text) < 100 else int(number)


class PerCentField(NumberField):
    """A share, typed in per cent with or without the sign."""

    def __init__(self, label: str, hint: int | None, limits: Range, help_text: str = "") -> None:
        self.limits = limits
        super().__init__(label, None, hint=hint and hint / 100, usual=limits, help_text=help_text)

    def prepare_value(self, value: Any) -> Any:
        return super().prepare_value(round(value * 100, 10) if isinstance(value, float) else value)

    def to_python(self, value: Any) -> Any:
        if (number := super().to_python((value or "").strip().removesuffix("%"))) is None:
            return None
        low, high = self.limits
        if not low <= number <= high:
            message = _("Write a percentage from %(low)d to %(high)d.")
            raise forms.ValidationError(message % {"low": low, "high": high})
        return round(number / 100, 12)


def parameter_choices(model: Model, names: Iterable[str]) -> list[tuple[str, str]]:
    return [(name, named(model, name)) for name in names]


def preset_of(model: Model, name: str | None) -> Preset:
    """A model without presets starts from its own values."""
    return model.presets[name] if name else Preset(label=model.label)


def words(text: Text) -> str:
    return text.into(get_language())


def slider(parameter: Parameter) -> dict[str, object]:
    """The attributes of a lever's slider. A logarithmic one runs over the exponent."""
    low, high = parameter.range or (0, 1)
    log = parameter.log and low > 0
    ends = (math.log10(low), math.log10(high)) if log else (low, high)
    step = 10 ** math.floor(math.log10((ends[1] - ends[0]) / 100))
    return {
        "min": f"{ends[0]:g}",
        "max": f"{ends[1]:g}",
        "step": f"{step:g}",
        "log": log,
        "most": high,
        "low": write_number(low),
        "high": write_number(high),
    }
