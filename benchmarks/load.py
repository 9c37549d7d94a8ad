"""The service under an agency's load: a large batch, a large store, and many analysts at once.

Run from the checkout: python -m benchmarks.load --help. It uses a throwaway data folder, and DATABASE_URL and
REDIS_URL if they are set; point those at an empty database. Each peer is timed in the same run.
"""

import argparse
import os
import socket
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

import django

FOLDER = tempfile.TemporaryDirectory(prefix="subienda-load-")
os.environ.update(DJANGO_SETTINGS_MODULE="fishery.settings", SUBIENDA_DATA=f"{FOLDER.name}/data")
django.setup()

# ruff: noqa: E402
from django.contrib.auth.hashers import make_password
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

import models_core
from fishery.accounts.models import User
from fishery.batches import actions as batches
from fishery.jobs.models import PENDING, Status
from fishery.scenarios.actions import submit
from fishery.scenarios.models import Submission
from fishery.site.database import migrate
from tests.fishery.processes import PASSWORD, Installation, descendants, wait_for
from tests.fishery.visitor import Visitor

FORM = "/scenarios/new/river/"
LISTS = [
    "/scenarios/",
    "/scenarios/?page=1000000",
    "/scenarios/?q=effort+77",
    "/scenarios/?model=river&region=coexistence",
    "/batches/",
]


class Row(NamedTuple):
    """`peer` is the peer's figure in the same unit. A target is one of `least` and `most`."""

    name: str
    value: float
    peer: float | None = None
    least: float | None = None
    most: float | None = None

    @property
    def is_met(self) -> bool:
        return (self.least is None or self.value >= self.least) and (
            self.most is None or self.value <= self.most
        )

    def __str__(self) -> str:
        ratio = f"{self.value / self.peer:.2f}" if self.peer else ""
        target = f"≥ {self.least:g}" if self.least else "" if self.most is None else f"≤ {self.most:g}"
        verdict = "" if self.is_met else ", missed"
        return f"| {self.name} | {round(self.value, 3):g} | {ratio} | {target}{verdict} |"


def seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def scenarios(count: int) -> list[dict[str, Any]]:
    """All different, so that nothing can be answered from memory."""
    return [
        {"model": "river", "name": f"Effort {i}", "parameters": {"F1": 0.3 + 0.6 * i / count}, "analyses": []}
        for i in range(count)
    ]


def plain_loop() -> float:
    """Verdicts a second with no queue and no database, in one process."""
    cases = scenarios(100)
    return len(cases) / seconds(lambda: [models_core.assess(case).model_dump_json() for case in cases])


