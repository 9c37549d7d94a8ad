"""Fitting a model to catches and indices of abundance."""

from models_core.fitting.fit import validate_fit
from models_core.fitting.plan import DEFAULT_REFITS, GROWTH_LAWS, METHODS, Plan
from models_core.fitting.production import INITIAL_DEPLETION
from models_core.fitting.result import Band, Fishery, Grade, Interval, Retrospective
from models_core.fitting.scenario_model import fishing_levers, start_name
from models_core.fitting.series import MAX_YEARS, Series, format_ranges

__all__ = [
    "DEFAULT_REFITS", "GROWTH_LAWS", "INITIAL_DEPLETION", "MAX_YEARS", "METHODS", "Band", "Fishery", "Grade",
    "Interval", "Plan", "Retrospective", "Series", "fishing_levers", "format_ranges", "start_name",
    "validate_fit",
]  # fmt: skip
