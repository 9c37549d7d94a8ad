"""The forms for the options of a fit, which build its plan."""

from typing import Any, NamedTuple
from uuid import UUID, uuid4, uuid5

from django import forms
from django.utils.dates import MONTHS
from django.utils.translation import gettext as _

from fishery.reports import words
from fishery.site.fields import NumberField, PerCentField, WholeNumberField
from fishery.site.language import localized
from fishery.site.numbers import Range
from models_core import InvalidScenario
from models_core.definition import MAX_CV, MAX_NAME
from models_core.fitting import DEFAULT_REFITS, INITIAL_DEPLETION, Plan, Series

PRIOR_CV = 50


class OptionRow(NamedTuple):
    """The fields about one quantity, such as a parameter's value and prior."""

    title: str
    note: str
    cells: list[forms.BoundField]


class OptionsForm(forms.Form):
    """The options that every fit has. `earlier` is a plan whose options the form starts from.

    `paths` maps each path in the plan to the field that shows its errors.
    """

    default_refits: int | None

    def __init__(self, series: Series, data: Any, name: str, earlier: Plan | None) -> None:
        super().__init__(data)
        self.series, self.earlier = series, earlier or Plan(series=series)
        self.paths: dict[str, str] = {}
        self.main: list[forms.BoundField] = []
        self.rows: list[OptionRow] = []
        self.token = self.add("token", forms.UUIDField(widget=forms.HiddenInput, required=False), uuid4())
        title = forms.CharField(label=_("Name of the fit"), required=False, max_length=MAX_NAME)
        self.main.append(self.add("name", title, name, "name"))
        if series.catches:
            text = _("Such as t or kg. It only labels the results: nothing is converted.")
            unit = forms.CharField(
                label=_("Unit of the catches"), required=False, max_length=40, help_text=text
            )
            self.main.append(self.add("unit", unit, series.unit, "series.unit"))
        self.technical = self._add_refits() if self.default_refits else []

    def _add_refits(self) -> list[forms.BoundField]:
        text = _("More give steadier intervals, and take longer.")
        refits = WholeNumberField(_("Refits"), self.default_refits, text)
        seed = WholeNumberField(_("Seed"), 1, _("The same seed gives the same intervals."))
        return [
            self.add("refits", refits, self.earlier.refits, "refits"),
            self.add("seed", seed, self.earlier.seed, "seed"),
        ]

    def add(self, name: str, field: forms.Field, initial: Any, *paths: str) -> forms.BoundField:
        """Add a field, which shows the errors at these paths of the plan."""
        self.fields[name], self.initial[name] = field, initial
        self.paths |= dict.fromkeys(paths, name)
        return self[name]

    def add_prior_cv(self, name: str, unknown: str, *, hint: bool) -> forms.BoundField:
        """Add a field for the coefficient of variation of a prior, in per cent."""
        field = PerCentField(_("Doubt (%)"), PRIOR_CV, (1, 100 * MAX_CV), "")
        if not hint:
            field.widget.attrs.pop("placeholder")
        prior = self.earlier.priors.get(unknown)
        return self.add(name, field, prior and prior.cv, f"priors.{unknown}.cv")

    def plan(self) -> dict[str, Any]:
        series = self.series.model_copy(update={"unit": self.cleaned_data.get("unit") or self.series.unit})
        return {"series": series} | {key: self.cleaned_data.get(key) for key in ("name", "refits", "seed")}

    def fit_id(self, user: int) -> UUID:
        """An id that repeats for a double click, but differs for other options sent from the same page."""
        answers = {key: value for key, value in self.data.items() if key != "csrfmiddlewaretoken"}
        return uuid5(self.cleaned_data["token"] or uuid4(), repr((user, answers)))

    def refuse(self, error: InvalidScenario) -> None:
        for problem in error.problems:
            self.add_error(self.paths.get(problem.field), localized(problem.message))

    @property
    def has_priors(self) -> bool:
        return any(cell.value() or cell.errors for row in self.rows for cell in row.cells)


