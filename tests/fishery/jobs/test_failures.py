"""No accepted scenario is lost, whatever fails. Every process and server here is real."""

import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pytest

from fishery.jobs.queue import TICK_SECONDS, app, work
from fishery.jobs.runner import SHARE_SECONDS, TURN_SECONDS
from fishery.launcher.server import PAGE_THREADS
from tests.fishery.jobs.service import Service
from tests.fishery.processes import descendants, wait_for

WELL = (200, set())
# These tests mostly wait for leases to expire, so the two services run side by side, and early.
pytestmark = pytest.mark.slow
BOTH = [pytest.param("_embedded", marks=pytest.mark.xdist_group("embedded")), "_servers"]
# One process, so that the job after an endless one shows that the process was replaced.
SHORT_LIMIT = {"SUBIENDA_TIME_LIMIT": "2", "SUBIENDA_WORKERS": "1"}


def started(folders, on_servers):
    with Service() as service:
        service.start(folders.mktemp("service"), on_servers)
        yield service


@pytest.fixture(scope="module")
def _embedded(tmp_path_factory):
    yield from started(tmp_path_factory, on_servers=False)


@pytest.fixture(scope="module")
def _servers(tmp_path_factory):
    yield from started(tmp_path_factory, on_servers=True)


def with_worker(service, **settings):
    service.need_worker(**settings)
    yield service
    for path in service.installation.folder.glob("*.pids"):
        service.release(path.stem)
    # Pytest shows this only when the test fails.
    print(service.installation.log.read_text()[-6000:])


@pytest.fixture
def servers(_servers):
    yield from with_worker(_servers)


@pytest.fixture(params=BOTH)
def service(request):
    yield from with_worker(request.getfixturevalue(request.param))


@pytest.fixture(params=BOTH)
def limited(request):
    yield from with_worker(request.getfixturevalue(request.param), **SHORT_LIMIT)


def test_by_default_even_a_job_that_uses_every_attempt_ends_within_90_seconds(settings):
    assert settings.JOB_ATTEMPTS * (settings.JOB_LEASE + TURN_SECONDS + TICK_SECONDS) < 90


def test_the_job_of_a_killed_worker_process_is_done_by_another(service):
    job = service.submit("held")
    os.kill(service.holders(job)[0], signal.SIGKILL)
    service.release(job)
    assert service.results(job) == 1
    assert service.count(f"{job}: the worker of attempt 1 was lost")


def test_the_queue_goes_on_after_idle_worker_processes_are_killed(service):
    for pid in descendants(service.worker.pid):
        os.kill(pid, signal.SIGKILL)
    assert service.results(service.submit()) == 1


def test_a_replacement_process_holds_none_of_the_workers_connections(servers):
    """One that it held would stay in the worker's event loop after an outage, and deafen it."""

    def connections(pid):
        sockets = set()
        for path in Path(f"/proc/{pid}/fd").glob("*"):
            with suppress(OSError):
                sockets.add(path.readlink().name)
        table = Path("/proc/net/tcp").read_text().splitlines()[1:]
        return sockets & {f"socket:[{line.split()[9]}]" for line in table}

    worker = servers.worker.pid
    assert servers.results(servers.submit()) == 1
    for pid in descendants(worker):
        os.kill(pid, signal.SIGKILL)
    job = servers.submit("held")
    (replacement,) = servers.holders(job)
    assert connections(worker) and not connections(worker) & connections(replacement)
    servers.release(job)
    assert servers.results(job) == 1


def test_a_frozen_worker_process_that_comes_back_does_not_store_a_second_result(service):
    job = service.submit("held")
    frozen = service.holders(job)[0]
    # Holding SQLite's write lock meanwhile, so that the process is not frozen with it.
    with service.installation.connect() as connection:
        connection.execute("BEGIN" if service.postgres else "BEGIN IMMEDIATE")
        os.kill(frozen, signal.SIGSTOP)
    wait_for(lambda: service.stored(job, "attempts") > 1, "the lease to run out")
    os.kill(frozen, signal.SIGCONT)
    service.release(job)
    wait_for(lambda: service.count(f"{job}: dropped"), "the first attempt to be dropped")
    assert service.results(job) == 1


def test_a_job_that_keeps_killing_its_worker_fails_and_the_queue_goes_on(service):
    job = service.submit("fatal")
    assert service.ending(job) == "failed"
    assert service.stored(job, "attempts") == 3
    assert b"interrupted each time" in service.analyst.get(f"/scenarios/{job}/")
    assert service.results(service.submit()) == 1


def test_repeated_messages_do_not_repeat_a_job(service, settings):
    job = service.submit("held")
    service.holders(job)
    settings.DATA_FOLDER = service.installation.folder / "data"
    broker = {"url": service.redis.url, "transport": "redis"} if service.redis else {}
    with app.connection_for_write(**broker) as connection:
        for _ in range(20):
            work.apply_async(connection=connection, task_id="the same message")
    assert service.results(service.submit()) == 1
    service.release(job)
    assert service.results(job) == 1
    assert len(service.holders(job)) == 1 + service.count(f"{job}: the worker of attempt")


