"""How long an analyst waits, measured over HTTP on a warm service with a real worker.

Run from the checkout: python -m benchmarks.service. It uses a throwaway data folder, and DATABASE_URL and
REDIS_URL if they are set; point those at an empty database. The peer, timed in the same run, is the script
an analyst would otherwise write: SciPy's LSODA on the same equations, which gives one trajectory and no more.
"""

import statistics
import sys
import tempfile
import time
from collections.abc import Callable

from scipy.integrate import solve_ivp

from models_core.validation import resolve
from tests.fishery.processes import Installation, wait_for
from tests.fishery.visitor import Visitor

FORM = "/scenarios/new/river/"


def seconds(action: Callable[[float], object], runs: int) -> list[float]:
    """Each run has another F1, so that nothing can be answered from memory. The first is not counted."""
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


def measure(visitor: Visitor) -> list[tuple[str, float | None, list[float]]]:
    def slide(fishing: float) -> bool:
        return b'class="region' in visitor.post(f"{FORM}preview/", {"parameters.F1": f"{fishing:.4f}"})[1]

    verdicts = []

    def submit_and_download(fishing: float) -> None:
        start = time.perf_counter()
        page, _content = visitor.post(FORM, {"parameters.F1": f"{fishing:.4f}"})
        visitor.watch(page, 'class="region')
        verdicts.append(time.perf_counter() - start)
        assert visitor.ending(page) == "done"
        assert visitor.get(f"{page}report.pdf").startswith(b"%PDF")

    wait_for(lambda: slide(0.5), "the model to be prepared")
    seconds(submit_and_download, 1)
    reports = seconds(submit_and_download, 5)
    return [
        ("Peer: one trajectory by solve_ivp", None, seconds(peer(), 40)),
        ("Region under a slider", 0.15, seconds(slide, 40)),
        ("Submission to the verdict on its page", None, verdicts[-len(reports) :]),
        ("Submission to the PDF", 3.0, reports),
    ]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        installation = Installation(folder)
        installation.run("prepare")
        installation.run("adduser", "benchmark")
        with installation.serving():
            rows = measure(Visitor(installation.url, "benchmark"))
    reference = statistics.median(rows[0][2])
    print("| Step | Median, s | Slowest, s | Times the peer | Target, s |\n|---|---|---|---|---|")
    for name, target, times in rows:
        median = statistics.median(times)
        print(f"| {name} | {median:.3f} | {max(times):.3f} | {median / reference:.1f} | {target or ''} |")
    sys.exit(any(target and statistics.median(times) > target for _name, target, times in rows))


if __name__ == "__main__":
    main()
