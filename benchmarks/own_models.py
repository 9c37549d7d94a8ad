"""A new three-equation model: the wait for its first verdict, and its speed afterwards.

Run from the checkout: python -m benchmarks.own_models. It exits with status 1 if a target is missed.
The model is the catalogue's river, saved in the editor of a warm service with a real worker. One
term is multiplied by a random number within 1e-9 of one, so that no cache has seen the equations.
The peer, timed in the same run, is the catalogue's river itself.
"""

import json
import random
import re
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import models_core
from benchmarks.service import report, seconds
from models_core.definition.scenario import ANALYSES
from tests.fishery.equations.typed import Typed
from tests.fishery.processes import Installation, wait_for
from tests.fishery.visitor import Visitor

EDITOR = "/models/new/?from=river"
FIRST_VERDICT = 15
# "As fast as", allowing for the noise between two timings.
MOST_RATIO = 1.25


def first_verdict(visitor: Visitor) -> tuple[str, dict[str, Any], float, float]:
    """Its scenario form, its definition, and the seconds from saving to its trial and to a verdict."""
    typed = Typed(visitor.get(EDITOR)).data
    typed["states-0-rate"] += f"*{1 + random.random() * 1e-9!r}"
    start = time.perf_counter()
    page, _content = visitor.post(EDITOR, typed)
    link = wait_for(
        lambda: re.search(rb"/scenarios/new/own-\w+/|cannot be used", visitor.get(page)), "the trial"
    )
    tried, form = time.perf_counter() - start, link[0].decode()
    verdict, _pdf = report(visitor, form, {"omit": ANALYSES})
    return form, json.loads(visitor.get(f"{page}model.json")), tried, tried + verdict


def steps(visitor: Visitor, form: str, model: Any) -> dict[str, Callable[[float], object]]:
    def slide(fishing: float) -> bool:
        return b'class="region' in visitor.post(f"{form}preview/", {"parameters.F1": f"{fishing:.4f}"})[1]

    def submit(fishing: float, omit: tuple[str, ...]) -> object:
        return report(visitor, form, {"parameters.F1": f"{fishing:.4f}", "omit": omit})

    wait_for(lambda: slide(0.5), "the model to be loaded")
    spread = np.linspace(0.1, 1, 200)
    return {
        "8,000 trajectories": lambda f: models_core.simulate(model, {"F1": np.tile(f * spread, 40)}, [30.0]),
        "A map of 200 by 200": lambda f: models_core.region_map(model, {"F1": f * spread, "F2": spread}),
        "Region under a slider": slide,
        "Submission to the PDF, without the optional analyses": partial(submit, omit=ANALYSES),
        "Submission to the full PDF": partial(submit, omit=()),
    }


def measure(visitor: Visitor) -> bool:
    report(visitor, "/scenarios/new/river/", {"omit": ANALYSES})
    form, model, tried, verdict = first_verdict(visitor)
    print(f"From saving: {tried:.1f} s to its trial, {verdict:.1f} s to a verdict (target {FIRST_VERDICT})")
    print(f"\n| Step | Own, s | Catalogue, s | Ratio (target {MOST_RATIO}) |\n|---|---|---|---|")
    met, peers = verdict < FIRST_VERDICT, steps(visitor, "/scenarios/new/river/", "river")
    for name, action in steps(visitor, form, models_core.Model.model_validate(model)).items():
        own, peer = (
            statistics.median(seconds(one, 5 if "PDF" in name else 20)) for one in (action, peers[name])
        )
        met &= own <= MOST_RATIO * peer
        print(f"| {name} | {own:.3f} | {peer:.3f} | {own / peer:.2f} |", flush=True)
    return met


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        installation = Installation(folder, cold=True, SUBIENDA_LANGUAGE="en")
        installation.run("prepare")
        installation.run("adduser", "benchmark")
        with installation.serving():
            met = measure(Visitor(installation.url, "benchmark"))
    sys.exit(not met)


if __name__ == "__main__":
    main()
