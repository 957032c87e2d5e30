"""From an address to bound tags, against the demo plant's real server."""

import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from openpyxl import Workbook

from apps.journal.models import Entry
from apps.units import models, services
from runtime.opcua import certificates

PLANT = "nsu=urn:phaseline:demo-plant;s="


@pytest.fixture
def added(engineer, lone_plant):
    station = engineer.add("stations/", name="Line", address=lone_plant.address, timeout_ms=20_000)
    return f"stations/{station['id']}/"


@pytest.fixture
def station(engineer, added, lone_plant):
    engineer.add(f"{added}trust/", sha256=certificates.describe(lone_plant.trusted_certificate).sha256)
    return added


@pytest.fixture
def upload(engineer, station):
    def send(content, **options):
        file = SimpleUploadedFile("tags", content if isinstance(content, bytes) else content.encode())
        return engineer.client.post(
            f"/api/v1/{station}bind-file/", {"file": file, **options}, format="multipart"
        )

    return send


@pytest.mark.covers("OPC-1")
def test_a_new_station_is_used_only_once_its_certificate_is_trusted(engineer, added):
    assert engineer.get(added).data["security"] == "encrypt"
    refusal = engineer.get(f"{added}nodes/")
    assert (refusal.status_code, "not trusted yet" in refusal.data["detail"]) == (424, True)
    shown = engineer.get(f"{added}offer/").data["certificate"]
    assert engineer.post(f"{added}trust/", sha256="00" * 32).status_code == 409
    assert engineer.add(f"{added}trust/", sha256=shown["sha256"])["trusted"] == shown
    assert Entry.objects.get(action="station.trusted").after == {"trusted_certificate": shown["sha256"]}
    assert "Mixer" in [each["name"] for each in engineer.get(f"{added}nodes/").data["results"]]
    assert engineer.client.delete(f"/api/v1/{added}trust/").data["trusted"] is None


@pytest.mark.covers("OPC-2")
def test_secrets_are_sealed_and_never_shown(engineer, controller, our_identity):
    key = our_identity.key.get_secret_value()
    secrets = {"password": "first secret", "user_certificate": our_identity.certificate, "user_key": key}
    row = engineer.add("stations/", name="PLC", login="password", username="line", **secrets)
    changed = engineer.patch("stations/", row, password="second secret").json()
    kept = engineer.patch("stations/", changed, description="Hall").json()
    (station,) = services.stations(controller)
    assert (station.password.get_secret_value(), station.user_identity) == ("second secret", our_identity)
    with connection.cursor() as cursor:
        stored = []
        for model in (models.Station, models.Identity, Entry):
            cursor.execute(f"SELECT * FROM {model._meta.db_table}")
            stored += cursor.fetchall()
    everything = str([row, changed, kept, engineer.get("plant/").data, stored])
    assert kept["has_password"]
    assert Entry.objects.filter(action="station.changed").order_by("seq")[0].after == {"password": "(set)"}
    for secret in ("first secret", "second secret", key.splitlines()[3]):
        assert secret not in everything


@pytest.mark.covers("OPC-1")
def test_our_certificate_can_be_downloaded_and_replaced(engineer, controller, our_identity):
    assert engineer.get("plant/certificate.der").content == certificates.der(our_identity.certificate)
    new = engineer.add("plant/certificate/")
    assert new["sha256"] != certificates.describe(our_identity.certificate).sha256
    assert models.Controller.objects.get().revision > controller.revision
    mixed = {"certificate": our_identity.certificate, "key": services.identity().key.get_secret_value()}
    assert engineer.post("plant/certificate/", **mixed).data["errors"] == {
        "key": ["The key does not belong to the certificate."]
    }


