"""The types of models, scenarios and results, and the formula parser. Nothing here computes dynamics."""

from models_core.definition.calendar import (
    DAYS_IN_YEAR,
    MONTHS_PER_UNIT,
    date_containing,
    days_in_month,
    nearest_date,
    snap_to_day,
    time_of_date,
    whole_months,
)
from models_core.definition.case import DEFAULT_CONFIDENCE, NOISY_YEARS, Case, fitted_noise, noise_of
from models_core.definition.errors import unknown
from models_core.definition.expression import PI, Name, Node, Operation, names_in, parse
from models_core.definition.fisheries import RateOrQuota, catch_direction, closed_value, rates_and_quotas
from models_core.definition.formula_checks import read_formula
from models_core.definition.futures import Catches, Ensemble, Evaluation, Fan, LongRun, Measure, Performance
from models_core.definition.inputs import MAX_CV, MAX_VALUE
from models_core.definition.model import (
    BLANK,
    MAX_PARAMETERS,
    MAX_STATES,
    Catch,
    Effort,
    Estimate,
    Form,
    History,
    Parameter,
    PastCatch,
    PastLevels,
    Preset,
    Provenance,
    State,
)
from models_core.definition.model_checks import MAX_TERMS, FormulaProblem, name_fault
from models_core.definition.policy import MAX_POLICIES, RULE_FIELDS, Noise, Policy, Rule, Trial
from models_core.definition.pydantic_errors import read_model
from models_core.definition.record import Axis, Behaviour, Raster, Record, Values
from models_core.definition.regions import VALUED_ROLES, Region
from models_core.definition.result import Attractor, Equilibrium, Notice, Timeline
from models_core.definition.scenario import ANALYSES, MAX_LIMIT, MAX_NAME, Objective, UncertaintySettings
from models_core.definition.schedule import (
    Change,
    Timetable,
    settling_time,
    timetable_of,
    windows,
    with_mortalities,
)
from models_core.definition.sections import (
    Bands,
    Basins,
    ClosedSeason,
    Influence,
    Interval,
    Kobe,
    Limit,
    MapSection,
    Option,
    ProbabilityMap,
    Profile,
    Recommendation,
    ReferencePoints,
    Risk,
    RiskCurve,
    Sensitivity,
    Standing,
    StandingVerdict,
    Stretch,
    TippingPoint,
    Uncertainty,
)
from models_core.definition.tokens import FUNCTIONS, FormulaError, is_name

__all__ = [
    "ANALYSES", "BLANK", "DAYS_IN_YEAR", "DEFAULT_CONFIDENCE", "FUNCTIONS", "MAX_CV", "MAX_LIMIT", "MAX_NAME",
    "MAX_PARAMETERS", "MAX_POLICIES", "MAX_STATES", "MAX_TERMS", "MAX_VALUE", "MONTHS_PER_UNIT",
    "NOISY_YEARS", "PI", "RULE_FIELDS", "VALUED_ROLES", "Attractor", "Axis", "Bands", "Basins", "Behaviour",
    "Case", "Catch", "Catches", "Change", "ClosedSeason", "Effort", "Ensemble", "Equilibrium", "Estimate",
    "Evaluation", "Fan", "Form", "FormulaError", "FormulaProblem", "History", "Influence", "Interval", "Kobe",
    "Limit", "LongRun", "MapSection", "Measure", "Name", "Node", "Noise", "Notice", "Objective", "Operation",
    "Option", "Parameter", "PastCatch", "PastLevels", "Performance", "Policy", "Preset", "ProbabilityMap",
    "Profile", "Provenance", "Raster", "RateOrQuota", "Recommendation", "Record", "ReferencePoints", "Region",
    "Risk", "RiskCurve", "Rule", "Sensitivity", "Standing", "StandingVerdict", "State", "Stretch", "Timeline",
    "Timetable", "TippingPoint", "Trial", "Uncertainty", "UncertaintySettings", "Values", "catch_direction",
    "closed_value", "date_containing", "days_in_month", "fitted_noise", "is_name", "name_fault", "names_in",
    "nearest_date", "noise_of", "parse", "rates_and_quotas", "read_formula", "read_model", "settling_time",
    "snap_to_day", "time_of_date", "timetable_of", "unknown", "whole_months", "windows", "with_mortalities",
]  # fmt: skip
