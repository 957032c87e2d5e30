"""What every process needs: the data folder, the database, Redis, Celery and logging."""

import os
from pathlib import Path
from typing import Any

import dj_database_url

from portal import places

DATA_DIR = places.data_dir()
BUNDLE_DIR = Path(__file__).parent.parent / "bundle"
SECRET_KEY = os.environ.get("PHASELINE_SECRET_KEY") or places.secret_key(DATA_DIR)
DEBUG = False

PHASELINE_APPS = [
    "apps.feed",
    "apps.journal",
    "apps.accounts",
    "apps.units",
    "apps.recipes",
    "apps.sequencer",
    "apps.batches",
    "apps.charts",
    "apps.steps",
    "apps.matrices",
    "apps.panel",
    "apps.proving",
    "apps.diagnostics",
]

DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
DATABASES: dict[str, dict[str, Any]]
if url := os.environ.get("PHASELINE_DATABASE_URL"):
    DATABASES = {"default": dict(dj_database_url.parse(url))}
else:
    DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / places.DATABASE}}
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    DATABASES["default"]["OPTIONS"] = {
        # IMMEDIATE: a transaction that reads and then writes queues instead of failing.
        "transaction_mode": "IMMEDIATE",
        "timeout": 20,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
    }
else:
    DATABASES["default"].setdefault("OPTIONS", {}).setdefault("connect_timeout", 3)

REDIS_URL = os.environ.get("PHASELINE_REDIS_URL") or f"unix://{places.redis_socket(DATA_DIR)}"

CELERY_BROKER_URL = REDIS_URL.replace("unix://", "redis+socket://", 1)
CELERY_TASK_DEFAULT_QUEUE = "reports"
CELERY_TASK_IGNORE_RESULT = True
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False

USE_TZ = True
TIME_ZONE = "UTC"
PLANT_ZONE = os.environ.get("PHASELINE_ZONE", "UTC")
PLANT_LANGUAGE = os.environ.get("PHASELINE_LANGUAGE", "en")
LANGUAGE_CODE = "en"

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": os.environ.get("PHASELINE_LOG_LEVEL", "WARNING")},
    "loggers": {"asyncua": {"level": "CRITICAL"}, "django.request": {"level": "ERROR"}},
}
