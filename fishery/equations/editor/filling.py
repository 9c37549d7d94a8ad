"""Filling the editor's draft from a model's definition."""

from django.utils.translation import gettext as _

from fishery.equations.editor.draft import Draft
from fishery.equations.editor.rows import DEFAULT_TARGET
from fishery.site.language import localized
from fishery.site.numbers import shortened, write_number
from models_core import Model, Text
from models_core.definition import Preset

NO_UNIT: Text = Model.model_fields["time_unit"].default
# A `catch.closed` of "0" is also the default, so a zero that the author typed is stored in another spelling.
DECLARED_ZERO = "0.0"
# The editor offers these units of time, and knows the length of a year in each.
YEAR_IN = {
    Text(en="years", es="años"): 1,
    Text(en="months", es="meses"): 12,
    Text(en="weeks", es="semanas"): 365 / 7,
    Text(en="days", es="días"): 365,
}


def blank() -> Draft:
    years = localized(next(iter(YEAR_IN)))
    general = {"time": "continuous", "domain": "non-negative", "horizon": "100", "time_unit": years}
    draft = Draft(None, general | {"wanted": DEFAULT_TARGET})
    draft.add("states")
    return draft


def filled(model: Model, *, as_copy: bool = False) -> Draft:
    """A draft of the model, showing the values that a scenario starts from: the first preset's, if any."""
    name, preset = title(model), first_preset(model)
    general = {
        "name": _("%(name)s (copy)") % {"name": name[:180]} if as_copy else name,
        "time": model.time,
        "domain": model.domain,
        "horizon": _number_text(model.horizon),
        "time_unit": "" if model.time_unit == NO_UNIT else localized(model.time_unit),
        "year": "" if model.year == YEAR_IN.get(model.time_unit) else _number_text(model.year),
        "wanted": model.wanted or DEFAULT_TARGET,
        "summary": localized(model.summary),
        "source": model.source,
    }
    if as_copy and model.source:
        general["source"] = _("Adapted from: %(source)s") % {"source": model.source}
    if preset.estimate:
        parts = {"parameters": preset.parameters, "initial": preset.initial}
        short = {part: {key: shortened(x) for key, x in values.items()} for part, values in parts.items()}
        preset = preset.model_copy(update=short)
    draft = Draft(model, general)
    for name, state in model.states.items():
        draft.add(
            "states",
            origin=name,
            name=name,
            rate=one_line(state.rate),
            initial=_number_text(preset.initial.get(name, state.initial)),
            role=state.role,
            label=localized(state.label),
            unit=localized(state.unit),
            species=localized(species_name(model, state.species or name)),
        )
    for name, parameter in model.parameters.items():
        (low, high), catch = parameter.range or (None, None), parameter.catch
        draft.add(
            "parameters",
            origin=name,
            name=name,
            value=_number_text(preset.parameters.get(name, parameter.value)),
            low=_number_text(low),
            high=_number_text(high),
            label=localized(parameter.label),
            unit=localized(parameter.unit),
            lever=parameter.lever,
            unmanaged=not parameter.managed,
            positive=parameter.positive,
            provenance=preset.provenance.get(name, parameter.provenance),
            formula=one_line(catch.formula) if catch else "",
            state=catch.state if catch else "",
            closed=_closed_text(catch.closed) if catch else "",
        )
    for name, text in model.terms.items():
        draft.add("terms", name=name, formula=one_line(text))
    return draft


def title(model: Model) -> str:
    return localized(model.label) or model.name


def first_preset(model: Model) -> Preset:
    return next(iter(model.presets.values()), Preset(label=model.label))


def species_name(model: Model, key: str) -> Text:
    """A species' name. An unnamed one with several stages shows its key, which keeps them together."""
    fallback = key if len(model.members[key]) > 1 else ""
    return model.species.get(key) or Text(en=fallback, es=fallback)


def one_line(text: str) -> str:
    return " ".join(text.split())


def _closed_text(closed: str) -> str:
    return {"0": "", DECLARED_ZERO: "0"}.get(closed, one_line(closed))


def _number_text(number: float | None) -> str:
    return "" if number is None else write_number(number)