class ProductionForm(OptionsForm):
    """The options of a surplus-production fit: growth curve, initial biomass and priors."""

    default_refits: int | None = DEFAULT_REFITS["production"]
    method, usual_start = "observation-error", "K"

    def __init__(self, series: Series, data: Any, name: str, earlier: Plan | None) -> None:
        super().__init__(series, data, name, earlier)
        growths = {
            "schaefer": _("Schaefer: grows most at half its unfished size"),
            "fox": _("Fox: grows most at 37% of its unfished size"),
            "pella-tomlinson": _("Pella-Tomlinson: the data decide where"),
        }
        starts = {"K": _("It had hardly been fished"), "free": _("It was already fished: estimate its size")}
        growth = forms.ChoiceField(label=_("How does the stock grow?"), choices=list(growths.items()))
        question = words.fill(_("How was the stock in {year}?"), year=series.years[0])
        start = forms.ChoiceField(label=question, choices=list(starts.items()))
        self.main.append(self.add("growth", growth, self.earlier.growth))
        is_repeat = earlier and earlier.method == self.method
        self.main.append(self.add("start", start, self.earlier.initial if is_repeat else self.usual_start))
        self.unknowns: list[str] = []
        note = _("Per year: about 0.1 for a slow stock and 1 for a fast one.")
        self._add_prior("r", _("Growth rate"), note, (0.001, 2.0))
        self._add_prior("K", _("Biomass with no fishing"), series.unit or _("In the units of the catch."))
        note = _("Only if its size is estimated.")
        self._add_prior(INITIAL_DEPLETION, _("Share of it left in the first year"), note, (0.01, 5.0))
        note = _("Only for Pella-Tomlinson: 2 is Schaefer's and 1 Fox's.")
        self._add_prior("n", _("Shape of the curve"), note, (0.2, 10.0))

    def _add_prior(self, unknown: str, title: str, note: str, usual: Range | None = None) -> None:
        number = len(self.unknowns)
        self.unknowns.append(unknown)
        prior, field = self.earlier.priors.get(unknown), NumberField(_("Likely value"), None, usual=usual)
        paths = (f"priors.{unknown}", f"priors.{unknown}.median")
        median = self.add(f"median-{number}", field, prior and prior.median, *paths)
        cv = self.add_prior_cv(f"doubt-{number}", unknown, hint=True)
        self.rows.append(OptionRow(f"{title} ({unknown})", note, [median, cv]))

    def clean(self) -> None:
        data = self.cleaned_data
        start, growth = data.get("start"), data.get("growth")
        applies = {INITIAL_DEPLETION: start == "free", "n": growth == "pella-tomlinson"}
        for number, unknown in enumerate(self.unknowns):
            median = f"median-{number}"
            if data.get(median) is not None and not applies.get(unknown, True):
                self.add_error(median, _("This is not estimated with the options above. Leave it empty."))
            elif data.get(median, 0) is None and data.get(f"doubt-{number}"):
                self.add_error(median, _("A doubt needs its likely value."))

    def plan(self) -> dict[str, Any]:
        data = self.cleaned_data
        priors = {
            unknown: {"median": median, "cv": data[f"doubt-{number}"] or PRIOR_CV / 100}
            for number, unknown in enumerate(self.unknowns)
            if (median := data[f"median-{number}"]) is not None
        }
        chosen = {"method": self.method, "growth": data["growth"], "initial": data["start"]}
        return super().plan() | chosen | {"priors": priors}


class StateSpaceForm(ProductionForm):
    """A state-space fit also takes each index's time of year, and priors on its errors. It has no refits."""

    default_refits = None
    method, usual_start = "state-space", "free"

    def __init__(self, series: Series, data: Any, name: str, earlier: Plan | None) -> None:
        super().__init__(series, data, name, earlier)
        self.indices = list(series.abundance_indices())
        for number, index in enumerate(self.indices):
            self._add_time(f"time-{number}", index)
        note = _("0.1 means about 10 per cent.")
        self._add_prior("sigma_B", _("Yearly variation of the stock"), note, (0.001, 3.0))
        self._add_prior("sigma", _("Error of the indices"), note, (0.001, 3.0))
        self._add_prior("sigma_C", _("Error of the catches"), note, (0.001, 3.0))

    def _add_time(self, name: str, index: str) -> None:
        times = {"0": _("At the start of the year"), "0.5": _("At mid-year, or all year round")}
        times |= {f"{(month - 0.5) / 12:.3f}": str(title).capitalize() for month, title in MONTHS.items()}
        given = self.series.times.get(index, 0)
        chosen = next((key for key in times if float(key) == given), "")
        if not chosen:
            times = {"": _("As given with the series")} | times
        field = forms.ChoiceField(
            label=words.fill(_("When is “{name}” measured?"), name=index),
            choices=list(times.items()),
            required=False,
            help_text=_("A CPUE of the whole year belongs at mid-year."),
        )
        self.main.append(self.add(name, field, chosen, f"series.times.{index}"))

    def plan(self) -> dict[str, Any]:
        plan, typed = super().plan(), (self.cleaned_data[f"time-{k}"] for k in range(len(self.indices)))
        times = {index: float(time) for index, time in zip(self.indices, typed, strict=True) if time}
        series = plan["series"].model_copy(update={"times": self.series.times | times})
        return plan | {"series": series, "seed": self.earlier.seed}
