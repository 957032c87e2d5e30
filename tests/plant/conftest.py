import pytest

from apps.journal.actors import SYSTEM
from apps.units import services, vault
from apps.units.models import Identity


@pytest.fixture
def controller(db, our_identity):
    Identity.objects.create(
        pk=1, certificate=our_identity.certificate, sealed_key=vault.seal(our_identity.key.get_secret_value())
    )
    return services.ensure_controller(SYSTEM, "Cell", "Hall")


class Engineer:
    def __init__(self, client, controller):
        self.client = client
        self.controller = controller.pk

    def get(self, path, **query):
        return self.client.get(f"/api/v1/{path}", query)

    def post(self, path, **body):
        return self.client.post(f"/api/v1/{path}", {"controller": self.controller, **body})

    def add(self, path, **body):
        response = self.post(path, **body)
        assert response.status_code in (200, 201), response.data
        return response.json()

    def patch(self, path, row, **body):
        return self.client.patch(
            f"/api/v1/{path}{row['id']}/", body, headers={"If-Match": str(row["edition"])}
        )

    def remove(self, path, row):
        return self.client.delete(f"/api/v1/{path}{row['id']}/")


@pytest.fixture
def engineer_of(api, controller):
    return lambda **who: Engineer(api("engineer", **who), controller)


@pytest.fixture
def engineer(engineer_of):
    return engineer_of()
