"""Random futures of a scenario: noise, harvest control rules, and the evaluation of policies."""

from models_core.policies.schedules import policy_schedule, review_interval
from models_core.policies.stocks import fished_stocks

__all__ = ["fished_stocks", "policy_schedule", "review_interval"]
