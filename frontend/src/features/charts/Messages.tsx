/** The messages about timeouts, with the criteria that each step waited for. */
import { Button, Stack, Text } from "@mantine/core";
import { IconAlarm, IconCheck } from "@tabler/icons-react";
import { t } from "i18next";
import { useState } from "react";
import { Link } from "react-router";
import { type Schema, withQuery } from "@/api";
import { useCan } from "@/shell";
import { DataTable, Dialog, DownloadButton, Empty, formatPreciseTime, Mark, stateLook, useParam } from "@/ui";
import { AnalysisView } from "./live/Analysis";
import type { Analysis } from "./model/types";

type Message = Schema<"TimeoutMessage">;

export const timeoutMark = (
  <Mark tone="error" icon={IconAlarm}>
    {t("Timeout")}
  </Mark>
);

export function Messages() {
  const [run, setRun] = useParam("run");
  const [open, setOpen] = useState<Message | null>(null);
  const mayExport = useCan()("events.view");
  const stepOf = (row: Message) => `S${row.number} ${row.title || row.step}`;
  const criteria = (row: Message) =>
    (row.analysis as Analysis | null)?.transitions
      .flatMap((each) => each.criteria.map(({ text }) => text))
      .join(", ");
  const cleared = <Mark icon={IconCheck}>{t("Cleared")}</Mark>;
  return (
    <>
      <DataTable<Message>
        id="chart-messages"
        label={t("Timeout messages")}
        prefix="message_"
        url="/api/v1/charts/messages/"
        query={{ run }}
        watch={["timeoutmessage", "alarm"]}
        onRowClick={setOpen}
        columns={[
          { key: "time", title: t("Time"), nowrap: true, render: (row) => formatPreciseTime(row.time) },
          { key: "cleared", title: t("Message"), render: (row) => (row.cleared ? cleared : timeoutMark) },
          { key: "controller", title: t("Controller") },
          { key: "chart", title: t("Chart") },
          { key: "mode", title: t("Mode"), render: (row) => stateLook(row.mode).label },
          { key: "step", title: t("Step"), render: stepOf },
          { key: "transitions", title: t("Following"), render: (row) => row.transitions.join(", ") },
          {
            key: "kind",
            title: t("Kind"),
            render: (row) => (row.kind === "early" ? t("Too early") : t("Monitoring time")),
          },
          { key: "analysis", title: t("Waited for"), render: (row) => <code>{criteria(row)}</code> },
        ]}
        toolbar={
          <>
            {run && (
              <Button variant="default" onClick={() => setRun(null)}>
                {t("Show those of all charts")}
              </Button>
            )}
            {mayExport &&
              ["pdf", "xlsx", "csv"].map((form) => (
                <DownloadButton key={form} url={withQuery(`/api/v1/charts/messages/export.${form}`, { run })}>
                  {form.toUpperCase()}
                </DownloadButton>
              ))}
          </>
        }
        empty={
          <Empty title={t("No timeouts")}>
            {t("A message appears here when a step outlasts its monitoring time.")}
          </Empty>
        }
      />
      {open && (
        <Dialog title={`${open.chart}: ${stepOf(open)}`} onClose={() => setOpen(null)}>
          <Stack gap="sm">
            <Text c="dimmed">{formatPreciseTime(open.time)}</Text>
            {open.analysis ? (
              <AnalysisView analysis={open.analysis as Analysis} />
            ) : (
              <Text>{t("The timeout was cleared.")}</Text>
            )}
            <Button component={Link} to={`/runs/${open.run}`} ml="auto">
              {t("Go to the operator panel")}
            </Button>
          </Stack>
        </Dialog>
      )}
    </>
  );
}
