"""The one Redis connection of a process. Redis holds nothing that cannot be lost."""

from functools import cache

import redis
from django.conf import settings
from redis.backoff import NoBackoff
from redis.retry import Retry


@cache
def bus() -> redis.Redis:
    # Short waits and one retry: a frozen Redis must not hold up a command.
    return redis.Redis.from_url(
        settings.REDIS_URL, socket_timeout=0.5, socket_connect_timeout=0.5, retry=Retry(NoBackoff(), 1)
    )