@pytest.mark.covers("OPC-3")
def test_a_folder_is_bound_at_once_with_the_nodes_own_types(engineer, station):
    found = engineer.get(f"{station}nodes/", node=PLANT + "Mixer", deep=True).data["results"]
    tags = [{key: each[key] for key in ("name", "node", "unit")} for each in found]
    assert engineer.add(f"{station}bind/", tags=tags) == {"created": 8, "changed": 0, "unchanged": 0}
    named = services.plant().tag_named
    assert [(named[name].type, named[name].writable, named[name].unit) for name in ("Level", "Run")] == [
        ("REAL", False, "l"),
        ("BOOL", True, ""),
    ]


@pytest.mark.covers("OPC-3")
def test_a_node_given_by_index_is_stored_by_uri(engineer, station):
    tag = engineer.add(
        "tags/", name="Run", type="BOOL", station=engineer.get(station).data["id"], node="ns=2;s=Mixer.Run"
    )
    assert tag["node"] == PLANT + "Mixer.Run"


@pytest.mark.covers("OPC-10")
def test_a_file_with_faulty_rows_binds_nothing_and_names_each(upload):
    rows = ["Tag;Node ID;Data type", 'A;"ns=2;s=Mixer.Run";']
    rows += [
        f'{name};"{PLANT}{node}";{kind}'
        for name, node, kind in (("B", "Nope", ""), ("C", "Mixer.Run", "Float"), ("A", "Mixer.Level", ""))
    ]
    assert [(each["where"], each["message"]) for each in upload("\n".join(rows)).data["findings"]] == [
        ("row 3", "B: The server has no such node."),
        ("row 4", "C: The node holds a Boolean, but the tag is a REAL."),
        ("row 5", "A: The name is taken by row 2."),
    ]
    assert not models.Tag.with_hidden.exists()


@pytest.mark.covers("OPC-10")
def test_a_workbook_is_bound_and_its_export_reads_back_the_same(engineer, station, upload):
    book, file = Workbook(), io.BytesIO()
    book.active.append(["The mixer's tags"])
    sheet = book.create_sheet("Tags")
    sheet.append(["Name", "Node", "Type", "Access", "Comment", "Max", "Safe"])
    sheet.append(["Süß", PLANT + "Mixer.LevelSetpoint", "Float", "RW", "+ or -", 12.125, 1.5])
    sheet.append(["Run", PLANT + "Mixer.Run", "BOOL", "Read only", None, None, True])
    book.save(file)
    assert upload(file.getvalue()).data["created"] == 2
    before = services.plant()
    assert [(tag.name, tag.writable, tag.description, tag.maximum, tag.safe) for tag in before.tags] == [
        ("Run", False, "", None, True),
        ("Süß", True, "+ or -", 12.125, 1.5),
    ]
    exported = engineer.get(f"{station}tags.csv").content
    assert upload(exported).status_code == 400
    assert upload(exported, replace=True).data == {"created": 0, "changed": 0, "unchanged": 2}
    assert services.plant() == before


@pytest.mark.covers("OPC-10")
@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("A,B\n1,2", "No row has the headings: name, node."),
        ("Name,Node\n", "It has no tags."),
        ("Name,Node\nA,", "The node is missing."),
        ("Name,Node,Type\nA,i=1,Word32", "'Word32' is no type."),
        ("Name,Node,Max\nA,i=1,much", "'much' is not a number."),
        ("Name;Node\nA;ns=2;s=Mixer.Run", "Put it in quotes"),
    ],
)
def test_a_file_that_cannot_be_read_says_why(upload, content, said):
    refusal = upload(content)
    assert (refusal.status_code, said in str(refusal.data["findings"])) == (400, True)


@pytest.mark.covers("PLI-14")
def test_tags_bound_without_the_plc_are_checked_later(engineer, station, upload):
    content = f"Name,Node,Type,Writable\nGood,{PLANT}Mixer.Run,BOOL,yes\nLocked,{PLANT}Mixer.Level,REAL,yes"
    assert upload(content, offline=True).data["created"] == 2
    problem = "The tag is writable, but the station's login may not write this node."
    assert services.check_tags(["Good", "Locked"]) == {"Locked": problem}
    assert [each["where"] for each in engineer.get(f"{station}check/").data["findings"]] == ["Locked"]
