"""The program that `confined.run` starts: it reads a pickled call, and writes its pickled outcome."""

import os
import pickle
import signal
import sys
from typing import Any

OUT_OF_MEMORY = 71


def main(seconds: float, megabytes: int) -> None:
    # Whatever the call prints goes to the log, and cannot spoil the outcome.
    output = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    function, arguments = pickle.load(sys.stdin.buffer)
    _set_limits(seconds, megabytes)
    try:
        outcome = pickle.dumps((function(*arguments), None))
    except MemoryError:
        os._exit(OUT_OF_MEMORY)
    except Exception as error:
        sys.excepthook(type(error), error, error.__traceback__)
        outcome = pickle.dumps((None, error))
    output.write(outcome)
    output.close()
    os._exit(0)


def compile_model(model: Any) -> None:
    """Compile the model's kernels into the cache folder."""
    from models_core.dynamics import system_of

    system_of(model)


def _set_limits(seconds: float, megabytes: int) -> None:
    # The operating system enforces both, so they stop compiled code too, and hold if the parent is lost.
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        ceiling = resource.getrlimit(resource.RLIMIT_DATA)[1]
        size = megabytes << 20 if ceiling == resource.RLIM_INFINITY else min(megabytes << 20, ceiling)
        resource.setrlimit(resource.RLIMIT_DATA, (size, size))
        signal.setitimer(signal.ITIMER_PROF, seconds)


if __name__ == "__main__":
    main(float(sys.argv[1]), int(sys.argv[2]))
