"""The form that compares policies on a scenario."""

from collections.abc import Iterator
from itertools import count
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from fishery.policies import cards
from fishery.policies.amounts import yardsticks
from fishery.policies.names import default_name
from fishery.reports import populations, words
from fishery.reports.rounding import given_percent
from fishery.scenarios import noise_fields
from fishery.scenarios.advised import derived_name
from fishery.scenarios.changes import rounded
from fishery.scenarios.families import Family
from fishery.scenarios.models import Submission
from fishery.scenarios.paths import PathForm, RowData, list_data
from fishery.site.fields import NumberField, PerCentField, WholeNumberField
from models_core import resolve
from models_core.definition import MAX_NAME, MAX_POLICIES, VALUED_ROLES, Trial
from models_core.policies import review_interval

DEFAULTS = Trial(policies=[])


class PoliciesForm(PathForm):
    """Builds a copy of the original scenario with an `evaluation`, and its own noise and horizon."""

    def __init__(self, family: Family, original: Submission, data: Any = None) -> None:
        self.base: dict[str, Any] = original.scenario | {"model": family.reference}
        self.case = case = resolve(self.base | {"evaluation": None})
        usual = yardsticks(case, original.result)
        self.new = cards.new_rows(case, usual)
        self.kinds = [(kind, cards.titles(case)[kind]) for kind in self.new]
        super().__init__(family, data, self._initial(original))
        name = forms.CharField(label=_("Name of the comparison"), required=False)
        name.widget.attrs["maxlength"] = MAX_NAME
        self.fields["name"] = name
        self.fields |= dict([*noise_fields.fields(case), *self._future_fields(), *self._risk_fields()])
        in_full = _("Add the scenario's limits, maps and recommendation to the report")
        self.fields["in_full"] = forms.BooleanField(label=in_full, required=False)
        paths = self.rows("policies", _("Policies"), self.new)
        self.cards = [cards.Card(self, path, number, case, usual) for number, path in enumerate(paths, 1)]
        self.has_room = len(paths) < MAX_POLICIES
        if not self.is_bound:
            policies = self.base.get("evaluation", {}).get("policies", [])
            for card, policy in zip(self.cards, policies, strict=False):
                card.set_timeline(self.base, policy)
            for card, policy in zip(self.cards, policies or [{}], strict=True):
                card.default_name = "" if self.typed.get(f"{card.path}.name") else default_name(case, policy)

    def _initial(self, original: Submission) -> RowData:
        model, initial = self.case.model, noise_fields.to_fields(self.base, self.case)
        if (evaluation := self.base.get("evaluation")) is None:
            if self.case.noise is None:
                valued = [name for name, state in model.states.items() if state.role in VALUED_ROLES]
                initial = {f"noise.sigma.{name}": noise_fields.suggested_sigma(model) for name in valued}
            name = derived_name(original, _("policies"))
            return initial | {"name": name} | list_data("policies", [self.new["now"]])
        initial |= {f"evaluation.{key}": value for key, value in evaluation.items()}
        initial |= {f"evaluation.floors.{name}": floor for name, floor in evaluation["floors"].items()}
        initial |= list_data("policies", (cards.to_row(one, self.case) for one in evaluation["policies"]))
        return initial | {"name": original.name, "in_full": self.base.get("analyses") != []}

    def _name(self, policies: list[dict[str, Any]]) -> None:
        """Give each policy without a name its default one, numbered if another policy has that."""
        for card, policy in zip(self.cards, policies, strict=True):
            if not policy["name"]:
                name, taken = default_name(self.case, policy), {one["name"].casefold() for one in policies}
                names = (name if number == 1 else f"{name} ({number})" for number in count(1))
                policy["name"] = card.default_name = next(one for one in names if one.casefold() not in taken)

    def _future_fields(self) -> Iterator[tuple[str, forms.Field]]:
        case, unit = self.case, words.time_unit(self.case.model)
        yield "horizon", NumberField(_("Horizon"), case.horizon, unit=unit)
        often = _("How often the stock is surveyed and a rule is applied.")
        title, usual = words.in_unit(_("Time between reviews"), unit), review_interval(case, DEFAULTS)
        yield "evaluation.review", NumberField(title, None, hint=usual, help_text=often)
        more = _("Every policy meets the same ones. More give finer probabilities, and take longer.")
        yield "evaluation.futures", WholeNumberField(_("Number of futures"), DEFAULTS.futures, more)
        same = _("The same seed repeats the same futures.")
        yield "evaluation.seed", WholeNumberField(_("Random seed"), DEFAULTS.seed, same)
        title = _("Let the uncertain parameters differ from one future to another")
        text = _("As the scenario describes them. Without this, the risks can come out too low.")
        box = forms.BooleanField(label=title, help_text=text, initial=DEFAULTS.uncertain, required=False)
        yield "evaluation.uncertain", box

    def _risk_fields(self) -> Iterator[tuple[str, forms.Field]]:
        model = self.case.model
        for key, states in model.members.items():
            start = sum(self.case.initial[name] for name in states)
            title = _("Floor: %(species)s") % {"species": populations.species_label(model, key)}
            text = _("It starts at %(level)s.") % {"level": rounded(start)}
            floor = NumberField(words.in_unit(title, words.unit(model, states[0])), None, help_text=text)
            yield f"evaluation.floors.{key}", floor
        title = words.in_unit(_("Count falls only after"), words.time_unit(model))
        text = _("Gives a stock that starts under your floor time to recover.")
        yield "evaluation.floors_from", NumberField(title, None, hint=0, help_text=text)
        text = _("The highest probability that you accept of any species falling under its floor.")
        limit = PerCentField(_("Risk limit, in per cent"), round(100 * DEFAULTS.risk_limit), (0, 99), text)
        yield "evaluation.risk_limit", limit

    def sections(self) -> Iterator[tuple[str, str, list[forms.BoundField]]]:
        """The title, introduction and fields of each section below the policies."""
        floors = _(
            "A floor is the level that a species should never fall under. "
            "If you give none, each species that you want to keep has the objective's limit, {share} of its "
            "unfished level, and a fall that happens even with no fishing is not held against a policy."
        ).format(share=given_percent(self.case.objective.limit))
        is_fitted = self.case.estimate and self.case.estimate.noise
        advice = "" if is_fitted else _("Use your own estimate if you have one.")
        noise = words.sentences(noise_fields.explanation(self.case), advice)
        for title, lead, fields in (
            (_("Acceptable risk"), floors, self._risk_fields()),
            (_("Good and bad years"), noise, noise_fields.fields(self.case)),
            (_("Futures"), "", self._future_fields()),
        ):
            yield title, lead, [self[path] for path, _field in fields]

    def clean(self) -> None:
        self.error_fields["evaluation.policies"] = "policies"
        policies = [card.pop_policy(f"evaluation.policies.{k}") for k, card in enumerate(self.cards)]
        self._name(policies)
        # A species' name may have a dot in it, and so cannot be part of a path.
        species = self.case.model.members
        floors = {key: self.cleaned_data.pop(f"evaluation.floors.{key}", None) for key in species}
        floors = {key: floor for key, floor in floors.items() if floor is not None}
        typed, unreadable = self.nested(), set(self.errors)
        for path, message in list(noise_fields.drop_incomplete(typed, self.case)):
            if unreadable.isdisjoint(self.fields_under("noise")):
                self.add_error(path, message)
        unshown = {k: v for k, v in self.base.get("noise", {}).items() if k in ("runs", "seed", "step")}
        scenario: dict[str, Any] = self.base | {
            "name": typed.get("name", ""),
            "horizon": typed.get("horizon"),
            "noise": unshown | typed["noise"] if "noise" in typed else None,
            "evaluation": typed["evaluation"] | {"policies": policies, "floors": floors},
            "analyses": (self.base.get("analyses") or None) if typed["in_full"] else [],
        }
        for card, policy in zip(self.cards, policies, strict=True):
            card.set_timeline(scenario, policy)
        self.validate_scenario(scenario, unreadable)
