"""The definition of a model, as it is written in a catalogue file."""

import re
from collections.abc import Collection, Mapping
from itertools import chain, combinations
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    ValidationInfo,
    field_validator,
    model_validator,
)

from models_core.definition import expression
from models_core.definition.errors import InvalidScenario
from models_core.definition.expression import Node
from models_core.definition.inputs import MAX_NAME, MAX_SIGMA, Amount, Signed, Span
from models_core.definition.model_checks import formulas_of, model_problems
from models_core.definition.regions import REGIONS, Region, Role, region_of
from models_core.language import Text, say

MAX_STATES = 8
MAX_PARAMETERS = 64
MAX_LISTED = 32
MAX_FIT_DRAWS = 20_000
MAX_HISTORY = 1000
BLANK = Text(en="", es="")
_UNGRADED_FATAL = re.compile(
    r"The search for the best fit did not|Only one of \d+ starts|Of \S+ refits|The limit of the search|"
    r"The data do not pin down|The fitted stock is emptied|The model explains only|In a typical year"
)

Provenance = Literal["measured", "literature", "assumed", "proposed", "analyst", "estimated"]

Listed = Field(max_length=MAX_LISTED)
# A formula that is only a number may come without quotes.
Formula = Annotated[str, Field(coerce_numbers_to_str=True)]
CalendarYear = Annotated[int, Field(strict=True, ge=0, le=10_000)]
Recorded = Annotated[float, Field(ge=-1e100, le=1e100)]
Yearly = Annotated[list[Recorded], Field(max_length=MAX_HISTORY)]


def default_range(value: float) -> tuple[float, float]:
    """The range of a parameter that has none: from a tenth to three times its value."""
    low, high = sorted(float(f"{end:.12g}") for end in (value / 10, value * 3))
    return (low, high) if value else (0.0, 1.0)


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class State(Part):
    """A state variable. `label` heads a column or a legend, and stages of one `species` share that name."""

    rate: Formula
    initial: Signed
    role: Annotated[Role, BeforeValidator(lambda role: "stock" if role is None else role)] = "stock"
    species: str | None = None
    label: Text = BLANK
    unit: Text = BLANK


class Effort(Part):
    """The names under which a fishing mortality may be given as catchability times effort."""

    effort: str
    catchability: str


class Catch(Part):
    """What a lever takes: the yield's formula, the fished state, and the lever's no-fishing value."""

    formula: str
    state: str
    closed: Formula = "0"


class Parameter(Part):
    """A parameter. `label` says what it means, and `noun` names a lever in a sentence, with its article.

    One without a `value` is optional: whatever needs it is computed only if a scenario gives it. A lever
    that is not `managed`, such as the currents at a site, is explored but never advised.
    """

    value: Signed | None = None
    positive: bool = False
    provenance: Provenance = "assumed"
    label: Text = BLANK
    noun: Text = BLANK
    unit: Text = BLANK
    lever: bool = False
    managed: bool = True
    range: tuple[Signed, Signed] | None = Field(None, validate_default=True)
    log: bool = False
    effort: Effort | None = None
    catch: Catch | None = None

    @field_validator("range", mode="before")
    @classmethod
    def _fill_range(cls, ends: Any, info: ValidationInfo) -> Any:
        needed = ends is None and info.data.get("lever") and info.data.get("value") is not None
        return default_range(info.data["value"]) if needed else ends


class PastLevels(Part):
    """A state's fitted level as each year starts, and the ends of its 90% interval if it has one."""

    value: Yearly
    low: Yearly = []
    high: Yearly = []


class PastCatch(Part):
    """A fishery's recorded catch in each year, or null. `scale` is a unit of the fished state in its unit."""

    value: Annotated[list[Recorded | None], Field(max_length=MAX_HISTORY)]
    scale: Annotated[float, Field(ge=1e-100, le=1e100)] = 1


