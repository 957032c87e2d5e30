import time
from urllib.parse import parse_qsl, urlsplit

import pytest
import requests

from apps.accounts.identity import actor_of
from apps.accounts.problems import Forbidden
from apps.accounts.services import create_account
from apps.accounts.signing import confirm
from apps.journal.actors import SYSTEM
from apps.journal.models import Entry
from tests.records.provider import CLIENT, Provider, new_key


@pytest.fixture
def provider(settings, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with Provider() as running:
        settings.OIDC_ISSUER, settings.OIDC_CLIENT_ID, settings.OIDC_CLIENT_SECRET = (
            running.url,
            CLIENT,
            "secret",
        )
        yield running


@pytest.fixture
def person(db):
    return create_account(SYSTEM, "linked", roles=["approver"], sso_subject="person-1")


def visit(client, returning=None):
    """There and back; it gives what the browser's window hands over."""
    there = client.get("/api/v1/sso/start/")["Location"]
    back = urlsplit(requests.get(there, allow_redirects=False, timeout=30).headers["Location"])
    return dict(
        parse_qsl(urlsplit((returning or client).get(f"{back.path}?{back.query}")["Location"]).fragment)
    )


@pytest.mark.covers("REC-17")
def test_signing_in_and_each_signature_take_a_fresh_visit(api, provider, person):
    client = api(None)
    first = visit(client)
    assert (provider.asked["prompt"], provider.asked["max_age"]) == ("login", "0")
    assert client.post("/api/v1/session/", first).json()["username"] == "linked"
    with pytest.raises(Forbidden):
        confirm(actor_of(person), **first)
    assert confirm(actor_of(person), **visit(client)).signer.username == "linked"


def test_a_ticket_is_no_other_persons_password(api, provider, person, account):
    stolen = visit(api(None)) | {"username": account("administrator").username}
    assert api(None).post("/api/v1/session/", stolen).status_code == 403


@pytest.mark.parametrize(
    "claim",
    ["auth_time", "no auth_time", "aud", "iss", "nonce", "exp", "sub", "key", "other browser", "disabled"],
)
def test_what_the_provider_has_not_confirmed_is_refused(api, provider, person, claim):
    if claim == "key":
        provider.key = new_key()
    elif claim == "disabled":
        person.is_active = False
        person.save()
    elif claim == "no auth_time":
        provider.claims = {"auth_time": None}
    else:
        provider.claims = {claim: int(time.time()) - 600 if claim in ("auth_time", "exp") else "other"}
    assert list(visit(api(None), api(None) if claim == "other browser" else None)) == ["error"]
    assert Entry.objects.filter(action="login.failed").count() == 1
