"""Compiling the gettext catalogues at start-up, so that no build step or gettext program is needed."""

import atexit
import hashlib
import io
import os
import shutil
import tempfile
from pathlib import Path

from platformdirs import user_cache_path


def compiled_catalogues(package: Path) -> list[Path]:
    """One locale folder for each catalogue in `package`, for Django's LOCALE_PATHS."""
    sources = sorted(package.glob("*/locale/*/LC_MESSAGES/django.po"))
    cache = Path(os.environ.get("SUBIENDA_CACHE") or user_cache_path("subienda")).expanduser() / "locale"
    try:
        return [_compile(source, cache) for source in sources]
    except OSError:
        cache = Path(tempfile.mkdtemp(prefix="subienda-"))
        atexit.register(shutil.rmtree, cache, ignore_errors=True)
        return [_compile(source, cache) for source in sources]


def _compile(source: Path, cache: Path) -> Path:
    text = source.read_bytes()
    folder = cache / hashlib.sha256(text).hexdigest()[:20]
    target = folder / source.parents[1].name / "LC_MESSAGES" / "django.mo"
    if not target.exists():
        from babel.messages import mofile, pofile

        target.parent.mkdir(parents=True, exist_ok=True)
        # The file is renamed into place, so that another process never reads half a file.
        partial = target.with_suffix(f".{os.getpid()}")
        with partial.open("wb") as file:
            mofile.write_mo(file, pofile.read_po(io.BytesIO(text)))
        partial.replace(target)
    return folder
