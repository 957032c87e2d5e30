"""No list of the API takes more queries for more rows."""

from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from drf_spectacular.generators import SchemaGenerator

from apps.accounts.models import Account, SavedFilter
from apps.accounts.rights import ROLES
from apps.accounts.services import issue_token
from apps.batches.models import Action
from apps.batches.services.control import create_batch
from apps.batches.services.queue import enqueue
from apps.diagnostics.alarms.services import save_limit_alarm
from apps.diagnostics.models import Delivery, Destination, LimitAlarm, Trend
from apps.diagnostics.trends.services import save_trend
from apps.journal.actors import SYSTEM
from apps.panel.models import WatchTable
from apps.recipes.services import create_draft
from apps.sequencer.models import Worker
from apps.sequencer.services import command_controller, create_run, submit_command
from apps.units import services as units
from apps.units.models import Tag as TagRow
from runtime.engines.batch.model import Parameter, Setting, Timer
from runtime.equipment.plant import Plant, Unit, UnitClass
from runtime.equipment.tags import Tag
from tests.batch.rig import phase, recipe
from tests.charts.building import chart
from tests.controller.programs import program
from tests.faults.virtual import Clock
from tests.matrices import units as matrices
from tests.running.conftest import host_on

API = "/api/v1/"
# Their rows come from the code, so that no user can make them longer.
FIXED = {
    "approval-policies/",
    "event-categories/",
    "formats/",
    "reaction-actions/plugins/",
    "rights/",
    "runs/{id}/rules/",
    "st/vocabulary/",
    "test-policies/",
    "trends/history/",  # One for each tag that the request names.
}


def list_routes():
    schema = SchemaGenerator().get_schema(public=True)
    for path, operations in schema["paths"].items():
        answer = operations.get("get", {}).get("responses", {}).get("200", {})
        shape = answer.get("content", {}).get("application/json", {}).get("schema", {})
        shape = schema["components"]["schemas"].get(shape.get("$ref", "").rpartition("/")[2], shape)
        if shape.get("type") == "array" or "results" in shape.get("properties", ()):
            yield path.removeprefix(API)


def documents(name, members):
    lanes = " ".join(members)
    body = "".join(f"{each}_on := Go;" for each in members)
    drawn = chart(
        f"Start > {lanes}: TRUE; {lanes} > : Go",
        name=name,
        inputs="Go",
        local=" ".join(f"{each}_on" for each in members),
        steps={each: {"monitoring_time": "T#100ms"} for each in members} | {"Start": {"body": body}},
    )
    extra = [{"name": each, "type": "BOOL", "section": "input"} for each in members]
    variables = [*drawn.to_json()["variables"], *({**each, "name": f"{each['name']}_in"} for each in extra)]
    values = tuple(Parameter(name=each, value=1, changeable=True) for each in members)
    rest = Timer(id="rest", name="Rest", duration=Setting(value=60))
    return (
        type(drawn).model_validate(drawn.to_json() | {"variables": variables}),
        recipe("Stir", rest, name=name, unit=name, parameters=values),
        matrices.unit(matrices.step("Wait", minimum_s=60), name=f"{name}Tank", batch_source="internal"),
        program({"MAIN": "a := 1;"}, f"VAR_GLOBAL {', '.join(members)} : INT; END_VAR").model_copy(
            update={"name": name}
        ),
    )


