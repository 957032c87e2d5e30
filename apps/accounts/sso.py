"""Single sign-on by OpenID Connect.

The provider is asked to authenticate afresh every time. Screens are shared, and its own cookie would
otherwise let the next person unlock one, or sign, as the last.
"""

import logging
import time
from typing import Any

from authlib.common.errors import AuthlibBaseError
from authlib.integrations.django_client import OAuth
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from joserfc.errors import JoseError
from requests import RequestException

from apps.accounts.models import Account
from apps.accounts.problems import Forbidden, NotFound, Unavailable

log = logging.getLogger(__name__)

CALLBACK = "/api/v1/sso/callback/"
ASKED_AT = "sso_asked_at"
CLOCK_ALLOWANCE_S = 30
FAILURES = (AuthlibBaseError, JoseError, RequestException, RuntimeError, ValueError, KeyError)


def _client() -> Any:
    if not settings.OIDC_ISSUER:
        raise NotFound("Single sign-on is not set up.")
    return OAuth().register(
        "provider",
        client_id=settings.OIDC_CLIENT_ID,
        client_secret=settings.OIDC_CLIENT_SECRET,
        server_metadata_url=f"{settings.OIDC_ISSUER.rstrip('/')}/.well-known/openid-configuration",
        client_kwargs={
            "scope": "openid profile email",
            "code_challenge_method": "S256",
            "default_timeout": 10,
        },
    )


def begin(request: HttpRequest) -> HttpResponse:
    client = _client()
    request.session[ASKED_AT] = time.time()
    try:
        answer: HttpResponse = client.authorize_redirect(
            request, request.build_absolute_uri(CALLBACK), prompt="login", max_age="0"
        )
    except FAILURES as failure:
        log.error("The identity provider cannot be reached: %s", failure)
        raise Unavailable("The identity provider cannot be reached.") from None
    return answer


def finish(request: HttpRequest) -> Account:
    client = _client()
    expected = {
        "iss": {"essential": True, "values": [settings.OIDC_ISSUER]},
        "aud": {"essential": True, "values": [settings.OIDC_CLIENT_ID]},
    }
    try:
        asked_at = request.session.pop(ASKED_AT)
        claims = client.authorize_access_token(request, claims_options=expected)["userinfo"]
    except FAILURES as failure:
        log.warning("Single sign-on failed: %r", failure)
        raise Forbidden("The identity provider did not confirm who you are.") from None
    if (claims.get("auth_time") or 0) < asked_at - CLOCK_ALLOWANCE_S:
        raise Forbidden("The identity provider did not ask for your credentials afresh.")
    subject = str(claims.get(settings.OIDC_CLAIM) or "")
    account = Account.objects.filter(sso_subject=subject, is_active=True, service=False).first()
    if not subject or account is None:
        raise Forbidden(f"No account is linked to “{subject[:255]}”. Ask an administrator.")
    return account
