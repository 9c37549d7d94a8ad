"""A model's species, and what becomes of them, as words that fit a sentence in either language."""

import re
from collections.abc import Collection, Sequence

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fishery.reports.words import all_of, capital, fill, label, quoted, read
from models_core import Model, Result
from models_core.definition import VALUED_ROLES


def species(model: Model, states: Collection[str], roles: Collection[str] = VALUED_ROLES) -> list[str]:
    """The species with these roles, all of whose states are among those given."""
    return [
        key
        for key, members in model.members.items()
        if model.states[members[0]].role in roles and all(state in states for state in members)
    ]


def absent_states(result: Result) -> list[str]:
    """The lost states of species that were not there to begin with."""
    groups = result.model.members.values()
    empty = [state for group in groups if not any(result.initial[s] for s in group) for state in group]
    return [state for state in empty if state in result.lost]


def absent_species(result: Result, roles: Collection[str] = VALUED_ROLES) -> list[str]:
    """The species with these roles that were not there to begin with."""
    return species(result.model, absent_states(result), roles)


def species_of(model: Model, state: str) -> str:
    return model.states[state].species or state


def names(model: Model, keys: Sequence[str]) -> str:
    """These species as a list inside a sentence, each with its article."""
    return all_of(read(model.species.get(key, "")) or _name_by_role(model, key) for key in keys)


def species_label(model: Model, key: str) -> str:
    """The heading of a column or a figure that is about a whole species."""
    members = model.members[key]
    if not members[1:] and key not in model.species:
        return label(model, members[0])
    return capital(re.sub(r"^(the|el|la|los|las) ", "", read(model.species.get(key, "")))) or read(key)


def _name_by_role(model: Model, key: str) -> str:
    """A species without a name, called by its role, which lends it a gender and a number."""
    members = model.members[key]
    templates = {
        "prey": _("the prey {name}"),
        "predator": _("the predator {name}"),
        "stock": _("the stock {name}"),
        "nuisance": _("the nuisance {name}"),
        "pressure": _("the pressure {name}"),
    }
    text = read(key) if members[1:] else label(model, members[0])
    return fill(templates[model.states[members[0]].role], name=text if text in model.states else quoted(text))


def plural_count(model: Model, keys: Sequence[str]) -> int:
    """The count that makes `ngettext` agree with these species as a subject."""
    return len(keys) + sum(key in model.plural and key in model.species for key in keys)


def disappear(model: Model, keys: Sequence[str]) -> str:
    template = ngettext("{species} disappears", "{species} disappear", plural_count(model, keys))
    return fill(template, species=names(model, keys)) if keys else ""


def loss(model: Model, states: Collection[str]) -> str:
    """The clause that says which valued species go with these states; empty if none does."""
    return disappear(model, species(model, states))


def persist(model: Model, keys: Sequence[str]) -> str:
    template = ngettext("{species} persists", "{species} persist", plural_count(model, keys))
    return fill(template, species=names(model, keys)) if keys else ""


def change_clause(model: Model, before: Collection[str], after: Collection[str]) -> str:
    """The clause that says what changes between two sets of lost states; empty if no species does."""
    roles = (*VALUED_ROLES, "nuisance")
    lost = [key for key in species(model, after, roles) if key not in species(model, before, roles)]
    back = [key for key in species(model, before) if key not in species(model, after)]
    pests = [key for key in species(model, before, ["nuisance"]) if key not in species(model, after, roles)]
    spread = ngettext("{species} takes hold", "{species} take hold", plural_count(model, pests))
    clauses = [
        disappear(model, lost),
        persist(model, back),
        fill(spread, species=names(model, pests)) if pests else "",
    ]
    return all_of(filter(None, clauses))
