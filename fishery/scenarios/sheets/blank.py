"""The spreadsheet template for a model: a sheet to fill in, and one that explains its columns."""

import io
from collections.abc import Iterator

import xlsxwriter
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from fishery.reports.words import fishery, read
from fishery.scenarios.families import Family
from fishery.scenarios.sheets import headers
from fishery.sheets.writing import Value, add_sheet
from models_core import Model
from models_core.definition import Objective

ROWS_WITH_LISTS = 1000


def template(model: Model, key: str = "") -> bytes:
    """An XLSX file with a row for each preset and every other cell empty, which is valid as it stands.

    `key` names a model that is not in the catalogue.
    """
    family = Family(key or model.name, model)
    guide = {_header(path, family): (path, meaning) for path, meaning in _meanings(model)}
    rows = [[read(preset.label), family.key, name] for name, preset in model.presets.items()]
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        sheet = add_sheet(book, _("Scenarios"), list(guide), rows or [[fishery(model), family.key]])
        for column, (header, (path, meaning)) in enumerate(guide.items()):
            names = _choices(path, family)
            rule = {"validate": "list", "source": names} if names else {"validate": "any"}
            hint = {"input_title": header[:32], "input_message": meaning[:255]}
            sheet.data_validation(1, column, ROWS_WITH_LISTS, column, rule | hint)
        titles = [_("Column"), _("Meaning"), _("Unit")]
        titles += [_("If empty: %(preset)s") % {"preset": name} for name in model.presets or [fishery(model)]]
        lines = [
            [header, meaning, _unit(path, model), *_defaults(path, model)]
            for header, (path, meaning) in guide.items()
            if path != "model"
        ]
        add_sheet(book, _("Guide"), titles, lines)
    return file.getvalue()


def _header(path: str, family: Family) -> str:
    names = {
        "name": pgettext("column", "name"),
        "model": pgettext("column", "model"),
        "horizon": pgettext("column", "horizon"),
    }
    plain = {headers.LIMIT: _("limit"), headers.ALLOW_OVERFISHING: _("allow overfishing")}
    names |= {key: name for key, name in plain.items() if headers.paths_of(name, family) == [key]}
    return names.get(path) or headers.header_of(path, family)


def _meanings(model: Model) -> Iterator[tuple[str, str]]:
    """The path of each column, in order, with its explanation."""
    yield "name", _("Name of the scenario")
    yield "model", read(model.label)
    if model.presets:
        meaning = _("Where the values of empty cells come from: %(names)s")
        yield "preset", meaning % {"names": ", ".join(model.presets)}
    for name in model.levers:
        yield f"parameters.{name}", read(model.parameters[name].label)
        if effort := model.parameters[name].effort:
            meaning = _("Effort, in place of %(lever)s: 100%% is the preset's, and 60%% is 40%% less")
            yield f"parameters.{effort.effort}", meaning % {"lever": name}
    for name, form in model.forms.items():
        yield f"forms.{name}", f"{read(form.label)}: {', '.join(form.choices)}"
    for name, parameter in model.parameters.items():
        if not parameter.lever:
            yield f"parameters.{name}", read(parameter.label)
    for name, state in model.states.items():
        yield f"initial.{name}", _("At the start: %(state)s") % {"state": read(state.label)}
    yield "horizon", _("Horizon")
    if model.fisheries and not model.is_real:
        yield headers.LIMIT, _("Share of its unfished level that each species must keep, such as 30%")
        yield headers.ALLOW_OVERFISHING, _("Whether advice may fish harder than at MSY: yes or no")


def _choices(path: str, family: Family) -> list[str]:
    model = family.model
    lists = {f"forms.{name}": list(form.choices) for name, form in model.forms.items()}
    lists[headers.ALLOW_OVERFISHING] = [_("yes"), _("no")]
    return (lists | {"model": [family.key], "preset": list(model.presets)}).get(path, [])


def _unit(path: str, model: Model) -> str:
    return read(unit) if (unit := headers.unit_of(path, model)) else ""


def _defaults(path: str, model: Model) -> list[Value]:
    """The value that an empty cell takes under each preset."""
    shared: dict[str, Value] = {"horizon": model.horizon}
    shared |= {headers.LIMIT: Objective().limit, headers.ALLOW_OVERFISHING: _("no")}
    shared |= {f"initial.{name}": state.initial for name, state in model.states.items()}
    shared |= {f"forms.{name}": next(iter(form.choices)) for name, form in model.forms.items()}
    shared |= {f"parameters.{name}": parameter.value for name, parameter in model.parameters.items()}
    part, _dot, name = path.partition(".")
    presets = model.presets.values()
    given = [{"parameters": one.parameters, "initial": one.initial}.get(part, {}) for one in presets]
    return [values.get(name, shared.get(path)) for values in given or [{}]]
