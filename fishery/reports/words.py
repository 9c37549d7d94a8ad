"""A model's species, levers and units as words that fit a sentence in either language."""

import re
from collections.abc import Collection, Iterable, Sequence

from babel.lists import format_list
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fishery.reports.rounding import DOWN, NEAREST, UP, Number, chance, given, language, number
from models_core import Model, Result, Text, region_name
from models_core.definition.regions import VALUED_ROLES
from models_core.definition.scenario import UncertaintySettings


def read(text: Text) -> str:
    return text.into(language())


def fill(template: str, **values: object) -> str:
    """Spanish contracts "de el" and "a el", which arise where a name brings its own article."""
    text = template.format(**values)
    return (
        re.sub(r"\b(de|a) el\b", lambda m: "del" if m[1] == "de" else "al", text)
        if language() == "es"
        else text
    )


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def lower(text: str) -> str:
    return text[:1].lower() + text[1:]


def sentences(*parts: str) -> str:
    return " ".join(filter(None, parts))


def all_of(items: Iterable[object]) -> str:
    return format_list([str(item) for item in items], locale="es" if language() == "es" else "en_GB")


def one_of(items: Iterable[object]) -> str:
    return format_list([str(item) for item in items], "or", "es" if language() == "es" else "en_GB")


def region(code: str | None) -> str:
    return read(region_name(code))


def label(model: Model, name: str) -> str:
    """What a state or a parameter is called."""
    return read((model.states.get(name) or model.parameters[name]).label) or name


def unit(model: Model, name: str) -> str:
    return read((model.states.get(name) or model.parameters[name]).unit)


def named(model: Model, name: str) -> str:
    """The label with its symbol, for a reader who will meet the symbol alone further on."""
    text = label(model, name)
    return text if text == name else f"{text} ({name})"


def axis(model: Model, name: str) -> str:
    text = label(model, name)
    text = text if name in model.states or text == name else f"{text}, {name}"
    return in_unit(text, unit(model, name))


def in_unit(text: str, unit: str) -> str:
    return f"{text} ({unit})" if unit else text


def shared_unit(model: Model) -> str:
    units = {unit(model, name) for name in model.states}
    return units.pop() if len(units) == 1 else ""


def state(model: Model, name: str) -> str:
    """Its label, with its unit unless a heading can give one for all the states."""
    return label(model, name) if shared_unit(model) else axis(model, name)


def noun(model: Model, name: str) -> str:
    return read(model.parameters[name].noun) or name


def preset(result: Result) -> str:
    return read(result.model.presets[result.preset].label) if result.preset else ""


def fishery(model: Model) -> str:
    return read(model.label) or model.name


def origin(result: Result) -> str:
    """The preset, which must not lend its name to a scenario that has departed from it."""
    starts = {name: state.initial for name, state in result.model.states.items()}
    changed = "analyst" in result.provenance.values() or result.initial != starts
    return fill(_("{case}, modified"), case=preset(result)) if changed and result.preset else preset(result)


def title(result: Result) -> str:
    return result.name or origin(result) or fishery(result.model)


def duration(model: Model, time: float, side: int = NEAREST) -> str:
    return f"{number(time, 2 if time < 100 else 3, side)} {read(model.time_unit)}"


def horizon(result: Result) -> str:
    """Time units come in the plural only, which "1.0" takes and "1" does not."""
    time = number(1, 2) if result.horizon == 1 else given(result.horizon)
    return f"{time} {read(result.model.time_unit)}"


def varied(result: Result) -> bool:
    """Whether any parameter is uncertain. If none is, a probability says nothing."""
    return not result.uncertainty or any(s.cv != 0 for s in result.uncertainty.parameters.values())


def probability(result: Result, share: float, code: str | None = "wanted", error: float = 0) -> Number:
    """Rounded down for the wanted region and up for any other, so that hope is never overstated."""
    draws = (result.uncertainty or result.scenario.uncertainty or UncertaintySettings()).draws
    if error and share in (0, 1):
        # A share may come from fewer draws. Where all n agree, its error is about 1/n.
        draws = min(draws, round(1 / error))
    return chance(share, draws, DOWN if code in ("wanted", result.target) else UP)


def timed(model: Model, text: str) -> str:
    """With the unit of time, unless the model names none."""
    return (
        text
        if model.time_unit == Model.model_fields["time_unit"].default
        else in_unit(text, read(model.time_unit))
    )


def yield_name(model: Model, state: str) -> str:
    several = len(catches(model)) > 1
    return fill(_("Yield: {stock}"), stock=label(model, state)) if several else _("Yield")


def yield_unit(model: Model, state: str) -> str:
    rates = {"years": _("per year"), "months": _("per month"), "days": _("per day")}
    return sentences(unit(model, state), rates.get(model.time_unit.en) or _("per unit of time"))


def catches(model: Model) -> dict[str, str]:
    """The fished state by lever, leaving out a lever whose yield is one already counted."""
    first: dict[str, tuple[str, str]] = {}
    for lever in model.levers:
        if catch := model.parameters[lever].catch:
            first.setdefault(catch.formula, (lever, catch.state))
    return dict(first.values())


def species(model: Model, states: Collection[str], roles: Collection[str] = VALUED_ROLES) -> list[str]:
    """The species with these roles, all of whose states are among those given."""
    return [
        key
        for key, members in model.members.items()
        if model.states[members[0]].role in roles and all(state in states for state in members)
    ]


def absent(result: Result) -> list[str]:
    """The lost states of species that were not there to begin with."""
    groups = result.model.members.values()
    empty = [state for group in groups if not any(result.initial[s] for s in group) for state in group]
    return [state for state in empty if state in result.lost]


def names(model: Model, keys: Sequence[str]) -> str:
    return all_of(
        read(model.species[key]) if key in model.species else label(model, model.members[key][0])
        for key in keys
    )


def count(model: Model, keys: Sequence[str]) -> int:
    """The grammatical number of these species as a subject."""
    return len(keys) + sum(key in model.plural for key in keys)


def disappear(model: Model, keys: Sequence[str]) -> str:
    template = ngettext("{species} disappears", "{species} disappear", count(model, keys))
    return fill(template, species=names(model, keys)) if keys else ""


def persist(model: Model, keys: Sequence[str]) -> str:
    template = ngettext("{species} persists", "{species} persist", count(model, keys))
    return fill(template, species=names(model, keys)) if keys else ""


def shift(model: Model, before: Collection[str], after: Collection[str]) -> str:
    """What changes between two sets of lost states, as a clause; empty if no species does."""
    roles = (*VALUED_ROLES, "nuisance")
    lost = [key for key in species(model, after, roles) if key not in species(model, before, roles)]
    back = [key for key in species(model, before) if key not in species(model, after)]
    pests = [key for key in species(model, before, ["nuisance"]) if key not in species(model, after, roles)]
    spread = ngettext("{species} takes hold", "{species} take hold", count(model, pests))
    clauses = [
        disappear(model, lost),
        persist(model, back),
        fill(spread, species=names(model, pests)) if pests else "",
    ]
    return all_of(filter(None, clauses))
