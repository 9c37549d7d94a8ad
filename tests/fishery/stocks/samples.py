from functools import cache

from fishery.stocks.kind import kind
from models_core import advise
from models_core.catch_advice import validate_advice
from tests.fishery.fits import samples


def plan():
    """The synthetic example, to which a model fits."""
    return {"series": samples.plan()["series"]}


def short_plan():
    """Five years, which support a trend and no model."""
    columns = {"catches": {"landings": [100, 120, 110, 90, 100]}, "indices": {"survey": [4, 7, 7, 6, 6]}}
    return {"series": {"years": [*range(2020, 2025)], **columns, "unit": "t"}}


@cache
def advice():
    return advise(plan())


def submit(owner, data, project=None):
    return kind.submit(owner, validate_advice(data), project)
