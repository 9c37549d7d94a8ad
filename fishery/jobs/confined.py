"""Work on untrusted equations, in a process of its own with limits on time and memory."""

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
from fishery.jobs import child
from fishery.jobs.models import in_every_language
from models_core import resolve
from models_core.dynamics import is_compiled

log = logging.getLogger(__name__)

Answer = TypeVar("Answer")
Limit = Literal["time", "memory"]

REASONS = {
    "time": gettext_noop("Working on these equations took more than the time allowed. Try simpler ones."),
    "memory": gettext_noop("Working on these equations took more than the memory allowed. Try simpler ones."),
}
# What C and C++ libraries say as they give up for want of memory, and Python if a thread's stack won't fit.
_STARVED = (
    *("out of memory", "bad_alloc", "allocate memory", "memory allocation", "allocation failed"),
    *("failed to map segment", "can't start new thread"),
)


class LimitReached(models_core.ComputationError):
    def __init__(self, limit: Limit) -> None:
        self.limit = limit
        super().__init__(models_core.Text(**in_every_language(REASONS[limit])))


def run(function: Callable[..., Answer], *arguments: Any, seconds: float | None = None) -> Answer:
    """Return what the call returns, or raise what it raises, or `LimitReached`.

    The function's module must import without Django. `seconds` are the processor's, so a busy
    machine changes no outcome. It is a new program, not a fork: the caller has threads, and as one
    of Celery's daemons it may not use `multiprocessing`.
    """
    seconds = min(seconds or settings.EQUATION_SECONDS, settings.EQUATION_SECONDS)
    try:
        ended = subprocess.run(
            [sys.executable, "-m", child.__name__, str(seconds), str(settings.EQUATION_MEGABYTES)],
            input=pickle.dumps((function, arguments)),
            capture_output=True,
            env=_environment(),
            timeout=60 + 4 * seconds,
        )
    except subprocess.TimeoutExpired:
        raise LimitReached("time") from None
    said = ended.stderr.decode(errors="replace")[-4000:]
    answer, error = (None, None) if ended.returncode else pickle.loads(ended.stdout)
    if not ended.returncode and error is None:
        return answer  # type: ignore[return-value]
    if isinstance(error, models_core.ComputationError | models_core.InvalidScenario):
        raise error
    if ended.returncode == -signal.SIGPROF:
        raise LimitReached("time")
    if ended.returncode in (child.OUT_OF_MEMORY, -signal.SIGKILL) or any(s in said.lower() for s in _STARVED):
        raise LimitReached("memory")
    log.warning("%s failed in its own process:\n%s", function.__name__, said)
    raise error or RuntimeError(f"{function.__name__} ended with status {ended.returncode}")


def prepare(scenario: Mapping[str, Any] | models_core.Scenario) -> None:
    """Call this before computing with a scenario that may hold a definition. Raises `LimitReached`.

    What this machine has not compiled yet is compiled under the limits, and the caller then only loads it.
    """
    given = scenario.model if isinstance(scenario, models_core.Scenario) else scenario.get("model")
    if not isinstance(given, str) and not is_compiled(model := resolve(scenario).model):
        run(child.compile_model, model)


def _environment() -> dict[str, str]:
    """The service's secrets stay behind. One thread of linear algebra keeps the start small."""
    secrets = ("SUBIENDA_SECRET_KEY", "SUBIENDA_PASSWORD", "DATABASE_URL", "REDIS_URL")
    kept = {name: value for name, value in os.environ.items() if name not in secrets}
    return kept | {"OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": os.pathsep.join(sys.path)}