def resident_megabytes(pid: int) -> float:
    pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def batch(installation: Installation, size: int, workers: int, peer: float) -> Iterator[Row]:
    """One batch on workers of one process each, while another analyst submits a single scenario."""
    owner, other = User.objects.get(username="analyst0"), User.objects.get(username="analyst1")
    label = f"{size:,} scenarios, {workers} worker{'s' * (workers > 1)}"
    jobs = Submission.objects.filter(owner=owner)
    before = jobs.filter(status=Status.DONE).count()
    with ExitStack() as stack:
        installation.log.write_text("")
        parents = [
            stack.enter_context(installation.running("worker", SUBIENDA_WORKERS="1")) for _ in range(workers)
        ]
        processes = [
            wait_for(lambda parent=parent: descendants(parent.pid), "a worker")[0] for parent in parents
        ]
        start = time.perf_counter()
        batches.submit(owner, label, batches.drafts(owner, scenarios(size)))
        accepted = time.perf_counter() - start
        single = Submission.objects.filter(pk=submit(other, scenarios(1)[0]).pk)
        waited = seconds(lambda: wait_for(single.exclude(status__in=PENDING).exists, "the single scenario"))
        memory = [max(map(resident_megabytes, processes))]
        while Submission.objects.filter(status__in=PENDING).exists():
            if time.perf_counter() - start > 120 + size:
                break
            time.sleep(0.25)
            memory.append(max(map(resident_megabytes, processes)))
        elapsed = time.perf_counter() - start
    done, early = jobs.filter(status=Status.DONE).count() - before, memory[len(memory) // 5]
    yield Row(f"{label}: verdicts a second", done / elapsed, peer, least=50 if workers > 1 else None)
    yield Row(f"{label}: lost", size - done, most=0)
    yield Row(f"{label}: to accept the batch, s", accepted)
    yield Row(f"{label}: another analyst's verdict meanwhile, s", waited, most=2)
    yield Row(f"{label}: a process's memory at the end, MB", memory[-1])
    yield Row(f"{label}: that, over its memory a fifth of the way in", memory[-1] / early, most=1.1)


def fill(owner: User, total: int) -> None:
    """Store copies of real results until the analyst has `total` scenarios."""
    columns = ", ".join(f'"{f.column}"' for f in Submission._meta.concrete_fields if not f.primary_key)
    new_id = "gen_random_uuid()" if connection.vendor == "postgresql" else "lower(hex(randomblob(16)))"
    table = Submission._meta.db_table
    copy = f"INSERT INTO {table} (id, {columns}) SELECT {new_id}, {columns} FROM {table} WHERE owner_id = %s"
    with connection.cursor() as cursor:
        while (missing := total - Submission.objects.filter(owner=owner).count()) > 0:
            cursor.execute(f"{copy} LIMIT %s", [owner.pk, min(missing, 2000)])
        if connection.vendor == "postgresql":
            # As its own housekeeping would, over the months that such a store takes to grow.
            cursor.execute("VACUUM ANALYZE")


def lists(url: str, stored: int) -> Iterator[Row]:
    owner, visitor, client = User.objects.get(username="analyst0"), Visitor(url, "analyst0"), Client()
    client.force_login(owner, "django.contrib.auth.backends.ModelBackend")

    def queries(path: str) -> int:
        with CaptureQueriesContext(connection) as captured:
            assert client.get(path, headers={"Host": "localhost"}).status_code == 200
        return len(captured)

    def median(path: str) -> float:
        return statistics.median(seconds(lambda: visitor.get(path)) for _ in range(7))

    pages = {f"`{path}`": path for path in LISTS} | {
        "A batch's page": owner.batches.latest("created_at").get_absolute_url()
    }
    few = {path: queries(path) for path in pages.values()}
    fill(owner, stored)
    peer = median("/account/")
    yield Row("Peer: a page that lists nothing, s", peer, peer)
    for name, path in pages.items():
        yield Row(f"{name} at {stored:,} stored, s", median(path), peer, most=0.2)
        yield Row(f"{name}: queries; the target is their number before", queries(path), most=few[path])


def crowd(installation: Installation, analysts: int) -> Iterator[Row]:
    """Each logs in, lists, moves a slider, submits, waits for the result and downloads its report."""

    def visit(number: int) -> None:
        visitor = Visitor(installation.url, f"analyst{number}")
        fields = {"parameters.F1": f"{0.3 + 0.6 * number / analysts:.4f}"}
        visitor.get("/scenarios/")
        visitor.post(f"{FORM}preview/", fields)
        page, _content = visitor.post(FORM, fields)
        while b'data-status="done"' not in (content := visitor.get(page)):
            assert b'data-status="failed"' not in content and time.monotonic() < deadline, page
            time.sleep(2)
        assert visitor.get(f"{page}report.pdf").startswith(b"%PDF")

    deadline = time.monotonic() + 120 + 20 * analysts
    with installation.running("worker") as worker, ThreadPoolExecutor(analysts) as pool:
        wait_for(lambda: descendants(worker.pid), "the worker")
        start = time.perf_counter()
        errors = [
            error for done in [pool.submit(visit, n) for n in range(analysts)] if (error := done.exception())
        ]
        elapsed = time.perf_counter() - start
    for error in errors:
        print(repr(error), file=sys.stderr)
    yield Row(f"{analysts} analysts at once: errors", len(errors), most=0)
    yield Row(f"{analysts} analysts at once: until the last has a report, s", elapsed)


def frozen_queue() -> Iterator[Row]:
    """A frozen Redis is a port that accepts connections and never answers."""
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"redis://127.0.0.1:{silent.getsockname()[1]}/0"
        installation = Installation(FOLDER.name, cold=True, REDIS_URL=address)
        with installation.serving("web"):
            visitor = Visitor(installation.url, "analyst1")
            times = [seconds(lambda: visitor.post(FORM, {})) for _ in range(5)]
    yield Row("Submission while Redis is frozen, s", statistics.median(times), most=2)


def measure(sizes: argparse.Namespace) -> Iterator[Row]:
    migrate()
    if User.objects.exists():
        sys.exit("DATABASE_URL must name an empty database.")
    password = make_password(PASSWORD)
    User.objects.bulk_create(
        User(username=f"analyst{n}", password=password) for n in range(sizes.analysts + 2)
    )
    models_core.prepare()
    installation, peer = Installation(FOLDER.name, cold=True), plain_loop()
    yield Row("Peer: `assess` in a plain loop, verdicts a second", peer, peer)
    yield from batch(installation, max(sizes.batch // 5, 1), 1, peer)
    yield from batch(installation, sizes.batch, 2, peer)
    with installation.serving("web"):
        yield from lists(installation.url, sizes.stored)
        yield from crowd(installation, sizes.analysts)
    yield from frozen_queue()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--batch", type=int, default=10_000, help="for two workers; one gets a fifth as many")
    parser.add_argument(
        "--stored", type=int, default=100_000, help="scenarios to list; some 45 kB of disk each"
    )
    parser.add_argument("--analysts", type=int, default=50)
    sizes = parser.parse_args()
    print("| Measure | Value | Times the peer | Target |\n|---|---|---|---|")
    met = True
    with FOLDER:
        for row in measure(sizes):
            print(row, flush=True)
            met &= row.is_met
    sys.exit(not met)


if __name__ == "__main__":
    main()
