import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.journal.models import Entry
from apps.units import models, services, usage

NODE = "nsu=urn:plc;s="
HEAT = {
    "name": "Heat",
    "tags": [
        {"name": "Target", "tag": "R1.Target", "value": 60},
        {"name": "Now", "tag": "R1.Now", "kind": "return"},
    ],
    "conditions": {"done": "Now >= Target"},
}


@pytest.fixture
def station(engineer):
    return engineer.add("stations/", name="PLC", address="127.0.0.1:1", enabled=False)


@pytest.fixture
def tags(engineer, station):
    return [
        engineer.add("tags/", name=name, type="REAL", station=station["id"], node=NODE + name, maximum=100)
        for name in ("R1.Target", "R1.Now")
    ]


@pytest.fixture
def unit(engineer, tags):
    return engineer.add("units/", name="R1", aliases={"Temperature": "R1.Now"}, phases=[HEAT])


@pytest.mark.covers("PLT-1", "REC-1")
def test_a_change_is_audited_and_raises_the_controllers_revision(engineer, tags, controller):
    controller.refresh_from_db()
    assert engineer.patch("tags/", tags[0], unit="°C", maximum=100).status_code == 200
    entry = Entry.objects.get(action="tag.changed")
    assert (entry.actor, entry.object, entry.before, entry.after) == (
        "engineer",
        "R1.Target",
        {"unit": ""},
        {"unit": "°C"},
    )
    assert entry.area_id == controller.area_id
    assert models.Controller.objects.get().revision == controller.revision + 1


@pytest.mark.covers("PLT-1")
def test_a_change_on_a_stale_edition_is_refused(engineer, tags):
    engineer.patch("tags/", tags[0], unit="°C")
    assert engineer.patch("tags/", tags[0], unit="K").status_code == 412
    assert engineer.client.patch(f"/api/v1/tags/{tags[0]['id']}/", {"unit": "K"}).status_code == 428
    assert services.plant().tag_named["R1.Target"].unit == "°C"


@pytest.mark.covers("PLT-2", "REC-14")
def test_removing_hides_and_frees_the_name_but_not_while_something_needs_it(engineer, unit, tags, station):
    for path, row, needed_by in (
        ("tags/", tags[0], "unit R1"),
        ("stations/", station, "tag R1.Now, tag R1.Target"),
    ):
        refusal = engineer.remove(path, row)
        assert (refusal.status_code, refusal.data["detail"]) == (
            409,
            f"{row['name']} is still needed by {needed_by}.",
        )
    assert engineer.remove("units/", unit).status_code == 204
    assert (engineer.get(f"units/{unit['id']}/").status_code, services.plant().units) == (404, ())
    engineer.add("units/", name="R1")
    assert models.Unit.with_hidden.filter(name="R1").count() == 2


@pytest.mark.covers("PLT-2")
def test_what_an_unfinished_run_uses_can_be_described_but_not_rebound(engineer, unit, tags, monkeypatch):
    monkeypatch.setattr(usage, "_checks", [lambda tags, units: ["B-17"]])
    refusals = [
        engineer.patch("tags/", tags[0], node=NODE + "Other"),
        engineer.patch("tags/", tags[0], name="Other"),
        engineer.patch("units/", unit, name="Other"),
        engineer.remove("units/", unit),
    ]
    assert [(each.status_code, "in use by B-17" in each.data["detail"]) for each in refusals] == [
        (409, True)
    ] * 4
    assert engineer.patch("tags/", tags[0], description="Set point").status_code == 200


@pytest.mark.covers("PLT-3")
def test_units_follow_a_renamed_tag(engineer, unit, tags):
    assert engineer.patch("tags/", tags[1], name="R1.TT01").status_code == 200
    assert services.plant().unit_named["R1"].plant_tags() == ["R1.TT01", "R1.Target"]


