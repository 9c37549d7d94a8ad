"""A model's states, levers and units as words that fit a sentence in either language."""

import re
from collections.abc import Iterable, Mapping

from django.utils.translation import gettext as _

from fishery.reports.rounding import DOWN, NEAREST, UP, Number, chance, given, language, number
from models_core import Model, Result, Text, region_name
from models_core.definition import UncertaintySettings

_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]+")


def read(text: Text | str) -> str:
    """A text in the active language, on one line and without characters that a document cannot hold."""
    return _UNPRINTABLE.sub(" ", text if isinstance(text, str) else text.into(language())).strip()


def fill(template: str, **values: object) -> str:
    """A template filled in. In Spanish, "de el" and "a el" from a name's own article are contracted."""
    text = template.format(**values)
    if language() != "es":
        return text
    return re.sub(r"\b(de|a) el\b", lambda match: "del" if match[1] == "de" else "al", text)


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def lower(text: str) -> str:
    """The text with a small first letter, unless it starts with a symbol or an acronym."""
    return text[:1].lower() + text[1:] if text[1:2].islower() else text


def sentences(*parts: str) -> str:
    """The parts that are not empty, joined by spaces."""
    return " ".join(filter(None, parts))


def all_of(items: Iterable[object]) -> str:
    return _join(items, "and")


def one_of(items: Iterable[object]) -> str:
    return _join(items, "or")


def _join(items: Iterable[object], word: str) -> str:
    """A list in a sentence. Spanish says "e" before the sound of an i, and "u" before that of an o."""
    *first, last = [str(item) for item in items] or [""]
    if language() == "es" and word == "and":
        word = "e" if re.match(r"h?[ií](?![aeo])|y\d*\b", last, re.IGNORECASE) else "y"
    elif language() == "es":
        word = "u" if re.match(r"h?[oó]|8|11\b", last, re.IGNORECASE) else "o"
    return f"{', '.join(first)} {word} {last}" if first else last


def from_to(low: Number, high: Number) -> str:
    return fill(_("{low} to {high}"), low=low, high=high)


def assignments(values: Mapping[str, float], digits: int = 6) -> str:
    """Inputs as a list such as "a = 1 and b = 2"."""
    return all_of(f"{name} = {given(value, digits)}" for name, value in values.items())


def region(code: str | None) -> str:
    return read(region_name(code))


def behaviour(code: str) -> str:
    names = {
        "steady": _("Steady"),
        "cycle": _("Cycle"),
        "irregular": _("Irregular"),
        "unbounded": _("Unbounded"),
    }
    return names.get(code) or region(None)


def provenance(code: str) -> str:
    return {
        "measured": _("Measured"),
        "literature": _("From other studies"),
        "assumed": _("Assumed"),
        "proposed": _("Proposed"),
        "analyst": _("Set by the analyst"),
        "estimated": _("Estimated from data"),
    }[code]


def label(model: Model, name: str) -> str:
    """The label of a state or a parameter, or its symbol if it has none."""
    return read((model.states.get(name) or model.parameters[name]).label) or name


def meaning(model: Model, name: str) -> str | None:
    """The label for a table that also shows the symbol, or None if it would only repeat that."""
    return None if (text := label(model, name)) == name else text


def unit(model: Model, name: str) -> str:
    return read((model.states.get(name) or model.parameters[name]).unit)


def named(model: Model, name: str) -> str:
    """The label with its symbol, for a reader who will meet the symbol alone further on."""
    text = label(model, name)
    return text if text == name else f"{text} ({name})"


def inline(model: Model, name: str) -> str:
    """The label with its symbol, for the middle of a sentence."""
    return name if label(model, name) == name else lower(named(model, name))


def axis(model: Model, name: str) -> str:
    """The title of an axis for a state or a parameter, with its unit."""
    text = label(model, name)
    text = text if name in model.states or text == name else f"{text}, {name}"
    return in_unit(text, unit(model, name))


def in_unit(text: str, unit: str) -> str:
    return f"{text} ({unit})" if unit else text


def shared_unit(model: Model) -> str:
    """The unit of the states, if they all have the same one."""
    units = {unit(model, name) for name in model.states}
    return units.pop() if len(units) == 1 else ""


def state_label(model: Model, name: str) -> str:
    """A state's label, with its unit unless a heading can give one for all the states."""
    return label(model, name) if shared_unit(model) else axis(model, name)


