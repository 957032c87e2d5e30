import { Title } from "@mantine/core";
import { t } from "i18next";
import { useParams } from "react-router";
import { type Schema, useGet } from "@/api";
import { actionLabel } from "@/shell";
import { DataTable, DownloadButton, Empty, formatTime, formatValue, Loaded, Mark, Page } from "@/ui";
import { duration, REPORTS, RUN_COLUMNS } from "./ReportList";

type Step = Schema<"UnitStep">;

const REASONS: Record<string, string> = {
  normal: t("Its checks"),
  "manual end": t("Manual end"),
  jump: t("A jump"),
  command: t("A command"),
  restart: t("A restart"),
};

const lines = (text: (value: Step["values"][number]) => string) => (step: Step) =>
  step.values.map((value) => <div key={value.name}>{text(value)}</div>);

export default function Report() {
  const { id } = useParams();
  const query = useGet<Schema<"UnitReport">>(`${REPORTS}${id}/`, ["run"]);
  const numbered = <Row,>(rows: Row[]) => rows.map((row, index) => ({ ...row, id: index }));
  return (
    <Page
      title={t("Batch ID {{id}}", { id })}
      crumbs={[{ label: t("Unit reports"), to: "/unit-reports" }]}
      actions={
        <>
          <DownloadButton url={`${REPORTS}${id}/report.csv`}>CSV</DownloadButton>
          <DownloadButton url={`${REPORTS}${id}/report.pdf`}>PDF</DownloadButton>
        </>
      }
    >
      <Loaded query={query}>
        {({ runs, steps, messages }) => (
          <>
            <DataTable
              id="unit-report-runs"
              label={t("Units")}
              plain
              prefix="units_"
              rows={runs}
              columns={RUN_COLUMNS}
            />
            <Title order={2} size="h3">
              {t("Steps")}
            </Title>
            <DataTable
              id="unit-report-steps"
              label={t("Steps")}
              plain
              prefix="steps_"
              rows={numbered(steps)}
              empty={
                <Empty title={t("No step has ended yet")}>
                  {t("A step is listed once it has been left.")}
                </Empty>
              }
              columns={[
                {
                  key: "started",
                  title: t("Started"),
                  nowrap: true,
                  render: (step) => formatTime(step.started),
                },
                { key: "ended", title: t("Duration"), render: duration },
                { key: "unit", title: t("Unit") },
                { key: "sequence", title: t("Sequence") },
                { key: "step", title: t("Step") },
                { key: "values", title: t("Parameter"), render: lines(({ name }) => name) },
                {
                  key: "setpoint",
                  title: t("Setpoint"),
                  align: "right",
                  render: lines(({ setpoint, unit }) => formatValue(setpoint, unit)),
                },
                {
                  key: "actual",
                  title: t("Actual"),
                  align: "right",
                  render: lines(({ actual, unit }) => formatValue(actual, unit)),
                },
                {
                  key: "reason",
                  title: t("Left by"),
                  render: ({ reason }) =>
                    reason === "normal" ? REASONS[reason] : <Mark tone="held">{REASONS[reason]}</Mark>,
                },
              ]}
            />
            <Title order={2} size="h3">
              {t("Messages and operator actions")}
            </Title>
            <DataTable
              id="unit-report-messages"
              label={t("Messages and operator actions")}
              plain
              prefix="messages_"
              rows={numbered(messages)}
              columns={[
                { key: "time", title: t("Time"), nowrap: true, render: ({ time }) => formatTime(time) },
                { key: "unit", title: t("Unit") },
                { key: "actor", title: t("User") },
                {
                  key: "action",
                  title: t("Event"),
                  render: ({ action, exception }) => (
                    <>
                      {actionLabel(action)} {exception && <Mark tone="warning">{t("Exception")}</Mark>}
                    </>
                  ),
                },
                { key: "text", title: t("Details") },
              ]}
            />
          </>
        )}
      </Loaded>
    </Page>
  );
}
