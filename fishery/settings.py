"""Django settings. What an installation may change comes from the environment: see docs/admin/settings.md."""

from pathlib import Path

from django.utils.functional import lazy

from fishery import environment
from fishery.environment import env
from fishery.operations.secret_key import stored_secret_key
from fishery.site.catalogues import compiled_catalogues

DATA_FOLDER = environment.data_folder()
SECRET_KEY = env.str("SUBIENDA_SECRET_KEY", "") or lazy(stored_secret_key, str)()
DEBUG = False
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *env.str("SUBIENDA_HOSTS", "").replace(",", " ").split()]

TLS_PROXY = environment.peer("SUBIENDA_TLS_PROXY")
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = LANGUAGE_COOKIE_SECURE = SECURE_SSL_REDIRECT = bool(TLS_PROXY)
SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if TLS_PROXY else 0
SECURE_HSTS_INCLUDE_SUBDOMAINS = True
# Joining the browsers' HSTS preload list is hard to undo, and is for the domain's owner to decide.
SILENCED_SYSTEM_CHECKS = ["security.W021"]

INSTITUTION_NAME = env.str("SUBIENDA_INSTITUTION", "")
INSTITUTION_LOGO = environment.existing_file("SUBIENDA_LOGO")

DATABASES = {"default": environment.database(DATA_FOLDER)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

REDIS_URL = environment.address("REDIS_URL", "redis", "rediss")
REDIS_PREFIX = env.str("SUBIENDA_REDIS_PREFIX", "subienda:")
WORKER_PROCESSES = environment.positive_integer("SUBIENDA_WORKERS", 2)
JOB_TIME_LIMIT = environment.positive_integer("SUBIENDA_TIME_LIMIT", 600)
JOB_LEASE = environment.positive_integer("SUBIENDA_LEASE", 20)
JOB_PENDING_LIMIT = environment.positive_integer("SUBIENDA_PENDING_LIMIT", 100_000)
JOB_ATTEMPTS = 3
EQUATION_SECONDS = environment.positive_integer("SUBIENDA_EQUATION_SECONDS", 90)
EQUATION_MEGABYTES = environment.positive_integer("SUBIENDA_EQUATION_MEGABYTES", 1024)
# The longest schedule has more fields than Django's usual thousand.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000

INSTALLED_APPS = [
    "fishery.site",
    "fishery.accounts",
    "fishery.jobs",
    "fishery.work",
    "fishery.scenarios",
    "fishery.reports",
    "fishery.maps",
    "fishery.comparisons",
    "fishery.sheets",
    "fishery.batches",
    "fishery.policies",
    "fishery.fits",
    "fishery.stocks",
    "fishery.equations",
    "fishery.workbench",
    "fishery.api",
    "fishery.teams",
    "fishery.audit",
    "fishery.launcher",
    "fishery.operations",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django_htmx",
    "ninja",
    "axes",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "fishery.site.middleware.protective_headers",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "fishery.audit.middleware.audited",
    "django_htmx.middleware.HtmxMiddleware",
    "fishery.accounts.middleware.AccountRequired",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "fishery.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.template.context_processors.i18n",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "fishery.site.views.institution",
            ]
        },
    }
]

# Static files are served straight from the packages, so there is no collecting step.
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "accounts:login"
LOGIN_REDIRECT_URL = "scenarios:list"
# An office shares one address, so a lock-out applies to one name from one address.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 10
AXES_COOLOFF_TIME = 0.25
AXES_RESET_ON_SUCCESS = True
AXES_LOCKOUT_TEMPLATE = "accounts/locked.html"
AXES_ENABLE_ADMIN = False

LANGUAGES = [("es", "Español"), ("en", "English")]
LANGUAGE_CODE = environment.choice("SUBIENDA_LANGUAGE", *dict(LANGUAGES))
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
LANGUAGE_COOKIE_SAMESITE = "Lax"
LOCALE_PATHS = compiled_catalogues(Path(__file__).parent)
TIME_ZONE = environment.time_zone("SUBIENDA_TIME_ZONE")

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s %(message)s"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "fishery": {"level": "INFO"},
        "django.request": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
    },
}
