"""Reading the installation's settings from the environment and the data folder."""

import ipaddress
import zoneinfo
from contextlib import suppress
from pathlib import Path
from typing import Any

import environ
import tzlocal
from django.core.exceptions import ImproperlyConfigured
from platformdirs import user_data_path

env = environ.Env()


def data_folder() -> Path:
    """The folder for the installation's data, created if possible."""
    folder = Path(env.str("SUBIENDA_DATA", "") or user_data_path("subienda")).expanduser().resolve()
    # Commands that store nothing must also work where nothing can be written.
    with suppress(OSError):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def database(folder: Path) -> dict[str, Any]:
    """Django's settings for the database at DATABASE_URL, or else for a SQLite file in `folder`."""
    url = address("DATABASE_URL", "postgresql", "postgres", "sqlite")
    config: dict[str, Any] = env.db_url_config(url) if url else {"ENGINE": "django.db.backends.sqlite3"}
    if config["ENGINE"].endswith("sqlite3"):
        # Web and workers are separate processes, so writers must queue for the file rather than fail.
        options = {"transaction_mode": "IMMEDIATE", "timeout": 20, "init_command": "PRAGMA journal_mode=WAL"}
        return {"NAME": folder / "subienda.sqlite3", **config, "OPTIONS": options}
    # Keep-alives find a server that vanished without closing its connections, in about 30 seconds.
    alive = {"keepalives_idle": 15, "keepalives_interval": 5, "keepalives_count": 3}
    options = {"connect_timeout": 5, **alive, "tcp_user_timeout": 30_000, **config.get("OPTIONS", {})}
    return {**config, "OPTIONS": options, "CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}


def address(name: str, *schemes: str) -> str:
    """The URL in a variable, which must be empty or have one of the schemes."""
    url = env.str(name, "").strip()
    if url and url.partition("://")[0] not in schemes:
        raise ImproperlyConfigured(f"{name} must start with {schemes[0]}://")
    return url


def peer(name: str) -> str:
    """The IP address in a variable, or * for any, or an empty string."""
    text = env.str(name, "").strip()
    try:
        return text if text in ("", "*") else str(ipaddress.ip_address(text))
    except ValueError:
        raise ImproperlyConfigured(f"{name} must be an IP address or *, not {text!r}") from None


def positive_integer(name: str, default: int) -> int:
    text = env.str(name, "").strip() or str(default)
    if not text.isdecimal() or int(text) == 0:
        raise ImproperlyConfigured(f"{name} must be a whole number above zero, not {text!r}")
    return int(text)


def choice(name: str, *allowed: str) -> str:
    """The value of a variable, which must be one of those allowed. The first is the default."""
    text = env.str(name, "").strip() or allowed[0]
    if text not in allowed:
        raise ImproperlyConfigured(f"{name} must be one of {', '.join(allowed)}, not {text!r}")
    return text


def existing_file(name: str) -> str:
    path = env.str(name, "").strip()
    if path and not Path(path).is_file():
        raise ImproperlyConfigured(f"{name} names {path}, which is not a file")
    return path


def time_zone(name: str) -> str:
    """The time zone that a variable names, or else the machine's."""
    zone = env.str(name, "").strip()
    if not zone:
        with suppress(LookupError, ValueError):
            return tzlocal.get_localzone_name() or "UTC"
        return "UTC"
    if zone not in zoneinfo.available_timezones():
        raise ImproperlyConfigured(f"{name} must be a time zone such as America/Bogota, not {zone!r}")
    return zone
