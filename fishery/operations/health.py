"""The `/healthz` view: whether the database, the queue and the workers answer."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

from django import db
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, JsonResponse

from fishery.jobs import queue
from fishery.jobs.models import Heartbeat

TIMEOUT_SECONDS = 1.5


@login_not_required
def health(request: HttpRequest) -> JsonResponse:
    checks = {"database": _query_database, "queue": queue.is_reachable, "workers": Heartbeat.is_recent}
    # A frozen server blocks its caller, so each check runs in a thread that is abandoned at the timeout.
    pool = ThreadPoolExecutor(len(checks))
    futures = {name: pool.submit(_run_check, check) for name, check in checks.items()}
    pool.shutdown(wait=False)
    wait(futures.values(), TIMEOUT_SECONDS)
    passed = {name: future.done() and future.result() for name, future in futures.items()}
    return JsonResponse(passed, status=200 if all(passed.values()) else 503)


def _run_check(check: Callable[[], bool]) -> bool:
    try:
        return check()
    except db.Error:
        return False
    finally:
        db.connection.close()


def _query_database() -> bool:
    with db.connection.cursor() as cursor:
        cursor.execute("SELECT 1")
        return cursor.fetchone() == (1,)
