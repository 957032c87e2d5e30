import pytest

from apps.units.models import Controller, Tag, Unit
from tests.documents import builders


@pytest.fixture
def cell(db):
    """A controller with the reactors R1 and R2."""
    controller = Controller.objects.create(name="Cell")
    plant = builders.plant("R1", "R2")
    for tag in plant.tags:
        Tag.objects.create(controller=controller, name=tag.name, type=tag.type)
    for unit in plant.units:
        Unit.objects.create(controller=controller, name=unit.name, phases=unit.to_json()["phases"])
    return controller


class Desk:
    """One person's calls on documents. Each returns the body, after checking the status."""

    def __init__(self, client):
        self.client = client

    def answer(self, response, status):
        assert response.status_code == status, response.content
        return response.json()

    def create(self, document, status=201, **more):
        body = {"content": document.to_json(), **more}
        return self.answer(self.client.post("/api/v1/documents/", body), status)

    def get(self, version, part="", status=200):
        return self.answer(self.client.get(f"/api/v1/documents/{version['id']}/{part}"), status)

    def list(self, query="", route="documents"):
        return self.answer(self.client.get(f"/api/v1/{route}/?{query}"), 200)["results"]

    def save(self, version, document, status=200):
        url, body = f"/api/v1/documents/{version['id']}/", {"content": document.to_json()}
        return self.answer(self.client.put(url, body, HTTP_IF_MATCH=f'"{version["edition"]}"'), status)

    def do(self, version, action, status=200, **body):
        return self.answer(self.client.post(f"/api/v1/documents/{version['id']}/{action}/", body), status)

    def sign(self, version, action="approve", status=200, **body):
        signed = {**self.client.signature, "content_hash": version["content_hash"], **body}
        return self.do(version, action, status, **signed)


@pytest.fixture
def desk(api, cell):
    return lambda *who, **options: Desk(api(*who, **options))


@pytest.fixture
def engineer(desk):
    return desk("engineer")


@pytest.fixture
def approver(desk):
    return desk("approver")
