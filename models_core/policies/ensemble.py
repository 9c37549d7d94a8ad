"""The scenario's own values under noise."""

import numpy as np

from models_core.advice.study import Study
from models_core.definition.case import Case
from models_core.definition.futures import Ensemble
from models_core.definition.policy import Noise, Policy
from models_core.definition.record import drawable
from models_core.language import say
from models_core.policies.progress import Progress
from models_core.policies.projection import OperatingModel, Projection
from models_core.policies.schedules import policy_schedule, unscheduled
from models_core.policies.summary import bands, mean, percentiles
from models_core.policies.time_grid import time_grid


def ensemble(case: Case, noise: Noise, progress: Progress) -> Ensemble:
    study = Study(unscheduled(case))
    time = time_grid(study, noise.runs)
    rows, drawn = [], set(time.drawn)
    for moment in Projection(
        OperatingModel(study, time, noise.runs, noise.seed), policy_schedule(case, Policy(name=""))
    ):
        if moment.edge in drawn:
            rows.append(percentiles(moment.x.T))
        progress(moment.t / case.horizon)
    final = dict(zip(case.model.states, moment.x.T, strict=True))
    means = {name: mean(x, exact=False) for name, x in final.items()}
    notes = list(time.notes)
    sizes = {name: np.sort(np.abs(x)) for name, x in final.items() if noise.runs >= 20}
    if wild := [name for name, x in sizes.items() if x[-(len(x) // 20) :].sum() > x.sum() / 2]:
        notes.append(
            say(
                "The final mean of {names} rests on a few extreme runs, and may be further off than its "
                "error suggests. The median is a better guide.",
                names=wild,
            )
        )
    return Ensemble(
        runs=noise.runs,
        seed=noise.seed,
        step=time.step,
        final_mean={name: found.value for name, found in means.items()},
        final_error={name: found.error if noise.runs > 1 else None for name, found in means.items()},
        t=drawable(time.edges[time.drawn]),
        fans=dict(zip(final, map(bands, np.swapaxes(rows, 0, 1)), strict=True)),
        notes=notes,
    )
