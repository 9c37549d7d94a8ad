"""Form fields for numbers, which take a decimal comma or a decimal point."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from fishery.site.numbers import Range, UnreadableNumber, read_number, shortened, write_number

PROVENANCE = {
    "measured": _("measured"),
    "literature": _("from the literature"),
    "assumed": _("assumed"),
    "proposed": _("proposed"),
    "analyst": _("optional"),
    "estimated": _("estimated from data"),
}


class NumberField(forms.CharField):
    """A number typed with a decimal comma or point. Left empty, it takes the value `default`.

    `hint` is the placeholder when there is no default. `usual` is the range that settles a number such as
    1.250. `caption` is a short label for use within a row. A `fitted` default with more digits than anyone
    types is shown rounded, and that text stands for the default itself.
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
        fitted: bool = False,
    ) -> None:
        self.default, self.symbol, self.unit, self.caption = default, symbol, unit, caption
        self.provenance = PROVENANCE.get(provenance, "")
        self.usual = usual or ((default / 4, default * 4) if default and default > 0 else None)
        self.shown = shortened(default) if fitted and default else default
        self.default_text = self.prepare_value(default) or ""
        attributes = {
            # A phone's decimal keypad has no minus sign.
            "inputmode": "text" if signed else "decimal",
            "placeholder": self.default_text or self.prepare_value(hint) or "",
        }
        widget = forms.TextInput(attributes)
        super().__init__(label=label, initial=default, required=False, widget=widget, help_text=help_text)

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, int | float):
            return value
        return write_number(self.shown if self.shown and value == self.default else value, self.usual)

    def to_python(self, value: Any) -> Any:
        try:
            number = read_number(text, self.usual) if (text := super().to_python(value)) else self.default
        except UnreadableNumber as error:
            raise forms.ValidationError(str(error)) from error
        return self.default if number == self.shown else number


class WholeNumberField(NumberField):
    """A whole number, read digit for digit because a long seed would not survive as a float."""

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
    """A share from 0 to 1, typed in per cent with or without the sign. `limits` are in per cent."""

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