class History(Part):
    """The years that a fit covers, from `first_year`: `states` by name, and `catches` by lever.

    The catches end with the year before the scenario starts. The states have one more entry: the start.
    """

    first_year: CalendarYear
    states: dict[str, PastLevels]
    catches: dict[str, PastCatch] = {}


class Estimate(Part):
    """The fit from which a preset came. Its `faults` are the checks that it failed.

    Attributes:
        fatal_faults: Those of the `faults` that make the fit unusable, so that no advice may rest on it.
        remedies: What would mend the fatal faults or, if there are none, the others.
        draws: The joint uncertainty: equally long columns of parameters and starting states, in which each
            row is one set of values that the data allow.
        noise: Each state's process error, as the sigma of a scenario's noise. Scenarios have it by default.
        msy: The MSY under that noise, per year, which is less than that of the equations alone.
        start_year: The calendar year at whose start the preset's states stand.
        catch_unit: The unit of the catches in `history`, or empty if the series named none.
    """

    source: Text
    faults: Annotated[list[Text], Listed] = []
    fatal_faults: Annotated[list[Text], Listed] = []
    remedies: Annotated[list[Text], Listed] = []
    draws: dict[str, Annotated[list[float], Field(min_length=1, max_length=MAX_FIT_DRAWS)]] = {}
    noise: dict[str, Annotated[float, Field(ge=0, le=MAX_SIGMA)]] = {}
    msy: Amount | None = None
    start_year: CalendarYear | None = None
    catch_unit: Annotated[str, Field(max_length=MAX_NAME)] = ""
    history: History | None = None

    @model_validator(mode="after")
    def _grade_if_ungraded(self) -> Self:
        """An estimate saved before fits were graded has only the texts of its faults to tell by."""
        if not (self.start_year or self.fatal_faults or self.remedies):
            self.fatal_faults.extend(fault for fault in self.faults if _UNGRADED_FATAL.match(fault.en))
        return self

    @property
    def is_unusable(self) -> bool:
        """Whether the fit did not converge, or its estimates mean nothing."""
        return bool(self.fatal_faults)

    def renamed(self, names: Mapping[str, str]) -> Self:
        """This estimate with its noise and history under new names, less those that have none."""
        noise = {names[old]: sigma for old, sigma in self.noise.items() if old in names}
        if not self.history:
            return self.model_copy(update={"noise": noise})
        parts = {
            part: {names[old]: one for old, one in getattr(self.history, part).items() if old in names}
            for part in ("states", "catches")
        }
        return self.model_copy(update={"noise": noise, "history": self.history.model_copy(update=parts)})


class Preset(Part):
    label: Text
    note: Text = BLANK
    parameters: dict[str, Signed] = {}
    initial: dict[str, Signed] = {}
    provenance: dict[str, Provenance] = {}
    estimate: Estimate | None = None

    def without(self, names: Collection[str]) -> Self:
        def rest(named: Mapping[str, Any]) -> dict[str, Any]:
            return {name: value for name, value in named.items() if name not in names}

        estimate = self.estimate and self.estimate.model_copy(
            update={"draws": rest(self.estimate.draws), "noise": rest(self.estimate.noise)}
        )
        parts = {part: rest(getattr(self, part)) for part in ("parameters", "initial", "provenance")}
        return self.model_copy(update=parts | {"estimate": estimate})


class Choice(Part):
    label: Text
    terms: dict[str, Formula]


class Form(Part):
    """Alternative formulas for some terms. The first choice is the default."""

    label: Text
    choices: Annotated[dict[str, Choice], Field(min_length=1, max_length=MAX_LISTED)]


class Indicator(Part):
    """A published threshold: a `formula` that is defined `when` a condition holds, or a list of `cases` that
    each claim a region. It may use the indicators before it."""

    class Case(Part):
        when: str
        value: str
        region: Region

    label: Text
    note: Text = BLANK
    formula: str | None = None
    when: str | None = None
    cases: Annotated[list[Case], Listed] = []


