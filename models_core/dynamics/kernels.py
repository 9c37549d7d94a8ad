"""Compiles a model's kernels (see `symbolic`), and caches a bounded number in memory and on disk."""

import hashlib
import importlib.util
import math
import os
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from models_core.definition.model import Model
from models_core.dynamics import cache

MAX_IN_MEMORY, MAX_ON_DISK = 64, 256

_loaded: dict[str, dict[str, Any]] = {}
_compiling = threading.Lock()


def kernels_of(model: Model) -> dict[str, Any]:
    """The compiled kernels, by name, of a model returned by `Model.choose`."""
    key = _key(model)
    if (found := _loaded.get(key)) is None:
        with _compiling:
            found = _loaded.get(key) or _load(model, key)
            for old in list(_loaded)[: max(len(_loaded) + 1 - MAX_IN_MEMORY, 0)]:
                del _loaded[old]
                sys.modules.pop(f"subienda_kernels_{old}", None)
            _loaded[key] = found
    return found


def is_loaded(model: Model) -> bool:
    return _key(model) in _loaded


def is_compiled(model: Model) -> bool:
    """Whether the model's kernels are in memory or on disk, and so need no compiling."""
    last = "step" if model.is_discrete else "vector_rates"
    return is_loaded(model) or any(cache.cache_folder().glob(f"*/kernels_{_key(model)}.{last}-*.nbc"))


def unit_of(model: Model) -> float | None:
    """The size under which errors in the real domain are absolute: 1, or less if the model starts tiny."""
    largest = max(abs(state.initial) for state in model.states.values()) or 1
    return min(10.0 ** math.ceil(math.log10(max(largest, 1e-12)) + 1), 1.0) if model.is_real else None


def _key(model: Model) -> str:
    rates = [(name, state.rate) for name, state in model.states.items()]
    signs = [(name, model.is_signed(name)) for name in model.valued]
    shape = (rates, model.terms, signs, model.time, unit_of(model))
    return hashlib.sha256(repr(shape).encode()).hexdigest()[:24]


def _load(model: Model, key: str) -> dict[str, Any]:
    path = cache.cache_folder() / f"kernels_{key}.py"
    if not path.exists():
        _write(model, path)
        _prune(path.parent)
    # Only the access time marks the use, because a new modification time would make Numba recompile.
    os.utime(path, ns=(time.time_ns(), path.stat().st_mtime_ns))
    spec = importlib.util.spec_from_file_location(f"subienda_{path.stem}", path)
    assert spec and spec.loader
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    names = ("rates", "growth", "log_jacobian", "vector_rates", "step")
    return {name: cache.compile_kernel(getattr(module, name)) for name in names if hasattr(module, name)}


def _write(model: Model, path: Path) -> None:
    # SymPy takes half a second to import, which only the first use of a model should pay.
    from models_core.dynamics.symbolic import kernel_source

    source = kernel_source(model, model.valued, unit_of(model))
    with tempfile.NamedTemporaryFile("w", dir=path.parent, delete=False) as file:
        file.write(source)
    Path(file.name).replace(path)


def _prune(folder: Path) -> None:
    # Another process may be pruning too.
    with suppress(FileNotFoundError):
        sources = sorted(folder.glob("kernels_*.py"), key=lambda source: source.stat().st_atime_ns)
        for source in sources[:-MAX_ON_DISK]:
            for file in folder.rglob(f"{source.stem}.*"):
                file.unlink()
