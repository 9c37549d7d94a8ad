"""The folded part of the scenario form that says how to analyse it: doubt, aim, prices, axes."""

from collections.abc import Iterator, Mapping
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fishery.reports.words import label, yield_name
from fishery.scenarios.fields import parameter_choices
from fishery.scenarios.plane import map_names
from fishery.site.fields import NumberField, PerCentField, WholeNumberField
from fishery.site.language import localized
from models_core import Model, region_name
from models_core.definition import ANALYSES, MAX_CV, Case, Catch, UncertaintySettings, names_in

KEYS = ("uncertainty", "target", "confidence", "economics", "along", "map", "ranges", "analyses")
ENDS = ("low", "high")
NAMES = {
    "tipping_points": gettext_lazy("Tipping points and limits"),
    "region_map": gettext_lazy("Region map"),
    "basins": gettext_lazy("Outcomes from other starts"),
    "reference_points": gettext_lazy("Maximum sustainable yield and other reference points"),
    "uncertainty": gettext_lazy("Probability of each outcome"),
    "risk": gettext_lazy("Risk along each lever"),
    "sensitivity": gettext_lazy("Parameters that matter most"),
    "recommendation": gettext_lazy("Recommended levers"),
    "options": gettext_lazy("Table of options"),
    "closed_seasons": gettext_lazy("Shortest closed season"),
    "lyapunov": gettext_lazy("Signs of chaos (Lyapunov exponents)"),
}

Fields = Iterator[tuple[str, forms.Field]]


def fields(preset: Case, usual: Mapping[str, Any]) -> dict[str, forms.Field]:
    """Each is named by its path in the scenario. `usual` is where each parameter normally lies."""
    model = preset.model
    advice = [] if model.is_real else [*_uncertainty(model, usual), *_aim(model)]
    return dict([*advice, *_axes(preset, usual)])


def _uncertainty(model: Model, usual: Mapping[str, Any]) -> Fields:
    default = UncertaintySettings()
    yield (
        "uncertainty.default_cv",
        NumberField(
            _("Default coefficient of variation (CV)"),
            None,
            hint=default.default_cv,
            usual=(0, MAX_CV),
            help_text=_("For each parameter that is neither measured nor a lever. 0.2 is about 20 per cent."),
        ),
    )
    draws = _("More draws give finer probabilities, and take longer.")
    yield "uncertainty.draws", WholeNumberField(_("Number of draws"), default.draws, draws)
    seed = _("The same seed repeats the same draws.")
    yield "uncertainty.seed", WholeNumberField(_("Random seed"), default.seed, seed)
    for name in model.parameters:
        path = f"uncertainty.parameters.{name}"
        yield f"{path}.cv", _cell(model, name, _("CV"), usual=(0, MAX_CV))
        yield f"{path}.low", _cell(model, name, _("At least"), usual=usual[name])
        yield f"{path}.high", _cell(model, name, _("At most"), usual=usual[name])


def _aim(model: Model) -> Fields:
    regions = [(region, localized(region_name(region))) for region in model.regions if region != model.target]
    choices = [("", localized(region_name(model.target))), *regions]
    yield "target", forms.ChoiceField(label=_("Outcome to aim for"), choices=choices, required=False)
    sure = _("The recommendation must reach that outcome at least this often.")
    yield "confidence", PerCentField(_("Probability required, in per cent"), 90, (50, 99), sure)
    for name in _fished(model):
        yield f"economics.{name}.price", _cell(model, name, _("Price"))
        yield f"economics.{name}.cost", _cell(model, name, _("Cost"))


def _axes(preset: Case, usual: Mapping[str, Any]) -> Fields:
    model = preset.model
    choices = parameter_choices(model, model.valued)
    if names := map_names(preset):
        labels = (_("Across the map"), _("Up the map"))
        for path, title, name in zip(("map.x", "map.y"), labels, names, strict=True):
            others = [choice for choice in choices if choice[0] != name]
            yield (
                path,
                forms.ChoiceField(label=title, choices=[("", dict(choices)[name]), *others], required=False),
            )
    if further := [choice for choice in choices if choice[0] not in model.levers]:
        yield "along", _ticks(_("Also look for tipping points along"), further)
    for name in model.valued:
        yield f"ranges.{name}.low", _cell(model, name, _("From"), usual=usual[name])
        yield f"ranges.{name}.high", _cell(model, name, _("To"), usual=usual[name])
    # Inverted, because a browser sends nothing for an empty box, and nothing must mean every analysis.
    yield "omit", _ticks(_("Leave out of the report"), [(name, NAMES.get(name, name)) for name in ANALYSES])


