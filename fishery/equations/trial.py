"""The trial run of a new version of a model. It runs in a confined process, so it must not import Django."""

from pydantic import BaseModel

import models_core
from models_core.definition import Behaviour
from models_core.dynamics import system_of


class Trial(BaseModel):
    """Where the model's own start ends up, with the warnings or the reason why that is not known.

    `codes` are those of the warnings. A population that grows without limit leaves no `region`, unless
    another is lost.
    """

    region: str | None = None
    behaviour: Behaviour = "undetermined"
    remarks: list[models_core.Text] = []
    codes: list[str] = []


def try_out(model: models_core.Model) -> Trial:
    """Compile a model and run it from its own start. A failed run is only a remark: other values may work."""
    system_of(model.choose({}))
    try:
        result = models_core.assess({"model": model, "analyses": []})
    except models_core.ComputationError as error:
        return Trial(remarks=[error.message])
    notices = [notice for notice in result.warnings if notice.code != "assumed-parameters"]
    remarks = [notice.text for notice in notices]
    if result.reason and not any(result.reason.en in remark.en for remark in remarks):
        remarks.insert(0, result.reason)
    stands = result.behaviour != "unbounded" or model.region_stands(result.region, result.growing)
    region = result.region if stands else None
    codes = [notice.code for notice in notices]
    return Trial(region=region, behaviour=result.behaviour, remarks=remarks, codes=codes)
