"""Runs work on untrusted equations in a separate process, with limits on time and memory."""

import logging
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable, Mapping
from typing import Any, Literal, TypeVar

from django.conf import settings
from django.utils.translation import gettext_noop

import models_core
from fishery.jobs import confined_process
from fishery.jobs.models import in_every_language
from models_core import resolve
from models_core.dynamics import is_compiled

log = logging.getLogger(__name__)

Returned = TypeVar("Returned")
Limit = Literal["time", "memory"]

REASONS = {
    "time": gettext_noop("Working on these equations took more than the time allowed. Try simpler ones."),
    "memory": gettext_noop("Working on these equations took more than the memory allowed. Try simpler ones."),
}
# C and C++ libraries print these when memory runs out, and Python the last if a thread's stack won't fit.
_OUT_OF_MEMORY_MESSAGES = (
    *("out of memory", "bad_alloc", "allocate memory", "memory allocation", "allocation failed"),
    *("failed to map segment", "can't start new thread"),
)


class LimitReached(models_core.ComputationError):
    """A confined call used up its time or its memory, as `limit` says."""

    def __init__(self, limit: Limit) -> None:
        self.limit = limit
        super().__init__(models_core.Text(**in_every_language(REASONS[limit])))


def run(function: Callable[..., Returned], *arguments: Any, seconds: float | None = None) -> Returned:
    """Call `function(*arguments)` in a process with limits, and return its value or raise its error.

    The function's module must import without Django. `seconds` is processor time, so a busy machine
    changes no outcome. Passing either limit raises `LimitReached`.
    """
    seconds = min(seconds or settings.EQUATION_SECONDS, settings.EQUATION_SECONDS)
    # A fork would be unsafe, as the caller has threads, and Celery's daemons may not use `multiprocessing`.
    try:
        ended = subprocess.run(
            [sys.executable, "-m", confined_process.__name__, str(seconds), str(settings.EQUATION_MEGABYTES)],
            input=pickle.dumps((function, arguments)),
            capture_output=True,
            env=_environment(),
            timeout=60 + 4 * seconds,
        )
    except subprocess.TimeoutExpired:
        raise LimitReached("time") from None
    stderr = ended.stderr.decode(errors="replace")[-4000:]
    value, error = (None, None) if ended.returncode else pickle.loads(ended.stdout)
    if not ended.returncode and error is None:
        return value  # type: ignore[return-value]
    if isinstance(error, models_core.ComputationError | models_core.InvalidScenario):
        raise error
    if ended.returncode == -signal.SIGPROF:
        raise LimitReached("time")
    killed = ended.returncode in (confined_process.OUT_OF_MEMORY, -signal.SIGKILL)
    if killed or any(message in stderr.lower() for message in _OUT_OF_MEMORY_MESSAGES):
        raise LimitReached("memory")
    log.warning("%s failed in its own process:\n%s", function.__name__, stderr)
    raise error or RuntimeError(f"{function.__name__} ended with status {ended.returncode}")


def prepare(scenario: Mapping[str, Any] | models_core.Scenario) -> None:
    """Compile a scenario's own model under the limits, unless it is cached, or raise `LimitReached`.

    Call it before computing with any scenario that may hold a definition. The caller then only loads it.
    """
    given = scenario.model if isinstance(scenario, models_core.Scenario) else scenario.get("model")
    if not isinstance(given, str) and not is_compiled(model := resolve(scenario).model):
        run(confined_process.compile_model, model)


def _environment() -> dict[str, str]:
    """This process's environment without its secrets. One BLAS thread keeps the memory at start small."""
    secrets = ("SUBIENDA_SECRET_KEY", "SUBIENDA_PASSWORD", "DATABASE_URL", "REDIS_URL")
    kept = {name: value for name, value in os.environ.items() if name not in secrets}
    return kept | {"OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": os.pathsep.join(sys.path)}
