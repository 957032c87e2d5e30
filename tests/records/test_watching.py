"""Trends and limit alarms, fed with readings on a virtual clock."""

from datetime import UTC, datetime

import pytest

from apps.diagnostics.models import Sample
from apps.diagnostics.trends.history import history
from apps.diagnostics.watching import Watch
from apps.journal.models import Alarm, Entry
from runtime.core.values import Quality, Reading

V1 = "/api/v1/"
LEVEL = "Secret.Level"
HIGH = {"tag": LEVEL, "trigger": "above", "limit": 80, "deadband": 5, "message": "High"}


def feed(watch, second, value, tag=LEVEL):
    watch.observe({tag: Reading(None, Quality.BAD) if value is None else Reading(value)}, second * 1000)


def stored():
    return [
        (time / 1000, value)
        for time, value in Sample.objects.order_by("time_ms").values_list("time_ms", "value")
    ]


@pytest.mark.covers("STP-62", "REC-13")
def test_a_sample_needs_the_deadband_a_new_quality_or_the_period(api, cell):
    api("engineer").post(V1 + "trends/", {"tag": LEVEL, "deadband": 1, "period_ms": 4000})
    run, watch = cell.started(), Watch(cell.controller.pk)
    for second, value in enumerate([10, 10.6, 11, None, 11, 11, 11, 11, 11.2, 11.2]):
        feed(watch, second, value)
    assert stored() == [(0, 10), (2, 11), (3, None), (4, 11), (8, 11.2)]
    gap = Entry.objects.get(action="trend.gap")
    assert (gap.run_id, gap.exception, gap.data) == (run.pk, True, {"tags": [LEVEL]})


def test_the_time_when_nobody_recorded_is_a_gap(api, cell):
    client = api("engineer")
    client.post(V1 + "trends/measurements/")
    for start in (0, 200):
        watch = Watch(cell.controller.pk)
        feed(watch, start, 10), feed(watch, start + 1, 10)
    period = {
        name: datetime.fromtimestamp(second, UTC).isoformat()
        for name, second in (("since", 0), ("until", 900))
    }
    [series] = client.get(V1 + "trends/history/", {"tag": LEVEL, **period}).json()
    assert list(zip(series["time"], series["value"], strict=True)) == [
        (0, 10),
        (1, None),
        (200_000, 10),
        (265_000, None),
    ]


def test_thinning_keeps_peaks_and_gaps(db):
    odd = {500: 99.0, 700: -99.0, 900: None}
    Sample.objects.bulk_create(
        Sample(tag="T", time_ms=at * 10, value=odd.get(at, 1.0), quality="good") for at in range(1000)
    )
    series = history("T", 0, 10_000, points=40)
    assert len(series.time) <= 45
    assert set(series.value) == {1.0, 99.0, -99.0, None}
    assert series.time == sorted(set(series.time))


@pytest.mark.covers("UI-13")
def test_a_limit_alarm_has_a_deadband_and_delays(api, cell):
    api("engineer").post(V1 + "limit-alarms/", HIGH | {"on_delay_ms": 2000, "off_delay_ms": 1000})
    watch, seen = Watch(cell.controller.pk), ""
    for second, value in enumerate([81, 81, 80, 81, 81, 81, 76, 76, None, None, 75, 75, 79]):
        feed(watch, second, value)
        seen += "A" if Alarm.objects.get().active else "."
    assert seen == ".....AAAAAA.."


@pytest.mark.covers("UI-9", "REC-13")
def test_a_breach_is_an_exception_of_the_runs_on_that_unit_and_outlives_a_restart(api, cell):
    rule = api("engineer").post(V1 + "limit-alarms/", HIGH).json()
    runs = [cell.started("A").pk, cell.started("B").pk]
    cell.started("On another unit", units=[])
    for second, value in enumerate([90, 78]):
        feed(Watch(cell.controller.pk), second, value)
    assert sorted(Entry.objects.filter(exception=True).values_list("run_id", flat=True)) == runs
    assert Alarm.objects.get().active
    api("engineer").delete(f"{V1}limit-alarms/{rule['id']}/")
    assert not Alarm.objects.get().active


@pytest.mark.covers("UI-9")
def test_suppression_by_design_follows_its_tag(api, cell):
    api("engineer").post(V1 + "limit-alarms/", HIGH | {"suppressor": "Secret.Off"})
    watch = Watch(cell.controller.pk)
    feed(watch, 0, True, "Secret.Off"), feed(watch, 1, 90)
    assert Alarm.objects.get().state == "suppressed"
    feed(watch, 2, None, "Secret.Off")
    assert Alarm.objects.get().state == "unacknowledged"


@pytest.mark.parametrize(
    ("route", "body", "field"),
    [
        ("trends/", {"tag": "Nothing"}, "tag"),
        ("trends/", {"tag": LEVEL, "low": 2, "high": 1}, "high"),
        ("trends/", {"tag": LEVEL, "deadband": "nan"}, "deadband"),
        ("limit-alarms/", HIGH | {"tag": ["x"]}, "tag"),
        ("limit-alarms/", HIGH | {"tag": "Secret.Off"}, "trigger"),
        ("limit-alarms/", HIGH | {"suppressor": LEVEL}, "suppressor"),
        ("limit-alarms/", HIGH | {"priority": 1000}, "priority"),
    ],
)
def test_a_bad_setting_is_refused_at_its_field(api, cell, route, body, field):
    assert list(api("engineer").post(V1 + route, body).json()["errors"]) == [field]
