"""How long an analyst waits, measured over HTTP on a warm service with a real worker.

Run from the checkout: python -m benchmarks.service. It uses a throwaway data folder, and DATABASE_URL and
REDIS_URL if they are set; point those at an empty database. The peer, timed in the same run, is the script
an analyst would otherwise write: SciPy's LSODA on the same equations, which gives one trajectory and no more.
"""

import argparse
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator

from scipy.integrate import solve_ivp

import models_core
from models_core.definition.scenario import ANALYSES
from models_core.validation import resolve
from tests.fishery.processes import Installation, wait_for
from tests.fishery.visitor import Visitor

FORM = "/scenarios/new/river/"
FULL_REPORT = 10


def seconds(action: Callable[[float], object], runs: int) -> list[float]:
    """Each run has another value, so that nothing can be answered from memory. The first is not counted."""
    times = []
    for run in range(runs + 1):
        start = time.perf_counter()
        action(0.3 + 0.6 * run / runs)
        times.append(time.perf_counter() - start)
    return times[1:]


def peer() -> Callable[[float], object]:
    case = resolve({"model": "river"})
    p = case.parameters

    def rates(_time: float, state: list[float], fishing: float) -> list[float]:
        x, y, z = state
        recruits = p["alpha"] * x / (p["beta"] + x)
        return [
            p["delta"] * y - recruits - p["eta"] * x * z - p["mu1"] * x,
            recruits - p["eta"] * y * z - (p["mu1"] + fishing) * y,
            p["kappa"] * (x + y) * z - (p["mu2"] + p["F2"]) * z,
        ]

    start = list(case.initial.values())
    return lambda f: solve_ivp(rates, (0, case.horizon), start, "LSODA", args=(f,), rtol=1e-8, atol=1e-14)


def report(visitor: Visitor, form: str, fields: dict[str, object]) -> tuple[float, float]:
    """Seconds from submission to the verdict on its page, and to the PDF, watching as a browser does."""
    start = time.perf_counter()
    page, _content = visitor.post(form, fields)
    visitor.watch(page, 'class="region|data-status="failed"')
    verdict = time.perf_counter() - start
    assert visitor.ending(page) == "done"
    assert visitor.get(f"{page}report.pdf").startswith(b"%PDF")
    return verdict, time.perf_counter() - start


def steps(visitor: Visitor) -> list[tuple[str, float | None, list[float]]]:
    def slide(fishing: float) -> bool:
        return b'class="region' in visitor.post(f"{FORM}preview/", {"parameters.F1": f"{fishing:.4f}"})[1]

    def redraw(mortality: float) -> None:
        assert b"<img" in visitor.post(f"{FORM}map/", {"parameters.mu1": f"{mortality:.4f}"})[1]

    def short_report(fishing: float) -> None:
        report(visitor, FORM, {"parameters.F1": f"{fishing:.4f}", "omit": ANALYSES})

    wait_for(lambda: slide(0.5), "the model to be prepared")
    seconds(short_report, 2)
    return [
        ("Peer: one trajectory by solve_ivp", None, seconds(peer(), 40)),
        ("Region under a slider", 0.15, seconds(slide, 40)),
        ("A new map beside the form", None, seconds(redraw, 5)),
        ("Submission to the PDF, without the optional analyses", 3.0, seconds(short_report, 5)),
    ]


def full_reports(visitor: Visitor, runs: int) -> Iterator[tuple[str, float, float]]:
    """For every preset, the median seconds to the verdict and to the default PDF."""
    report(visitor, FORM, {})
    for name, model in models_core.models().items():
        for preset in model.presets:
            times = [report(visitor, f"/scenarios/new/{name}/?preset={preset}", {}) for _ in range(runs)]
            verdict, pdf = map(statistics.median, zip(*times, strict=True))
            yield f"`{name}`, `{preset}`", verdict, pdf


def large_map(visitor: Visitor) -> tuple[float, float]:
    """Seconds to the picture of a map of 4,000 by 4,000 cells, and for its CSV to download."""
    scenario, _content = visitor.post(FORM, {"omit": ANALYSES})
    form = f"/maps/new/?scenario={scenario.split('/')[-2]}"
    start = time.perf_counter()
    page, _content = visitor.post(form, {"x": "F1", "y": "F2", "x_count": 4000, "y_count": 4000})
    while b"<progress" in visitor.get(page):
        time.sleep(0.7)
    drawn = time.perf_counter()
    assert visitor.get(f"{page}grid.csv").count(b"\n") == 4001
    return drawn - start, time.perf_counter() - drawn


def measure(visitor: Visitor, runs: int) -> bool:
    """Print the tables, and say whether every target was met."""
    rows, met = steps(visitor), True
    reference = statistics.median(rows[0][2])
    print("| Step | Median, s | Slowest, s | Times the peer | Target, s |\n|---|---|---|---|---|")
    for name, target, times in rows:
        median = statistics.median(times)
        met &= target is None or median <= target
        print(f"| {name} | {median:.3f} | {max(times):.3f} | {median / reference:.1f} | {target or ''} |")
    print(f"\n| Preset | To the verdict, s | To the full PDF, s (target {FULL_REPORT}) |\n|---|---|---|")
    for name, verdict, pdf in full_reports(visitor, runs):
        met &= pdf <= FULL_REPORT
        print(f"| {name} | {verdict:.2f} | {pdf:.1f} |", flush=True)
    print("\nA 4,000 by 4,000 map: {:.1f} s to its picture, {:.1f} s for its CSV".format(*large_map(visitor)))
    return met


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3, help="full reports for each preset; default: 3")
    runs = parser.parse_args().runs
    with tempfile.TemporaryDirectory() as folder:
        installation = Installation(folder, cold=True)
        installation.run("prepare")
        installation.run("adduser", "benchmark")
        with installation.serving():
            met = measure(Visitor(installation.url, "benchmark"), runs)
    sys.exit(not met)


if __name__ == "__main__":
    main()
