import time
from base64 import b32decode
from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.utils import timezone
from django_otp.oath import totp

from apps.accounts import screens
from apps.accounts.identity import actor_for_scope
from apps.accounts.models import Account, Policy
from apps.journal.models import Alarm, Entry
from tests.fixtures.accounts import PASSWORD

V1 = "/api/v1/"
NEW = "a quite different phrase"


def sign_in(client, username, password=PASSWORD, **more):
    return client.post(V1 + "session/", {"username": username, "password": password, **more})


def policy(**values):
    Policy.objects.update_or_create(pk=1, defaults=values)


def leave_idle(client, minutes):
    session = client.session
    session[screens.ACTIVE_AT] = time.time() - minutes * 60
    session.save()


@pytest.mark.covers("REC-20", "REC-22")
def test_an_account_is_disabled_not_deleted_and_its_id_never_returns(api):
    admin = api("administrator")
    new = {"username": "shift-a", "full_name": "Shift A", "roles": ["operator"], "password": NEW}
    url = f"{V1}accounts/{admin.post(V1 + 'accounts/', new).json()['id']}/"
    assert admin.delete(url).status_code == 405
    assert admin.patch(url, {"is_active": False, "reason": "Left"}).status_code == 200
    entry = Entry.objects.get(action="account.changed")
    assert (entry.before, entry.after, entry.reason) == ({"is_active": True}, {"is_active": False}, "Left")
    assert sign_in(api(None), "shift-a", NEW).status_code == 403
    for taken in ("SHIFT-A", "system"):
        assert (
            "taken" in admin.post(V1 + "accounts/", new | {"username": taken}).json()["errors"]["username"][0]
        )


@pytest.mark.covers("REC-21")
def test_an_administrator_cannot_get_to_operate(api, account):
    admin = api("administrator")
    both = {"roles": ["administrator", "operator"]}
    assert admin.patch(f"{V1}accounts/{account('viewer').pk}/", both).status_code == 400
    assert admin.patch(f"{V1}accounts/{admin.account.pk}/", {"roles": ["operator"]}).status_code == 403
    assert admin.post(V1 + "tokens/", {"name": "x", "account": account("operator").pk}).status_code == 403
    assert Entry.objects.filter(action="request.refused", actor="administrator").count() == 2


@pytest.mark.covers("REC-26", "REC-22")
def test_a_service_has_a_token_of_its_own_that_can_be_revoked(api):
    admin = api("administrator")
    mes = admin.post(
        V1 + "accounts/", {"username": "mes", "full_name": "MES", "roles": ["viewer"], "service": True}
    )
    secret = admin.post(V1 + "tokens/", {"name": "Line 1", "account": mes.json()["id"]}).json()["secret"]
    scope = {"headers": [(b"authorization", f"Bearer {secret}".encode())]}
    assert actor_for_scope(scope).username == "mes"
    listed = admin.get(V1 + "tokens/")
    assert secret not in listed.text + str(list(Entry.objects.values()))
    assert api("viewer").get(V1 + "tokens/").json()["results"] == []
    admin.delete(f"{V1}tokens/{listed.json()['results'][0]['id']}/")
    assert actor_for_scope(scope) is None
    assert api(None).get(V1 + "session/", headers={"Authorization": f"Bearer {secret}"}).status_code == 401


def test_a_websocket_takes_the_cookie_only_from_our_own_pages(api, settings):
    cookie = f"{settings.SESSION_COOKIE_NAME}={api('viewer').session.session_key}".encode()

    def opened_from(origin):
        return actor_for_scope(
            {"headers": [(b"cookie", cookie), (b"host", b"localhost:1"), (b"origin", origin)]}
        )

    assert opened_from(b"http://localhost:1").username == "viewer"
    assert opened_from(b"http://localhost:2") is None


@pytest.mark.covers("REC-23")
@pytest.mark.parametrize(
    ("password", "said"),
    [("short one", "at least 12"), (PASSWORD, "used before"), ("1234567890123", "numeric")],
)
def test_a_weak_or_used_password_is_refused(api, password, said):
    client = api("operator")
    assert client.post(V1 + "session/password/", {"current": PASSWORD, "password": NEW}).status_code == 200
    refusal = client.post(V1 + "session/password/", {"current": NEW, "password": password})
    assert said in refusal.json()["errors"]["password"][0]


@pytest.mark.covers("REC-23")
def test_an_aged_password_must_be_changed_first(api):
    client, other_screen = api("operator"), api("operator")
    policy(password_days=30)
    Account.objects.update(password_set_at=timezone.now() - timedelta(days=31))
    assert client.get(V1 + "session/").json()["duty"] == "password"
    assert client.post(V1 + "tokens/", {"name": "x"}).status_code == 423
    client.post(V1 + "session/password/", {"current": PASSWORD, "password": NEW})
    assert client.post(V1 + "tokens/", {"name": "x"}).status_code == 201
    assert other_screen.get(V1 + "session/").status_code == 401


def test_a_request_overtaken_by_a_password_change_leaves_the_new_cookie_alone(api, settings):
    client, overtaken, name = api("operator"), api(None), settings.SESSION_COOKIE_NAME
    overtaken.cookies[name] = client.cookies[name].value
    client.post(V1 + "session/password/", {"current": PASSWORD, "password": NEW})
    late = overtaken.get(V1 + "session/")
    assert (late.status_code, name in late.cookies) == (401, False)
    assert client.get(V1 + "session/").status_code == 200