@pytest.mark.covers("PLT-4")
def test_an_engineer_of_another_area_sees_and_changes_nothing(engineer, engineer_of, unit, tags, station):
    other = engineer.add("areas/", name="Yard")
    stranger = engineer_of(areas=[other["id"]])
    own = stranger.add("plant/controllers/", name="Tanks", area=other["id"])
    tank = stranger.add("units/", name="Tank", controller=own["id"], phases=[{"name": "Wait"}])
    for path, row in (("units/", unit), ("tags/", tags[0]), ("stations/", station)):
        assert row["name"] not in [each["name"] for each in stranger.get(path).data["results"]]
        answers = [
            stranger.get(f"{path}{row['id']}/"),
            stranger.patch(path, row, name="X"),
            stranger.remove(path, row),
        ]
        assert [each.status_code for each in answers] == [403] * 3
    attempts = [
        stranger.post("units/", name="New"),
        stranger.post("areas/", name="New"),
        stranger.get(f"stations/{station['id']}/nodes/"),
        stranger.patch("plant/controllers/", own, area=None),
        stranger.post(f"units/{tank['id']}/copy-phase/", phase="Wait", name="Wait", target=unit["id"]),
        stranger.post("plant/certificate/"),
    ]
    assert [each.status_code for each in attempts] == [403] * 6
    assert stranger.patch("units/", tank, aliases={"A": "R1.Now"}).status_code == 400
    assert (stranger.get("plant/").data["tags"], len(stranger.get("plant/").data["units"])) == ([], 1)


@pytest.mark.parametrize(
    ("path", "body", "field"),
    [
        ("tags/", {"name": "R1.Now", "type": "BOOL"}, "name"),
        ("tags/", {"name": "A\nB", "type": "BOOL"}, "name"),
        ("tags/", {"type": "ANY"}, "type"),
        ("tags/", {"type": "INT", "initial": 40000}, "initial"),
        ("tags/", {"type": "INT", "safe": 5, "maximum": 4}, "safe"),
        ("tags/", {"type": "INT", "substitute": [1]}, "substitute"),
        ("tags/", {"type": "INT", "minimum": 2, "maximum": 1}, "maximum"),
        ("tags/", {"type": "INT", "minimum": "nan"}, "minimum"),
        ("tags/", {"type": "BOOL", "minimum": 0}, "minimum"),
        ("tags/", {"type": "BOOL", "node": NODE + "A"}, "station"),
        ("tags/", {"type": "BOOL", "station": True, "node": "Level"}, "node"),
        ("tags/", {"type": "BOOL", "station": True, "node": "ns=2;s=A"}, "node"),
        ("tags/", {"type": "BOOL", "station": True, "node": NODE + "A", "member": "[x"}, "member"),
        ("stations/", {"address": "http://plc"}, "address"),
        ("stations/", {"login": "password"}, "username"),
        ("stations/", {"timeout_ms": 1}, "timeout_ms"),
        ("stations/", {"user_certificate": "text", "user_key": "text"}, "user_certificate"),
        ("plant/controllers/", {"cycle_ms": 0}, "cycle_ms"),
        *(
            pytest.param("plant/controllers/", {"name": name}, "name", marks=pytest.mark.covers("CTL-8"))
            for name in ("A/B", "-A", "Cell")
        ),
        ("units/", {"aliases": {"A": "Nowhere"}}, "aliases"),
        ("units/", {"aliases": {"A": "R1.Now", "a": "R1.Now"}}, "aliases"),
        ("units/", {"published": {"batch_name": "R1.Now"}}, "published"),
        ("units/", {"published": {"colour": "R1.Now"}}, "published"),
        ("units/", {"phases": [{"name": "A"}, {"name": "A"}]}, "phases"),
        ("units/", {"phases": [{"name": "A", "durations": {"minimum": -1}}]}, "phases.0.durations.minimum"),
    ],
)
def test_bad_input_is_named_at_its_field(engineer, tags, station, path, body, field):
    answer = engineer.post(
        path, **{"name": "New", **body, **({"station": station["id"]} if "station" in body else {})}
    )
    assert (answer.status_code, list(answer.data["errors"])) == (400, [field])


