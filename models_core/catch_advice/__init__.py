"""From a stock's catches and indices to its catch limit."""

from models_core.catch_advice.advise import validate_advice
from models_core.catch_advice.plan import MAX_ADVISED_YEARS, AdvicePlan, HarvestRule
from models_core.catch_advice.result import Alternative, CatchOption, IndexTrend, Rebuilding, Status

__all__ = [
    "MAX_ADVISED_YEARS", "AdvicePlan", "Alternative", "CatchOption", "HarvestRule", "IndexTrend",
    "Rebuilding", "Status", "validate_advice",
]  # fmt: skip
