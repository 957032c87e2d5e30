"""A person's own credentials: the password policy and the second factor."""

from base64 import b32encode
from datetime import timedelta
from functools import cache
from typing import Literal

import segno
from django.contrib.auth import password_validation as rules
from django.contrib.auth.hashers import check_password
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django_otp.plugins.otp_totp.models import TOTPDevice

from apps.accounts.models import Account, Policy
from apps.accounts.problems import Conflict, Invalid
from apps.journal.actors import Actor
from apps.journal.services import audit

_common_passwords = cache(rules.CommonPasswordValidator)


def set_password(account: Account, password: str, *, temporary: bool = False) -> None:
    """Check it against the policy and put it on `account`, which the caller saves."""
    policy = Policy.current()
    validators = [
        rules.MinimumLengthValidator(policy.password_length),
        _common_passwords(),
        rules.NumericPasswordValidator(),
    ]
    try:
        rules.validate_password(password, account, validators)  # type: ignore[arg-type]
    except ValidationError as failure:
        raise Invalid.at("password", " ".join(failure.messages)) from None
    earlier = [account.password, *account.earlier_passwords] if account.pk else []
    if any(check_password(password, each) for each in earlier[: policy.password_history + 1]):
        raise Invalid.at("password", "This password has been used before. Choose a new one.")
    account.earlier_passwords = earlier[: policy.password_history]
    account.set_password(password)
    account.password_set_at, account.password_temporary = timezone.now(), temporary


@transaction.atomic
def change_password(actor: Actor, account: Account, password: str) -> None:
    set_password(account, password)
    account.save(update_fields=["password", "earlier_passwords", "password_set_at", "password_temporary"])
    audit(actor, "account.password_changed", account)


def has_second_factor(account: Account) -> bool:
    return bool(TOTPDevice.objects.filter(user=account, confirmed=True).exists())


def duty(account: Account, policy: Policy) -> Literal["password", "second-factor"] | None:
    """What the person must see to before they change anything else."""
    if not account.has_usable_password():
        return None  # Their identity provider has its own policy.
    age = timezone.now() - account.password_set_at
    if account.password_temporary or (policy.password_days and age > timedelta(days=policy.password_days)):
        return "password"
    return "second-factor" if policy.second_factor_required and not has_second_factor(account) else None


@transaction.atomic
def begin_second_factor(actor: Actor, account: Account) -> dict[str, str]:
    if has_second_factor(account):
        raise Conflict("A second factor is set up already. An administrator can remove it.")
    TOTPDevice.objects.filter(user=account).delete()
    device = TOTPDevice.objects.create(user=account, name="Authenticator app", confirmed=False)
    audit(actor, "account.second_factor_begun", account)
    picture = segno.make(device.config_url).svg_data_uri(scale=4, light="#fff")
    return {"secret": b32encode(device.bin_key).decode(), "picture": picture}


@transaction.atomic
def confirm_second_factor(actor: Actor, account: Account, code: str) -> None:
    device = TOTPDevice.objects.select_for_update().filter(user=account, confirmed=False).first()
    if device is None or not device.verify_token(code.replace(" ", "")):
        raise Invalid.at("code", "This is not the code that the app shows now.")
    device.confirmed = True
    device.save()
    audit(actor, "account.second_factor_added", account)
