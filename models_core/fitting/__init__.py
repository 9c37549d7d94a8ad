"""Fitting a model to catches and indices of abundance."""

from models_core.fitting.driven import Driven, fishing_levers, start_name
from models_core.fitting.plan import GROWTHS, MAX_YEARS, Plan, Series
from models_core.fitting.preset import estimate_of
from models_core.fitting.production import DEPLETION, Production
from models_core.fitting.result import Band, Fishery, Interval, Retrospective
from models_core.fitting.series import per_effort, series_problems, spans, tidy, zero_indices
from models_core.fitting.validation import validate_fit

__all__ = [
    "DEPLETION", "GROWTHS", "MAX_YEARS", "Band", "Driven", "Fishery", "Interval", "Plan", "Production",
    "Retrospective", "Series", "estimate_of", "fishing_levers", "per_effort", "series_problems", "spans",
    "start_name", "tidy", "validate_fit", "zero_indices",
]  # fmt: skip