def _cell(model: Model, name: str, caption: str, usual: Any = None) -> NumberField:
    title, signed = f"{label(model, name)} · {caption}", model.is_signed(name)
    return NumberField(title, None, symbol=name, caption=caption, usual=usual, signed=signed)


def _ticks(title: str, choices: list[Any]) -> forms.Field:
    return forms.MultipleChoiceField(
        label=title, choices=choices, required=False, widget=forms.CheckboxSelectMultiple
    )


def _fished(model: Model) -> dict[str, Catch]:
    return {name: catch for name in model.levers if (catch := model.parameters[name].catch)}


def _catch_heading(model: Model, lever: str, catch: Catch) -> dict[str, str]:
    effort = model.parameters[lever].effort
    values = {"unit": localized(model.states[catch.state].unit), "symbol": effort.effort if effort else lever}
    notes = [_("Catch in: %(unit)s. Effort in units of %(symbol)s.") % values] if values["unit"] else []
    for name in sorted(names_in(model.tree(catch.formula)) - {*model.valued, *model.states}):
        notes.append(_("It is computed only if you give %(name)s under “Other parameters”.") % {"name": name})
    return {"title": yield_name(model, catch.state), "notes": " ".join(notes)}


def folds(model: Model) -> Iterator[dict[str, Any]]:
    """Each has single `fields`, then a `note` on its `rows`: a parameter each, under `section`.

    `headings` describe a row in other words than its parameter's.
    """
    yield {
        "title": _("Uncertainty of the parameters"),
        "fields": ["uncertainty.default_cv", "uncertainty.draws", "uncertainty.seed"],
        "note": _(
            "To set one parameter apart, give its own CV or the range it lies in. A CV of 0 makes it exact."
        ),
        "section": "uncertainty.parameters",
        "rows": list(model.parameters),
    }
    yield {"title": _("Aim of the recommendation"), "fields": ["target", "confidence"]}
    if fished := _fished(model):
        yield {
            "title": _("Prices and costs"),
            "note": _(
                "Give the price of a unit of catch, and the cost of keeping up a unit of effort for a unit "
                "of time, in one currency. "
                "Once one catch has a price, a catch without one counts for nothing."
            ),
            "section": "economics",
            "rows": fished,
            "headings": {name: _catch_heading(model, name, catch) for name, catch in fished.items()},
        }
    yield {
        "title": _("Map and tipping points"),
        "fields": ["map.x", "map.y", "along"],
        "note": _(
            "How far the map, the tipping points and the recommendation look. "
            "Empty boxes keep the usual range."
        ),
        "section": "ranges",
        "rows": model.valued,
    }
    yield {"title": _("Shorter report"), "fields": ["omit"]}


def to_fields(scenario: Mapping[str, Any]) -> dict[str, Any]:
    """The values of these fields for a stored scenario."""
    values = {key: scenario[key] for key in KEYS if key in scenario}
    if "map" in values:
        values["map"] = dict(zip("xy", values["map"], strict=True))
    values["ranges"] = {n: dict(zip(ENDS, ends, strict=True)) for n, ends in values.get("ranges", {}).items()}
    wanted = values.pop("analyses", ANALYSES)
    return dict(_flattened(values)) | {"omit": [name for name in ANALYSES if name not in wanted]}


def _flattened(tree: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in tree.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def from_fields(scenario: dict[str, Any], preset: Case) -> Iterator[tuple[str, str]]:
    """Turn the fields, nested by path, into the scenario's keys. Yields what is left out, and why."""
    if omitted := scenario.pop("omit", None):
        scenario["analyses"] = [name for name in ANALYSES if name not in omitted]
    if (axes := scenario.get("map")) and (names := preset.map_names()):
        scenario["map"] = [axes.get("x", names[0]), axes.get("y", names[1])]
    spreads, ranges = scenario.get("uncertainty", {}).get("parameters", {}), scenario.get("ranges", {})
    for section, rows in (("uncertainty.parameters", spreads), ("ranges", ranges)):
        for name, row in list(rows.items()):
            missing = [end for end in ENDS if end not in row]
            if "cv" in row and len(missing) < 2:
                yield f"{section}.{name}.cv", _("Give a CV or a range, not both.")
                del rows[name]
            elif len(missing) == 1:
                yield f"{section}.{name}.{missing[0]}", _("Give both ends of the range.")
                del rows[name]
    ranges.update({name: [row[end] for end in ENDS] for name, row in ranges.items()})