@pytest.fixture
def add_cell(actor, account, released, lone_plant):
    """Adds some of everything, sharing nothing with another cell. Returns what to ask each route for."""

    def add(name, size):
        members = [f"{name}{number}" for number in range(size)]
        engineer, operator, now = actor("engineer", f"{name}-engineer"), actor("operator"), timezone.now()
        person = account("approver", f"{name}-approver")
        issue_token(SYSTEM, person)
        SavedFilter.objects.create(owner=person, list="runs", name=name, query={}, shared=True)

        controller = units.ensure_controller(SYSTEM, name, name)
        station = units.ensure_station(SYSTEM, controller, lone_plant.model_copy(update={"name": name}))
        aliases = {alias: f"{name}.{alias}" for alias in ("Go", *(f"{each}_in" for each in members))}
        tags = (
            *(Tag(name=each, type="BOOL") for each in aliases.values()),
            *(Tag(name=each, type="REAL", unit="l") for each in members),
        )
        unit = Unit(name=name, unit_class=name, aliases=aliases, phases=(phase("Stir"),))
        plant = Plant(tags=tags, unit_classes=[UnitClass(name=name)], units=[unit, Unit(name=f"{name}Tank")])
        units.import_plant(SYSTEM, controller, plant)
        level, go = (TagRow.objects.get(name=each) for each in (members[0], aliases["Go"]))
        save_trend(SYSTEM, Trend(), tag=level)
        save_limit_alarm(SYSTEM, LimitAlarm(), tag=level, trigger="above", message=name, suppressor=go)
        WatchTable.objects.create(controller=controller, name=name)
        Action.objects.create(name=name, kind="plugin")
        mail = Destination.objects.create(name=name, channel="email", address="a@b.test", enabled=False)
        Delivery.objects.create(destination=mail, content={"message": name})

        drawn, master, matrix, code = (
            released(create_draft(engineer, each, area=controller.area)) for each in documents(name, members)
        )
        running = create_run(engineer, drawn, unit=name)
        submit_command(operator, running, "Mode", {"mode": "AUTO"})
        batch = create_batch(operator, master, name=f"{name} running")
        submit_command(operator, batch, "Start")
        later = now + timedelta(days=1)
        enqueue(operator, create_batch(operator, master, name=f"{name} queued"), earliest_start=later)
        sequence, panel = create_run(engineer, matrix), create_run(engineer, code, controller=controller)
        worker = Worker.objects.create(name=name, host="here", pid=1, started_at=now, seen_at=later)
        host = host_on(controller, worker, Clock())
        host.cycles(3)
        submit_command(operator, sequence, "Start")
        command_controller(engineer, controller, "Force", {"values": dict.fromkeys(members, 1)})
        host.cycles(15)
        for _ in members:
            submit_command(engineer, panel, "Select", {"position": "STOP"})
            submit_command(engineer, panel, "Select", {"position": "RUN"})
            host.cycles()

        units.import_plant(
            SYSTEM, controller, Plant(tags=[Tag(name=f"{name}.Far", type="BOOL", station=name, node="i=1")])
        )
        hour = {"since": now - timedelta(hours=1), "until": now}
        return {
            "batches/{id}/values/": (batch.pk, {}),
            "charts/{id}/analysis/": (running.pk, {}),
            "charts/{id}/logic/": (running.pk, {"element": "Start"}),
            "charts/cross-reference/": (None, {"version": drawn.pk}),
            "controllers/{id}/buffer/": (controller.pk, {}),
            "controllers/{id}/forces/": (controller.pk, {}),
            "controllers/{id}/variables/": (controller.pk, {}),
            "runs/{id}/rules/": (running.pk, {}),
            "runs/aliases/": (None, {"version": drawn.pk}),
            "stations/{id}/nodes/": (station.pk, {"deep": size > 2}),
            "trends/history/": (None, {"tag": members[:2], **hour}),
        }

    return add


def test_every_list_takes_a_fixed_number_of_queries(add_cell, api, settings):
    settings.REQUEST_BURST = 10**6
    client, routes = api("viewer", token=True), list(list_routes())
    Account.objects.filter(pk=client.account.pk).update(roles=list(ROLES))
    units.identity()

    def measure(route, subjects):
        number, query = subjects.get(route, (None, {}))
        with CaptureQueriesContext(connection) as queries:
            response = client.get(API + route.format(id=number), {"limit": 1000, **query})
        assert response.status_code == 200, f"{route}: {response.text}"
        rows = response.json()
        return len(rows if isinstance(rows, list) else rows["results"]), len(queries)

    subjects = add_cell("A", 2)
    few = {route: measure(route, subjects) for route in routes}
    add_cell("B", 2)
    subjects = add_cell("C", 6)
    many = {route: measure(route, subjects) for route in routes}

    assert len(routes) > 40
    unfilled = {route for route in routes if not 0 < few[route][0] <= many[route][0] - 2}
    assert unfilled == FIXED, "Let `add_cell` make rows for the route."
    assert {route: (few[route], many[route]) for route in routes if many[route][1] > few[route][1]} == {}
