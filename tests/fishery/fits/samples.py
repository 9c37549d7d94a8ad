from functools import cache
from pathlib import Path

import fishery.fits
from fishery.fits import actions
from fishery.fits.models import Fit
from fishery.fits.reading import read_series
from models_core.fitting.fit import fit

EXAMPLES = Path(fishery.fits.__file__).parent / "static" / "fits"
EXAMPLE = EXAMPLES / "synthetic-series.csv"


@cache
def plan():
    return {"series": read_series(EXAMPLE.read_bytes()).series.model_dump(), "refits": 39}


@cache
def result():
    return fit(plan())


@cache
def state_space_plan():
    """The example with no catch for its ninth year."""
    series = plan()["series"]
    catches = {name: [*column[:8], None, *column[9:]] for name, column in series["catches"].items()}
    return {"series": series | {"catches": catches}, "method": "state-space"}


@cache
def state_space_result():
    return fit(state_space_plan())


def finished(owner, name="", project=None):
    """A stored fit that is done, without fitting it again."""
    stored = actions.submit(owner, plan() | {"name": name}, project)
    Fit.objects.filter(pk=stored.pk).update(
        status="done", trusted=True, grade="sound", result_json=result().model_dump_json()
    )
    return Fit.objects.get(pk=stored.pk)
