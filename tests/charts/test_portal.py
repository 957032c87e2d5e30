"""The routes of charts, with the real host on the real database."""

from io import BytesIO

import pytest
from pypdf import PdfReader

from apps.journal.actors import SYSTEM
from apps.journal.models import Entry
from apps.recipes.services import create_draft
from apps.sequencer.services import create_run, submit_command
from apps.units import services as units
from runtime.engines.chart.kind import KIND
from runtime.equipment.plant import Plant, Unit
from runtime.equipment.tags import Tag
from tests.charts.building import chart, example, uses
from tests.running.conftest import new_host  # noqa: F401

pytestmark = pytest.mark.django_db
BASE = "/api/v1/charts/"


def equip(name):
    row = units.ensure_controller(SYSTEM, name, "North")
    aliases = KIND.aliases(example("press"))
    tags = tuple(
        Tag(
            name=f"{name}.{a.name}",
            type=a.type,
            initial=a.initial or a.name == "Start",
            description=f"About {a.name}",
        )
        for a in aliases
    )
    units.import_plant(
        SYSTEM,
        row,
        Plant(tags=tags, units=(Unit(name=name, aliases={a.name: f"{name}.{a.name}" for a in aliases}),)),
    )
    return row


@pytest.fixture
def controller():
    return equip("P1")


@pytest.fixture
def stuck(controller, released, actor, new_host):  # noqa: F811
    run = create_run(actor("engineer"), released(example("press")), unit="P1")
    submit_command(actor("operator"), run, "Mode", {"mode": "AUTO"})
    new_host().cycles(60)
    return run


def pdf_text(response):
    assert response.status_code == 200, response.content
    return " ".join(page.extract_text() for page in PdfReader(BytesIO(response.content)).pages)


@pytest.mark.covers("CHT-71", "CHT-76", "CHT-81")
def test_the_overview_and_the_analysis(stuck, api, actor, django_assert_max_num_queries):
    for name in ("P2", "P3", "P4"):
        equip(name)
        create_run(actor("engineer"), stuck.version, unit=name)
    client = api("operator")
    with django_assert_max_num_queries(8):
        rows = client.get(BASE).json()["results"]
    assert [(row["controller"], row["timeout"]) for row in rows] == [
        ("P1", True),
        ("P2", False),
        ("P3", False),
        ("P4", False),
    ]
    assert (rows[0]["mode"], rows[0]["active"]) == ("AUTO", ["LowerDie"])
    [step] = client.get(f"{BASE}{stuck.pk}/analysis/").json()
    [criterion] = step["first"]["transitions"][0]["criteria"]
    assert [criterion[key] for key in ("name", "tag", "comment", "value")] == [
        "a1",
        "P1.a1",
        "About a1",
        False,
    ]
    interlock, assignment = client.get(f"{BASE}{stuck.pk}/logic/", {"element": "RaiseDie"}).json()
    assert (interlock["tree"]["value"], assignment["target"], assignment["tree"]["value"]) == (
        True,
        "DieUp",
        False,
    )
    assert client.get(f"{BASE}{stuck.pk}/logic/", {"element": "Nothing"}).status_code == 404


@pytest.mark.covers("CHT-55", "CHT-72", "CHT-73")
def test_messages_outlive_a_restart_and_are_exported_with_their_criteria(stuck, api, new_host):  # noqa: F811
    new_host().cycles(2)
    client = api("operator")
    cleared, came = client.get(f"{BASE}messages/", {"run": stuck.pk}).json()["results"]
    assert (cleared["cleared"], came["cleared"]) == (True, False)
    assert [came[key] for key in ("controller", "chart", "mode", "step", "transitions", "kind")] == [
        "P1",
        "Powder press",
        "AUTO",
        "LowerDie",
        ["T2"],
        "monitoring",
    ]
    criterion = "T2: a1 (a1 = false) About a1, P1.a1"
    assert criterion in b"".join(client.get(f"{BASE}messages/export.csv").streaming_content).decode()
    assert criterion in pdf_text(client.get(f"{BASE}messages/export.pdf"))
    assert client.get(f"{BASE}messages/export.xlsx").content[:2] == b"PK"


