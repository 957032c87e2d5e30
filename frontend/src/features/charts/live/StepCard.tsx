import { Anchor, Group, SegmentedControl, Text } from "@mantine/core";
import { IconAlarm, IconPencil } from "@tabler/icons-react";
import { t } from "i18next";
import { useState } from "react";
import { useNow } from "@/live";
import { FormDialog, formatDuration, formatPreciseTime, IconButton, Mark, NumberField } from "@/ui";
import classes from "../charts.module.css";
import { labelOf, type Step } from "../model/types";
import { AnalysisView } from "./Analysis";
import type { Timer, View } from "./view";

export function timerText(timer: Timer | null, now: number, offset: number): string {
  if (!timer) return t("none");
  const left = timer.due === null ? timer.left : timer.due + offset - now;
  if (timer.elapsed || left <= 0) return t("elapsed");
  const time = formatDuration(Math.ceil(Math.min(left, Math.max(timer.preset, timer.left)) / 1000) * 1000);
  return timer.due === null ? t("{{time}}, paused", { time }) : t("{{time}} left", { time });
}

function TimerRow({ view, step, name, timer }: { view: View; step: Step; name: "TW" | "TM"; timer: Timer }) {
  const now = useNow(timer.due === null ? null : 250);
  const [editing, setEditing] = useState(false);
  const label = name === "TW" ? t("Waiting time (TW)") : t("Monitoring time (TM)");
  return (
    <Group gap={4} wrap="nowrap">
      <Text c="dimmed" flex={1}>
        {label} {formatDuration(timer.preset)}
      </Text>
      <Text>{timerText(timer, now, view.offset)}</Text>
      {view.can("SetTimer") && (
        <IconButton
          label={t("Change {{timer}}", { timer: name })}
          icon={IconPencil}
          onClick={() => setEditing(true)}
        />
      )}
      {editing && (
        <FormDialog
          title={label}
          initial={{ seconds: timer.left / 1000 }}
          validate={({ seconds }) => (seconds === null ? { seconds: t("Give a time.") } : {})}
          submitLabel={t("Set")}
          onClose={() => setEditing(false)}
          onSubmit={({ seconds }) => {
            view.sendOwn(
              "SetTimer",
              { step: step.id, timer: name, remaining_ms: Math.round(seconds * 1000) },
              labelOf(view.chart, step.id),
            );
          }}
        >
          {(form) => (
            <NumberField
              label={t("Remaining time")}
              unit="s"
              allowNegative={false}
              data-autofocus
              {...form.getInputProps("seconds")}
            />
          )}
        </FormDialog>
      )}
    </Group>
  );
}

/** An active step: its timers, and why it does not go on. */
export function StepCard({ view, step, onOpen }: { view: View; step: Step; onOpen?: () => void }) {
  const [wanted, setWanted] = useState("first");
  const [visit, first, current] = [view.visit(step.id), view.first(step.id), view.current(step.id)];
  if (!visit) return null;
  const label = labelOf(view.chart, step.id);
  const analysis = wanted === "first" && first ? first : current;
  const mended = visit.timeout && view.canGoOn(step.id);
  const analyses = [
    { value: "first", label: t("First analysis") },
    { value: "current", label: t("Current analysis") },
  ];
  return (
    <section className={classes.step} data-timeout={visit.timeout ?? undefined} aria-label={label}>
      <Group justify="space-between" gap="xs">
        {onOpen ? (
          <Anchor component="button" ta="start" fw={600} onClick={onOpen}>
            {label}
          </Anchor>
        ) : (
          <Text fw={600}>{t("Active")}</Text>
        )}
        {visit.timeout && (
          <Mark tone="error" icon={IconAlarm}>
            {visit.timeout === "early" ? t("Too early") : t("Timeout")}
          </Mark>
        )}
      </Group>
      {onOpen && view.within && (
        <Text c="dimmed">{t("In the sub-chart {{name}}", { name: view.chart.name })}</Text>
      )}
      {visit.waiting && <TimerRow view={view} step={step} name="TW" timer={visit.waiting} />}
      {visit.monitoring && <TimerRow view={view} step={step} name="TM" timer={visit.monitoring} />}
      {first && (
        <SegmentedControl
          aria-label={t("Criteria analysis")}
          data={analyses}
          value={wanted}
          onChange={setWanted}
        />
      )}
      {analysis?.time && (
        <Text c="dimmed">{t("As it was at {{time}}", { time: formatPreciseTime(analysis.time) })}</Text>
      )}
      {analysis && <AnalysisView analysis={analysis} brief={!visit.timeout && Boolean(onOpen)} />}
      {mended && (
        <Text role="status" c="var(--pl-good)" fw={600}>
          {t("The cause is gone. Acknowledge to go on.")}
        </Text>
      )}
    </section>
  );
}
