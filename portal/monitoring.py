"""`/healthz` and `/metrics`. They need no sign-in, so they hold counts and IDs but no names or values."""

from django.db import Error
from django.db.models import Count
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.http import require_safe
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Gauge, generate_latest

from apps.journal.models import Alarm
from apps.sequencer import health
from apps.sequencer.models import OPEN, Command, CommandStatus, Run

FIGURES = {
    "scan_p99_s": ("phaseline_scan_p99_seconds", "The 99th percentile of the last 600 scans"),
    "overruns": ("phaseline_scan_overruns", "Scans that began a whole cycle late, under this host"),
    "backlog_ms": ("phaseline_backlog_milliseconds", "Age of the oldest scan that is not committed"),
}


@require_safe
def healthz(request: HttpRequest) -> HttpResponse:
    """200 while this process can serve; the body says what else is down."""
    try:
        feed, controllers = health.controllers()
    except Error:
        return JsonResponse({"status": "down", "database": False}, status=503)
    links = [link["connected"] for each in controllers for link in each["stations"].values() if link["used"]]
    counts = {
        "controllers_down": sum(not each["alive"] and not each["parked"] for each in controllers),
        "controllers_parked": sum(bool(each["parked"]) for each in controllers),
        "stations_down": links.count(False),
    }
    status = "ok" if feed and not any(counts.values()) else "degraded"
    return JsonResponse({"status": status, "database": True, "redis": feed, **counts, "stations": len(links)})


@require_safe
def metrics(request: HttpRequest) -> HttpResponse:
    registry = CollectorRegistry()

    def gauge(name: str, meaning: str, *labels: str) -> Gauge:
        return Gauge(name, meaning, labels, registry=registry)

    feed, controllers = health.controllers()
    gauge("phaseline_redis_up", "Whether Redis answers").set(feed)
    up = gauge("phaseline_controller_up", "Whether a worker scans the controller", "controller")
    down = gauge("phaseline_stations_down", "Stations without a connection", "controller")
    figures = {key: gauge(*named, "controller") for key, named in FIGURES.items()}
    for each in controllers:
        up.labels(each["id"]).set(each["alive"])
        down.labels(each["id"]).set(sum(not link["connected"] for link in each["stations"].values()))
        for key, value in each["figures"].items():
            figures[key].labels(each["id"]).set(value)
    runs = gauge("phaseline_runs", "Runs that have not ended", "kind", "state")
    for row in Run.objects.filter(status__in=OPEN).values("kind", "state").annotate(count=Count("pk")):
        runs.labels(row["kind"], row["state"]).set(row["count"])
    pending = Command.objects.filter(status=CommandStatus.PENDING).count()
    gauge("phaseline_commands_pending", "Commands without an answer").set(pending)
    gauge("phaseline_alarms_active", "Alarms whose cause is present").set(
        Alarm.objects.filter(active=True).count()
    )
    return HttpResponse(generate_latest(registry), content_type=CONTENT_TYPE_LATEST)
