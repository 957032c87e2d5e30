import subprocess
import sys

import pytest

from apps.journal.models import Entry
from tests.fixtures.accounts import PASSWORD
from tests.fixtures.stack import ROOT, clean_environment

SESSION = "/api/v1/session/"


@pytest.mark.covers("REC-22")
def test_signing_in_and_out(api, account):
    account("operator")
    client = api(None)
    assert client.get(SESSION).status_code == 401
    assert client.post(SESSION, {"username": "operator", "password": "wrong"}).status_code == 403
    assert (
        "runs.operate"
        in client.post(SESSION, {"username": "operator", "password": PASSWORD}).json()["permissions"]
    )
    assert client.get(SESSION).json()["roles"] == ["operator"]
    assert client.delete(SESSION).status_code == 204
    assert client.get(SESSION).status_code == 401
    logins = Entry.objects.filter(action__startswith="login.").values_list("action", flat=True)
    assert list(logins) == ["login.failed", "login.succeeded", "login.ended"]


def test_a_token_acts_as_its_account(api):
    assert api("viewer", token=True).get(SESSION).json()["username"] == "viewer"


@pytest.mark.parametrize(
    ("body", "said"),
    [
        (b"{", "line 1, column 2"),
        (b"[]", "JSON object"),
        (b"[" * 100_000, "limit of 200"),
        (b'{"a":' * 201 + b"1" + b"}" * 201, "limit of 200"),
        (rb'{"username": "a\u0000"}', "NUL"),
        (rb'{"username": "\ud800"}', "half a Unicode"),
        (b'{"a": 1e999}', "finite"),
        (b'{"a": ' + b"9" * 5000 + b"}", "digits"),
        (b'{"a": "\xff"}', "UTF-8"),
        (b"{}", "username: This field is required"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_json_is_refused_by_name(api, body, said):
    response = api(None).post(SESSION, body, content_type="application/json")
    assert (response.status_code, response["Content-Type"]) == (400, "application/problem+json")
    assert said in response.json()["detail"]


def test_an_unknown_path_is_a_problem(api):
    response = api("viewer").get("/api/v1/nothing/")
    assert (response.json()["status"], response["Content-Type"]) == (404, "application/problem+json")


@pytest.mark.covers("REC-26")
def test_with_an_https_address_the_deployment_checks_are_clean(tmp_path):
    command = [
        sys.executable,
        "manage.py",
        "check",
        "--deploy",
        "--tag",
        "security",
        "--fail-level",
        "WARNING",
    ]
    settings = clean_environment(PHASELINE_DATA=str(tmp_path), PHASELINE_URL="https://localhost")
    done = subprocess.run(command, cwd=ROOT, env=settings, capture_output=True, text=True, timeout=200)
    assert done.returncode == 0, done.stderr


def test_pages_allow_no_inline_script_and_no_other_host(api):
    policy = api(None).get("/api/docs/")["Content-Security-Policy"]
    assert {"default-src 'none'", "script-src 'self'", "frame-ancestors 'none'"} <= set(policy.split("; "))
    assert "unsafe" not in policy


def test_a_change_by_cookie_needs_the_csrf_token(api):
    client = api("operator")
    client.handler.enforce_csrf_checks = True
    assert client.post(SESSION + "activity/").status_code == 403
    token = client.get(SESSION).cookies["csrftoken"].value
    assert client.post(SESSION + "activity/", headers={"X-CSRFToken": token}).status_code == 200
