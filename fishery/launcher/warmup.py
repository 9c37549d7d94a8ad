"""Compiles or loads the catalogue's models at start-up, before anybody asks for them."""

import threading

from filelock import FileLock

import models_core
from models_core.dynamics import cache_folder


def warm_up() -> threading.Thread:
    """Start a thread that prepares the models, and return it. It ends when they are ready."""
    thread = threading.Thread(target=_prepare, name="warm-up", daemon=True)
    thread.start()
    return thread


def _prepare() -> None:
    # One process compiles; the others wait, then only load what it cached.
    with FileLock(cache_folder() / "prepare.lock"):
        models_core.prepare()