def noun(model: Model, name: str) -> str:
    """A parameter inside a sentence: its noun, or else its label in quotes, or else its symbol."""
    if own := read(model.parameters[name].noun):
        return own
    return quoted(text) if (text := meaning(model, name)) else fill(_("parameter {name}"), name=name)


def subject(model: Model, name: str) -> str:
    """A parameter at the start of a sentence."""
    labelled = meaning(model, name) and not read(model.parameters[name].noun)
    return named(model, name) if labelled else capital(noun(model, name))


def quoted(text: str) -> str:
    return fill(_("“{name}”"), name=text)


def preset_label(result: Result) -> str:
    return read(result.model.presets[result.preset].label) if result.preset else ""


def fishery(model: Model) -> str:
    """The name of a model for its readers."""
    unnamed = model.name == Model.model_fields["name"].default
    return read(model.label) or ("" if unnamed else read(model.name)) or _("Unnamed model")


def chosen_forms(model: Model) -> dict[str, str]:
    """The label of each form of a result's model, with that of the choice made for it."""
    return {read(form.label): read(next(iter(form.choices.values())).label) for form in model.forms.values()}


def case_name(result: Result) -> str:
    """The label of the scenario's preset, marked as modified if the scenario departs from it."""
    starts = {name: state.initial for name, state in result.model.states.items()}
    starts |= result.model.presets[result.preset].initial if result.preset else {}
    changed = bool(result.timeline) or "analyst" in result.provenance.values() or result.initial != starts
    case = preset_label(result)
    return fill(_("{case}, modified"), case=case) if changed and result.preset else case


def title(result: Result) -> str:
    return read(result.name) or case_name(result) or fishery(result.model)


def duration(model: Model, time: float, side: int = NEAREST) -> str:
    if model.is_discrete and time > 1 and not time % 1:
        return f"{given(time)} {time_unit(model)}"
    return f"{number(time, 2 if time < 100 else 3, side)} {time_unit(model)}"


def time_unit(model: Model) -> str:
    """The model's unit of time, in the plural."""
    return _("steps") if model.is_discrete and not _has_time_unit(model) else read(model.time_unit)


def _has_time_unit(model: Model) -> bool:
    return model.time_unit != Model.model_fields["time_unit"].default


def horizon(result: Result) -> str:
    """The horizon with its unit. Units come in the plural only, so a horizon of 1 is written "1.0"."""
    time = number(1, 2) if result.horizon == 1 else given(result.horizon)
    return f"{time} {time_unit(result.model)}"


def probability(result: Result, share: float, code: str | None = "wanted", error: float = 0) -> Number:
    """The probability of a region, rounded down for the wanted one and up for any other."""
    draws = (result.uncertainty or result.scenario.uncertainty or UncertaintySettings()).draws
    if error and share in (0, 1):
        # A share may come from fewer draws. Where all n agree, its error is about 1/n.
        draws = min(draws, round(1 / error))
    return chance(share, draws, DOWN if code in ("wanted", result.target) else UP)


def with_time_unit(model: Model, text: str) -> str:
    """A heading with the unit of time, unless the model names none."""
    return in_unit(text, time_unit(model)) if model.is_discrete or _has_time_unit(model) else text


def yield_name(model: Model, state: str) -> str:
    several = len(fished_states(model)) > 1
    return fill(_("Yield: {stock}"), stock=label(model, state)) if several else _("Yield")


def per_time(model: Model) -> str:
    rates = {"years": _("per year"), "months": _("per month"), "days": _("per day")}
    return rates.get(model.time_unit.en) or _("per unit of time")


def yield_unit(model: Model, state: str) -> str:
    return sentences(unit(model, state), per_time(model))


def yield_units(model: Model, states: Iterable[str]) -> str:
    return all_of(dict.fromkeys(yield_unit(model, state) for state in states))


def yield_axis(model: Model, state: str) -> str:
    return in_unit(yield_name(model, state), yield_unit(model, state))


def fished_states(model: Model) -> dict[str, str]:
    """The fished state by lever, leaving out a lever whose yield is one already counted."""
    first: dict[str, tuple[str, str]] = {}
    for lever in model.levers:
        if catch := model.parameters[lever].catch:
            first.setdefault(catch.formula, (lever, catch.state))
    return dict(first.values())
