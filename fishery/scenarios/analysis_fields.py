"""The scenario form's fields for its analyses: uncertainty, objective, prices, axes and what to leave out."""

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
from models_core.definition import (
    ANALYSES,
    MAX_CV,
    MAX_LIMIT,
    Case,
    Catch,
    Objective,
    UncertaintySettings,
    names_in,
)

KEYS = ("uncertainty", "target", "objective", "confidence", "economics", "along", "map", "ranges", "analyses")
ENDS = ("low", "high")
ANALYSIS_LABELS = {
    "standing": gettext_lazy("Standing against the objective"),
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


class LimitField(PerCentField):
    """The limit, in per cent. A bare 0.2 is refused, because whoever types it probably means a fifth."""

    def prepare_value(self, value: Any) -> Any:
        text = super().prepare_value(value)
        return f"{text} %" if isinstance(value, float) and 0 < value < 0.01 else text

    def to_python(self, value: Any) -> Any:
        share = super().to_python(value)
        if share and share < 0.01 and "%" not in value:
            message = _("Write it in per cent, such as 20. For less than 1 per cent, add the sign.")
            raise forms.ValidationError(message)
        return share


def fields(preset: Case, usual: Mapping[str, Any]) -> dict[str, forms.Field]:
    """The fields, by their paths in the scenario. `usual` has each parameter's usual range."""
    model = preset.model
    advice = [] if model.is_real else [*_uncertainty(model, usual), *_target(model)]
    return dict([*advice, *_axes(preset, usual)])


def _uncertainty(model: Model, usual: Mapping[str, Any]) -> Fields:
    default = UncertaintySettings()
    title = _("Default coefficient of variation (CV)")
    text = _("For each parameter that is neither measured nor a lever. 0.2 is about 20 per cent.")
    cv = NumberField(title, None, hint=default.default_cv, usual=(0, MAX_CV), help_text=text)
    yield "uncertainty.default_cv", cv
    draws = _("More draws give finer probabilities, and take longer.")
    yield "uncertainty.draws", WholeNumberField(_("Number of draws"), default.draws, draws)
    seed = _("The same seed repeats the same draws.")
    yield "uncertainty.seed", WholeNumberField(_("Random seed"), default.seed, seed)
    for name in model.parameters:
        path = f"uncertainty.parameters.{name}"
        yield f"{path}.cv", _table_field(model, name, _("CV"), usual=(0, MAX_CV))
        yield f"{path}.low", _table_field(model, name, _("At least"), usual=usual[name])
        yield f"{path}.high", _table_field(model, name, _("At most"), usual=usual[name])


def _target(model: Model) -> Fields:
    regions = [(region, localized(region_name(region))) for region in model.regions if region != model.target]
    choices = [("", localized(region_name(model.target))), *regions]
    yield "target", forms.ChoiceField(label=_("Outcome to aim for"), choices=choices, required=False)
    if model.fisheries:
        title = _("Limit, in per cent of the unfished level")
        text = _("In the long run, each species must keep at least this share of its level without fishing.")
        usual, most = round(100 * Objective().limit), round(100 * MAX_LIMIT)
        yield "objective.limit", LimitField(title, usual, (0, most), text)
        text = _("Advice may then fish harder than at the maximum sustainable yield.")
        allowed = forms.BooleanField(label=_("Allow overfishing"), required=False, help_text=text)
        yield "objective.allow_overfishing", allowed
    sure = _("The wanted outcome and the limit must hold at least this often.")
    yield "confidence", PerCentField(_("Probability required, in per cent"), 90, (50, 99), sure)
    for name in _catches(model):
        yield f"economics.{name}.price", _table_field(model, name, _("Price"))
        yield f"economics.{name}.cost", _table_field(model, name, _("Cost"))


def _axes(preset: Case, usual: Mapping[str, Any]) -> Fields:
    model = preset.model
    choices = parameter_choices(model, model.valued)
    if names := map_names(preset):
        labels = (_("Across the map"), _("Up the map"))
        for path, title, name in zip(("map.x", "map.y"), labels, names, strict=True):
            options = [("", dict(choices)[name]), *(choice for choice in choices if choice[0] != name)]
            yield path, forms.ChoiceField(label=title, choices=options, required=False)
    if further := [choice for choice in choices if choice[0] not in model.levers]:
        yield "along", _checkboxes(_("Also look for tipping points along"), further)
    for name in model.valued:
        yield f"ranges.{name}.low", _table_field(model, name, _("From"), usual=usual[name])
        yield f"ranges.{name}.high", _table_field(model, name, _("To"), usual=usual[name])
    # The boxes say what to omit, because a form that sends none of them must mean every analysis.
    yield (
        "omit",
        _checkboxes(
            _("Leave out of the report"), [(name, ANALYSIS_LABELS.get(name, name)) for name in ANALYSES]
        ),
    )


def _table_field(model: Model, name: str, caption: str, usual: Any = None) -> NumberField:
    title, signed = f"{label(model, name)} · {caption}", model.is_signed(name)
    return NumberField(title, None, symbol=name, caption=caption, usual=usual, signed=signed)


def _checkboxes(title: str, choices: list[Any]) -> forms.Field:
    widget = forms.CheckboxSelectMultiple
    return forms.MultipleChoiceField(label=title, choices=choices, required=False, widget=widget)


def _catches(model: Model) -> dict[str, Catch]:
    return {name: catch for name in model.levers if (catch := model.parameters[name].catch)}


def _catch_heading(model: Model, lever: str, catch: Catch) -> dict[str, str]:
    effort = model.parameters[lever].effort
    values = {"unit": localized(model.states[catch.state].unit), "symbol": effort.effort if effort else lever}
    notes = [_("Catch in: %(unit)s. Effort in units of %(symbol)s.") % values] if values["unit"] else []
    for name in sorted(names_in(model.tree(catch.formula)) - {*model.valued, *model.states}):
        notes.append(_("It is computed only if you give %(name)s under “Other parameters”.") % {"name": name})
    return {"title": yield_name(model, catch.state), "notes": " ".join(notes)}


def folds(model: Model) -> Iterator[dict[str, Any]]:
    """The collapsible sections that lay out these fields.

    Each has a `title` and single `fields`, and may have a table with a `note`. The table's `rows` are
    parameters, whose fields lie under the path `section`. `headings` replace the labels of those rows.
    """
    note = _("To set one parameter apart, give its own CV or the range it lies in. A CV of 0 makes it exact.")
    yield {
        "title": _("Uncertainty of the parameters"),
        "fields": ["uncertainty.default_cv", "uncertainty.draws", "uncertainty.seed"],
        "note": note,
        "section": "uncertainty.parameters",
        "rows": list(model.parameters),
    }
    objective = ["target", "objective.limit", "objective.allow_overfishing", "confidence"]
    yield {"title": _("Management objective"), "fields": objective}
    if catches := _catches(model):
        yield {
            "title": _("Prices and costs"),
            "note": _(
                "Give the price of a unit of catch, and the cost of keeping up a unit of effort for a unit "
                "of time, in one currency. Once one catch has a price, a catch without one counts for "
                "nothing."
            ),
            "section": "economics",
            "rows": catches,
            "headings": {name: _catch_heading(model, name, catch) for name, catch in catches.items()},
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
    """Convert the nested fields to the scenario's keys, in place. Yields (field, message) for each fault."""
    if scenario.get("objective") == {"allow_overfishing": False}:
        del scenario["objective"]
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
