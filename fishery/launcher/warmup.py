import threading

from filelock import FileLock

import models_core
from models_core.dynamics import cache


def warm_up(**_signal: object) -> None:
    """Compile or load every model in the background, while the process gets on with its work."""
    threading.Thread(target=_prepare, name="warm-up", daemon=True).start()


def _prepare() -> None:
    # One process compiles; the others wait, then only load what it cached.
    with FileLock(cache.folder() / "prepare.lock"):
        models_core.prepare()
