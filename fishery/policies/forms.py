"""The form that compares policies on a scenario."""

from collections.abc import Iterator
from itertools import count
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from fishery.policies import cards
from fishery.reports import populations, words
from fishery.scenarios import noise_fields
from fishery.scenarios.advised import derived_name
from fishery.scenarios.changes import rounded
from fishery.scenarios.families import Family
from fishery.scenarios.models import Submission
from fishery.scenarios.paths import Cells, PathForm, listed
from fishery.site.fields import NumberField, PerCentField, WholeNumberField
from models_core import resolve
from models_core.definition import MAX_NAME, MAX_POLICIES, VALUED_ROLES, Trial
from models_core.policies import review_interval

USUAL = Trial(policies=[])


class PoliciesForm(PathForm):
    """Its scenario is the original's, with other noise, horizon and `evaluation`."""

    def __init__(self, family: Family, original: Submission, data: Any = None) -> None:
        self.base: dict[str, Any] = original.scenario | {"model": family.reference}
        self.case = case = resolve(self.base | {"evaluation": None})
        self.new = cards.starters(case)
        super().__init__(family, data, self._initial(original))
        name = forms.CharField(label=_("Name of the comparison"), required=False)
        name.widget.attrs["maxlength"] = MAX_NAME
        self.fields |= dict(
            [("name", name), *noise_fields.fields(case.model), *self._futures(), *self._risk()]
        )
        self.fields["in_full"] = forms.BooleanField(
            label=_("Add the scenario's limits, maps and recommendation to the report"), required=False
        )
        paths = self.rows("policies", _("Policies"), {k: self._named(new) for k, new in self.new.items()})
        self.cards = [cards.Card(self, path, number, case) for number, path in enumerate(paths, 1)]
        self.has_room = len(paths) < MAX_POLICIES
        if not self.is_bound:
            policies = self.base.get("evaluation", {}).get("policies", [])
            for card, policy in zip(self.cards, policies, strict=False):
                card.draw(self.base, policy)

    def _initial(self, original: Submission) -> Cells:
        model, initial = self.case.model, noise_fields.to_fields(self.base)
        if (trial := self.base.get("evaluation")) is None:
            if "noise" not in self.base:
                valued = [name for name, state in model.states.items() if state.role in VALUED_ROLES]
                initial = {f"noise.sigma.{name}": noise_fields.modest(model) for name in valued}
            name = derived_name(original, _("policies"))
            return initial | {"name": name} | listed("policies", [self.new["now"]])
        initial |= {f"evaluation.{key}": value for key, value in trial.items()}
        initial |= {f"evaluation.floors.{name}": floor for name, floor in trial["floors"].items()}
        initial |= listed("policies", (cards.cells_of(policy, self.case) for policy in trial["policies"]))
        return initial | {"name": original.name, "in_full": self.base.get("analyses") != []}

    def _named(self, new: Cells) -> Cells:
        """Two policies may not share a name."""
        taken = {self.typed[path] for path in self.typed if path.startswith("policies.") and "name" in path}
        names = (new["name"] if number == 1 else f"{new['name']} {number}" for number in count(1))
        return new | {"name": next(name for name in names if name not in taken)}

    def _futures(self) -> Iterator[tuple[str, forms.Field]]:
        case, unit = self.case, words.time_unit(self.case.model)
        yield "horizon", NumberField(_("Horizon"), case.horizon, unit=unit)
        often = _("How often the stock is surveyed and a rule is applied.")
        usual = review_interval(case, USUAL)
        yield (
            "evaluation.review",
            NumberField(words.in_unit(_("Time between reviews"), unit), None, hint=usual, help_text=often),
        )
        more = _("Every policy meets the same ones. More give finer probabilities, and take longer.")
        yield "evaluation.futures", WholeNumberField(_("Number of futures"), USUAL.futures, more)
        same = _("The same seed repeats the same futures.")
        yield "evaluation.seed", WholeNumberField(_("Random seed"), USUAL.seed, same)
        yield (
            "evaluation.uncertain",
            forms.BooleanField(
                label=_("Let the uncertain parameters differ from one future to another"),
                help_text=_("As the scenario describes them. Without this, the risks can come out too low."),
                initial=USUAL.uncertain,
                required=False,
            ),
        )

    def _risk(self) -> Iterator[tuple[str, forms.Field]]:
        model = self.case.model
        for key, states in model.members.items():
            start = sum(self.case.initial[name] for name in states)
            yield (
                f"evaluation.floors.{key}",
                NumberField(
                    _("Floor: %(species)s") % {"species": populations.species_label(model, key)},
                    None,
                    unit=words.unit(model, states[0]),
                    help_text=_("It starts at %(level)s.") % {"level": rounded(start)},
                ),
            )
        grace = _("Gives a stock that starts under its floor time to recover.")
        yield (
            "evaluation.floors_from",
            NumberField(
                words.in_unit(_("Count falls only after"), words.time_unit(model)),
                None,
                hint=0,
                help_text=grace,
            ),
        )
        limit = _("The highest probability that you accept of any species falling under its floor.")
        yield (
            "evaluation.risk_limit",
            PerCentField(_("Risk limit, in per cent"), round(100 * USUAL.risk_limit), (0, 99), limit),
        )

    def sections(self) -> Iterator[tuple[str, str, list[forms.BoundField]]]:
        """The title, lead and fields of each part under the policies."""
        floors = _(
            "A floor is the level that a species should never fall under. "
            "If you give none, each species that you want to keep has a tenth of its starting level."
        )
        weather = words.sentences(
            noise_fields.explanation(self.case.model), _("Use your own estimate if you have one.")
        )
        for title, lead, fields in (
            (_("Acceptable risk"), floors, self._risk()),
            (_("Good and bad years"), weather, noise_fields.fields(self.case.model)),
            (_("Futures"), "", self._futures()),
        ):
            yield title, lead, [self[path] for path, _field in fields]

    def clean(self) -> None:
        self.places["evaluation.policies"] = "policies"
        policies = [card.policy(f"evaluation.policies.{number}") for number, card in enumerate(self.cards)]
        # A species' name may have a dot in it, and so cannot be part of a path.
        floors = {
            key: self.cleaned_data.pop(f"evaluation.floors.{key}", None) for key in self.case.model.members
        }
        floors = {key: floor for key, floor in floors.items() if floor is not None}
        typed, unreadable = self.nested(), set(self.errors)
        for path, message in list(noise_fields.lacks_sigma(typed, self.case.model)):
            if unreadable.isdisjoint(self.under("noise")):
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
            card.draw(scenario, policy)
        self.judge(scenario, unreadable)