@pytest.mark.covers("REC-23")
def test_a_second_factor_is_needed_once_it_is_set_up(api):
    client = api("operator")
    policy(second_factor_required=True)
    assert client.get(V1 + "session/").json()["duty"] == "second-factor"
    key = b32decode(client.post(V1 + "session/second-factor/", {"current": PASSWORD}).json()["secret"])
    assert client.put(V1 + "session/second-factor/", {"code": str(totp(key))}).json()["duty"] is None
    assert sign_in(api(None), "operator").status_code == 403
    code = str(totp(key, drift=1))
    assert sign_in(api(None), "operator", code=code).status_code == 200
    assert sign_in(api(None), "operator", code=code).status_code == 403


@pytest.mark.covers("REC-24")
@pytest.mark.parametrize("way_out", ["time", "administrator"])
def test_five_failures_lock_the_account_and_raise_an_alarm(api, account, way_out):
    operator, client = account("operator"), api(None)
    answers = [sign_in(client, name, "wrong") for name in ["operator", "OPERATOR"] * 2]
    assert not Alarm.objects.exists()
    answers += [sign_in(client, "operator", "wrong"), sign_in(client, "operator"), sign_in(client, "nobody")]
    assert len({(answer.status_code, answer.text) for answer in answers}) == 1
    assert "operator is locked" in Alarm.objects.get(active=True).message
    if way_out == "time":
        AccessAttempt.objects.update(attempt_time=timezone.now() - timedelta(minutes=16))
    else:
        admin = api("administrator")
        assert admin.get(f"{V1}accounts/{operator.pk}/").json()["locked"]
        admin.post(f"{V1}accounts/{operator.pk}/unlock/")
    assert sign_in(client, "operator").status_code == 200
    assert not Alarm.objects.get().active


@pytest.mark.covers("REC-25")
def test_an_idle_screen_still_shows_but_takes_no_input(api):
    client = api("operator")
    leave_idle(client, 14)
    assert client.post(V1 + "session/activity/").json()["locks_in"] > 14 * 60
    leave_idle(client, 16)
    assert client.get(V1 + "session/").json()["locked"]
    assert client.get(V1 + "tokens/").status_code == 200
    assert client.post(V1 + "session/activity/").status_code == 423
    assert client.post(V1 + "tokens/", {"name": "x"}).status_code == 423
    assert not sign_in(client, "operator").json()["locked"]
    assert client.post(V1 + "tokens/", {"name": "x"}).status_code == 201


@pytest.mark.covers("BAT-123")
def test_a_guest_gets_one_action_under_their_own_name(api, account):
    client, guest = api("operator"), api("administrator")
    assert "accounts.manage" in client.post(V1 + "session/guest/", guest.signature).json()["permissions"]
    assert client.put(V1 + "policy/", {"idle_minutes": -1, "reason": "Typo"}).status_code == 400
    assert client.put(V1 + "policy/", {"idle_minutes": 5, "reason": "Audit"}).status_code == 200
    assert client.put(V1 + "policy/", {"idle_minutes": 6, "reason": "Again"}).status_code == 403
    assert Entry.objects.get(action="policy.changed").actor == "administrator"
    session = client.get(V1 + "session/").json()
    assert (session["username"], session["guest"]) == ("operator", None)


@pytest.mark.covers("REC-18")
def test_after_a_reset_a_second_person_must_vouch_before_it_signs(api, account, actor):
    from apps.accounts.problems import Forbidden
    from apps.accounts.signing import confirm

    admin, url, own = api("administrator"), f"{V1}accounts/{account('approver').pk}/", "only its owner knows"
    assert admin.post(url + "reset/", {"password": NEW, "reason": "Forgotten"}).status_code == 200
    supervisor = api("supervisor")
    assert supervisor.post(url + "vouch/", supervisor.signature).status_code == 409
    owner = api(None)
    assert sign_in(owner, "approver", NEW).json()["duty"] == "password"
    owner.post(V1 + "session/password/", {"current": NEW, "password": own})
    with pytest.raises(Forbidden, match="second person"):
        confirm(actor("approver"), "approver", own)
    assert admin.post(url + "vouch/", admin.signature).status_code == 403
    assert supervisor.post(url + "vouch/", supervisor.signature).status_code == 204
    assert confirm(actor("approver"), "approver", own).signer.username == "approver"


def test_saved_filters_are_personal_unless_shared(api):
    first, second = api("operator"), api("viewer")
    for name, shared in (("Mine", False), ("Ours", True), ("Ours", True)):
        saved = first.post(
            V1 + "saved-filters/", {"list": "events", "name": name, "query": {"a": "b"}, "shared": shared}
        )
    assert [each["name"] for each in second.get(V1 + "saved-filters/?list=events").json()["results"]] == [
        "Ours"
    ]
    assert second.delete(f"{V1}saved-filters/{saved.json()['id']}/").status_code == 403
    assert first.delete(f"{V1}saved-filters/{saved.json()['id']}/").status_code == 204


@pytest.mark.parametrize(
    ("text", "found"),
    [("perat", ["operator"]), ("v?ew*", ["viewer"]), ("%", []), ("_", []), ("жук", ["viewer"]), ("*[ü", [])],
)
def test_a_search_knows_only_star_and_question_mark(api, account, text, found):
    account("operator")
    Account.objects.filter(pk=account("viewer").pk).update(full_name="ЖУК")
    listed = api("administrator").get(V1 + "accounts/", {"search": text}).json()["results"]
    assert [each["username"] for each in listed] == found


def test_the_request_rate_is_limited_by_name(api, settings):
    settings.REQUESTS_PER_SECOND, settings.REQUEST_BURST = 0.001, 3.5
    client = api("viewer")
    answers = [client.get(V1 + "policy/") for _ in range(4)]
    assert [answer.status_code for answer in answers] == [200, 200, 200, 429]
    assert "request rate" in answers[-1].json()["detail"]
    assert api("operator").get(V1 + "policy/").status_code == 200
