import { t } from "i18next";
import { details, spelt } from "@/features/events/wording";
import { told } from "@/locales";
import { commandLabel } from "@/runs";
import { type Column, DataTable, formatDateTime, formatDuration, formatTime, Mark, StateBadge } from "@/ui";
import type { RunRecord } from "./Review";
import classes from "./records.module.css";

function Part<Row>({
  id,
  title,
  ...table
}: {
  id: string;
  title: string;
  rows: Row[];
  columns: Column<Row>[];
}) {
  return (
    table.rows.length > 0 && (
      <DataTable plain id={`record-${id}`} prefix={`${id}_`} label={title} title={title} {...table} />
    )
  );
}

const TIME: Column<{ time: string }> = {
  key: "time",
  title: t("Time"),
  width: 190,
  render: (row) => formatDateTime(row.time),
};
const amount = (value: unknown, unit: string) => (value === null ? "–" : `${spelt(value)} ${unit}`);
const AMOUNTS: Column<{ set: unknown; actual: unknown; unit: string }>[] = [
  { key: "set", title: t("Set"), align: "right", nowrap: true, render: (row) => amount(row.set, row.unit) },
  {
    key: "actual",
    title: t("Actual"),
    align: "right",
    nowrap: true,
    render: (row) => amount(row.actual, row.unit),
  },
];

export function RecordTables({ record }: { record: RunRecord }) {
  const start = Date.parse(record.steps[0]?.started ?? record.created_at);
  const end = record.finished_at ? Date.parse(record.finished_at) : Date.now();
  const share = (ms: number) => `${(100 * ms) / Math.max(1, end - start)}%`;
  const values = [
    ...record.parameters.map((value) => ({ ...value, step: t("(Recipe)") })),
    ...record.steps.flatMap((step) => step.values.map((value) => ({ ...value, step: step.name }))),
  ];
  return (
    <>
      <Part
        id="steps"
        title={t("Steps")}
        rows={record.steps}
        columns={[
          { key: "name", title: t("Step") },
          { key: "unit", title: t("Unit") },
          { key: "started", title: t("Started"), nowrap: true, render: (step) => formatTime(step.started) },
          {
            key: "duration_ms",
            title: t("Duration"),
            align: "right",
            nowrap: true,
            render: (step) => formatDuration(step.duration_ms),
          },
          {
            key: "outcome",
            title: t("Outcome"),
            render: (step) => step.outcome && <StateBadge state={step.outcome} />,
          },
          {
            key: "timeline",
            title: t("Timeline"),
            width: "40%",
            render: (step) => (
              <div className={classes.track} aria-hidden>
                <span
                  style={{
                    left: share(Date.parse(step.started) - start),
                    width: share(step.duration_ms ?? end - Date.parse(step.started)),
                  }}
                />
              </div>
            ),
          },
        ]}
      />
      <Part<(typeof values)[number]>
        id="values"
        title={t("Set and actual values")}
        rows={values}
        columns={[
          { key: "step", title: t("Step") },
          { key: "name", title: t("Value") },
          ...AMOUNTS,
          {
            key: "changed",
            title: t("Note"),
            render: (value) => value.changed && <Mark tone="held">{t("Changed")}</Mark>,
          },
        ]}
      />
      <Part<RunRecord["changes"][number]>
        id="changes"
        title={t("Values changed since entry")}
        rows={record.changes}
        columns={[
          TIME,
          { key: "actor", title: t("By") },
          { key: "object", title: t("Of") },
          { key: "change", title: t("Change"), render: details },
          { key: "reason", title: t("Reason") },
        ]}
      />
      <Part<RunRecord["materials"][number]>
        id="materials"
        title={t("Materials and lots")}
        rows={record.materials}
        columns={[
          TIME,
          { key: "material", title: t("Material") },
          { key: "lot", title: t("Lot") },
          ...AMOUNTS,
          { key: "by", title: t("By") },
        ]}
      />
      <Part<RunRecord["prompts"][number]>
        id="prompts"
        title={t("Prompts and instructions")}
        rows={record.prompts}
        columns={[
          TIME,
          { key: "step", title: t("Step") },
          { key: "text", title: t("Text") },
          { key: "value", title: t("Answer"), render: (row) => spelt(row.value) },
          { key: "by", title: t("By") },
        ]}
      />
      <Part<RunRecord["commands"][number]>
        id="commands"
        title={t("Operator actions")}
        rows={record.commands}
        columns={[
          TIME,
          {
            key: "command",
            title: t("Command"),
            render: (row) => `${commandLabel(row.command)} ${spelt(row.args)}`,
          },
          { key: "by", title: t("By") },
          { key: "reason", title: t("Reason") },
          {
            key: "status",
            title: t("Result"),
            render: (row) =>
              row.status === "done"
                ? t("Done")
                : row.refusal
                  ? t("Refused: {{why}}", { why: told(row.refusal) })
                  : row.status,
          },
        ]}
      />
      <Part
        id="alarms"
        title={t("Alarms")}
        rows={record.alarms}
        columns={[
          { key: "raised", title: t("Raised"), width: 190, render: (row) => formatDateTime(row.raised) },
          { key: "message", title: t("Alarm"), render: (row) => told(row.message) },
          { key: "cleared", title: t("Cleared"), render: (row) => formatTime(row.cleared) },
          {
            key: "acknowledged",
            title: t("Acknowledged"),
            render: (row) => `${formatTime(row.acknowledged)} ${row.acknowledged_by}`,
          },
        ]}
      />
    </>
  );
}
