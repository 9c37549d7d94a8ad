import threading

from django.conf import settings
from filelock import FileLock

import models_core


def warm_up(**_signal: object) -> None:
    """Compile or load every model in the background, while the process gets on with its work."""
    threading.Thread(target=_prepare, name="warm-up", daemon=True).start()


def _prepare() -> None:
    # One process compiles; the others wait, then only load what it cached.
    with FileLock(settings.DATA_FOLDER / "prepare.lock"):
        models_core.prepare()
