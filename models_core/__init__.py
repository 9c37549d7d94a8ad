"""The science behind Subienda: assess a scenario, simulate it, map its regions, fit data, advise a catch."""

from models_core.advice.maps import RegionMap
from models_core.arrays import region_map, simulate
from models_core.assessment import assess, is_prepared, prepare, preview
from models_core.catalog import models
from models_core.catch_advice.advise import advise
from models_core.catch_advice.result import Advice
from models_core.definition.errors import ComputationError, InvalidScenario, Problem
from models_core.definition.model import Model
from models_core.definition.regions import REGIONS, region_name
from models_core.definition.result import Result, Verdict
from models_core.definition.scenario import Scenario
from models_core.fitting.fit import fit
from models_core.fitting.fitted_model import fitted_model
from models_core.fitting.result import FitResult
from models_core.fitting.series import Series
from models_core.language import Text
from models_core.validation import resolve, validate

__all__ = [
    "REGIONS", "Advice", "ComputationError", "FitResult", "InvalidScenario", "Model", "Problem", "RegionMap",
    "Result", "Scenario", "Series", "Text", "Verdict", "advise", "assess", "fit", "fitted_model",
    "is_prepared", "models", "prepare", "preview", "region_map", "region_name", "resolve", "simulate",
    "validate",
]  # fmt: skip
