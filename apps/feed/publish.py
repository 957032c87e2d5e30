"""Telling browsers what has changed.

A topic's state is a flat JSON object. A change holds the keys that differ; null removes a key.
"""

import json
import logging
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple
from uuid import uuid4

from django.core.serializers.json import DjangoJSONEncoder
from django.db import transaction
from redis import RedisError

from apps.feed.bus import bus

log = logging.getLogger(__name__)

CHANNEL = "phaseline:feed:"
KEPT = "phaseline:kept:"
_STRICT = DjangoJSONEncoder(separators=(",", ":"), allow_nan=False)


class Change(NamedTuple):
    topic: str
    data: Mapping[str, Any]
    keep: bool = False  # Redis also holds the state, for `kept`.
    replace: bool = False  # What it held before is dropped.


def encode(value: Any) -> str:
    try:
        return _STRICT.encode(value)
    except ValueError:  # A browser cannot read infinity, which arithmetic on a REAL can give.
        return encode(json.loads(json.dumps(value, cls=DjangoJSONEncoder), parse_constant=str))


def difference(before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, Any]:
    """The change that leads from one state to the other."""
    news = {key: new for key, new in after.items() if (old := before.get(key)) is not new and old != new}
    return dict.fromkeys(before.keys() - after.keys()) | news


def publish(topic: str, change: Mapping[str, Any], *, keep: bool = False, replace: bool = False) -> bool:
    return publish_all([Change(topic, change, keep, replace)])


def publish_all(changes: Iterable[Change]) -> bool:
    """Send now, in one exchange with Redis. False if it is away."""
    try:
        with bus().pipeline() as pipe:
            for topic, data, keep, replace in changes:
                if replace:
                    pipe.delete(KEPT + topic)
                if keep:
                    present: dict[Any, str] = {
                        key: encode(new) for key, new in data.items() if new is not None
                    }
                    if present:
                        pipe.hset(KEPT + topic, mapping=present)
                    if gone := [key for key, value in data.items() if value is None]:
                        pipe.hdel(KEPT + topic, *gone)
                pipe.publish(CHANNEL + topic, encode(data))
            pipe.execute()
    except RedisError as failure:
        log.info("The feed is away: %s", failure)
        return False
    return True


def publish_on_commit(topic: str, change: Mapping[str, Any]) -> None:
    """So that browsers never hear of a write that was rolled back."""
    transaction.on_commit(lambda: publish(topic, change), robust=True)


def changed(*object_types: str) -> None:
    """Tell open screens that lists of these types are out of date."""
    publish_on_commit("changes", dict.fromkeys(object_types, uuid4().hex[:8]))


def kept(topic: str, keys: list[str] | None = None) -> dict[str, Any]:
    """The state that `publish(keep=True)` left. Empty if Redis is away."""
    try:
        if keys is None:
            pairs: Any = bus().hgetall(KEPT + topic)
            return {key.decode(): json.loads(value) for key, value in pairs.items()}
        values: Any = bus().hmget(KEPT + topic, keys) if keys else []
    except RedisError:
        return {}
    return {key: json.loads(value) for key, value in zip(keys, values, strict=True) if value is not None}
