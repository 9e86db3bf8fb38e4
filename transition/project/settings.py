"""Django's settings. All that varies comes from the environment; see docs/reference.md."""

import os
import sys
from pathlib import Path
from urllib.parse import urlsplit

from django.utils.functional import lazy

from transition.project import environment

DATA_DIR = environment.data_dir()
DEMO = (DATA_DIR / environment.DEMO_MARKER).exists()
#: The address at which people reach Part4, for the links in emails and letters.
PUBLIC_URL = environment.url("PART4_URL", "http", "https").rstrip("/")
SITE_URL = PUBLIC_URL or "http://127.0.0.1:8000"

_installed = Path(__file__).parent / "templates"
TEMPLATE_DIR = _installed if _installed.exists() else Path(__file__).parents[2] / "templates"

INSTALLED_APPS = [
    "customers",
    "notifications",
    "transition",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.openid_connect",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "csp.middleware.CSPMiddleware",
    "transition.web.middleware.answer_health_checks",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "transition.web.middleware.limit_waiting",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "transition.web.middleware.refuse_nul",
    "transition.web.middleware.require_second_factor",
    "transition.web.middleware.record_exports",
    "transition.web.middleware.count_writes",
]
ROOT_URLCONF = "transition.project.urls"
WSGI_APPLICATION = "transition.project.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [TEMPLATE_DIR / "pages", TEMPLATE_DIR],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "transition.web.context.site",
            ],
            "builtins": ["transition.web.filters", "django.contrib.humanize.templatetags.humanize"],
        },
    }
]
FORM_RENDERER = "transition.web.forms.Renderer"

LANGUAGE_CODE = "en-gb"
TIME_ZONE = "Europe/London"
USE_TZ = True

DATABASES = {"default": environment.database(DATA_DIR)}
DATABASE_TIMEOUT = environment.whole_number("PART4_DATABASE_TIMEOUT", 300)
#: How long a request waits for SQLite's write lock. Commands and background work wait two minutes.
SAVE_WAIT_SECONDS = 15
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
MEDIA_ROOT = DATA_DIR / "files"
STORAGES = {
    "default": {"BACKEND": "transition.project.backends.DurableStorage"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
FILE_UPLOAD_PERMISSIONS = 0o600
DATA_UPLOAD_MAX_MEMORY_SIZE = 10 * 2**20
# A customer can answer for 1,000 sites on one page, with three fields for each.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 3500
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True

# Signing in.
SECRET_KEY = environment.text("PART4_SECRET_KEY") or lazy(environment.secret_key, str)(DATA_DIR)
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *filter(None, [urlsplit(SITE_URL).hostname])]
CSRF_TRUSTED_ORIGINS = [PUBLIC_URL] if PUBLIC_URL else []
AUTH_USER_MODEL = "customers.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "/"
ACCOUNT_ADAPTER = "transition.web.accounts.AccountAdapter"
ACCOUNT_LOGIN_METHODS = {"username", "email"}
ACCOUNT_SIGNUP_FIELDS = ["username*", "email*", "password1*"]
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_SESSION_REMEMBER = False
ACCOUNT_RATE_LIMITS = {"login_failed": "30/5m/ip,5/15m/key"}
SESSION_COOKIE_AGE = 12 * 3600
MFA_ALLOW_UNVERIFIED_EMAIL = True
MFA_TOTP_ISSUER = "Part4"
MFA_TOTP_TOLERANCE = 1
SOCIALACCOUNT_ADAPTER = "transition.web.accounts.SingleSignOnAdapter"
# A form that led to another site would need a looser content security policy.
SOCIALACCOUNT_LOGIN_ON_GET = True
SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"APPS": environment.single_sign_on(), "OAUTH_PKCE_ENABLED": True}}
OIDC_TRUSTS_EMAIL = environment.text("PART4_OIDC_TRUST_EMAIL") == "yes"

# Behind a TLS proxy.
_tls = PUBLIC_URL.startswith("https:")
PROXY = environment.proxies() if _tls else ""
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _tls
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = _tls
SECURE_HSTS_SECONDS = 365 * 86400 * _tls
SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        **{name: ["'none'"] for name in ("default-src", "base-uri", "frame-ancestors")},
        **{name: ["'self'"] for name in ("script-src", "style-src", "connect-src", "form-action")},
        "img-src": ["'self'", "data:"],
    }
}

# Mail.
_mail = {} if DEMO else environment.mail()
EMAIL_HOST = _mail.get("EMAIL_HOST") or ""
EMAIL_PORT = _mail.get("EMAIL_PORT") or 25
EMAIL_HOST_USER = _mail.get("EMAIL_HOST_USER") or ""
EMAIL_HOST_PASSWORD = _mail.get("EMAIL_HOST_PASSWORD") or ""
EMAIL_USE_TLS = _mail.get("EMAIL_USE_TLS", False)
EMAIL_USE_SSL = _mail.get("EMAIL_USE_SSL", False)
EMAIL_OAUTH = environment.mail_oauth(_mail)
EMAILS_A_MINUTE, EMAILS_A_DAY = environment.mail_limits(EMAIL_HOST)
EMAIL_TIMEOUT = environment.whole_number("PART4_SMTP_TIMEOUT", 30)
#: Unset, mail comes from the distributor's own address.
DEFAULT_FROM_EMAIL = environment.text("PART4_FROM_EMAIL")
#: How long a worker may hold a message before it is taken to have died.
SEND_LEASE_SECONDS = 10 * EMAIL_TIMEOUT

# Feeds.

DIP_ENVIRONMENT = environment.text("PART4_DIP_ENVIRONMENT", "PRD").upper()
_inbox = "" if DEMO else environment.text("PART4_INBOX")
INBOX = Path(_inbox).expanduser().absolute() if _inbox else None
#: How long a file must have been left alone before it is taken to be finished.
INBOX_SECONDS = environment.whole_number("PART4_INBOX_SECONDS", 30)

# Background work. What is due lives in the database, so the broker need keep nothing.
REDIS_URL = environment.redis()
if REDIS_URL:
    _impatient = {"socket_connect_timeout": 1, "socket_timeout": 1}
    CACHES = {
        "default": {"BACKEND": "transition.project.backends.SharedCache", "LOCATION": REDIS_URL, "OPTIONS": _impatient}
    }
else:
    CACHES = {
        "default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache", "OPTIONS": {"MAX_ENTRIES": 100_000}}
    }
#: How many processes serve pages, where there is Redis. Only Linux forks safely.
PROCESSES = environment.whole_number("PART4_PROCESSES", min(os.cpu_count() or 1, 4)) if sys.platform == "linux" else 1
SWEEP_SECONDS = environment.whole_number("PART4_SWEEP_SECONDS", 60)

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {
            "()": "transition.project.logs.DiscreetFormatter",
            "fmt": "%(asctime)s %(levelname)s %(name)s: %(message)s",
        }
    },
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {"django": {"handlers": [], "level": "ERROR"}, "waitress.queue": {"level": "ERROR"}},
}
