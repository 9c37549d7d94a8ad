"""From a definition to what the editor shows of it."""

from django.utils.translation import gettext as _

from fishery.equations.editor.draft import Draft
from fishery.site.language import localized
from fishery.site.numbers import write_number
from models_core import Model, Text
from models_core.definition import Preset

NO_UNIT: Text = Model.model_fields["time_unit"].default
# The units that need no explaining, with the length of a year in each.
YEAR_IN = {
    Text(en="years", es="años"): 1,
    Text(en="months", es="meses"): 12,
    Text(en="weeks", es="semanas"): 365 / 7,
    Text(en="days", es="días"): 365,
}


def blank() -> Draft:
    general = {
        "time": "continuous",
        "domain": "non-negative",
        "horizon": "100",
        "time_unit": localized(next(iter(YEAR_IN))),
    }
    draft = Draft(None, general, {"states": [], "parameters": [], "terms": []})
    draft.add("states")
    return draft


def filled(model: Model, *, as_copy: bool = False) -> Draft:
    """The values shown are those that a scenario starts from, so the first preset's where it has any."""
    name, preset = title(model), opening(model)
    general = {
        "name": _("%(name)s (copy)") % {"name": name[:180]} if as_copy else name,
        "time": model.time,
        "domain": model.domain,
        "horizon": _digits(model.horizon),
        "time_unit": "" if model.time_unit == NO_UNIT else localized(model.time_unit),
        "year": "" if model.year == YEAR_IN.get(model.time_unit) else _digits(model.year),
        "summary": localized(model.summary),
        "source": model.source,
    }
    if as_copy and model.source:
        general["source"] = _("Adapted from: %(source)s") % {"source": model.source}
    draft = Draft(model, general, {"states": [], "parameters": [], "terms": []})
    for name, state in model.states.items():
        draft.add(
            "states",
            origin=name,
            name=name,
            rate=one_line(state.rate),
            initial=_digits(preset.initial.get(name, state.initial)),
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
            value=_digits(preset.parameters.get(name, parameter.value)),
            low=_digits(low),
            high=_digits(high),
            label=localized(parameter.label),
            unit=localized(parameter.unit),
            lever=parameter.lever,
            positive=parameter.positive,
            provenance=preset.provenance.get(name, parameter.provenance),
            formula=one_line(catch.formula) if catch else "",
            state=catch.state if catch else "",
            closed=one_line(catch.closed) if catch and catch.closed != "0" else "",
        )
    for name, text in model.terms.items():
        draft.add("terms", name=name, formula=one_line(text))
    return draft


def title(model: Model) -> str:
    return localized(model.label) or model.name


def opening(model: Model) -> Preset:
    return next(iter(model.presets.values()), Preset(label=model.label))


def species_name(model: Model, key: str) -> Text:
    """Stages of a species without a name still need something in common, which is its key."""
    fallback = key if len(model.members[key]) > 1 else ""
    return model.species.get(key) or Text(en=fallback, es=fallback)


def one_line(text: str) -> str:
    return " ".join(text.split())


def _digits(number: float | None) -> str:
    return "" if number is None else write_number(number)
