"""Settings. Everything that an operator may change comes from the environment; see docs/operating.md."""

import gc
import os
import pkgutil
import zoneinfo
from datetime import timedelta
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import django_stubs_ext
import environ
from django.core.exceptions import ImproperlyConfigured

from config.home import find_home, secret_key

django_stubs_ext.monkeypatch()
# Start-up and bill runs make many objects and few cycles, which the default threshold would scan over and over.
gc.set_threshold(50_000)
# Use the pinned tzdata package: a system's own zone files may predate a change of clocks.
zoneinfo.reset_tzpath([])

env = environ.Env()
BASE_DIR = Path(__file__).resolve().parent.parent
PLIEGO_HOME = find_home(project=BASE_DIR)

PLIEGO_KEY_IS_GIVEN = bool(os.environ.get("PLIEGO_SECRET_KEY"))
SECRET_KEY = os.environ["PLIEGO_SECRET_KEY"] if PLIEGO_KEY_IS_GIVEN else secret_key(home=PLIEGO_HOME)
# Not through `env`, which takes a value that starts with $ for the name of another variable.
SECRET_KEY_FALLBACKS = [each for each in os.environ.get("PLIEGO_OLD_SECRET_KEYS", "").split(",") if each]
PLIEGO_METRICS_TOKEN = os.environ.get("PLIEGO_METRICS_TOKEN", "")
DEBUG = env.bool("PLIEGO_DEBUG", default=False)

PLIEGO_SITE_URL = env.str("PLIEGO_SITE_URL", default="").rstrip("/")
_site = urlsplit(PLIEGO_SITE_URL)
if PLIEGO_SITE_URL and (_site.scheme not in ("http", "https") or not _site.hostname or _site.path):
    raise ImproperlyConfigured("PLIEGO_SITE_URL: write it like https://pliego.example.com, with no path.")
ALLOWED_HOSTS = env.list("PLIEGO_HOSTS", default=["127.0.0.1", "localhost", *filter(None, [_site.hostname])])
CSRF_TRUSTED_ORIGINS = [PLIEGO_SITE_URL] if PLIEGO_SITE_URL else []
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = env.bool(
    "PLIEGO_HTTPS", default=_site.scheme == "https"
)
if SECURE_SSL_REDIRECT:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_HSTS_SECONDS = env.int("PLIEGO_HSTS_SECONDS", default=365 * 86400)

# The tariff editor posts a dozen fields for each of up to 100 rows, and four for each of 500 starts of a band.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5000

PLIEGO_REGIMES = [
    *(f"regimes.{found.name}" for found in pkgutil.iter_modules([str(BASE_DIR / "regimes")]) if found.ispkg),
    *env.list("PLIEGO_MORE_REGIMES", default=[]),
]

INSTALLED_APPS = [
    "config",
    "core",
    "tariffs",
    "customers",
    "billing",
    "reports",
    "api",
    *PLIEGO_REGIMES,
    "unfold.apps.BasicAppConfig",
    "unfold.contrib.import_export",
    "core.backoffice.apps.BackofficeConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.contrib.postgres",
    "import_export",
    "simple_history",
    "pgtrigger",
    "axes",
    "django_otp",
    "django_otp.plugins.otp_totp",
    "django_otp.plugins.otp_static",
    "drf_spectacular_sidecar",
    "rest_framework",
    "django_filters",
    "drf_spectacular",
]

MIDDLEWARE = [
    "config.health.answer_probes",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "config.logs.log_requests",
    "core.web.middleware.content_security_policy",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "core.web.middleware.chosen_language",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django_otp.middleware.OTPMiddleware",
    "core.signin.second_factor.require_second_factor",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "core.web.middleware.local_time",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "simple_history.middleware.HistoryRequestMiddleware",
    "core.access.log.log_access",
    "core.web.middleware.ExplainAFullStore",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "config.urls"
WSGI_APPLICATION = "config.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [BASE_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
            "builtins": ["django.templatetags.i18n", "core.templatetags.pliego"],
        },
    }
]

DATABASES: dict[str, dict[str, Any]]
if env.str("DATABASE_URL", default=""):
    DATABASES = {"default": env.db_url("DATABASE_URL")}
