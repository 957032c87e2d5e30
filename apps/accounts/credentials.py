"""Checking a user ID and password, for signing in and for signing."""

from django.contrib.auth import authenticate

from apps.accounts.models import Account
from apps.accounts.problems import Forbidden
from apps.journal.actors import Actor
from apps.journal.services import audit


class WrongCredentials(Forbidden):
    code = "credentials"


def check(username: str, password: str, code: str = "", *, address: str = "", purpose: str) -> Account:
    """Call this outside any transaction, or the count of failures is rolled back with it."""
    account = authenticate(username=username, password=password)
    if account is None:
        audit(Actor(username, address=address), f"{purpose}.failed", username, outcome="refused")
        raise WrongCredentials("The user ID, password or code is wrong, or the account is locked.")
    return account