class Check(Part):
    """A condition on the parameters that gives a warning or, with `refuses`, an error at that parameter."""

    when: str
    message: Text
    code: Literal["implausible-parameters", "target-unreachable"] = "implausible-parameters"
    refuses: str | None = None


class Model(Part):
    """A population model: its states, equations, parameters and presets.

    docs/reference/model-definitions.md describes every key. In `discrete` time each rate is the state's next
    value. In the `real` domain states may be negative, and there are no regions. `year` is the length of a
    year in the model's time. `terms` are named sub-formulas, which may use each other and those of the
    `forms`. `species` has each species' name within a sentence, and `plural` those that take a plural verb.

    Example:
        >>> states = {"x": {"rate": "x*(1 - x) - F*x", "initial": 0.5}}
        >>> Model(states=states, parameters={"F": {"value": 0.2, "lever": True}}).regions
        ['extinction', 'persistence']
    """

    name: Annotated[str, Field(min_length=1, max_length=MAX_NAME)] = "model"
    label: Text = BLANK
    summary: Text = BLANK
    source: str = ""
    horizon: Span = 100
    time_unit: Text = Text(en="time units", es="unidades de tiempo")
    year: Annotated[float, Field(strict=True, ge=1e-6, le=1e9)] | None = None
    domain: Literal["non-negative", "real"] = "non-negative"
    time: Literal["continuous", "discrete"] = "continuous"
    wanted: Region | None = None
    map: tuple[str, str] | None = None
    states: Annotated[dict[str, State], Field(min_length=1, max_length=MAX_STATES)]
    species: dict[str, Text] = {}
    plural: Annotated[list[str], Listed] = []
    parameters: Annotated[dict[str, Parameter], Field(max_length=MAX_PARAMETERS)] = {}
    terms: dict[str, Formula] = {}
    forms: Annotated[dict[str, Form], Field(max_length=8)] = {}
    presets: Annotated[dict[str, Preset], Listed] = {}
    indicators: Annotated[dict[str, Indicator], Listed] = {}
    checks: Annotated[list[Check], Listed] = []

    @model_validator(mode="wrap")
    @classmethod
    def _check(cls, data: Any, read: ModelWrapValidatorHandler[Self]) -> Self:
        model = read(data)
        if model is not data and (problems := model_problems(model)):
            raise InvalidScenario(problems)
        return model

    @property
    def is_real(self) -> bool:
        return self.domain == "real"

    @property
    def is_discrete(self) -> bool:
        return self.time == "discrete"

    def is_signed(self, name: str) -> bool:
        """Whether a state or parameter may be negative: a parameter may if its value or range is."""
        if parameter := self.parameters.get(name):
            lowest = min([parameter.value or 0, *(parameter.range or ())])
            return lowest < 0 or (self.is_real and not parameter.positive)
        return self.is_real

    def sign_fault(self, name: str, value: float | None) -> Text | None:
        """The message that refuses a value of a state or parameter for its sign, or None."""
        if value is not None and value <= 0 and name in self.parameters and self.parameters[name].positive:
            return say("Must be more than zero.") if value == 0 else say("Must be zero or more.")
        return say("Must be zero or more.") if (value or 0) < 0 and not self.is_signed(name) else None

    @property
    def levers(self) -> list[str]:
        return [name for name, parameter in self.parameters.items() if parameter.lever]

    @property
    def managed(self) -> list[str]:
        """The levers that a manager can move."""
        return [name for name in self.levers if self.parameters[name].managed]

    @property
    def fisheries(self) -> list[list[str]]:
        """The fishing levers, grouped so that those which share a catch are one fishery."""
        groups: dict[tuple[str, Node], list[str]] = {}
        for name in self.levers:
            if catch := self.parameters[name].catch:
                groups.setdefault((catch.state, self.tree(catch.formula)), []).append(name)
        return list(groups.values())

    @property
    def valued(self) -> list[str]:
        """The parameters that have a value. The others are optional, and enter no equation."""
        return [name for name, parameter in self.parameters.items() if parameter.value is not None]

    @property
    def efforts(self) -> list[str]:
        """The names of the efforts and catchabilities that may stand in for fishing mortalities."""
        efforts = [parameter.effort for parameter in self.parameters.values() if parameter.effort]
        return [name for effort in efforts for name in (effort.effort, effort.catchability)]

    @property
    def members(self) -> dict[str, list[str]]:
        """The states of each species."""
        members: dict[str, list[str]] = {}
        for name, state in self.states.items():
            members.setdefault(state.species or name, []).append(name)
        return members

    @property
    def target(self) -> Region:
        """The region that advice aims at: `wanted`, or else the one in which only nuisances are lost."""
        return self.wanted or self.region(
            [name for name, state in self.states.items() if state.role == "nuisance"]
        )

    @property
    def regions(self) -> list[Region]:
        """Every region that some loss of species would give."""
        groups = self.members.values()
        losses = chain.from_iterable(combinations(groups, n) for n in range(len(groups) + 1))
        found = {self.region(list(chain.from_iterable(lost))) for lost in losses}
        return [region for region in REGIONS if region in found]

    def region(self, lost: Collection[str]) -> Region:
        roles = {name: state.role for name, state in self.states.items()}
        return region_of(roles, lost, one_species=len(self.members) == 1)

    def region_stands(self, region: Region | None, growing: Collection[str]) -> bool:
        """Whether the region of an unbounded outcome may be shown alone: it is a loss, or only trends and
        counters grow. A population that grows without limit must not pass for a good outcome."""
        return self.are_pressures(growing) or region not in (self.target, self.region(()), "algae-free")

    def are_pressures(self, states: Collection[str]) -> bool:
        """Whether these states are all trends or counters, and none is a population."""
        return {self.states[name].role for name in states} == {"pressure"}

    def choose(self, forms: Mapping[str, str]) -> Self:
        """This model with one choice left in each form, less the parameters that only other choices use."""
        if not self.forms:
            return self
        kept: dict[str, Form] = {}
        terms: dict[str, str] = {}
        for name, form in self.forms.items():
            key = forms.get(name) or next(iter(form.choices))
            kept[name] = Form(label=form.label, choices={key: form.choices[key]})
            terms |= form.choices[key].terms
        terms |= self.terms
        offered = [text for f in self.forms.values() for c in f.choices.values() for text in c.terms.values()]
        trees = [expression.parse(formula.text, condition=formula.condition) for formula in formulas_of(self)]
        trees += map(expression.parse, terms.values())
        needed = set(self.map or ()).union(*map(expression.names_in, trees))
        needed |= {check.refuses for check in self.checks if check.refuses}
        unused = set().union(*(expression.names_in(expression.parse(text)) for text in offered)) - needed
        unused &= self.parameters.keys()
        parameters = {name: parameter for name, parameter in self.parameters.items() if name not in unused}
        presets = {name: preset.without(unused) for name, preset in self.presets.items()}
        update = {"forms": kept, "terms": terms, "parameters": parameters, "presets": presets}
        return self.model_copy(update=update)

    def tree(self, formula: str, *, condition: bool = False) -> Node:
        """The formula with its terms written out, in states and parameters alone."""
        tree = expression.parse(formula, condition=condition)
        for _ in range(len(self.terms) + 1):
            names = expression.names_in(tree)
            if not (used := names & self.terms.keys()):
                is_constant = "pi" in names and "pi" not in {*self.states, *self.parameters, *self.indicators}
                return expression.substitute(tree, {"pi": expression.PI}) if is_constant else tree
            tree = expression.substitute(tree, {n: expression.parse(self.terms[n]) for n in used})
        raise ValueError("a term is defined by itself")

    def evaluate(self, formula: str, values: Mapping[str, Any], *, condition: bool = False) -> Any:
        """The formula for numbers or arrays, or `None` if it needs a value that was not given."""
        tree = self.tree(formula, condition=condition)
        return expression.evaluate(tree, values) if expression.names_in(tree) <= set(values) else None