@pytest.mark.covers("BAT-12", "PLT-5")
def test_a_phase_with_a_malformed_condition_is_found_and_cannot_be_saved(engineer, unit):
    broken = HEAT | {"conditions": {"done": "Now >= Tagret"}}
    (finding,) = engineer.add(f"units/{unit['id']}/check-phase/", phase=broken)["findings"]
    assert "done condition" in finding["where"]
    assert "Tagret" in finding["message"]
    assert engineer.patch("units/", unit, phases=[broken]).data["findings"] == [finding]
    assert services.plant().unit_named["R1"].phases[0].conditions.done == "Now >= Target"


@pytest.mark.covers("BAT-11")
def test_a_unit_is_copied_onto_other_tags(engineer, unit):
    copy = {"name": "R2", "replacements": [{"search": "R1.", "replace": "R2."}]}
    assert "There is no tag R2.Now" in engineer.post(f"units/{unit['id']}/copy/", **copy).data["detail"]
    engineer.add(f"units/{unit['id']}/copy/", **copy, make_tags=True)
    plant = services.plant()
    assert plant.unit_named["R2"].plant_tags() == ["R2.Now", "R2.Target"]
    assert plant.unit_named["R2"].phases[0].conditions.done == "Now >= Target"
    assert (plant.tag_named["R2.Now"].node, plant.tag_named["R2.Now"].maximum) == (NODE + "R2.Now", 100)


@pytest.mark.covers("BAT-11")
def test_a_copy_never_drives_the_originals_node_under_a_new_name(engineer, unit, tags):
    engineer.patch("tags/", tags[0], node="nsu=urn:plc;i=7")
    replacements = [{"search": "R1.", "replace": "R2."}]
    refusal = engineer.post(f"units/{unit['id']}/copy/", name="R2", replacements=replacements, make_tags=True)
    assert "R2.Target would share a node with R1.Target" in refusal.data["detail"]
    assert models.Tag.with_hidden.count() == 2


@pytest.mark.covers("BAT-11")
def test_a_phase_is_copied_and_only_it_is_journalled(engineer, unit):
    path, copy = f"units/{unit['id']}/copy-phase/", {"phase": "Heat", "target": unit["id"]}
    assert engineer.post(path, name="Heat", **copy).data["errors"].keys() == {"name"}
    assert [each["name"] for each in engineer.add(path, name="Warm", **copy)["phases"]] == ["Heat", "Warm"]
    entry = Entry.objects.get(action="unit.changed")
    assert (entry.before, list(entry.after["phases"])) == ({"phases": {}}, ["Warm"])


@pytest.mark.parametrize("path", ["tags/", "units/", "stations/", "plant/"])
def test_a_list_takes_no_more_queries_for_more_rows(engineer, unit, path):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            assert engineer.get(path).status_code == 200
        return len(captured)

    few = queries()
    engineer.add("stations/", name="Second")
    engineer.add(
        f"units/{unit['id']}/copy/",
        name="R2",
        replacements=[{"search": "R1", "replace": "R2"}],
        make_tags=True,
    )
    assert queries() == few


def test_a_unit_that_a_plc_requests_is_followed_when_renamed_and_cannot_be_removed(engineer):
    signals = {name: f"Fill.{name}" for name in ("state", "command", "sequence", "echo", "request")}
    for tag in signals.values():
        engineer.add("tags/", name=tag, type="DINT")
    pump = engineer.add("units/", name="Pump")
    handshake = {"profile": "phaseline", "signals": signals, "resources": {"1": "Pump"}}
    tank = engineer.add("units/", name="Tank", phases=[{"name": "Fill", "handshake": handshake}])

    assert engineer.patch("units/", pump, name="Pump 1").status_code == 200
    [phase] = engineer.get(f"units/{tank['id']}/").json()["phases"]
    assert phase["handshake"]["resources"] == {"1": "Pump 1"}
    assert engineer.remove("units/", pump).data["detail"] == "Pump 1 is still needed by unit Tank."