else:
    DATABASES = {"default": {"ENGINE": "config.embedded", "NAME": "postgres", "USER": "pliego"}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

CELERY_BROKER_URL = env.str("REDIS_URL", default="") or "memory://"
PLIEGO_TASKS = "broker" if env.str("REDIS_URL", default="") else "thread"
PLIEGO_CHUNK_SIZE = env.int("PLIEGO_CHUNK_SIZE", default=2000)
PLIEGO_PATIENCE = env.float("PLIEGO_PATIENCE", default=60)
PLIEGO_PROCESSES = env.int("PLIEGO_PROCESSES", default=min(os.cpu_count() or 1, 4))
CELERY_TASK_QUEUES = {name: {"exchange": name, "routing_key": name} for name in ("celery", "print", "fiscal")}
# Redis hands out again a task that a dead worker had taken, after this long.
CELERY_BROKER_TRANSPORT_OPTIONS = {"visibility_timeout": 1800}
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_TASK_ACKS_LATE = True
CELERY_TASK_REJECT_ON_WORKER_LOST = True
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_BEAT_SCHEDULE_FILENAME = str(PLIEGO_HOME / "beat-schedule")
# Filled through `core.jobs.queues.schedule`.
CELERY_BEAT_SCHEDULE: dict[str, Any] = {}

PLIEGO_EMAIL_TO_FILES = not env.str("EMAIL_URL", default="")
if PLIEGO_EMAIL_TO_FILES:
    EMAIL_BACKEND = "core.jobs.mail.FileBackend"
    EMAIL_FILE_PATH = PLIEGO_HOME / "mail"
else:
    vars().update(env.email_url("EMAIL_URL"))
EMAIL_TIMEOUT = 30
DEFAULT_FROM_EMAIL = env.str("PLIEGO_EMAIL_FROM", default="pliego@localhost")
# These stand in for the own addresses of the PAC and of FEL's certifier, as for a proxy.
PLIEGO_PAC_URL = env.str("PLIEGO_PAC_URL", default="").rstrip("/")
PLIEGO_CERTIFIER_URL = env.str("PLIEGO_CERTIFIER_URL", default="").rstrip("/")
PLIEGO_PAC_TIMEOUT = 30.0

AUTH_USER_MODEL = "core.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
# By account alone: behind a proxy everyone has one address, and a guesser has many.
AXES_LOCKOUT_PARAMETERS = ["username"]
# The other two ask for HSTS on subdomains and in browsers' own lists, which is for the domain's owner to decide.
SILENCED_SYSTEM_CHECKS = ["axes.W006", "security.W005", "security.W021"]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_LOCKOUT_CALLABLE = "core.signin.views.locked_out"
AXES_ENABLE_ADMIN = False
OTP_TOTP_ISSUER = "Pliego"
PASSWORD_RESET_TIMEOUT = 3600
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "login"

LANGUAGE_CODE = env.str("PLIEGO_LANGUAGE", default="es")
LANGUAGES = [("es", "Español"), ("en", "English")]
LOCALE_PATHS = [BASE_DIR / "locale"]
FORMAT_MODULE_PATH = "config.formats"
TIME_ZONE = "UTC"

STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True
MEDIA_ROOT = PLIEGO_HOME / "files"
STORAGES = {
    "default": {
        "BACKEND": env.str("PLIEGO_STORAGE", default="django.core.files.storage.FileSystemStorage"),
        "OPTIONS": env.json("PLIEGO_STORAGE_OPTIONS", default={}),
    },
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
FILE_UPLOAD_PERMISSIONS = 0o600
DATA_UPLOAD_MAX_NUMBER_FILES = 1000

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["api.access.BearerToken"],
    "DEFAULT_PERMISSION_CLASSES": ["api.access.InScope"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["api.conventions.ShallowJson"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "api.conventions.Pages",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "api.conventions.handle_exception",
    "DEFAULT_THROTTLE_CLASSES": ["api.throttling.ByToken", "api.throttling.ByAddress"],
    "DEFAULT_THROTTLE_RATES": {
        "token": env.str("PLIEGO_API_RATE", default="600/minute"),
        "public": env.str("PLIEGO_PUBLIC_API_RATE", default="60/minute"),
    },
    # The schema describes each endpoint, so OPTIONS need not.
    "DEFAULT_METADATA_CLASS": None,
    "NUM_PROXIES": int(SECURE_SSL_REDIRECT),
}
SPECTACULAR_SETTINGS = {
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "TITLE": "Pliego",
    "VERSION": "1",
    "DESCRIPTION": "Amounts and quantities are strings. Send a token as `Authorization: Bearer …`.",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_AUTHENTICATION": [],
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
    "POSTPROCESSING_HOOKS": [],
}
# Throttling counts here, so that all of the site's processes share one count.
CACHES = {"default": {"BACKEND": "django.core.cache.backends.db.DatabaseCache", "LOCATION": "pliego_cache"}}

UNFOLD = {
    "SITE_TITLE": "Pliego",
    "SITE_HEADER": "Pliego",
    "SITE_SYMBOL": "receipt_long",
    "SITE_URL": None,
    "SITE_FAVICONS": [{"rel": "icon", "type": "image/svg+xml", "href": f"{STATIC_URL}pliego/icon.svg"}],
    "SHOW_LANGUAGES": True,
    "SHOW_VIEW_ON_SITE": False,
    "STYLES": [f"{STATIC_URL}pliego/pages.css"],
    "SCRIPTS": [f"{STATIC_URL}pliego/admin.js"],
    "ACCOUNT": {"navigation": "core.backoffice.navigation.account_links"},
    "SIDEBAR": {"navigation": "core.backoffice.navigation.sidebar"},
    "COLORS": {
        "primary": {
            "50": "#f0fdfa",
            "100": "#ccfbf1",
            "200": "#99f6e4",
            "300": "#5eead4",
            "400": "#2dd4bf",
            "500": "#0d9488",
            "600": "#0f766e",
            "700": "#115e59",
            "800": "#134e4a",
            "900": "#0c3b38",
            "950": "#042f2e",
        }
    },
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"lines": {} if DEBUG else {"()": "config.logs.JsonLines"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "lines"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"level": "WARNING"},
        # Each request has its line from `config.logs`. These would repeat the refused ones.
        "django.request": {"level": "ERROR"},
        "django.server": {"level": "CRITICAL"},
    },
}
