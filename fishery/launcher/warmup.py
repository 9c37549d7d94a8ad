"""Compiling or loading every model before it is asked for."""

import threading

from filelock import FileLock

import models_core
from models_core.dynamics import cache_folder


def warm_up() -> threading.Thread:
    """Start in the background. The thread ends when the models are ready."""
    thread = threading.Thread(target=_prepare, name="warm-up", daemon=True)
    thread.start()
    return thread


def _prepare() -> None:
    # One process compiles; the others wait, then only load what it cached.
    with FileLock(cache_folder() / "prepare.lock"):
        models_core.prepare()
