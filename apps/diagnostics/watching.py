"""Beside each controller's scan: recording its trends and judging its limit alarms."""

import threading
from collections.abc import Iterator, Mapping

from django.db import transaction

from apps.diagnostics.alarms.limits import Cause
from apps.diagnostics.alarms.services import set_suppressed
from apps.diagnostics.models import LimitAlarm, Trend
from apps.diagnostics.trends.history import tags_at_work
from apps.diagnostics.trends.recorder import Recorder, number_of
from apps.journal.alarms import set_alarm
from apps.journal.models import Alarm
from apps.journal.services import NewEntry, append, controller_chain
from apps.sequencer.models import Run, RunStatus
from runtime.core.values import MISSING, Reading

SYNC_MS = 1000

# Each hosting of a controller has a thread of its own, so a takeover starts with a clean slate.
_hosting = threading.local()


def observe(controller_id: int, readings: Mapping[str, Reading], now_ms: int) -> None:
    if not hasattr(_hosting, "watch"):
        _hosting.watch = Watch(controller_id)
    _hosting.watch.observe(readings, now_ms)


class Watch:
    def __init__(self, controller_id: int) -> None:
        self._controller_id, self._chain = controller_id, controller_chain(controller_id)
        self._readings: dict[str, Reading] = {}
        self._recorder = Recorder()
        self._rules: list[LimitAlarm] = []
        self._causes: dict[str, Cause] = {}
        self._suppressed: set[str] = set()
        self._lost: set[str] = set()
        self._synced_ms: int | None = None

    def observe(self, readings: Mapping[str, Reading], now_ms: int) -> None:
        """The database may fail at any point; what is not stored yet is tried again in the next call."""
        self._readings.update(readings)
        if self._synced_ms is None or abs(now_ms - self._synced_ms) >= SYNC_MS:
            self._lost.update(self._recorder.observe(self._readings, now_ms))
            self._load(now_ms)
            self._synced_ms = now_ms
            self._recorder.flush()
        self._lost.update(self._recorder.observe(self._readings, now_ms))
        if self._lost:
            self._note_gaps()
        for rule in self._rules:
            self._judge(rule, now_ms)

    def _load(self, now_ms: int) -> None:
        ours = {"tag__controller": self._controller_id, "tag__hidden": False}
        self._recorder.configure(Trend.objects.filter(enabled=True, **ours).select_related("tag"), now_ms)
        self._rules = list(LimitAlarm.objects.filter(**ours).select_related("tag__controller", "suppressor"))
        standing = list(Alarm.objects.filter(key__in=[rule.key for rule in self._rules]))
        self._suppressed = {alarm.key for alarm in standing if alarm.suppressed}
        active = {alarm.key for alarm in standing if alarm.active}
        for key in self._causes.keys() - {rule.key for rule in self._rules}:
            set_alarm(key, False, chain=self._chain)  # Its rule or its tag is gone.
        self._causes = {
            rule.key: self._causes.get(rule.key) or Cause(rule.key in active) for rule in self._rules
        }

    def _runs_at_work(self, tags: set[str]) -> Iterator[tuple[Run, set[str]]]:
        runs = Run.objects.filter(controller=self._controller_id, status=RunStatus.RUNNING, at_rest=False)
        for run in runs.select_related("controller").defer("first_spec", "view", "checkpoint"):
            if concerned := tags & tags_at_work(run, [run.unit, *run.units]):
                yield run, concerned

    def _exception(self, run: Run, action: str, name: str, data: dict[str, object]) -> NewEntry:
        return NewEntry(action, name, run_id=run.pk, area_id=run.area_id, exception=True, data=data)

    def _note_gaps(self) -> None:
        gaps = self._runs_at_work(self._lost)
        append(
            self._chain,
            [self._exception(run, "trend.gap", run.name, {"tags": sorted(tags)}) for run, tags in gaps],
        )
        self._lost = set()

    def _judge(self, rule: LimitAlarm, now_ms: int) -> None:
        # A suppressor that cannot be read suppresses nothing.
        suppress = bool(rule.suppressor and number_of(self._readings.get(rule.suppressor.name, MISSING)))
        if suppress != (rule.key in self._suppressed):
            set_suppressed(rule, suppress, self._chain)
            self._suppressed ^= {rule.key}
        cause, value = self._causes[rule.key], number_of(self._readings.get(rule.tag.name, MISSING))
        if (present := cause.verdict(rule, value, now_ms)) == cause.present:
            return
        runs = [run for run, _ in self._runs_at_work({rule.tag.name})] if present and not suppress else []
        seen: dict[str, object] = {"value": value, "limit": rule.limit}
        with transaction.atomic():
            alarm = set_alarm(
                rule.key,
                present,
                message=rule.message,
                priority=rule.priority,
                advice=rule.advice,
                source=rule.tag.name,
                run_id=runs[0].pk if runs else None,
                area_id=rule.area_id,
                chain=self._chain,
                data=seen,
            )
            if alarm:
                # An alarm names one run; any other on the same equipment must have it in its record too.
                seen |= {"key": rule.key, "occurrence": alarm.occurrence, "priority": rule.priority}
                append(
                    self._chain,
                    [self._exception(run, "limit.breached", rule.message, seen) for run in runs[1:]],
                )
        self._causes[rule.key] = Cause(present)
