"""The folder that holds compiled code, and the decorators that compile into it."""

import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

# Full `fastmath` would assume that there is no NaN, and so defeat every check for failure.
_OPTIONS: dict[str, Any] = {"cache": True, "error_model": "numpy", "fastmath": {"contract"}}
_UNCACHED: dict[str, Any] = _OPTIONS | {"cache": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


@cache
def cache_folder() -> Path:
    """The cache folder, named by a digest of the compiled sources because Numba misses changes to callees."""
    here = Path(__file__).parent
    digest = hashlib.sha256(numba.__version__.encode())
    writers = [here / name for name in ("cache.py", "symbolic.py")]
    for file in [*writers, *sorted(here.glob("compiled/*.py"))]:
        digest.update(file.read_bytes())
    root = Path(os.environ.get("SUBIENDA_CACHE") or user_cache_path("subienda"))
    path = root / digest.hexdigest()[:16]
    try:
        path.mkdir(parents=True, exist_ok=True, mode=0o700)
        tempfile.TemporaryFile(dir=path).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="subienda-"))
    return path


@contextmanager
def _numba_cache() -> Iterator[None]:
    config: Any = numba.config
    before, config.CACHE_DIR = config.CACHE_DIR, str(cache_folder())
    try:
        yield
    finally:
        config.CACHE_DIR = before


def jit_entry(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, so that other threads can run."""
    with _numba_cache():
        return cast(Function, numba.njit(nogil=True, **_OPTIONS)(function))


def jit(function: Function) -> Function:
    """Compile a function that only compiled code calls, and that is cached inside its callers."""
    return cast(Function, numba.njit(**_UNCACHED)(function))


def jit_inline(function: Function) -> Function:
    """Like `jit`, but the body is copied into each call, where constant arguments can be folded."""
    return cast(Function, numba.njit(forceinline=True, **_UNCACHED)(function))


def compile_kernel(function: Callable[..., None]) -> Any:
    """Compile a model's `function(state, parameters, out)` of three pointers."""
    pointer = numba.types.CPointer(numba.float64)
    with _numba_cache():
        return numba.cfunc(numba.void(pointer, pointer, pointer), **_OPTIONS)(function)