def test_bypassing_a_condition_needs_a_supervisor(stuck, api):
    commands = f"/api/v1/runs/{stuck.pk}/commands/"
    given = [
        api(role).post(commands, {"command": "ForceAck"}, format="json").status_code
        for role in ("operator", "supervisor")
    ]
    assert given == [403, 202]


@pytest.mark.covers("CHT-87", "CHT-91")
def test_the_printout(api, actor):
    url = f"{BASE}versions/{create_draft(actor('engineer'), example('press')).pk}/printout.pdf"
    whole = pdf_text(api("engineer").get(url))
    for words in (
        "Timeout reaction",
        "Overview",
        "S0",
        "T#5s",
        "Step S2 LowerDie: Lower die",
        "DieDown := (AutoEn",
        "Hand6",
    ):
        assert words in whole
    part = pdf_text(api("engineer").get(url, {"element": ["LowerDie", "T2"]}))
    assert ["En2a" in part, "a1" in part, "En3" in part, "Overview" in part] == [True, True, False, False]
    assert api("engineer").get(url, {"element": "Nothing"}).status_code == 400


@pytest.fixture
def drafts(actor):
    steps = {"B": uses("p N") | {"waiting_time": "Soak", "body": "q := x AND xx; (* x *)"}}
    one = chart("A > B: x; B >", name="One", inputs="x xx y Soak:TIME", outputs="p q", steps=steps)
    two = chart("x > : NOT x AND x.X", name="Two", inputs="x y:INT")
    return [create_draft(actor("engineer"), each) for each in (one, two)]


@pytest.mark.covers("CHT-92")
def test_the_cross_reference(drafts, api):
    rows = api("operator").get(f"{BASE}cross-reference/").json()["results"]
    assert [tuple(row[key] for key in ("variable", "access", "chart", "where", "part")) for row in rows] == [
        ("p", "write", "One", "step B", "action N"),
        ("q", "write", "One", "step B", "body"),
        ("Soak", "read", "One", "step B", "TW"),
        ("x", "read", "One", "step B", "body"),
        ("x", "read", "One", "transition T1", "condition"),
        ("x", "read", "Two", "transition T1", "condition"),
        ("xx", "read", "One", "step B", "body"),
    ]
    query = {"version": drafts[1].pk, "variable": "X"}
    assert api("operator").get(f"{BASE}cross-reference/", query).json()["count"] == 1


@pytest.mark.covers("CHT-89", "CHT-93")
def test_rewiring_is_all_or_nothing(drafts, api, released):
    def rewire(names, **more):
        body = {"versions": [each.pk for each in drafts], "names": names, **more}
        answer = api("engineer").post(f"{BASE}rewire/", body, format="json")
        for each in drafts:
            each.refresh_from_db()
        return answer

    assert "x is a BOOL, but y is a INT" in rewire({"x": "y"}).json()["findings"][0]["message"]
    assert [
        rewire(names).status_code for names in ({"AutoEn": "x"}, {"x": "B.X"}, {"z": "x"}, {"x": "IF"})
    ] == [400] * 4
    assert len(rewire({"x": "Go", "p": "q"}, preview=True).json()) == 6
    assert [each.edition for each in drafts] == [1, 1]
    assert len(rewire({"x": "Go", "p": "q"}).json()) == 6
    one, two = (each.parsed() for each in drafts)
    assert (one.steps[1].body, one.steps[1].actions[0].action) == ("q := Go AND xx; (* x *)", "q")
    assert (two.transitions[0].condition, two.variables[0].name, drafts[1].edition) == (
        "NOT Go AND x.X",
        "Go",
        2,
    )
    assert Entry.objects.filter(action="document.rewired").count() == 2
    released(drafts[1])
    assert rewire({"Go": "x"}).status_code == 409
