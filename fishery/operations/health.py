"""Whether the service can take work."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

from django import db
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, JsonResponse

from fishery.jobs import queue
from fishery.jobs.models import Heartbeat

PATIENCE_SECONDS = 1.5


@login_not_required
def health(request: HttpRequest) -> JsonResponse:
    checks = {"database": _database_answers, "queue": queue.answers, "workers": Heartbeat.is_recent}
    # A frozen server blocks whoever asks it, so other threads ask, and are not waited for.
    pool = ThreadPoolExecutor(len(checks))
    asked = {name: pool.submit(_ask, check) for name, check in checks.items()}
    pool.shutdown(wait=False)
    wait(asked.values(), PATIENCE_SECONDS)
    answers = {name: answer.done() and answer.result() for name, answer in asked.items()}
    return JsonResponse(answers, status=200 if all(answers.values()) else 503)


def _ask(check: Callable[[], bool]) -> bool:
    try:
        return check()
    except db.Error:
        return False
    finally:
        db.connection.close()


def _database_answers() -> bool:
    with db.connection.cursor() as cursor:
        cursor.execute("SELECT 1")
        return cursor.fetchone() == (1,)
