"""Posting JSON to a webhook, signed so that its receiver can tell it came from here."""

import hmac
import json
import time
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlsplit

import requests

TIMEOUT_S = 5


class NotDelivered(Exception):
    pass


def check_address(address: str) -> None:
    """Raises ValueError with a message for the user."""
    try:
        url = urlsplit(requests.Request("POST", address).prepare().url or "")
    except ValueError:
        url = urlsplit("")
    if url.scheme not in ("http", "https") or not url.hostname:
        raise ValueError("Give a URL that begins with https:// or http://.")
    if url.username or url.password or url.query:
        raise ValueError("An address is recorded, so it cannot hold a password or a query.")


def post(address: str, secret: str, content: Mapping[str, Any]) -> None:
    if not secret:
        raise NotDelivered("Its secret cannot be read with this install's key. Set it up again.")
    body, now = json.dumps(content).encode(), str(int(time.time()))
    signature = hmac.new(secret.encode(), f"{now}.".encode() + body, "sha256").hexdigest()
    headers = {
        "Content-Type": "application/json",
        "Phaseline-Timestamp": now,
        "Phaseline-Signature": f"sha256={signature}",
    }
    try:
        # The answer is never read, and a redirect never followed: only an administrator picks the address.
        with requests.post(
            address, body, headers=headers, timeout=TIMEOUT_S, allow_redirects=False, stream=True
        ) as answer:
            status = answer.status_code
    except (requests.RequestException, ValueError) as failure:
        raise NotDelivered(f"No answer ({type(failure).__name__}).") from None
    if not 200 <= status < 300:
        raise NotDelivered(f"It answered with status {status}.")