@pytest.mark.parametrize("priority", [0, -1], ids=["single scenario", "another batch"])
def test_a_batch_that_fills_the_worker_lets_another_analyst_in_next(service, priority):
    batch = [service.submit("held") for _ in range(2)]
    for job in batch:
        service.holders(job)
    batch += [service.submit("held") for _ in range(3)]
    service.installation.sql("UPDATE scenarios_submission SET priority = -1")
    other = service.submit("other", service.second)
    service.installation.sql(f"UPDATE scenarios_submission SET priority = {priority} WHERE name = 'other'")
    time.sleep(SHARE_SECONDS)
    service.release(batch[0])
    assert service.results(other) == 1
    for job in batch:
        service.release(job)
    assert [service.results(job) for job in batch] == [1] * 5


@pytest.mark.parametrize("mishap", ["stopped", "frozen"])
def test_a_scenario_submitted_without_redis_is_accepted_and_done_afterwards(servers, mishap):
    with getattr(servers.redis, mishap)():
        job = servers.submit()
        status, faults = servers.health()
        assert (status, faults - {"workers"}) == (503, {"queue"})
    assert servers.results(job) == 1
    # A job that no message announces, so the worker's own tick must have survived too.
    servers.installation.sql("DELETE FROM jobs_heartbeat")
    wait_for(lambda: servers.health() == WELL, "the worker's heartbeat")


def test_a_busy_worker_that_starts_on_its_next_messages_while_redis_is_down_goes_on(servers):
    jobs = [servers.submit("held") for _ in range(2)]
    for job in jobs:
        servers.holders(job)
    # The ticks fill the places in which the worker keeps its next messages.
    time.sleep(1)
    with servers.redis.stopped():
        for job in jobs:
            servers.release(job)
        assert [servers.results(job) for job in jobs] == [1, 1]
        # The processes end their turns, and are given those messages.
        time.sleep(1)
    assert servers.results(servers.submit()) == 1


def test_flushing_redis_loses_neither_running_nor_queued_jobs(servers):
    jobs = [servers.submit("held") for _ in range(5)]
    servers.holders(jobs[0])
    with servers.redis.client() as client:
        client.flushall()
    for job in jobs:
        servers.release(job)
    assert [servers.results(job) for job in [*jobs, servers.submit()]] == [1] * 6


def test_a_job_keeps_its_result_when_postgres_drops_its_connections(servers):
    job = servers.submit("held")
    servers.holders(job)
    dropped = servers.installation.sql(
        "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity "
        "WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()"
    )
    assert dropped
    servers.release(job)
    assert [servers.results(job), servers.results(servers.submit())] == [1, 1]
    assert not servers.count(f"{job}: dropped, as the database")


def test_a_job_that_ends_while_postgres_is_down_is_done_again(servers):
    job = servers.submit("held")
    servers.holders(job)
    with servers.postgres.stopped():
        servers.release(job)
        wait_for(lambda: servers.count(f"{job}: dropped, as the database"), "the attempt to be dropped")
        assert servers.health() == (503, {"database", "workers"})
    assert servers.results(job) == 1


def test_health_answers_while_every_page_waits_on_a_frozen_postgres(servers):
    with ThreadPoolExecutor(PAGE_THREADS) as pool, servers.postgres.frozen():
        pages = [pool.submit(servers.analyst.get, "/scenarios/") for _ in range(4 * PAGE_THREADS)]
        for _ in range(2):
            status, faults = servers.health()
            assert (status, faults - {"queue"}) == (503, {"database", "workers"})
        assert not any(page.done() for page in pages)
    wait_for(lambda: servers.health() == WELL, "the service to recover")


def test_a_worker_told_to_stop_finishes_its_job_and_is_then_missed(service):
    job = service.submit("held")
    service.holders(job)
    service.worker.terminate()
    service.release(job)
    assert service.worker.wait() == 0
    service.stop_worker()
    assert service.results(job) == 1
    wait_for(lambda: service.health() == (503, {"workers"}), "the worker to be missed")


def test_a_job_past_its_time_limit_fails_even_in_compiled_code_and_the_queue_goes_on(limited):
    endless, following = limited.submit("endless"), limited.submit("following")
    assert limited.ending(endless) == "failed"
    assert b"time limit" in limited.analyst.get(f"/scenarios/{endless}/")
    assert limited.results(following) == 1


def test_a_job_that_freezes_its_whole_process_fails_too(_servers):
    _servers.need_worker(**SHORT_LIMIT)
    job = _servers.submit("endless with the interpreter's lock")
    assert _servers.ending(job) == "failed"
    assert b"too much time" in _servers.analyst.get(f"/scenarios/{job}/")
    assert _servers.results(_servers.submit()) == 1
