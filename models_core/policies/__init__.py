"""Random futures: noise, control rules, and the evaluation of policies."""

from models_core.policies.plans import plan_of, review_of
from models_core.policies.stocks import stocks

__all__ = ["plan_of", "review_of", "stocks"]
