import re

import pytest
from django.test import Client

pytestmark = pytest.mark.django_db


@pytest.fixture
def bundle(settings, tmp_path):
    settings.BUNDLE_DIR = tmp_path
    (tmp_path / "index.html").write_text('<meta name="style-nonce" nonce="STYLE_NONCE">')


def test_every_address_gets_the_page_with_the_nonce_of_its_policy(bundle):
    answers = [Client().get(path) for path in ("/", "/batches/7?tab=events")]
    nonces = [re.search(r'nonce="(.+?)"', each.text)[1] for each in answers]
    for answer, nonce in zip(answers, nonces, strict=True):
        assert f"'nonce-{nonce}'" in answer["Content-Security-Policy"]
        assert "no-store" in answer["Cache-Control"]
    assert nonces[0] != nonces[1]


def test_a_missing_bundle_is_explained(settings, tmp_path):
    settings.BUNDLE_DIR = tmp_path
    answer = Client().get("/")
    assert (answer.status_code, "npm run build" in answer.text) == (503, True)


@pytest.mark.parametrize("method", ["get", "post"])
def test_an_unknown_api_route_is_a_problem_and_not_the_page(bundle, method):
    answer = getattr(Client(enforce_csrf_checks=True), method)("/api/v1/batchez/")
    assert (answer.status_code, answer["Content-Type"]) == (404, "application/problem+json")


def test_a_script_that_is_gone_is_missing_and_not_the_page(bundle):
    assert Client().get("/assets/old-release.js").status_code == 404


def test_the_schema_needs_a_sign_in(api):
    assert api(None).get("/api/v1/schema/").status_code == 401
    assert "/api/v1/batches/" in api("viewer").get("/api/v1/schema/").json()["paths"]


def test_the_api_reference_loads_nothing_from_elsewhere():
    client = Client()
    addresses = re.findall(r'(?:src|href)="(.+?)"', client.get("/api/docs/").text)
    assert all(re.match(r"/\w", address) for address in addresses)
    served = [client.get(address) for address in addresses if address.startswith("/static/")]
    assert [each.status_code for each in served] == [200, 200]
    for each in served:
        each.close()
