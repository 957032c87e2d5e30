"""What the web server needs: apps, middleware, sign-in and the API."""

import hashlib
import os
import warnings
from urllib.parse import urlsplit

from csp.constants import NONCE, NONE, SELF

from portal.settings.base import BUNDLE_DIR, PHASELINE_APPS, SECRET_KEY
from runtime.core import limits

# Where browsers reach Phaseline through a proxy. With https:// in it, nothing is served without TLS.
PUBLIC_URL = os.environ.get("PHASELINE_URL", "").rstrip("/")
_public = urlsplit(PUBLIC_URL)
ALLOWED_HOSTS = [
    *("127.0.0.1", "localhost", "[::1]"),
    *os.environ.get("PHASELINE_HOSTS", "").replace(",", " ").split(),
    *filter(None, [_public.hostname]),
]
CSRF_TRUSTED_ORIGINS = [f"{_public.scheme}://{_public.netloc}"] if _public.netloc else []
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _public.scheme == "https"
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = SECURE_SSL_REDIRECT
SECURE_HSTS_SECONDS = 365 * 86_400 if SECURE_SSL_REDIRECT else 0
SECURE_SSL_HOST = _public.netloc or None
SECURE_REDIRECT_EXEMPT = [r"^healthz$", r"^metrics$"]

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [NONE],
        "script-src": [SELF],
        "style-src": [SELF, NONCE],
        "img-src": [SELF, "data:", "blob:"],
        "font-src": [SELF],
        "connect-src": [SELF],
        "form-action": [SELF],
        "base-uri": [NONE],
        "frame-ancestors": [NONE],
    }
}

ROOT_URLCONF = "portal.urls"
ASGI_APPLICATION = "portal.asgi.application"

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "axes",
    "django_otp",
    "django_otp.plugins.otp_totp",
    "rest_framework",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    *PHASELINE_APPS,
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "csp.middleware.CSPMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "apps.accounts.middleware.api_problems",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]

TEMPLATES = [{"BACKEND": "django.template.backends.django.DjangoTemplates", "APP_DIRS": True}]

# WhiteNoise sends files by a plain iterator. They are small, so it does no harm that ASGI gathers them.
warnings.filterwarnings("ignore", "StreamingHttpResponse must consume synchronous iterators")
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True
WHITENOISE_ROOT = BUNDLE_DIR if BUNDLE_DIR.is_dir() else None
WHITENOISE_IMMUTABLE_FILE_TEST = r"^/assets/"  # Their names hold a hash of their content.

AUTH_USER_MODEL = "accounts.Account"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.Argon2PasswordHasher"]
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]

# Cookies ignore the port, so installs on one host would otherwise sign each other out.
SESSION_COOKIE_NAME = f"phaseline-{hashlib.sha256(SECRET_KEY.encode()).hexdigest()[:8]}"
# An operator station goes on showing values; it is the idle lock that guards its input.
SESSION_COOKIE_AGE = 30 * 86_400
SESSION_EXPIRE_AT_BROWSER_CLOSE = True

# By user ID alone: the stations of a plant often share one address.
AXES_LOCKOUT_PARAMETERS = ["username"]
AXES_FAILURE_LIMIT = "apps.accounts.credentials.failure_limit"
AXES_COOLOFF_TIME = "apps.accounts.credentials.lockout_time"
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_DISABLE_ACCESS_LOG = True  # The journal has it.
AXES_VERBOSE = False
# W002 asks for its middleware, whose reply would tell a locked account from a wrong password.
SILENCED_SYSTEM_CHECKS = ["axes.W002", "axes.W006"]
OTP_TOTP_ISSUER = "Phaseline"
OTP_TOTP_THROTTLE_FACTOR = 0  # A wrong code counts towards the lockout instead.

OIDC_ISSUER = os.environ.get("PHASELINE_OIDC_ISSUER", "")
OIDC_CLIENT_ID = os.environ.get("PHASELINE_OIDC_CLIENT_ID", "")
OIDC_CLIENT_SECRET = os.environ.get("PHASELINE_OIDC_CLIENT_SECRET", "")
OIDC_CLAIM = os.environ.get("PHASELINE_OIDC_CLAIM", "sub")

EMAIL_HOST = os.environ.get("PHASELINE_SMTP_HOST", "")
EMAIL_PORT = int(os.environ.get("PHASELINE_SMTP_PORT", "587"))
EMAIL_HOST_USER = os.environ.get("PHASELINE_SMTP_USER", "")
EMAIL_HOST_PASSWORD = os.environ.get("PHASELINE_SMTP_PASSWORD", "")
EMAIL_USE_TLS = os.environ.get("PHASELINE_SMTP_TLS", "starttls") not in ("tls", "none")
EMAIL_USE_SSL = os.environ.get("PHASELINE_SMTP_TLS") == "tls"
EMAIL_TIMEOUT = 10
DEFAULT_FROM_EMAIL = os.environ.get("PHASELINE_SMTP_FROM", "phaseline@localhost")

REQUESTS_PER_SECOND = int(os.environ.get("PHASELINE_REQUEST_RATE", "50"))
REQUEST_BURST = 12 * REQUESTS_PER_SECOND
DATA_UPLOAD_MAX_MEMORY_SIZE = limits.FILE_BYTES

REST_FRAMEWORK = {
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "apps.accounts.api.authentication.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["apps.accounts.api.authentication.Nobody"],
    "DEFAULT_PARSER_CLASSES": ["apps.accounts.api.parsers.JsonParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PAGINATION_CLASS": "apps.accounts.api.paging.Paging",
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_METADATA_CLASS": None,
    "EXCEPTION_HANDLER": "apps.accounts.api.errors.handle",
    "PAGE_SIZE": 100,
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
    # Escapes what UTF-8 cannot carry, such as half a character in an imported name.
    "UNICODE_JSON": False,
}

SPECTACULAR_SETTINGS = {
    "TITLE": "Phaseline",
    "VERSION": "1",
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "ENUM_NAME_OVERRIDES": {
        "RoleEnum": "apps.accounts.rights.Role",
        "RunStatusEnum": "apps.sequencer.models.RunStatus",
        "RestartPolicyEnum": "apps.batches.models.Policy",
    },
    "OAS_VERSION": "3.1.0",
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": [
        "drf_spectacular.hooks.postprocess_schema_enums",
        "portal.schema.add_runtime_models",
    ],
}
